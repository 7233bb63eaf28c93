/* What caps say of a picture's geometry. */
#pragma once

#include "lib/camera/adapt.h"

#include <gst/video/video.h>

G_BEGIN_DECLS

/* A caps field: the value of the image-orientation tag that has been applied to
 * the picture. The tag itself does not say whether it has. */
#define GST_FIDUCIAL_ORIENTATION_FIELD "applied-orientation"

/* The format of a picture of this size that arrives at @pad. */
FidPictureFormat gst_fiducial_pad_get_format (GstPad *pad, gint width,
    gint height);

/* Whether @pad's stream has an image-orientation tag. */
gboolean gst_fiducial_pad_get_orientation_tag (GstPad *pad,
    FidOrientation *orientation);

/* Whether @buffer holds two fields that were taken at different times. */
gboolean gst_fiducial_frame_is_interlaced (const GstVideoInfo *info,
    GstBuffer *buffer);

G_END_DECLS
