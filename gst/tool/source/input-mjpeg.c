#include "gst/tool/source/input-mjpeg.h"

#include "gst/tool/packages.h"

#define BIN_NAME "mjpeg"
#define LEAST_STEP (100 * GST_USECOND)

/* If measuring falls behind, frames are dropped. Were they left waiting in the
 * socket, they would be stamped late. */
#define DECODER \
  "multipartdemux name=parts single-stream=true ! queue name=frames-waiting " \
  "leaky=downstream max-size-buffers=0 max-size-time=1000000000 ! jpegdec"

typedef struct
{
  gint64 start; /* monotonic */
  GstClockTime last;
} Arrivals;

static void
set_time (GstPadProbeInfo *info, GstClockTime time)
{
  GstBuffer *buffer =
      gst_buffer_make_writable (GST_PAD_PROBE_INFO_BUFFER (info));

  GST_BUFFER_PTS (buffer) = time;
  GST_PAD_PROBE_INFO_DATA (info) = buffer;
}

/* The demuxer gives a frame the time of its first byte, which unlike the last
 * does not depend on the frame's size, or wait for the next boundary. */
static GstPadProbeReturn
stamp_bytes (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Arrivals *arrivals = data;

  set_time (info, (g_get_monotonic_time () - arrivals->start) * GST_USECOND);
  return GST_PAD_PROBE_OK;
}

/* Of frames that came in one read, only the first has a time. */
static GstPadProbeReturn
part_frames (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstClockTime time = GST_BUFFER_PTS (GST_PAD_PROBE_INFO_BUFFER (info));
  Arrivals *arrivals = data;

  arrivals->last = MAX (arrivals->last + LEAST_STEP,
      GST_CLOCK_TIME_IS_VALID (time) ? time : 0);
  set_time (info, arrivals->last);
  return GST_PAD_PROBE_OK;
}

static GstPad *
get_sink_pad (GstElement *bin, const gchar *name)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (bin), name);

  return gst_element_get_static_pad (element, "sink");
}

static GstElement *
make_decoder (GError **error)
{
  GstElement *bin =
      tool_parse_launch ("( name=" BIN_NAME " " DECODER " )", error);
  g_autoptr (GstPad) bytes = bin ? get_sink_pad (bin, "parts") : NULL;
  g_autoptr (GstPad) frames = bin ? get_sink_pad (bin, "frames-waiting") : NULL;
  g_autoptr (GstPad) pictures = NULL;
  Arrivals *arrivals;

  if (!bin)
    return NULL;

  pictures = gst_bin_find_unlinked_pad (GST_BIN (bin), GST_PAD_SRC);
  gst_element_add_pad (bin, gst_ghost_pad_new ("sink", bytes));
  gst_element_add_pad (bin, gst_ghost_pad_new ("src", pictures));

  arrivals = g_new0 (Arrivals, 1);
  arrivals->start = g_get_monotonic_time ();
  gst_pad_add_probe (frames, GST_PAD_PROBE_TYPE_BUFFER, part_frames, arrivals,
      NULL);
  gst_pad_add_probe (bytes, GST_PAD_PROBE_TYPE_BUFFER, stamp_bytes, arrivals,
      g_free);
  return bin;
}

static gboolean
is_multipart (const GstCaps *caps)
{
  return caps && gst_caps_get_size (caps) > 0 &&
      gst_structure_has_name (gst_caps_get_structure (caps, 0),
          "multipart/x-mixed-replace");
}

/* A stream of known length is a recording, whose arrival tells nothing. */
static gboolean
should_decode (GstElement *decoder, GstPad *pad, GstCaps *caps, gpointer unused)
{
  gint64 length;

  return !is_multipart (caps) ||
      (gst_pad_query_duration (pad, GST_FORMAT_BYTES, &length) && length > 0);
}

/* souphttpsrc would try to resume in the middle of a frame. */
static void
forbid_resuming (GstElement *decoder)
{
  g_autoptr (GObject) source = NULL;

  g_object_get (decoder, "source", &source, NULL);
  if (g_object_class_find_property (G_OBJECT_GET_CLASS (source), "retries"))
    g_object_set (source, "retries", 0, NULL);
}

static void
link_camera (GstElement *decoder, GstPad *pad, gpointer unused)
{
  GstBin *pipeline = GST_BIN (GST_ELEMENT_PARENT (decoder));
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GstElement) bin = NULL;
  g_autoptr (GstPad) next = NULL;
  g_autoptr (GError) error = NULL;

  if (!is_multipart (caps))
    return;
  bin = make_decoder (&error);
  if (!bin) {
    GST_ELEMENT_ERROR (decoder, CORE, FAILED, ("%s", error->message), (NULL));
    return;
  }

  forbid_resuming (decoder);
  next = gst_bin_find_unlinked_pad (pipeline, GST_PAD_SINK);
  gst_bin_add (pipeline, bin);
  gst_element_link (bin, GST_PAD_PARENT (next));
  gst_element_sync_state_with_parent (bin);
  gst_element_link_pads (decoder, GST_PAD_NAME (pad), bin, "sink");
}

void
tool_mjpeg_expect (GstElement *decoder)
{
  g_signal_connect (decoder, "autoplug-continue", G_CALLBACK (should_decode),
      NULL);
  g_signal_connect (decoder, "pad-added", G_CALLBACK (link_camera), NULL);
}

gboolean
tool_mjpeg_is_camera (GstElement *pipeline)
{
  g_autoptr (GstElement) bin =
      gst_bin_get_by_name (GST_BIN (pipeline), BIN_NAME);

  return bin != NULL;
}
