#include "gst/elements/common/wall-clock.h"

#include "gst/elements/common/records.h"

#include <math.h>

/* A camera's timestamp/x-ntp is not used, since few have their clock set. */
static GstStaticCaps unix_reference = GST_STATIC_CAPS ("timestamp/x-unix");

guint64
gst_fiducial_wall_clock_convert (GstFiducialWallClock *clock,
    GstElement *element, GstClockTime running_time)
{
  GstClockTime now = gst_element_get_current_running_time (element);
  guint64 unix_now = g_get_real_time () * GST_USECOND;
  gdouble age;

  if (!GST_CLOCK_TIME_IS_VALID (now) || !GST_CLOCK_TIME_IS_VALID (running_time))
    return 0;
  age = fid_clock_drift_correct (&clock->drift, (gdouble) now / GST_SECOND,
      (gdouble) GST_CLOCK_DIFF (running_time, now) / GST_SECOND);
  return unix_now - llround (age * GST_SECOND);
}

void
gst_fiducial_wall_clock_stamp (GstBuffer *buffer, guint64 unix_time)
{
  g_autoptr (GstCaps) reference = gst_static_caps_get (&unix_reference);

  if (!gst_buffer_get_reference_timestamp_meta (buffer, reference))
    gst_buffer_add_reference_timestamp_meta (buffer, reference, unix_time,
        GST_CLOCK_TIME_NONE);
}

static gboolean
is_live (GstFiducialWallClock *clock, GstPad *sinkpad)
{
  if (!clock->asked) {
    g_autoptr (GstQuery) query = gst_query_new_latency ();

    clock->asked = gst_pad_peer_query (sinkpad, query);
    if (clock->asked)
      gst_query_parse_latency (query, &clock->live, NULL, NULL);
  }
  return clock->live;
}

guint64
gst_fiducial_wall_clock_read (GstFiducialWallClock *clock, GstPad *sinkpad,
    GstBuffer *buffer, const GstSegment *segment)
{
  g_autoptr (GstCaps) reference = gst_static_caps_get (&unix_reference);
  const GstReferenceTimestampMeta *note =
      gst_buffer_get_reference_timestamp_meta (buffer, reference);
  GstClockTime stamped = GST_BUFFER_PTS (buffer);
  GstClockTime captured = gst_fiducial_buffer_get_capture_time (buffer);
  guint64 time = 0;

  if (note)
    time = note->timestamp;
  else if (segment && segment->format == GST_FORMAT_TIME &&
      is_live (clock, sinkpad))
    time = gst_fiducial_wall_clock_convert (clock, GST_PAD_PARENT (sinkpad),
        gst_segment_to_running_time (segment, GST_FORMAT_TIME, stamped));

  if (time && GST_CLOCK_TIME_IS_VALID (stamped) &&
      GST_CLOCK_TIME_IS_VALID (captured))
    time += GST_CLOCK_DIFF (stamped, captured);
  return time;
}
