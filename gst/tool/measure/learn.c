#include "gst/tool/measure/learn.h"

#include "gst/tool/measure/camera.h"
#include "lib/base/error.h"
#include "lib/camera/intrinsics.h"

typedef struct
{
  const ToolMeasureOptions *options;
  ToolChain *chain;
  ToolMeasuredCamera camera;
  guint64 n_frames;
  guint64 n_to_learn; /* frames until the lens was first known; 0 if never */
} Reading;

static GstPadProbeReturn
take_frame (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Reading *reading = data;

  tool_measured_camera_update (&reading->camera,
      GST_PAD_PROBE_INFO_BUFFER (info));
  reading->n_frames++;
  if (reading->camera.was_known && reading->n_to_learn == 0)
    reading->n_to_learn = reading->n_frames;
  return GST_PAD_PROBE_DROP;
}

/* A given lens has no sigma until the markers have refined it. */
static gboolean
has_more_to_learn (const Reading *reading)
{
  return reading->n_frames == 0 || reading->options->learn == FID_LEARN_ALL ||
      fid_intrinsics_are_uncertain (&reading->camera.last.camera);
}

static void
show_progress (ToolSource *source)
{
  gdouble share = tool_source_progress (source);

  if (share >= 0)
    tool_progress ("learning the camera: %.0f%%", 100 * share);
  else
    tool_progress ("learning the camera");
}

/* FALSE if what the detector has learnt may not hold for the first frames. */
static gboolean
read_frames (Reading *reading, guint64 limit)
{
  const ToolMeasureOptions *options = reading->options;
  g_autoptr (ToolSource) source = NULL;
  GstSample *sample;

  source = tool_source_new (options->input, &options->source, NULL);
  while (source && reading->n_frames < limit && has_more_to_learn (reading) &&
      (sample = tool_source_pull (source, NULL))) {
    if (!tool_chain_push (reading->chain, sample, NULL) ||
        reading->camera.changed)
      return FALSE;
    show_progress (source);
  }
  return TRUE;
}

/* After a zoom the detector knows the wrong lens for the file's beginning. It
 * learns the first one again, and stops halfway from knowing it to the zoom,
 * which is noticed late. */
static gboolean
learn (Reading *reading, GError **error)
{
  if (!read_frames (reading, G_MAXUINT64)) {
    guint64 limit = reading->camera.changed
        ? (reading->n_to_learn + reading->n_frames) / 2
        : 0;

    if (!tool_chain_restart (reading->chain, error))
      return FALSE;
    *reading = (Reading){ reading->options, reading->chain };
    read_frames (reading, limit);
  }
  if (tool_interrupted ())
    return fid_fail (error, FID_ERROR_FAILED,
        "nothing was measured: it was stopped while it learnt the camera");

  tool_chain_rewind (reading->chain);
  return TRUE;
}

gboolean
tool_learn_camera (const ToolMeasureOptions *options, ToolChain *chain,
    GError **error)
{
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (tool_chain_get (chain, "first"), "src");
  Reading reading = { options, chain };
  gulong probe = gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, take_frame,
      &reading, NULL);
  gboolean done = learn (&reading, error);

  gst_pad_remove_probe (pad, probe);
  return done;
}
