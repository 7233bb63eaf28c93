/* A marker's path through the picture, from its last few frames. */
#pragma once

#include "lib/detect/refine/warp.h"
#include "lib/model/marker.h"

G_BEGIN_DECLS

#define FID_TRAJECTORY_SPAN 3 /* frames */

#define FID_FAST_TURN 0.5 /* radians a frame: a wheel's, and no hand's */

/* A marker in one frame. */
typedef struct
{
  gdouble time;
  FidVec2 corners[4];
  gdouble sigma; /* pixels */
} FidTimedCorners;

FidTimedCorners fid_timed_corners (const FidMarker *marker, gdouble time);

typedef struct
{
  guint n_frames; /* in a row, up to the span; 0 for none */
  FidTimedCorners last[FID_TRAJECTORY_SPAN]; /* the newest first */
  gdouble half_side; /* pixels */

  /* In half sides. It points to the camera, which must stay in its place. */
  FidWarp warp;

  /* From the frame before to the last, between the marker's own rows. */
  gdouble interval;
  FidMat3 mean_velocity;
  FidMat3 acceleration; /* with its noise */
  gdouble surprise; /* pixels a second: how far off the prediction was */
} FidImageTrajectory;

/* Sets @next to @past and one more frame, or to that frame alone where it does
 * not follow. Its n_frames is 0 if the @camera cannot see such a marker. */
void fid_image_trajectory_extend (const FidImageTrajectory *past,
    const FidCamera *camera, const FidTimedCorners *seen,
    FidImageTrajectory *next);

/* To be called when the camera has changed. */
void fid_image_trajectory_revise (FidImageTrajectory *trajectory,
    const FidCamera *camera);

/* Whether it has a flow, and that says anything of @time. */
gboolean fid_image_trajectory_leads_to (const FidImageTrajectory *trajectory,
    gdouble time);

/* Where the picture will show the corners at @time, and the motion then. */
void fid_image_trajectory_predict (const FidImageTrajectory *trajectory,
    gdouble time, FidVec2 corners[4], FidMarkerMotion *motion);

/* The flow in the frame before the last, which is better known by now. */
FidFlow fid_image_trajectory_look_back (const FidImageTrajectory *trajectory);

/* The speed of the fastest corner, in pixels a second. */
gdouble fid_image_trajectory_get_speed (const FidImageTrajectory *trajectory);

/* How far the shutter bends the marker's sides, in pixels. */
gdouble fid_image_trajectory_get_bend (const FidImageTrajectory *trajectory);

/* Sets the skew of the last frame's @marker, and widens its covariance by the
 * skew's own. Where its motion is not known yet, the @fastest marker in view,
 * which may be NULL, tells what to expect. */
void fid_image_trajectory_set_skew (const FidImageTrajectory *trajectory,
    const FidImageTrajectory *fastest, FidMarker *marker);

G_END_DECLS
