/* Moves metas from the lens's picture to the ideal one. For gstundistort.c. */
#pragma once

#include "gst/meta/private.h"
#include "lib/camera/rectify.h"

G_BEGIN_DECLS

/* Whether @meta holds in the new picture, as it is or once it has been moved.
 */
gboolean gst_undistort_keeps_meta (const GstMeta *meta);

/* Each removes what has no place in the ideal picture. */
void gst_undistort_move_markers (const FidRectifier *rectifier,
    GstBuffer *buffer);
void gst_undistort_move_regions (const FidRectifier *rectifier,
    GstBuffer *buffer);

G_END_DECLS
