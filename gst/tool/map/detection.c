#include "gst/tool/map/detection.h"

#include "gst/tool/window.h"

/* Only a window needs more than the detector. */
#define DETECTION "arucodetect name=first ! planarpose name=pose ! "
#define OVERLAY "videoconvert ! video/x-raw,format=BGRx ! poseoverlay ! "
#define SINK TOOL_TAP " name=last"

static GstPadProbeReturn
take_frame (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  ToolMapDetection *self = data;
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  const GstFiducialMarkerMeta *markers =
      gst_buffer_get_fiducial_marker_meta (buffer);
  const GstFiducialCameraMeta *camera =
      gst_buffer_get_fiducial_camera_meta (buffer);

  tool_measured_camera_update (&self->camera, buffer);
  if (markers && !self->error) {
    FidRecord record = { .time = GST_BUFFER_PTS (buffer),
      .capture_time = markers->capture_time,
      .width = markers->width,
      .height = markers->height,
      .has_camera = camera != NULL,
      .camera = self->camera.last.camera,
      .calibrated = self->camera.last.calibrated,
      .markers = markers->markers };

    tool_footage_add (self->footage, &record, &self->error);
  }
  return self->window ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
}

/* Closing the window ends the filming, as Ctrl-C does. */
static void
show_frame (GstElement *sink, GstBuffer *buffer, GstPad *pad,
    ToolMapDetection *self)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  if (self->window && !tool_window_show (self->window, buffer, caps)) {
    g_clear_pointer (&self->window, tool_chain_free);
    self->window_closed = TRUE;
  }
}

ToolStatus
tool_map_detection_init (ToolMapDetection *self, ToolMapOptions *options,
    ToolFootage *footage)
{
  const gchar *description =
      options->shared.window ? DETECTION OVERLAY SINK : DETECTION SINK;
  g_autoptr (GError) error = NULL;
  g_autoptr (GstPad) pad = NULL;

  *self =
      (ToolMapDetection){ options, footage, .source = options->shared.source };
  self->source.untimed = TRUE;
  if (!tool_start_gstreamer (&error) ||
      !(self->chain = tool_chain_new (description, NULL, NULL, &error)))
    return tool_fail (error);
  if (!tool_measure_options_apply (&options->shared, self->chain))
    return TOOL_BAD_USAGE;

  pad =
      gst_element_get_static_pad (tool_chain_get (self->chain, "first"), "src");
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, take_frame, self, NULL);
  g_signal_connect (tool_chain_get (self->chain, "last"), "handoff",
      G_CALLBACK (show_frame), self);
  return TOOL_DONE;
}

void
tool_map_detection_clear (ToolMapDetection *self)
{
  g_clear_pointer (&self->chain, tool_chain_free);
  g_clear_pointer (&self->window, tool_chain_free);
  g_clear_error (&self->error);
}

/* What the detector has learnt of the camera carries over to the next input. */
static gboolean
start (ToolMapDetection *self, ToolSource *source, GError **error)
{
  if (!self->source.has_orientation)
    self->source.has_orientation =
        tool_source_get_orientation (source, &self->source.orientation);
  if (tool_source_is_live (source))
    tool_chain_set_live (self->chain);
  if (self->started) {
    tool_chain_rewind (self->chain);
    return TRUE;
  }
  self->started = TRUE;
  return (!self->options->shared.window ||
             (self->window = tool_window_open (error))) &&
      tool_chain_start (self->chain, error);
}

static gboolean
push (ToolMapDetection *self, const gchar *input, GstSample *sample,
    GError **error)
{
  if (!tool_chain_push (self->chain, sample, error))
    return FALSE;
  if (!self->error)
    return TRUE;
  g_propagate_prefixed_error (error, g_steal_pointer (&self->error),
      "%s: ", input);
  return FALSE;
}

gboolean
tool_map_detect (ToolMapDetection *self, const gchar *input, gboolean alone,
    GError **error)
{
  g_autoptr (ToolSource) source = tool_source_new (input, &self->source, error);
  g_autofree gchar *name = tool_redact (input);
  g_autoptr (GstSample) sample = NULL;
  g_autoptr (GError) failure = NULL;
  gboolean endless;

  if (!source)
    return FALSE;
  sample = tool_source_pull (source, &failure);
  if (failure && alone) {
    g_propagate_error (error, g_steal_pointer (&failure));
    return FALSE;
  }
  if (sample && !start (self, source, error))
    return FALSE;

  endless = sample &&
      (tool_source_is_live (source) ||
          (tool_source_progress (source) < 0 &&
              !tool_source_is_repeatable (source)));
  while (sample && !(endless && self->window_closed)) {
    if (!push (self, input, g_steal_pointer (&sample), error))
      return FALSE;
    tool_footage_show_progress (self->footage,
        endless ? "Ctrl-C ends the filming" : name,
        tool_source_progress (source));
    sample = tool_source_pull (source, &failure);
  }

  /* What was filmed before a camera failed, or a file broke off, is good. */
  if (failure)
    tool_notice ("warning: %s; the rest of that input is left out",
        failure->message);
  self->footage->stopped_camera = endless && tool_interrupted ();
  return TRUE;
}
