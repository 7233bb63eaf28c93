/* Initial values for the calibration: section 4.1 of the thesis. */
#pragma once

#include "lib/calibrate/view.h"
#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* A camera with a centred principal point and no distortion coefficients. */
FidCamera fid_initial_camera (const GPtrArray *views, gint width, gint height,
    FidLensModel model);

/* The view's pose for a given camera, by (4.4), and its median reprojection
 * error in pixels.
 */
gboolean fid_initial_pose (const FidCamera *camera, const FidView *view,
    FidRigid *pose, gdouble *distance);

/* From the point's projection to its pixel; infinite behind the camera. */
FidVec2 fid_view_residual (const FidViewPoint *point, const FidCamera *camera,
    const FidRigid *pose);

gdouble fid_view_median_error (const FidView *view, const FidCamera *camera,
    const FidRigid *pose);

G_END_DECLS
