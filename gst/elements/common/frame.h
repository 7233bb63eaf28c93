/* The 8-bit video that all elements take. */
#pragma once

#include <gst/base/gstbasetransform.h>
#include <gst/video/video.h>

G_BEGIN_DECLS

#define GST_FIDUCIAL_MAX_SIDE 16384
#define GST_FIDUCIAL_SIDE_RANGE "[ 1, " G_STRINGIFY (GST_FIDUCIAL_MAX_SIDE) " ]"

#define GST_FIDUCIAL_CAPS(media, formats) \
  media ", format = (string) { " formats " }, " \
        "width = " GST_FIDUCIAL_SIDE_RANGE \
        ", height = " GST_FIDUCIAL_SIDE_RANGE \
        ", framerate = " GST_VIDEO_FPS_RANGE

#define GST_FIDUCIAL_8_BIT_FORMATS \
  "GRAY8, YUY2, UYVY, YVYU, NV12, NV21, NV16, NV24, I420, YV12, Y42B, Y444, " \
  "Y41B, RGB, BGR, RGBx, BGRx, xRGB, xBGR, RGBA, BGRA, ARGB, ABGR"

#define GST_FIDUCIAL_VIDEO_CAPS \
  GST_FIDUCIAL_CAPS ("video/x-raw", GST_FIDUCIAL_8_BIT_FORMATS)

/* If @caps are of frames with a side beyond the limit, a clause that says so.
 * Otherwise NULL. */
gchar *gst_fiducial_describe_oversize (const GstCaps *caps);

/* Fills a frame that is mapped in one piece with a picture of unpadded,
 * full-range grey levels. */
void gst_fiducial_frame_fill (GstVideoFrame *frame, const guint8 *greys);

/* A propose_allocation that answers as the base class does, but without the
 * crop meta. Our coordinates are the whole buffer's, so upstream has to crop
 * for real. */
gboolean gst_fiducial_propose_allocation (GstBaseTransform *trans,
    GstQuery *decide_query, GstQuery *query);

G_END_DECLS
