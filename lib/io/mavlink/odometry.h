/* A vehicle's pose and rates, from those of a fixed map in its camera. */
#pragma once

#include "lib/model/motion.h"
#include "lib/model/pose.h"

G_BEGIN_DECLS

/* What is unknown is NaN. */
typedef struct
{
  FidRigid body; /* from the body's frame to the map's FRD frame */
  gdouble pose_covariance[6 * 6]; /* x, y, z, roll, pitch, yaw */
  FidVec3 velocity, omega; /* in the body's frame */
  gdouble velocity_covariance[6 * 6]; /* of those two */
} FidOdometry;

/* Leaves the rates unknown. For @mount and @levelling, see frames.h. */
void fid_odometry_init (FidOdometry *odometry, const FidPose *pose,
    const FidRigid *mount, FidQuat levelling);

/* @velocity_covariance is that of @motion's velocity, and may be NULL. */
void fid_odometry_set_rates (FidOdometry *odometry, const FidMotion *motion,
    const FidMat3 *velocity_covariance, const FidRigid *mount);

G_END_DECLS
