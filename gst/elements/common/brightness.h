/* Reads the brightness of all the video that the analysers take. */
#pragma once

#include "gst/elements/common/frame.h"
#include "lib/base/raw.h"

G_BEGIN_DECLS

#define GST_FIDUCIAL_DEEP_FORMATS \
  "GRAY16_LE, GRAY16_BE, P010_10LE, P010_10BE, P012_LE, P012_BE, P016_LE, " \
  "P016_BE, I420_10LE, I420_10BE, I420_12LE, I420_12BE, I422_10LE, " \
  "I422_10BE, I422_12LE, I422_12BE, Y444_10LE, Y444_10BE, Y444_12LE, " \
  "Y444_12BE, Y444_16LE, Y444_16BE, Y210, Y212_LE, Y212_BE, Y410, v210, " \
  "v216, UYVP, NV12_10LE32, NV12_10LE40, GRAY10_LE32, ARGB64"

#define GST_FIDUCIAL_BAYER_FORMATS(depth) \
  "bggr" depth ", gbrg" depth ", grbg" depth ", rggb" depth
#define GST_FIDUCIAL_DEEP_BAYER_FORMATS(bits) \
  GST_FIDUCIAL_BAYER_FORMATS (bits "le") \
  ", " GST_FIDUCIAL_BAYER_FORMATS (bits "be")

/* clang-format off */
#define GST_FIDUCIAL_BRIGHTNESS_CAPS \
  GST_FIDUCIAL_CAPS ("video/x-raw", \
      GST_FIDUCIAL_8_BIT_FORMATS ", " GST_FIDUCIAL_DEEP_FORMATS) "; " \
  GST_FIDUCIAL_CAPS ("video/x-bayer", GST_FIDUCIAL_BAYER_FORMATS ("") ", " \
      GST_FIDUCIAL_DEEP_BAYER_FORMATS ("10") ", " \
      GST_FIDUCIAL_DEEP_BAYER_FORMATS ("12") ", " \
      GST_FIDUCIAL_DEEP_BAYER_FORMATS ("14") ", " \
      GST_FIDUCIAL_DEEP_BAYER_FORMATS ("16"))
/* clang-format on */

/* It starts as all zeros. */
typedef struct
{
  GstVideoInfo info; /* for Bayer, that of grey of the same depth */
  gboolean bayer;
  FidRawConverter converter;
  FidScratch unpacked;
  GstVideoFrame frame; /* while it is mapped */
} GstFiducialBrightness;

gboolean gst_fiducial_brightness_set_caps (GstFiducialBrightness *brightness,
    const GstCaps *caps);

/* The luma, or the green of RGB: in place if it has 8 bits, and converted if
 * not. This takes no reference, so @buffer stays writable. FALSE if it does not
 * hold the frame that the caps describe. */
gboolean gst_fiducial_brightness_map (GstFiducialBrightness *brightness,
    GstBuffer *buffer, FidImage *image);
void gst_fiducial_brightness_unmap (GstFiducialBrightness *brightness);

/* Frees the memory and forgets the bit depth. The caps still hold. */
void gst_fiducial_brightness_clear (GstFiducialBrightness *brightness);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstFiducialBrightness,
    gst_fiducial_brightness_clear)

G_END_DECLS
