#include "gst/python/channel.h"

#include "gst/python/pack.h"

/* Formats whose luma or green has this layout. The detector touches no other
 * component, so those need not exist. */
static const struct
{
  FidSampleType type;
  gssize step;
  GstVideoFormat format;
  gint offset; /* of the sample in its pixel */
} layouts[] = {
  { FID_SAMPLE_8, 1, GST_VIDEO_FORMAT_GRAY8 },
  { FID_SAMPLE_8, 2, GST_VIDEO_FORMAT_YUY2 },
  { FID_SAMPLE_8, 3, GST_VIDEO_FORMAT_BGR, 1 },
  { FID_SAMPLE_8, 4, GST_VIDEO_FORMAT_BGRx, 1 },
  { FID_SAMPLE_16_LE, 2, GST_VIDEO_FORMAT_GRAY16_LE },
  { FID_SAMPLE_16_BE, 2, GST_VIDEO_FORMAT_GRAY16_BE },
};

/* NULL if no format will do. */
static GstBuffer *
borrow (const PythonChannel *channel)
{
  gssize row = channel->step * channel->width;

  if (channel->stride < row || channel->stride > G_MAXINT / channel->height)
    return NULL;

  for (guint i = 0; i < G_N_ELEMENTS (layouts); i++) {
    if (layouts[i].type == channel->type && layouts[i].step == channel->step) {
      gsize size = channel->stride * (channel->height - 1) + row;
      gsize offsets[GST_VIDEO_MAX_PLANES] = { 0 };
      gint strides[GST_VIDEO_MAX_PLANES] = { (gint) channel->stride };
      GstBuffer *buffer = gst_buffer_new_wrapped_full (GST_MEMORY_FLAG_READONLY,
          (gpointer) (channel->data - layouts[i].offset), size, 0, size, NULL,
          NULL);

      gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE,
          layouts[i].format, channel->width, channel->height, 1, offsets,
          strides);
      return buffer;
    }
  }
  return NULL;
}

GstBuffer *
python_channel_to_buffer (const PythonChannel *channel, FidScratch *scratch)
{
  GstBuffer *buffer = borrow (channel);
  PythonChannel packed;

  if (buffer)
    return buffer;
  packed = python_channel_pack (channel, scratch);
  return borrow (&packed);
}
