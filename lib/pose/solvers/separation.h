/* How far apart a target's two planar solutions are in the picture, and which
 * errors could make one pass for the other. */
#pragma once

#include "lib/pose/solvers/fit.h"

G_BEGIN_DECLS

/* All are in the corners' stated sigmas, along the line that joins the two
 * solutions' corners. */
typedef struct
{
  gdouble distance;
  gdouble
      pixel_variance; /* from independent errors of a pixel in the corners */
  gdouble camera_variance; /* from the camera's uncertainty */
} FidSeparation;

/* See fid_pose_fit_camera_jacobian(). */
typedef struct
{
  gdouble v[6 * FID_N_INTRINSICS];
} FidCameraJacobian;

/* @solutions must have two fits. Their @jacobians are NULL if @camera is
 * certain. */
FidSeparation fid_separation_find (const FidTargetView *view,
    const FidSolutions *solutions, const FidCamera *camera,
    const FidCameraJacobian jacobians[2]);

G_END_DECLS
