/* Poses by weighted least squares on the reprojection error. */
#pragma once

#include "lib/pose/solvers/plane.h"

G_BEGIN_DECLS

/* Most fits take a few. A start that has no minimum of its own takes dozens to
 * reach the other's. */
#define FID_POSE_FIT_MAX_STEPS 100

/* One target in one picture. */
typedef struct
{
  FidMarkerObservation *observations;
  guint n_observations;
  gdouble noise; /* the expected cost a degree of freedom */

  /* Of the used observations, as of the last fid_pose_fit_both(). */
  FidPlane plane;
  guint n_used;

  /* The chessboard corners that take part, and the factor for their costs. */
  FidPointObservation *points;
  guint n_points, points_capacity;
  gdouble point_weight;

  FidRigid best; /* the pose of least cost, once the solver has found it */
} FidTargetView;

/* A pose near a minimum of the cost, the sum of the squared whitened residuals.
 * Its parameters are a turn about the plane's origin and a shift, both in the
 * camera frame, which stay apart however far off the target's own origin is. */
typedef struct
{
  FidRigid pose;
  gdouble cost;
  gdouble information[6 * 6];
} FidPoseFit;

/* A planar target's two solutions, the cheaper first, or one if they merge. */
typedef struct
{
  guint n_fits;
  FidPoseFit fits[2];
} FidSolutions;

static inline gdouble
fid_target_view_degrees_of_freedom (const FidTargetView *view)
{
  return 8.0 * view->n_used + 2.0 * view->n_points - 6;
}

/* Gauss-Newton from @start. Short of FID_POSE_FIT_MAX_STEPS, the last step is
 * taken on trust, so with @max_steps of 1 the cost is a forecast. FALSE if
 * @start has a corner behind the camera. */
gboolean fid_pose_fit_refine (const FidTargetView *view, const FidRigid *start,
    gint max_steps, FidPoseFit *fit);

/* Fits the used observations from both closed-form initial poses. */
gboolean fid_pose_fit_both (FidTargetView *view, gint max_steps,
    FidSolutions *solutions);

/* In FidPose's convention, and for a @noise of 1. */
gboolean fid_pose_fit_covariance (const FidTargetView *view,
    const FidPoseFit *fit, gdouble covariance[6 * 6]);

/* The derivatives of the pose, in FidPose's convention, by @camera's
 * intrinsics. They never give the attitude a sigma of over a radian. */
gboolean fid_pose_fit_camera_jacobian (const FidTargetView *view,
    const FidPoseFit *fit, const FidCamera *camera,
    gdouble jacobian[6 * FID_N_INTRINSICS]);

/* By how much the cost would grow if @observation joined the fit, and the share
 * of its present residual, as a ratio of squares, that the pose cannot absorb.
 */
gdouble fid_pose_fit_cost_of_adding (const FidTargetView *view,
    const FidPoseFit *fit, const FidMarkerObservation *observation,
    gdouble *share);

/* The mean square of the corners' errors in pixels; infinite if one is behind
 * the camera. */
gdouble fid_marker_observation_squared_error (
    const FidMarkerObservation *observation, const FidRigid *pose);

/* The root mean square over the used corners, in pixels. */
gdouble fid_target_view_reprojection_error (const FidTargetView *view,
    const FidRigid *pose);

G_END_DECLS
