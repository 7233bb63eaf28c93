/* Removes the lens's distortion from whole frames. For gstundistort.c. */
#pragma once

#include "lib/base/workers.h"
#include "lib/camera/rectify.h"

#include <gst/video/video.h>

G_BEGIN_DECLS

typedef struct _GstUndistortPicture GstUndistortPicture;

GstUndistortPicture *gst_undistort_picture_new (const FidRectifier *rectifier,
    const GstVideoInfo *info);
void gst_undistort_picture_free (GstUndistortPicture *picture);

void gst_undistort_picture_run (const GstUndistortPicture *picture,
    FidWorkers *workers, const GstVideoFrame *in, GstVideoFrame *out);

G_END_DECLS
