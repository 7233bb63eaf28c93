#include "gst/tool/source/source.h"

#include "gst/elements/common/wall-clock.h"
#include "gst/tool/source/grey.h"
#include "gst/tool/source/input-errors.h"
#include "gst/tool/source/input-mjpeg.h"
#include "gst/tool/source/input.h"
#include "gst/tool/source/video.h"
#include "gst/tool/tool.h"
#include "lib/base/error.h"

#include <gst/app/gstappsink.h>

#define POLL_INTERVAL (50 * GST_MSECOND) /* for Ctrl-C and for errors */
#define RETRY_INTERVAL G_TIME_SPAN_SECOND

/* A camera that loses power closes nothing. Before the first frame, allow for
 * rtspsrc's fallback from UDP to TCP and for the wait for a key frame. */
#define SILENCE_LIMIT (5 * G_TIME_SPAN_SECOND)
#define CONNECT_LIMIT (30 * G_TIME_SPAN_SECOND)

struct _ToolSource
{
  gchar *input;
  ToolSourceOptions options;
  gboolean live;
  gboolean piped; /* from a camera */
  gboolean networked; /* a camera that is waited for if it goes away */

  GstElement *pipeline;
  GstElement *sink;
  GstStructure *missing; /* the plugin that was last looked for in vain */
  gboolean delivering; /* this pipeline has given a frame */
  gint64 deadline; /* monotonic time by which a network camera owes one */

  GstFiducialBrightness brightness;
  ToolVideo *video;
  guint64 n_frames;
  GstClockTime first_time, last_time;
  gint64 last_arrival; /* monotonic */
  GstClockTimeDiff shift; /* keeps time going across reconnections */
  GstFiducialWallClock wall_clock;
  guint64 unix_start; /* of a live input's time 0; or 0 */
};

static void
disconnect (ToolSource *source)
{
  if (source->pipeline)
    gst_element_set_state (source->pipeline, GST_STATE_NULL);
  gst_clear_object (&source->sink);
  gst_clear_object (&source->pipeline);
}

/* Nobody reads the other messages, and they would pile up. */
static GstBusSyncReply
keep_errors (GstBus *bus, GstMessage *message, gpointer unused)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR ||
      gst_message_has_name (message, "missing-plugin"))
    return GST_BUS_PASS;
  gst_message_unref (message);
  return GST_BUS_DROP;
}

/* A failure to start shows on the bus, like any later one. */
static gboolean
connect_input (ToolSource *source, GError **error)
{
  GstStateChangeReturn change;

  source->pipeline = tool_input_open (source->input, &source->options, error);
  if (!source->pipeline)
    return FALSE;

  source->sink = gst_bin_get_by_name (GST_BIN (source->pipeline), "frames");
  gst_bus_set_sync_handler (GST_ELEMENT_BUS (source->pipeline), keep_errors,
      NULL, NULL);
  source->delivering = FALSE;
  source->wall_clock = (GstFiducialWallClock){ 0 };
  source->deadline = g_get_monotonic_time () + CONNECT_LIMIT;

  change = gst_element_set_state (source->pipeline, GST_STATE_PAUSED);
  source->live |= change == GST_STATE_CHANGE_NO_PREROLL;
  if (change != GST_STATE_CHANGE_FAILURE)
    gst_element_set_state (source->pipeline, GST_STATE_PLAYING);
  return TRUE;
}

static void
name_input (const ToolSource *source, GError **error)
{
  g_autofree gchar *name = tool_redact (source->input);

  g_prefix_error (error, "%s: ", name);
}

static GstSample *decode (ToolSource *source, GError **error);

ToolSource *
tool_source_new (const gchar *input, const ToolSourceOptions *options,
    GError **error)
{
  g_autoptr (ToolSource) source = g_new0 (ToolSource, 1);

  source->input = g_strdup (input);
  source->networked = tool_input_is_rtsp (input);
  if (options)
    source->options = *options;
  source->first_time = GST_CLOCK_TIME_NONE;
  source->video = tool_video_new (source, decode, &source->options);
  if (connect_input (source, error))
    return g_steal_pointer (&source);

  name_input (source, error);
  return NULL;
}

void
tool_source_free (ToolSource *source)
{
  tool_video_free (source->video);
  disconnect (source);
  gst_fiducial_brightness_clear (&source->brightness);
  g_free (source->input);
  gst_clear_structure (&source->missing);
  g_free (source);
}

gboolean
tool_source_is_live (const ToolSource *source)
{
  return source->live;
}

gboolean
tool_source_is_camera (const ToolSource *source)
{
  return source->live || source->piped;
}

/* 0 if it has none. */
static GstClockTime
duration_of (ToolSource *source)
{
  gint64 duration;

  return gst_element_query_duration (source->pipeline, GST_FORMAT_TIME,
             &duration)
      ? MAX (duration, 0)
      : 0;
}

gboolean
tool_source_is_repeatable (ToolSource *source)
{
  return !source->live && tool_input_reads_files (source->pipeline);
}

gdouble
tool_source_progress (ToolSource *source)
{
  GstClockTime duration = source->live ? 0 : duration_of (source);

  return duration ? MIN ((gdouble) source->last_time / duration, 1) : -1;
}

static GstClockTime
input_time (ToolSource *source, GstSample *sample)
{
  const GstSegment *segment = gst_sample_get_segment (sample);
  GstClockTime time = GST_BUFFER_PTS (gst_sample_get_buffer (sample));
  gint64 now = g_get_monotonic_time ();

  if (segment->format == GST_FORMAT_TIME)
    time = gst_segment_to_stream_time (segment, GST_FORMAT_TIME, time);
  source->n_frames++;
  source->deadline = now + SILENCE_LIMIT;
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return time;

  if (!source->delivering && source->last_arrival) {
    source->shift = GST_CLOCK_DIFF (time,
        source->last_time + (now - source->last_arrival) * GST_USECOND);
    tool_notice ("%s is back", source->input);
  }
  source->delivering = TRUE;
  source->last_arrival = now;
  source->last_time = MAX ((GstClockTimeDiff) time + source->shift, 0);
  return source->last_time;
}

/* @time is what @sample has become. */
static void
follow_wall_clock (ToolSource *source, GstSample *sample, GstClockTime time)
{
  const GstSegment *segment = gst_sample_get_segment (sample);
  GstClockTime stamped = GST_BUFFER_PTS (gst_sample_get_buffer (sample));
  guint64 taken =
      gst_fiducial_wall_clock_convert (&source->wall_clock, source->sink,
          segment->format == GST_FORMAT_TIME
              ? gst_segment_to_running_time (segment, GST_FORMAT_TIME, stamped)
              : stamped);

  if (!taken)
    taken = g_get_real_time () * GST_USECOND;
  if (GST_CLOCK_TIME_IS_VALID (time))
    source->unix_start = taken - time;
}

static GstSample *
restamp (ToolSource *source, GstSample *sample)
{
  GstBuffer *buffer = gst_buffer_copy (gst_sample_get_buffer (sample));
  GstSample *stamped;

  /* A pool must not reuse the memory that the copy shares. */
  gst_buffer_add_parent_buffer_meta (buffer, gst_sample_get_buffer (sample));
  GST_BUFFER_PTS (buffer) = input_time (source, sample);
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  if (source->live)
    follow_wall_clock (source, sample, GST_BUFFER_PTS (buffer));

  stamped = gst_sample_new (buffer, gst_sample_get_caps (sample), NULL, NULL);
  gst_buffer_unref (buffer);
  gst_sample_unref (sample);
  return stamped;
}

/* GStreamer's error for a missing plugin leaves it to an earlier message to say
 * which. */
static gboolean
read_bus (ToolSource *source, GError **error)
{
  for (;;) {
    g_autoptr (GstMessage) message =
        gst_bus_pop (GST_ELEMENT_BUS (source->pipeline));

    if (!message)
      return TRUE;
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
      tool_input_explain (source->pipeline, message, source->missing, error);
      return FALSE;
    }
    gst_clear_structure (&source->missing);
    source->missing = gst_structure_copy (gst_message_get_structure (message));
  }
}

static gboolean
is_healthy (ToolSource *source, GError **error)
{
  if (!read_bus (source, error))
    return FALSE;
  if (source->networked && g_get_monotonic_time () > source->deadline)
    return fid_fail (error, FID_ERROR_FAILED, "no frames arrive");
  return TRUE;
}

/* What only the first frame tells. */
static void
begin (ToolSource *source, GstSample *sample)
{
  const ToolSourceOptions *wanted = &source->options;
  gint width = 0, height = 0;

  if (tool_mjpeg_is_camera (source->pipeline))
    source->live = source->networked = TRUE;
  source->piped = wanted->pipe_is_camera && !source->live &&
      tool_input_reads_pipe (source->pipeline);
  tool_video_begin (source->video, source->input, source->pipeline);

  gst_structure_get (gst_caps_get_structure (gst_sample_get_caps (sample), 0),
      "width", G_TYPE_INT, &width, "height", G_TYPE_INT, &height, NULL);
  if (wanted->width && (width != wanted->width || height != wanted->height))
    tool_notice ("warning: --resolution asks for %dx%d, but %s gives %dx%d",
        wanted->width, wanted->height, source->input, width, height);
}

/* From the present connection. Frames that precede an error come first. */
static GstSample *
pull (ToolSource *source, GError **error)
{
  GstAppSink *sink = GST_APP_SINK (source->sink);

  while (!tool_interrupted ()) {
    GstSample *sample = gst_app_sink_try_pull_sample (sink, POLL_INTERVAL);
    GstState state, pending;

    if (sample && source->n_frames == 0)
      begin (source, sample);
    if (sample)
      return tool_normalise_grey (&source->brightness,
          restamp (source, sample));
    if (!is_healthy (source, error))
      break;

    /* An appsink that has not started yet also claims to be at its end. */
    gst_element_get_state (source->sink, &state, &pending, 0);
    if (state == GST_STATE_PLAYING && gst_app_sink_is_eos (sink))
      break;
  }
  return NULL;
}

/* A recording that is served over RTSP has a duration, and does end. */
static gboolean
should_reconnect (ToolSource *source, const GError *failure)
{
  return source->networked && source->n_frames > 0 && !tool_interrupted () &&
      (failure || duration_of (source) == 0);
}

static gboolean
reconnect (ToolSource *source, const GError *failure, GError **error)
{
  gint64 until = g_get_monotonic_time () + RETRY_INTERVAL;

  if (source->delivering)
    tool_notice ("lost %s (%s); waiting for it", source->input,
        failure ? failure->message : "the stream ended");
  disconnect (source);
  while (!tool_interrupted () && g_get_monotonic_time () < until)
    g_usleep (POLL_INTERVAL / GST_USECOND);
  return connect_input (source, error);
}

/* Takes @sample, and gives it back if it is within the wanted duration. */
static GstSample *
limit_duration (ToolSource *source, GstSample *sample)
{
  GstClockTime time = GST_BUFFER_PTS (gst_sample_get_buffer (sample));

  if (!GST_CLOCK_TIME_IS_VALID (source->first_time))
    source->first_time = time;
  if (source->options.duration > 0 && GST_CLOCK_TIME_IS_VALID (time) &&
      GST_CLOCK_DIFF (source->first_time, time) >=
          source->options.duration * GST_SECOND)
    g_clear_pointer (&sample, gst_sample_unref);
  return sample;
}

static GstSample *
decode (ToolSource *source, GError **error)
{
  for (;;) {
    g_autoptr (GError) failure = NULL;
    GstSample *sample = pull (source, &failure);

    if (sample)
      return sample;
    if (should_reconnect (source, failure)) {
      if (reconnect (source, failure, error))
        continue;
    } else if (failure) {
      g_propagate_error (error, g_steal_pointer (&failure));
    } else if (source->n_frames == 0 && !tool_interrupted ()) {
      tool_input_explain_no_frames (source->pipeline, error);
    }
    return NULL;
  }
}

/* Takes @sample. */
static GstSample *
add_unix_time (ToolSource *source, GstSample *sample)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);

  if (!source->piped &&
      (!source->unix_start || !GST_BUFFER_PTS_IS_VALID (buffer)))
    return sample;

  /* A deinterlacer keeps the frames that it lets through. */
  if (!gst_buffer_is_writable (buffer)) {
    buffer = gst_buffer_copy (buffer);
    gst_sample_set_buffer (sample, buffer);
    gst_buffer_unref (buffer);
  }
  gst_fiducial_wall_clock_stamp (buffer,
      source->piped ? (guint64) g_get_real_time () * GST_USECOND
                    : source->unix_start + GST_BUFFER_PTS (buffer));
  return sample;
}

GstSample *
tool_source_pull (ToolSource *source, GError **error)
{
  GstSample *sample = tool_video_pull (source->video, error);

  if (sample)
    return limit_duration (source, add_unix_time (source, sample));
  name_input (source, error);
  return NULL;
}

gboolean
tool_source_get_orientation (const ToolSource *source,
    FidOrientation *orientation)
{
  return tool_video_get_orientation (source->video, orientation);
}

gdouble
tool_source_find_time_scale (const ToolSource *source)
{
  return tool_video_find_time_scale (source->video);
}
