/* OpenCV's calibration and its files, as a reference for ours. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* cv::calibrateCamera() on an array of FidView, for @camera's size and on one
 * thread. Gives the reprojection error. */
gdouble test_opencv_calibrate (const GPtrArray *views, FidCamera *camera);

/* What cv::FileStorage reads from one of our files, but for the lens model. */
FidCamera test_opencv_read_calibration (const gchar *path);

G_END_DECLS
