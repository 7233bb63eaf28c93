#include "gst/elements/ekfangvel/messages.h"

/* Rounded timestamps must not put a message off by a whole frame. */
#define DUE_SLACK GST_MSECOND

void
gst_ekfangvel_reporter_clear (GstEkfAngVelReporter *reporter)
{
  g_clear_pointer (&reporter->tracks, g_array_unref);
  reporter->has_reported = FALSE;
}

static void
post (GstElement *element, const GstEkfAngVelReport *report,
    const FidMotion *motion, GstStructure *structure)
{
  GstClockTime stream_time = GST_CLOCK_TIME_NONE;
  GstClockTime running_time = GST_CLOCK_TIME_NONE;

  if (report->segment->format == GST_FORMAT_TIME) {
    stream_time = gst_segment_to_stream_time (report->segment, GST_FORMAT_TIME,
        report->timestamp);
    running_time = gst_segment_to_running_time (report->segment,
        GST_FORMAT_TIME, report->timestamp);
  }
  if (*motion->relative_to)
    gst_structure_set (structure, "relative_to", G_TYPE_STRING,
        motion->relative_to, NULL);
  gst_structure_set (structure, "timestamp", G_TYPE_UINT64, report->timestamp,
      "stream-time", G_TYPE_UINT64, stream_time, "running-time", G_TYPE_UINT64,
      running_time, NULL);
  gst_element_post_message (element,
      gst_message_new_element (GST_OBJECT (element), structure));
}

/* Posts @name for each of @tracks that @others lacks. Either may be NULL. */
static void
post_missing (GstElement *element, const GstEkfAngVelReport *report,
    const gchar *name, const GArray *tracks, const GArray *others)
{
  for (guint i = 0; tracks && i < tracks->len; i++) {
    const FidEstimate *estimate = &g_array_index (tracks, FidEstimate, i);

    if (!others || !fid_estimates_find (others, estimate->track))
      post (element, report, &estimate->branches[0].motion,
          gst_structure_new (name, "target", G_TYPE_STRING,
              fid_estimate_get_target (estimate), NULL));
  }
}

static GstStructure *
describe_rate (const FidMotion *motion)
{
  gdouble rate = fid_vec3_length (motion->omega);

  /* Flat, so that gst-launch prints it plainly and any binding can read it. */
  /* clang-format off */
  return gst_structure_new ("angular-velocity",
      "target", G_TYPE_STRING, motion->target,
      "degrees-per-second", G_TYPE_DOUBLE, rate / FID_DEGREE,
      "rpm", G_TYPE_DOUBLE, rate / FID_RPM,
      "radians-per-second", G_TYPE_DOUBLE, rate,
      "sigma", G_TYPE_DOUBLE, fid_vec3_length (motion->omega_sigma),
      "omega-x", G_TYPE_DOUBLE, motion->omega.x,
      "omega-y", G_TYPE_DOUBLE, motion->omega.y,
      "omega-z", G_TYPE_DOUBLE, motion->omega.z,
      "angle", G_TYPE_DOUBLE, motion->angle,
      "state", G_TYPE_STRING, fid_motion_state_name (motion->state),
      "aliased", G_TYPE_BOOLEAN, motion->aliased,
      NULL);
  /* clang-format on */
}

static void
post_rates (GstEkfAngVelReporter *reporter, GstElement *element,
    const GstEkfAngVelReport *report, GstClockTime interval)
{
  GstClockTime waited = report->elapsed + DUE_SLACK - reporter->reported;
  gboolean posted = FALSE;

  if (reporter->has_reported && waited < interval)
    return;

  for (guint i = 0; i < report->motions->len; i++) {
    const FidMotion *motion = &g_array_index (report->motions, FidMotion, i);

    if (motion->state != FID_MOTION_STARTING) {
      post (element, report, motion, describe_rate (motion));
      posted = TRUE;
    }
  }
  if (!posted)
    return;

  /* Keeping to a grid gives the right average at any frame rate. */
  if (reporter->has_reported && waited - interval < interval)
    reporter->reported += interval;
  else
    reporter->reported = report->elapsed;
  reporter->has_reported = TRUE;
}

void
gst_ekfangvel_reporter_post (GstEkfAngVelReporter *reporter,
    GstElement *element, const GstEkfAngVelReport *report,
    GstClockTime interval)
{
  g_autoptr (GArray) earlier = reporter->tracks;

  reporter->tracks = g_array_ref (report->estimates);
  post_missing (element, report, "track-lost", earlier, report->estimates);
  post_missing (element, report, "track-found", report->estimates, earlier);
  post_rates (reporter, element, report, interval);
}
