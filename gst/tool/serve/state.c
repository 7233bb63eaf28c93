#include "gst/tool/serve/state.h"

#include "lib/model/pose.h"

#define MAX_TARGETS 256

static void
put_number (FidRecordVisitor *out, const gchar *key, gdouble number)
{
  if (isfinite (number))
    out->number (out, key, number);
  else
    out->null (out, key);
}

/* A name or a warning can quote a file's name, in any encoding. */
static void
put_text (FidRecordVisitor *out, const gchar *key, const gchar *text)
{
  g_autofree gchar *valid = g_utf8_make_valid (text ? text : "", -1);

  out->text (out, key, valid);
}

static void
put_texts (FidRecordVisitor *out, const gchar *key, GStrv texts)
{
  out->begin (out, key, FID_CONTAINER_LIST);
  for (; *texts; texts++)
    put_text (out, NULL, *texts);
  out->end (out, FID_CONTAINER_LIST);
}

/* A track that is starting has no rate worth showing. */
static gdouble
rate_of (const FidMotion *motion)
{
  return motion->state == FID_MOTION_STARTING ? NAN
                                              : fid_vec3_length (motion->omega);
}

/* That of this frame's pose, along the line of sight. */
static gdouble
distance_sigma (const FidPose *pose)
{
  gdouble variance = 0;

  if (!pose || !pose->has_covariance)
    return NAN;
  for (gint i = 0; i < 3; i++)
    for (gint k = 0; k < 3; k++)
      variance += pose->direction.v[i] * pose->covariance[6 * (3 + i) + 3 + k] *
          pose->direction.v[k];
  return sqrt (variance);
}

static void
put_target (FidRecordVisitor *out, const FidMotion *motion, const FidPose *pose)
{
  out->begin (out, NULL, FID_CONTAINER_OBJECT);
  put_text (out, "name", motion->target);
  put_text (out, "relativeTo", motion->relative_to);
  put_text (out, "state", fid_motion_state_name (motion->state));
  put_number (out, "rate", rate_of (motion));
  put_number (out, "rateSigma", fid_motion_rate_sigma (motion));
  put_number (out, "distance", fid_vec3_length (motion->rigid.translation));
  put_number (out, "distanceSigma", distance_sigma (pose));
  put_number (out, "ambiguity", pose ? pose->ambiguity : 0);
  out->flag (out, "aliased", motion->aliased);
  out->end (out, FID_CONTAINER_OBJECT);
}

static void
put_targets (FidRecordVisitor *out, const FidRecord *record)
{
  guint count = record->motions ? record->motions->len : 0;

  out->begin (out, "targets", FID_CONTAINER_LIST);
  for (guint i = 0; i < MIN (count, MAX_TARGETS); i++) {
    const FidMotion *motion = &g_array_index (record->motions, FidMotion, i);

    put_target (out, motion, fid_poses_find (record->poses, motion->target));
  }
  out->end (out, FID_CONTAINER_LIST);
  out->count (out, "unlisted", count - MIN (count, MAX_TARGETS));
}

/* By the name that the page was given. */
static const FidMotion *
find_motion (const GArray *motions, const gchar *name)
{
  for (guint i = 0; motions && i < motions->len; i++) {
    const FidMotion *motion = &g_array_index (motions, FidMotion, i);
    g_autofree gchar *shown = g_utf8_make_valid (motion->target, -1);

    if (g_str_equal (shown, name))
      return motion;
  }
  return NULL;
}

/* A frame without the target, or with only a prediction, is a gap. */
static void
put_point (FidRecordVisitor *out, gdouble seconds, const FidMotion *motion)
{
  out->begin (out, NULL, FID_CONTAINER_LIST);
  put_number (out, NULL, seconds);
  if (motion && motion->state != FID_MOTION_COASTING) {
    put_number (out, NULL, rate_of (motion));
    put_number (out, NULL, fid_motion_rate_sigma (motion));
    put_number (out, NULL,
        motion->has_omega_raw ? fid_vec3_length (motion->omega_raw) : NAN);
    put_number (out, NULL, fid_vec3_length (motion->rigid.translation));
  }
  out->end (out, FID_CONTAINER_LIST);
}

static void
put_plot (FidRecordVisitor *out, const GPtrArray *entries, const gchar *name)
{
  out->begin (out, NULL, FID_CONTAINER_LIST);
  for (guint i = 0; i < entries->len; i++) {
    g_auto (FidRecord) record = { 0 };

    tool_entry_unpack (entries->pdata[i], &record);
    put_point (out, tool_entry_get_seconds (entries->pdata[i]),
        find_motion (record.motions, name));
  }
  out->end (out, FID_CONTAINER_LIST);
}

static void
put_camera (FidRecordVisitor *out, const ToolSnapshot *snapshot,
    const FidRecord *record)
{
  static const gchar *const states[] = { [FID_CAMERA_ASSUMED] = "assumed",
    [FID_CAMERA_BEING_LEARNT] = "learning",
    [FID_CAMERA_KNOWN] = "known" };
  const ToolMeasuredCamera *measured = &snapshot->camera;
  g_auto (GStrv) facts = tool_measured_camera_list_facts (measured);
  g_autoptr (GError) error = NULL;

  tool_measured_camera_check_learnt (measured, &error);
  out->begin (out, "camera", FID_CONTAINER_OBJECT);
  put_text (out, "state", states[fid_camera_state (record)]);
  put_text (out, "origin", tool_measured_camera_get_origin (measured));
  put_texts (out, "facts", facts);
  out->flag (out, "readoutKnown", measured->last.camera.shutter.has_readout);
  put_text (out, "advice", fid_advice_text (snapshot->advice));
  put_text (out, "whyNoFile", error ? error->message : NULL);
  out->end (out, FID_CONTAINER_OBJECT);
}

static void
put_progress (FidRecordVisitor *out, const ToolSnapshot *snapshot)
{
  gint64 age =
      snapshot->sample ? g_get_monotonic_time () - snapshot->arrival : 0;

  out->count (out, "frames", snapshot->n_frames);
  put_number (out, "age", (gdouble) age / G_USEC_PER_SEC);
  put_number (out, "interval", (gdouble) snapshot->interval / G_USEC_PER_SEC);
  out->flag (out, "ended", snapshot->ended);
  put_texts (out, "warnings", snapshot->warnings);

  out->begin (out, "history", FID_CONTAINER_OBJECT);
  out->count (out, "frames", snapshot->n_kept);
  put_number (out, "seconds", snapshot->kept_seconds);
  out->count (out, "limit", TOOL_HISTORY_BYTES);
  out->end (out, FID_CONTAINER_OBJECT);
}

void
tool_state_describe (FidRecordVisitor *out, const ToolSnapshot *snapshot,
    const ToolFocus *focus, const ToolMeasureOptions *options,
    const gchar *const *plotted)
{
  FidRecord record = tool_snapshot_get_record (snapshot);

  put_progress (out, snapshot);
  out->count (out, "width", record.width);
  out->count (out, "height", record.height);
  put_number (out, "sharpness", focus->sharpness);
  out->flag (out, "sharpnessAtMarkers", focus->at_markers);
  if (record.has_camera)
    put_camera (out, snapshot, &record);

  put_text (out, "unit", fid_rate_units[options->chart.unit].name);
  out->flag (out, "sizesGiven", tool_measure_options_give_sizes (options));
  out->count (out, "markers", record.markers ? record.markers->len : 0);
  put_targets (out, &record);
  out->begin (out, "plots", FID_CONTAINER_LIST);
  for (; *plotted; plotted++)
    put_plot (out, snapshot->entries, *plotted);
  out->end (out, FID_CONTAINER_LIST);
}
