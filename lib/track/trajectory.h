/* A marker's path through the picture, from its last few frames. */
#pragma once

#include "lib/detect/refine/warp.h"
#include "lib/model/marker.h"

G_BEGIN_DECLS

typedef struct
{
  guint n_frames; /* in a row; 0 for none */
  gdouble time; /* of the last frame */
  FidVec2 corners[4];
  gdouble corner_sigma; /* pixels */
  gdouble half_side; /* pixels */

  /* In half sides. It points to the camera, which must stay in its place. */
  FidWarp warp;

  /* From the frame before to the last, between the marker's own rows. */
  gdouble interval;
  FidMat3 mean_velocity;
  FidMat3 acceleration; /* with its noise */
  gdouble surprise; /* pixels a second: how far off the prediction was */
} FidTrajectory;

/* Sets @next to @past and one more frame, or to that frame alone where it does
 * not follow. Its n_frames is 0 if the @camera cannot see such a marker. */
void fid_trajectory_extend (const FidTrajectory *past, const FidCamera *camera,
    const FidMarker *marker, gdouble time, FidTrajectory *next);

/* To be called when the camera has changed. */
void fid_trajectory_revise (FidTrajectory *trajectory, const FidCamera *camera);

/* Where the picture will show the corners at @time, and the motion then. */
void fid_trajectory_predict (const FidTrajectory *trajectory, gdouble time,
    FidVec2 corners[4], FidMarkerMotion *motion);

/* The flow in the frame before the last, which is better known by now. */
FidFlow fid_trajectory_look_back (const FidTrajectory *trajectory);

/* The speed of the fastest corner, in pixels a second. */
gdouble fid_trajectory_get_speed (const FidTrajectory *trajectory);

/* How far the shutter bends the marker's sides, in pixels. */
gdouble fid_trajectory_get_bend (const FidTrajectory *trajectory);

/* Sets the skew of the last frame's @marker, and widens its covariance by the
 * skew's own. @usual_speed stands in for a speed that is not known yet. */
void fid_trajectory_set_skew (const FidTrajectory *trajectory,
    gdouble usual_speed, FidMarker *marker);

G_END_DECLS
