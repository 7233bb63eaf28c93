/* The metas that arucodetect attaches. */
#pragma once

#include "gst/elements/arucodetect/gstarucodetect.h"

G_BEGIN_DECLS

/* The box of the pixels that the marker touches. */
void gst_aruco_detect_add_region (GstBuffer *buffer, const FidImage *image,
    const FidMarker *marker);

/* The markers of an earlier detector make way, but its capture time stays. */
GstFiducialMarkerMeta *gst_aruco_detect_add_marker_meta (GstBuffer *buffer,
    const FidImage *image);

/* An assumed camera with square pixels, of which nothing is being learnt, is
 * not worth a meta. */
void gst_aruco_detect_add_camera_meta (GstBuffer *buffer,
    GstFiducialCamera camera, const FidCamera *found);

G_END_DECLS
