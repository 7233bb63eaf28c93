#include "gst/tool/source/upright.h"

#include "gst/elements/common/brightness.h"
#include "gst/elements/common/format.h"
#include "gst/tool/tool.h"

/* This method takes nothing from the other field. Grey and deep formats would
 * pass through untouched. */
#define FIELDS \
  " ! video/x-raw,format={I420,NV12,Y42B,YUY2,UYVY} ! deinterlace " \
  "method=linear fields=all"

static const gchar *const directions[FID_N_ORIENTATIONS] = {
  [FID_ORIENTATION_STORED] = "identity",
  [FID_ORIENTATION_FLIP_X] = "horiz",
  [FID_ORIENTATION_FLIP_Y] = "vert",
  [FID_ORIENTATION_FLIP_X | FID_ORIENTATION_FLIP_Y] = "180",
  [FID_ORIENTATION_TRANSPOSE] = "ul-lr",
  [FID_ORIENTATION_TRANSPOSE | FID_ORIENTATION_FLIP_X] = "90r",
  [FID_ORIENTATION_TRANSPOSE | FID_ORIENTATION_FLIP_Y] = "90l",
  [FID_ORIENTATION_TRANSPOSE | FID_ORIENTATION_FLIP_X |
      FID_ORIENTATION_FLIP_Y] = "ur-ll",
};

static void
add_frame (ToolUpright *upright, GstBuffer *buffer, const GstCaps *given)
{
  g_autoptr (GstCaps) caps = gst_caps_copy (given);

  if (upright->has_orientation)
    gst_caps_set_simple (caps, GST_FIDUCIAL_ORIENTATION_FIELD, G_TYPE_STRING,
        fid_orientation_name (upright->orientation), NULL);
  g_queue_push_tail (&upright->frames,
      gst_sample_new (buffer, caps, NULL, NULL));
}

static void
take_frame (GstElement *tap, GstBuffer *buffer, GstPad *pad,
    ToolUpright *upright)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  add_frame (upright, buffer, caps);
}

static gboolean
is_interlaced (GstSample *sample)
{
  GstVideoInfo info;

  return gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) &&
      gst_fiducial_frame_is_interlaced (&info, gst_sample_get_buffer (sample));
}

/* Takes @sample. */
static GstSample *
declare_progressive (GstSample *sample)
{
  g_autoptr (GstCaps) caps = gst_caps_copy (gst_sample_get_caps (sample));

  gst_structure_remove_fields (gst_caps_get_structure (caps, 0),
      "interlace-mode", "field-order", NULL);
  sample = gst_sample_make_writable (sample);
  gst_sample_set_caps (sample, caps);
  return sample;
}

static gboolean
open_chain (ToolUpright *upright, gboolean interlaced, GError **error)
{
  g_autofree gchar *description = g_strdup_printf (
      "videoconvert name=first %s ! videoflip video-direction=%s ! "
      "videoconvert ! capsfilter caps=\"" GST_FIDUCIAL_BRIGHTNESS_CAPS
      "\" ! " TOOL_TAP " name=tap",
      interlaced ? FIELDS : "", directions[upright->orientation]);

  if (interlaced)
    tool_notice_once ("the video is interlaced, so each field counts as a "
                      "frame; if the camera "
                      "took whole frames (PF or PsF), give --progressive");
  upright->chain = tool_chain_new (description, NULL, NULL, error);
  if (!upright->chain)
    return FALSE;

  g_signal_connect (tool_chain_get (upright->chain, "tap"), "handoff",
      G_CALLBACK (take_frame), upright);
  return tool_chain_start (upright->chain, error);
}

gboolean
tool_upright_push (ToolUpright *upright, GstSample *sample, GError **error)
{
  g_autoptr (GstSample) frame = sample;

  if (!frame)
    return !upright->chain || tool_chain_finish (upright->chain, error);

  if (upright->progressive)
    frame = declare_progressive (frame);
  if (!upright->chain && (upright->orientation || is_interlaced (frame)) &&
      !open_chain (upright, is_interlaced (frame), error))
    return FALSE;
  if (upright->chain)
    return tool_chain_push (upright->chain, g_steal_pointer (&frame), error);

  add_frame (upright, gst_sample_get_buffer (frame),
      gst_sample_get_caps (frame));
  return TRUE;
}

GstSample *
tool_upright_pop (ToolUpright *upright)
{
  return g_queue_pop_head (&upright->frames);
}

void
tool_upright_clear (ToolUpright *upright)
{
  g_clear_pointer (&upright->chain, tool_chain_free);
  g_queue_clear_full (&upright->frames, (GDestroyNotify) gst_sample_unref);
}
