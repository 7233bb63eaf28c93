#include "gst/tool/measure/lag.h"

#include "gst/elements/common/records.h"

#define FILE_LAG 0.5 /* seconds */

/* A file's frames wait so long for later ones to settle an ambiguous pose, or
 * until the pictures that are still to be drawn on take so much memory. */
#define FILE_MAX_LAG 30.0 /* seconds */
#define MAX_WAITING_BYTES 500e6
#define ASSUMED_FRAME_RATE 60

/* Until the first marker, the report looks at the pictures for the reason that
 * there is none. Those frames have no pose to wait for. */
static GstPadProbeReturn
drop_picture (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstBuffer *frame = GST_PAD_PROBE_INFO_BUFFER (info);
  const GstFiducialMarkerMeta *markers =
      gst_buffer_get_fiducial_marker_meta (frame);
  gboolean *saw_marker = data;

  *saw_marker |= markers && markers->markers->len > 0;
  if (!*saw_marker)
    return GST_PAD_PROBE_OK;

  GST_PAD_PROBE_INFO_DATA (info) = gst_fiducial_buffer_copy_metas (frame);
  gst_buffer_unref (frame);
  return GST_PAD_PROBE_OK;
}

static void
drop_pictures (GstElement *filter)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (filter, "sink");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, drop_picture,
      g_new0 (gboolean, 1), g_free);
}

static gdouble
get_bytes_per_second (GstSample *sample)
{
  gdouble size = gst_buffer_get_size (gst_sample_get_buffer (sample));
  gint frames, seconds;

  if (gst_structure_get_fraction (
          gst_caps_get_structure (gst_sample_get_caps (sample), 0), "framerate",
          &frames, &seconds) &&
      frames > 0)
    return size * frames / seconds;
  return size * ASSUMED_FRAME_RATE;
}

void
tool_set_lag (const ToolMeasureOptions *options, ToolSource *source,
    GstSample *first, ToolChain *chain)
{
  GstElement *filter = tool_chain_get (chain, "filter");
  gdouble lag = options->lag, max_lag = FILE_MAX_LAG;

  if (isnan (lag))
    lag = tool_source_is_camera (source) || options->mavlink.address ? 0
                                                                     : FILE_LAG;

  if (lag == 0 || options->plays || !tool_source_is_repeatable (source))
    max_lag = 0;
  else if (options->video)
    max_lag = fmin (max_lag, MAX_WAITING_BYTES / get_bytes_per_second (first));
  else
    drop_pictures (filter);

  g_object_set (filter, "lag", (guint64) (lag * GST_SECOND), "max-lag",
      (guint64) (max_lag * GST_SECOND), NULL);
}
