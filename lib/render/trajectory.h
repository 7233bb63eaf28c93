/* How a simulated target moves, in closed form. */
#pragma once

#include "lib/model/motion.h"

G_BEGIN_DECLS

#define FID_TRAJECTORY_WAVES 3

typedef enum
{
  FID_TRAJECTORY_STILL,
  FID_TRAJECTORY_SPIN,
  FID_TRAJECTORY_TUMBLE,
  FID_TRAJECTORY_APPROACH,
} FidTrajectoryKind;

/* A smooth random function of time, from -1 to 1. */
typedef struct
{
  gdouble rate[FID_TRAJECTORY_WAVES];
  gdouble phase[FID_TRAJECTORY_WAVES];
} FidWave;

typedef struct
{
  FidTrajectoryKind kind;
  FidVec3 pivot; /* the point of the target that it turns about */
  gdouble distance; /* of the pivot at rest, and at the end of an approach */
  gdouble tilt; /* at rest, away from facing the camera; radians */
  FidVec3 omega; /* of a spin, in the target's frame */
  FidWave waves[6]; /* three for turning, three for moving */
} FidTrajectory;

void fid_trajectory_seed (FidTrajectory *trajectory, guint32 seed);

FidRigid fid_trajectory_pose (const FidTrajectory *trajectory, gdouble time);

/* The true motion, but for its target's name. The angle counts from time 0. */
FidMotion fid_trajectory_motion (const FidTrajectory *trajectory, gdouble time);

G_END_DECLS
