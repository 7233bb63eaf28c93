#include "gst/tool/serve/state.h"

#include "lib/model/pose.h"

#define MAX_TARGETS 256

/* JSON has no NaN. */
static JsonNode *
number_node (gdouble number)
{
  return isfinite (number) ? json_node_init_double (json_node_alloc (), number)
                           : json_node_new (JSON_NODE_NULL);
}

static void
set_number (JsonObject *object, const gchar *name, gdouble number)
{
  json_object_set_member (object, name, number_node (number));
}

/* A name can come from a file's, in any encoding. JSON-GLib 1.6 also forgets to
 * escape the last control character. */
static gchar *
printable (const gchar *text)
{
  return g_strdelimit (g_utf8_make_valid (text, -1), "\x1f", ' ');
}

static void
set_text (JsonObject *object, const gchar *name, const gchar *text)
{
  g_autofree gchar *valid = printable (text ? text : "");

  json_object_set_string_member (object, name, valid);
}

static JsonArray *
list_texts (GStrv texts)
{
  JsonArray *list = json_array_new ();

  for (; *texts; texts++) {
    g_autofree gchar *valid = printable (*texts);

    json_array_add_string_element (list, valid);
  }
  return list;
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

static JsonObject *
describe_target (const FidMotion *motion, const FidPose *pose)
{
  JsonObject *target = json_object_new ();

  set_text (target, "name", motion->target);
  set_text (target, "relativeTo", motion->relative_to);
  set_text (target, "state", fid_motion_state_name (motion->state));
  set_number (target, "rate", rate_of (motion));
  set_number (target, "rateSigma", fid_motion_rate_sigma (motion));
  set_number (target, "distance", fid_vec3_length (motion->rigid.translation));
  set_number (target, "distanceSigma", distance_sigma (pose));
  set_number (target, "ambiguity", pose ? pose->ambiguity : 0);
  json_object_set_boolean_member (target, "aliased", motion->aliased);
  return target;
}

static void
add_targets (JsonObject *state, const FidRecord *record)
{
  guint count = record->motions ? record->motions->len : 0;
  JsonArray *targets = json_array_new ();

  for (guint i = 0; i < MIN (count, MAX_TARGETS); i++) {
    const FidMotion *motion = &g_array_index (record->motions, FidMotion, i);

    json_array_add_object_element (targets,
        describe_target (motion,
            fid_poses_find (record->poses, motion->target)));
  }
  json_object_set_array_member (state, "targets", targets);
  json_object_set_int_member (state, "unlisted",
      count - MIN (count, MAX_TARGETS));
}

static const FidMotion *
find_motion (const GArray *motions, const gchar *name)
{
  const FidMotion *exact = fid_motions_find (motions, name);

  for (guint i = 0; !exact && motions && i < motions->len; i++) {
    const FidMotion *motion = &g_array_index (motions, FidMotion, i);
    g_autofree gchar *shown = printable (motion->target);

    if (g_str_equal (shown, name))
      return motion;
  }
  return exact;
}

/* A frame without the target, or with only a prediction, is a gap. */
static JsonArray *
describe_point (gdouble seconds, const FidMotion *motion)
{
  JsonArray *point = json_array_new ();

  json_array_add_element (point, number_node (seconds));
  if (motion && motion->state != FID_MOTION_COASTING) {
    const gdouble values[] = { rate_of (motion), fid_motion_rate_sigma (motion),
      motion->has_omega_raw ? fid_vec3_length (motion->omega_raw) : NAN,
      fid_vec3_length (motion->rigid.translation) };

    for (guint i = 0; i < G_N_ELEMENTS (values); i++)
      json_array_add_element (point, number_node (values[i]));
  }
  return point;
}

static JsonArray *
describe_plots (const GPtrArray *entries, const gchar *const *names)
{
  JsonArray *plots = json_array_new ();

  for (guint k = 0; names[k]; k++)
    json_array_add_array_element (plots, json_array_new ());
  for (guint i = 0; *names && i < entries->len; i++) {
    g_auto (FidRecord) record = { 0 };

    tool_entry_unpack (entries->pdata[i], &record);
    for (guint k = 0; names[k]; k++)
      json_array_add_array_element (json_array_get_array_element (plots, k),
          describe_point (tool_entry_get_seconds (entries->pdata[i]),
              find_motion (record.motions, names[k])));
  }
  return plots;
}

static JsonObject *
describe_camera (const ToolSnapshot *snapshot, const FidRecord *record)
{
  static const gchar *const states[] = { [FID_CAMERA_ASSUMED] = "assumed",
    [FID_CAMERA_BEING_LEARNT] = "learning",
    [FID_CAMERA_KNOWN] = "known" };
  const ToolMeasuredCamera *measured = &snapshot->camera;
  g_auto (GStrv) facts = tool_measured_camera_list_facts (measured);
  JsonObject *camera = json_object_new ();
  g_autoptr (GError) error = NULL;

  tool_measured_camera_check_learnt (measured, &error);
  set_text (camera, "state", states[fid_camera_state (record)]);
  set_text (camera, "origin", tool_measured_camera_get_origin (measured));
  json_object_set_array_member (camera, "facts", list_texts (facts));
  json_object_set_boolean_member (camera, "readoutKnown",
      measured->last.camera.shutter.has_readout);
  set_text (camera, "advice", fid_advice_text (snapshot->advice));
  set_text (camera, "whyNoFile", error ? error->message : NULL);
  return camera;
}

static JsonObject *
describe_history (const ToolSnapshot *snapshot)
{
  JsonObject *history = json_object_new ();

  json_object_set_int_member (history, "frames", snapshot->n_kept);
  set_number (history, "seconds", snapshot->kept_seconds);
  json_object_set_int_member (history, "limit", TOOL_HISTORY_BYTES);
  return history;
}

JsonObject *
tool_state_describe (const ToolSnapshot *snapshot, const ToolFocus *focus,
    const ToolMeasureOptions *options, const gchar *const *plotted)
{
  FidRecord record = tool_snapshot_get_record (snapshot);
  gint64 age =
      snapshot->sample ? g_get_monotonic_time () - snapshot->arrival : 0;
  JsonObject *state = json_object_new ();

  json_object_set_int_member (state, "frames", snapshot->n_frames);
  set_number (state, "age", (gdouble) age / G_USEC_PER_SEC);
  set_number (state, "interval", (gdouble) snapshot->interval / G_USEC_PER_SEC);
  json_object_set_boolean_member (state, "ended", snapshot->ended);
  json_object_set_int_member (state, "width", record.width);
  json_object_set_int_member (state, "height", record.height);
  json_object_set_array_member (state, "warnings",
      list_texts (snapshot->warnings));

  set_text (state, "unit", fid_rate_units[options->chart.unit].name);
  json_object_set_boolean_member (state, "sizesGiven",
      tool_measure_options_give_sizes (options));
  add_targets (state, &record);
  json_object_set_array_member (state, "plots",
      describe_plots (snapshot->entries, plotted));

  set_number (state, "sharpness", focus->sharpness);
  json_object_set_boolean_member (state, "sharpnessAtMarkers",
      focus->at_markers);
  if (record.has_camera)
    json_object_set_object_member (state, "camera",
        describe_camera (snapshot, &record));
  json_object_set_object_member (state, "history", describe_history (snapshot));
  return state;
}
