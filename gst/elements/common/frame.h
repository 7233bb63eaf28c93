/* The raw video that the elements read as it comes. */
#pragma once

#include "lib/base/image.h"

#include <gst/base/gstbasetransform.h>
#include <gst/video/video.h>

G_BEGIN_DECLS

#define GST_FIDUCIAL_MAX_SIDE 16384
#define GST_FIDUCIAL_SIDE_RANGE "[ 1, " G_STRINGIFY (GST_FIDUCIAL_MAX_SIDE) " ]"

#define GST_FIDUCIAL_VIDEO_CAPS \
  "video/x-raw, format = (string) { GRAY8, YUY2, UYVY, YVYU, NV12, NV21, " \
  "NV16, NV24, I420, YV12, Y42B, Y444, Y41B, RGB, BGR, RGBx, BGRx, xRGB, " \
  "xBGR, RGBA, BGRA, ARGB, ABGR }, " \
  "width = " GST_FIDUCIAL_SIDE_RANGE ", height = " GST_FIDUCIAL_SIDE_RANGE \
  ", framerate = " GST_VIDEO_FPS_RANGE

/* The luma of a mapped frame, or the green of RGB, in place. */
FidImage gst_fiducial_frame_brightness (const GstVideoFrame *frame);

/* Fills a frame that is mapped in one piece with a picture of unpadded,
 * full-range grey levels. */
void gst_fiducial_frame_fill (GstVideoFrame *frame, const guint8 *greys);

/* A propose_allocation that answers as the base class does, but without the
 * crop meta. Our coordinates are the whole buffer's, so upstream has to crop
 * for real. */
gboolean gst_fiducial_propose_allocation (GstBaseTransform *trans,
    GstQuery *decide_query, GstQuery *query);

G_END_DECLS
