/* One view of one marker, kept as evidence of the camera. A marker is a square
 * whatever its size, so lengths are in half its side. */
#pragma once

#include "lib/detect/refine/control-points.h"
#include "lib/math/rotation.h"
#include "lib/track/trajectory.h"

G_BEGIN_DECLS

/* How a printed marker differs from a flat square, which would otherwise pass
 * for a lens: its height as a quadratic, and the printer's stretch. */
enum
{
  FID_PAPER_DOME,
  FID_PAPER_SADDLE,
  FID_PAPER_TWIST,
  FID_PAPER_STRETCH,
  FID_PAPER_SHEAR,
  FID_N_PAPER,
};

/* The camera's unknowns are its intrinsics, whose readout is from top to
 * bottom, and a second readout from left to right. */
#define FID_READOUT_SIDEWAYS FID_N_INTRINSICS
#define FID_N_CAMERA (FID_N_INTRINSICS + 1)

/* The columns of a keyframe's normal equations. Its own unknowns are a turn, a
 * shift, and the error of its velocity. */
enum
{
  FID_KEYFRAME_PAPER = 8,
  FID_KEYFRAME_CAMERA = FID_KEYFRAME_PAPER + FID_N_PAPER,
  FID_KEYFRAME_RESIDUAL = FID_KEYFRAME_CAMERA + FID_N_CAMERA,
  FID_KEYFRAME_COLUMNS,
};

#define FID_KEYFRAME_DEGREES_OF_FREEDOM (FID_N_CONTROL_VALUES - 6)

typedef struct
{
  FidCamera lens;
  FidVec2 readout; /* seconds, along x and along y */
  gdouble readout_sigma; /* how far either may be off */
} FidCameraEstimate;

typedef struct
{
  guint marker; /* the same for all views of one piece of paper */
  gdouble time;
  FidVec2 corners[4];
  FidVec2 pixels[FID_N_CONTROL_POINTS];
  gdouble factor[FID_N_CONTROL_VALUES * FID_N_CONTROL_VALUES]; /* Cholesky's */

  /* Its motion in the picture, which hardly depends on the camera. */
  FidTimedCorners frames[FID_TRAJECTORY_SPAN]; /* its own is the middle one */
  FidCamera camera; /* the one that @warp was made with */
  FidWarp warp;
  FidVec2 delay; /* of the shutter that its pixels were fitted with */
  gdouble velocity_sigma; /* pixels a second */

  FidRigid pose;
  gdouble paper[FID_N_PAPER];

  /* With its own unknowns eliminated; see schur.h. */
  gdouble equations[FID_KEYFRAME_COLUMNS * FID_KEYFRAME_COLUMNS];
  gdouble cost; /* infinite if they could not be made */
  gdouble weight;
  gdouble leverage; /* its share in what is known of the camera */
} FidKeyframe;

/* Of the last frame of @trajectory, fitted with a shutter of @delay.
 * Free with g_free(). NULL if the points'
 * covariance is singular. */
FidKeyframe *fid_keyframe_new (const FidControlPoints *points, FidVec2 delay,
    const FidImageTrajectory *trajectory);

/* Takes the flow from the same @trajectory, a frame later. */
void fid_keyframe_set_motion (FidKeyframe *keyframe,
    const FidImageTrajectory *trajectory);

/* Finds the flow again, through a better camera. */
void fid_keyframe_revise_motion (FidKeyframe *keyframe,
    const FidCameraEstimate *estimate);

/* Whether it was measured with a model so unlike the picture, as @camera's
 * shutter explains that, that it is biased. */
gboolean fid_keyframe_is_stale (const FidKeyframe *keyframe,
    const FidCamera *camera);

/* Takes the better of the two planar poses, and linearises there. */
gboolean fid_keyframe_find_pose (FidKeyframe *keyframe,
    const FidCameraEstimate *estimate);

/* Sets the equations and the cost. */
gboolean fid_keyframe_linearize (FidKeyframe *keyframe,
    const FidCameraEstimate *estimate);

/* Moves the paper by its share of @step, the values from FID_KEYFRAME_PAPER on,
 * and the pose by what that and the camera's share call for. */
void fid_keyframe_step (FidKeyframe *keyframe, const gdouble *step);

G_END_DECLS
