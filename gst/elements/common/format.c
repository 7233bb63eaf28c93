#include "gst/elements/common/format.h"

gboolean
gst_fiducial_pad_get_orientation_tag (GstPad *pad, FidOrientation *orientation)
{
  for (guint i = 0;; i++) {
    g_autoptr (GstEvent) event =
        gst_pad_get_sticky_event (pad, GST_EVENT_TAG, i);
    const gchar *name;
    GstTagList *tags;

    if (!event)
      return FALSE;
    gst_event_parse_tag (event, &tags);
    if (gst_tag_list_peek_string_index (tags, GST_TAG_IMAGE_ORIENTATION, 0,
            &name))
      return fid_orientation_parse (name, orientation);
  }
}

FidPictureFormat
gst_fiducial_pad_get_format (GstPad *pad, gint width, gint height)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  FidPictureFormat format = { width, height, 1 };
  FidOrientation tag;
  gint across, down;

  if (caps && gst_caps_get_size (caps) > 0) {
    const GstStructure *fields = gst_caps_get_structure (caps, 0);

    if (gst_structure_get_fraction (fields, "pixel-aspect-ratio", &across,
            &down) &&
        across > 0 && down > 0)
      format.pixel_aspect = (gdouble) across / down;
    format.has_orientation = fid_orientation_parse (
        gst_structure_get_string (fields, GST_FIDUCIAL_ORIENTATION_FIELD),
        &format.orientation);
  }

  /* Sensors are wider than tall, so a videoflip has followed this tag. */
  if (!format.has_orientation && height > width * format.pixel_aspect &&
      gst_fiducial_pad_get_orientation_tag (pad, &tag) &&
      (tag & FID_ORIENTATION_TRANSPOSE)) {
    format.has_orientation = TRUE;
    format.orientation = tag;
  }
  return format;
}

gboolean
gst_fiducial_frame_is_interlaced (const GstVideoInfo *info, GstBuffer *buffer)
{
  return info->interlace_mode == GST_VIDEO_INTERLACE_MODE_INTERLEAVED ||
      (info->interlace_mode == GST_VIDEO_INTERLACE_MODE_MIXED &&
          GST_BUFFER_FLAG_IS_SET (buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED));
}
