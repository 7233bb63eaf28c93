#include "gst/elements/common/brightness.h"

#define AYUV64_PIXEL 8 /* bytes */
#define UNPACK_SLACK 8 /* pixels: formats are unpacked in whole groups */

static GstVideoFormat
bayer_stand_in (const gchar *format)
{
  if (g_str_has_suffix (format, "le"))
    return GST_VIDEO_FORMAT_GRAY16_LE;
  return g_str_has_suffix (format, "be") ? GST_VIDEO_FORMAT_GRAY16_BE
                                         : GST_VIDEO_FORMAT_GRAY8;
}

gboolean
gst_fiducial_brightness_set_caps (GstFiducialBrightness *brightness,
    const GstCaps *caps)
{
  const GstStructure *media = gst_caps_get_structure (caps, 0);
  const gchar *format = gst_structure_get_string (media, "format");
  g_autoptr (GstCaps) grey = NULL;

  brightness->bayer = format && gst_structure_has_name (media, "video/x-bayer");
  if (!brightness->bayer)
    return gst_video_info_from_caps (&brightness->info, caps);

  grey = gst_caps_copy (caps);
  gst_structure_set_name (gst_caps_get_structure (grey, 0), "video/x-raw");
  gst_caps_set_simple (grey, "format", G_TYPE_STRING,
      gst_video_format_to_string (bayer_stand_in (format)), NULL);
  return gst_video_info_from_caps (&brightness->info, grey);
}

static FidSampleType
sample_type (const GstVideoFormatInfo *format)
{
  if (GST_VIDEO_FORMAT_INFO_BITS (format) == 8)
    return FID_SAMPLE_8;
  return GST_VIDEO_FORMAT_INFO_IS_LE (format) ? FID_SAMPLE_16_LE
                                              : FID_SAMPLE_16_BE;
}

/* Bayer caps imply no stride, and cameras pad their rows without a meta to say
 * so. The buffer's size tells. */
static gboolean
convert_bayer (GstFiducialBrightness *self, GstBuffer *buffer, FidImage *image)
{
  const GstVideoInfo *info = &self->info;
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  gint step = GST_VIDEO_INFO_COMP_PSTRIDE (info, 0);
  gsize size = gst_buffer_get_size (buffer), offset = 0;
  gssize row = (gssize) info->width * step, stride = info->stride[0];
  GstMapInfo map;

  if (meta) {
    offset = meta->offset[0];
    stride = meta->stride[0];
  } else if (size % info->height == 0) {
    stride = size / info->height;
  }
  if (stride < row || offset > size ||
      size - offset < (gsize) (stride * (info->height - 1) + row) ||
      !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return FALSE;

  *image = fid_raw_convert (&self->converter,
      &(FidRawImage){
          { map.data + offset, info->width, info->height, stride, step },
          sample_type (info->finfo), TRUE });
  gst_buffer_unmap (buffer, &map);
  return TRUE;
}

static gboolean
is_packed (const GstVideoFormatInfo *format)
{
  return GST_VIDEO_FORMAT_INFO_PSTRIDE (format, 0) == 0 ||
      format->format == GST_VIDEO_FORMAT_Y410;
}

/* For samples that are not whole bytes. They all unpack to AYUV64. */
static FidRawImage
unpack (GstFiducialBrightness *self)
{
  GstVideoFrame *frame = &self->frame;
  const GstVideoInfo *info = &frame->info;
  gssize stride = (gssize) (info->width + UNPACK_SLACK) * AYUV64_PIXEL;
  guint8 *pixels = fid_scratch_reserve (&self->unpacked, stride * info->height);

  for (gint y = 0; y < info->height; y++)
    info->finfo->unpack_func (info->finfo, GST_VIDEO_PACK_FLAG_NONE,
        pixels + y * stride, frame->data, info->stride, 0, y, info->width);
  return (FidRawImage){
    { pixels + sizeof (guint16), info->width, info->height, stride,
        AYUV64_PIXEL },
    sample_type (gst_video_format_get_info (GST_VIDEO_FORMAT_AYUV64)),
  };
}

static FidImage
layout_of (const GstVideoFrame *frame)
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

gboolean
gst_fiducial_brightness_map (GstFiducialBrightness *brightness,
    GstBuffer *buffer, FidImage *image)
{
  const GstVideoFormatInfo *format = brightness->info.finfo;
  FidRawImage raw;

  if (brightness->bayer)
    return convert_bayer (brightness, buffer, image);
  if (!gst_video_frame_map (&brightness->frame, &brightness->info, buffer,
          GST_MAP_READ | GST_VIDEO_FRAME_MAP_FLAG_NO_REF))
    return FALSE;

  raw = is_packed (format)
      ? unpack (brightness)
      : (FidRawImage){ layout_of (&brightness->frame), sample_type (format) };
  *image = raw.type == FID_SAMPLE_8
      ? raw.layout
      : fid_raw_convert (&brightness->converter, &raw);
  return TRUE;
}

void
gst_fiducial_brightness_unmap (GstFiducialBrightness *brightness)
{
  if (!brightness->bayer)
    gst_video_frame_unmap (&brightness->frame);
}

void
gst_fiducial_brightness_clear (GstFiducialBrightness *brightness)
{
  fid_raw_converter_clear (&brightness->converter);
  fid_scratch_clear (&brightness->unpacked);
}
