#include "gst/tool/serve/preview.h"

#include "lib/base/error.h"

#define LEAST_INTERVAL (G_TIME_SPAN_SECOND / 20)
#define MAX_DUTY 0.25 /* the share of the time that goes into pictures */

/* The first converter is for formats that cannot be scaled. The page has its
 * own plots and camera status, which can be read on a phone. */
#define DRAWING \
  "videoconvert name=first ! videoscale method=bilinear2 ! videoconvert ! " \
  "video/x-raw,format=BGRx,width=[16,960],height=[16,960]," \
  "pixel-aspect-ratio=1/1 ! poseoverlay name=overlay plot=false " \
  "camera-status=false ! jpegenc quality=80 ! fakesink name=sink sync=false " \
  "async=false"

gboolean
tool_preview_init (ToolPreview *preview, FidRateUnit unit, GError **error)
{
  *preview =
      (ToolPreview){ .chain = tool_chain_new (DRAWING, NULL, NULL, error) };
  if (!preview->chain)
    return FALSE;

  g_object_set (tool_chain_get (preview->chain, "overlay"), "units", unit,
      NULL);
  return tool_chain_start (preview->chain, error);
}

void
tool_preview_clear (ToolPreview *preview)
{
  g_clear_pointer (&preview->jpeg, g_bytes_unref);
  g_clear_pointer (&preview->chain, tool_chain_free);
}

static GBytes *
draw (ToolChain *chain, GstSample *frame, GError **error)
{
  g_autoptr (GstSample) encoded = NULL;
  gpointer data;
  gsize size;

  if (!tool_chain_push (chain, gst_sample_ref (frame), error)) {
    tool_chain_restart (chain, NULL);
    return NULL;
  }
  g_object_get (tool_chain_get (chain, "sink"), "last-sample", &encoded, NULL);
  if (!encoded) {
    g_set_error (error, FID_ERROR, FID_ERROR_FAILED, "the encoder gave none");
    return NULL;
  }

  gst_buffer_extract_dup (gst_sample_get_buffer (encoded), 0,
      gst_buffer_get_size (gst_sample_get_buffer (encoded)), &data, &size);
  return g_bytes_new_take (data, size);
}

gboolean
tool_preview_update (ToolPreview *preview, const ToolSnapshot *snapshot,
    GError **error)
{
  gint64 start = g_get_monotonic_time ();
  GBytes *jpeg;

  if (snapshot->n_frames == preview->n_frames || start < preview->rest_until)
    return TRUE;

  jpeg = draw (preview->chain, snapshot->sample, error);
  if (!jpeg)
    return FALSE;

  g_clear_pointer (&preview->jpeg, g_bytes_unref);
  preview->jpeg = jpeg;
  preview->n_frames = snapshot->n_frames;
  preview->rest_until = start +
      MAX (LEAST_INTERVAL,
          (gint64) ((g_get_monotonic_time () - start) / MAX_DUTY));
  return TRUE;
}
