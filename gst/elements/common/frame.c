#include "gst/elements/common/frame.h"

gchar *
gst_fiducial_describe_oversize (const GstCaps *caps)
{
  gint width, height;

  if (gst_caps_get_size (caps) == 0 ||
      !gst_structure_get (gst_caps_get_structure (caps, 0), "width", G_TYPE_INT,
          &width, "height", G_TYPE_INT, &height, NULL) ||
      MAX (width, height) <= GST_FIDUCIAL_MAX_SIDE)
    return NULL;
  return g_strdup_printf (
      "the frames are %dx%d, and the limit is %d pixels a side", width, height,
      GST_FIDUCIAL_MAX_SIDE);
}

static void
fill_component (GstVideoFrame *frame, gint component, const guint8 *greys)
{
  gboolean studio = GST_VIDEO_INFO_IS_YUV (&frame->info) &&
      frame->info.colorimetry.range != GST_VIDEO_COLOR_RANGE_0_255;
  gint black = studio ? 16 : 0, span = studio ? 219 : 255;
  gint width = GST_VIDEO_FRAME_WIDTH (frame);
  gint step = GST_VIDEO_FRAME_COMP_PSTRIDE (frame, component);

  for (gsize y = 0; y < (gsize) GST_VIDEO_FRAME_HEIGHT (frame); y++) {
    guint8 *row = GST_VIDEO_FRAME_COMP_DATA (frame, component) +
        y * GST_VIDEO_FRAME_COMP_STRIDE (frame, component);

    for (gint x = 0; x < width; x++)
      row[x * step] = black + (greys[y * width + x] * span + 127) / 255;
  }
}

void
gst_fiducial_frame_fill (GstVideoFrame *frame, const guint8 *greys)
{
  gboolean rgb = GST_VIDEO_INFO_IS_RGB (&frame->info);

  /* Opaque alpha, or neutral chroma. */
  memset (frame->map[0].data, rgb ? 255 : 128, frame->map[0].size);
  for (gint component = 0; component < (rgb ? 3 : 1); component++)
    fill_component (frame, component, greys);
}

gboolean
gst_fiducial_propose_allocation (GstBaseTransform *trans,
    GstQuery *decide_query, GstQuery *query)
{
  GstBaseTransformClass *base = GST_BASE_TRANSFORM_GET_CLASS (trans);
  gboolean answered;
  guint index;

  while (base->propose_allocation == gst_fiducial_propose_allocation)
    base = g_type_class_peek_parent (base);
  answered = base->propose_allocation (trans, decide_query, query);

  while (gst_query_find_allocation_meta (query, GST_VIDEO_CROP_META_API_TYPE,
      &index))
    gst_query_remove_nth_allocation_meta (query, index);
  return answered;
}
