#include "tests/bench/feed.h"

#include "gst/meta/private.h"

#include <gst/app/gstappsrc.h>

struct _Feed
{
  GstElement *pipeline;
  GstAppSrc *source;
  guint64 n_frames;
  guint64 n_tracked;
};

static GstPadProbeReturn
count_tracked (GstPad *pad, GstPadProbeInfo *info, gpointer feed)
{
  GArray *motions = gst_buffer_get_fiducial_motion_meta (info->data)->motions;

  for (guint i = 0; i < motions->len; i++)
    if (g_array_index (motions, FidMotion, i).state == FID_MOTION_TRACKING)
      ((Feed *) feed)->n_tracked++;
  return GST_PAD_PROBE_OK;
}

/* Messages that nobody takes would pile up on the bus. */
static GstBusSyncReply
take_message (GstBus *bus, GstMessage *message, gpointer unused)
{
  GError *error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
    return GST_BUS_PASS;
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    g_error ("%s", error->message);
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

Feed *
feed_new (const gchar *caps, const gchar *chain)
{
  g_autofree gchar *description = g_strdup_printf (
      "appsrc name=source format=time block=true max-buffers=2 max-bytes=0 "
      "caps=\"%s,framerate=%d/1\" ! %s",
      caps, FEED_FPS, chain);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) multi_filter = NULL;
  Feed *feed = g_new0 (Feed, 1);

  feed->pipeline = gst_object_ref_sink (gst_parse_launch (description, &error));
  g_assert_no_error (error);
  feed->source =
      GST_APP_SRC (gst_bin_get_by_name (GST_BIN (feed->pipeline), "source"));
  multi_filter = gst_bin_get_by_name (GST_BIN (feed->pipeline), "gyro");
  gst_pad_add_probe (multi_filter->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
      count_tracked, feed, NULL);

  gst_bus_set_sync_handler (GST_ELEMENT_BUS (feed->pipeline), take_message,
      NULL, NULL);
  gst_element_set_state (feed->pipeline, GST_STATE_PLAYING);
  return feed;
}

void
feed_push (Feed *feed, GstBuffer *frame)
{
  GST_BUFFER_PTS (frame) =
      gst_util_uint64_scale (feed->n_frames++, GST_SECOND, FEED_FPS);
  GST_BUFFER_DURATION (frame) = GST_SECOND / FEED_FPS;
  g_assert_cmpint (gst_app_src_push_buffer (feed->source, frame), ==,
      GST_FLOW_OK);
}

guint64
feed_finish (Feed *feed)
{
  guint64 n_tracked;

  gst_app_src_end_of_stream (feed->source);
  gst_message_unref (gst_bus_timed_pop (GST_ELEMENT_BUS (feed->pipeline),
      GST_CLOCK_TIME_NONE));
  gst_element_set_state (feed->pipeline, GST_STATE_NULL);
  n_tracked = feed->n_tracked;

  gst_object_unref (feed->source);
  gst_object_unref (feed->pipeline);
  g_free (feed);
  return n_tracked;
}
