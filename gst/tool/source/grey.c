#include "gst/tool/source/grey.h"

static GstBuffer *
copy_image (const FidImage *image, const GstVideoInfo *info, GstBuffer *model)
{
  GstBuffer *buffer =
      gst_buffer_new_wrapped (g_malloc0 (info->size), info->size);

  for (gsize y = 0; y < (gsize) image->height; y++)
    gst_buffer_fill (buffer, y * info->stride[0],
        image->data + y * image->stride, image->width);
  gst_buffer_copy_into (buffer, model,
      GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  return buffer;
}

/* Takes @sample. Bayer and deep grey become the GRAY8 that arucodetect would
 * make of them. For --video and --window, videoconvert would refuse the one,
 * and turn 12 bits in 16 black. */
static GstSample *
convert_raw (GstFiducialBrightness *brightness, GstSample *sample)
{
  const GstVideoInfo *raw = &brightness->info;
  g_autoptr (GstBuffer) buffer = NULL;
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo grey;
  FidImage image;

  if ((GST_VIDEO_INFO_COMP_DEPTH (raw, 0) == 8 && !brightness->bayer) ||
      !gst_fiducial_brightness_map (brightness, gst_sample_get_buffer (sample),
          &image))
    return sample;

  caps = gst_video_info_to_caps (raw);
  gst_caps_set_simple (caps, "format", G_TYPE_STRING, "GRAY8", NULL);
  gst_video_info_set_format (&grey, GST_VIDEO_FORMAT_GRAY8, raw->width,
      raw->height);
  buffer = copy_image (&image, &grey, gst_sample_get_buffer (sample));
  gst_fiducial_brightness_unmap (brightness);
  gst_sample_unref (sample);
  return gst_sample_new (buffer, caps, NULL, NULL);
}

/* Takes @sample. Some decoders and cameras give grey no colour matrix, and
 * videoconvert then paints it pink and green. */
static GstSample *
give_matrix (GstVideoColorimetry colorimetry, GstSample *sample)
{
  g_autoptr (GstCaps) caps = NULL;
  g_autofree gchar *text = NULL;

  if (colorimetry.matrix > GST_VIDEO_COLOR_MATRIX_RGB)
    return sample;

  colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
  text = gst_video_colorimetry_to_string (&colorimetry);
  caps = gst_caps_copy (gst_sample_get_caps (sample));
  gst_caps_set_simple (caps, "colorimetry", G_TYPE_STRING, text, NULL);
  sample = gst_sample_make_writable (sample);
  gst_sample_set_caps (sample, caps);
  return sample;
}

GstSample *
tool_normalise_grey (GstFiducialBrightness *brightness, GstSample *sample)
{
  if (!gst_fiducial_brightness_set_caps (brightness,
          gst_sample_get_caps (sample)) ||
      !GST_VIDEO_INFO_IS_GRAY (&brightness->info))
    return sample;
  return give_matrix (brightness->info.colorimetry,
      convert_raw (brightness, sample));
}
