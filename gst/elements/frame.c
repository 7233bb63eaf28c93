#include "gst/elements/frame.h"

FidImage
gst_fiducial_frame_brightness (const GstVideoFrame *frame)
{
  gint component = GST_VIDEO_INFO_IS_RGB (&frame->info) ? GST_VIDEO_COMP_G
                                                        : GST_VIDEO_COMP_Y;

  return (FidImage){
    .data = GST_VIDEO_FRAME_COMP_DATA (frame, component),
    .width = GST_VIDEO_FRAME_WIDTH (frame),
    .height = GST_VIDEO_FRAME_HEIGHT (frame),
    .stride = GST_VIDEO_FRAME_COMP_STRIDE (frame, component),
    .step = GST_VIDEO_FRAME_COMP_PSTRIDE (frame, component),
  };
}

void
gst_fiducial_refuse_crop_meta (GstQuery *query)
{
  guint index;

  while (gst_query_find_allocation_meta (query, GST_VIDEO_CROP_META_API_TYPE,
      &index))
    gst_query_remove_nth_allocation_meta (query, index);
}
