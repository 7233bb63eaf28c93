/* What an uncertain camera does to a target's poses. Its error is much the same
 * from frame to frame, so a filter must not take it for noise, nor a better
 * estimate of the camera for motion. */
#pragma once

#include "lib/motion/filter.h"

G_BEGIN_DECLS

/* Derivatives of a vector in the camera's frame by the intrinsics. */
typedef struct
{
  FidVec3 by[FID_N_INTRINSICS];
} FidSensitivity;

typedef struct
{
  gboolean active; /* the last pose had derivatives; the rest is that pose's */
  FidCamera camera;
  FidSensitivity turn, move;
  FidSensitivity rate; /* of @turn, smoothed as much as omega is */
  gdouble bias_variance; /* of a turn that is fixed to the target */
} FidCameraError;

/* How the change of the camera since the last pose has moved @pose. FALSE if it
 * has not. */
gboolean fid_camera_error_find_shift (const FidCameraError *error,
    const FidPose *pose, const FidCamera *camera, FidPoseShift *shift);

/* Takes the next pose, @elapsed after the last. @lag is the time over which the
 * filter averages omega. @camera may be NULL. */
void fid_camera_error_update (FidCameraError *error, const FidPose *pose,
    const FidCamera *camera, gdouble elapsed, gdouble lag);

/* The covariance that it adds to @omega, both in the camera's frame. */
FidMat3 fid_camera_error_get_covariance (const FidCameraError *error,
    FidVec3 omega);

G_END_DECLS
