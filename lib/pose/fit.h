/* Poses by weighted least squares on the reprojection error. */
#pragma once

#include "lib/pose/plane.h"

G_BEGIN_DECLS

#define FID_FIT_MAX_STEPS 30

/* One target in one picture. */
typedef struct
{
  FidSighting *sightings;
  guint n_sightings;
  gdouble noise; /* the expected cost a degree of freedom */

  /* Of the used sightings, as of the last fid_fit_both(). */
  FidPlane plane;
  guint n_used;
} FidView;

/* A pose near a minimum of the cost, the sum of the squared whitened residuals.
 * Its parameters are a turn about the plane's origin and a shift, both in the
 * camera frame, which stay apart however far off the target's own origin is. */
typedef struct
{
  FidRigid pose;
  gdouble cost;
  gdouble information[6 * 6];
} FidFit;

/* A planar target's two solutions, the cheaper first, or one if they merge. */
typedef struct
{
  guint n_fits;
  FidFit fits[2];
} FidSolutions;

static inline gdouble
fid_view_degrees_of_freedom (const FidView *view)
{
  return 8.0 * view->n_used - 6;
}

/* Gauss-Newton from @start. The last step is taken on trust, so with
 * @max_steps of 1 the cost is a forecast. FALSE if @start has a corner behind
 * the camera. */
gboolean fid_fit_refine (const FidView *view, const FidRigid *start,
    gint max_steps, FidFit *fit);

/* Fits the used sightings from both closed-form starts. */
gboolean fid_fit_both (FidView *view, gint max_steps, FidSolutions *solutions);

/* In FidPose's convention, and for a @noise of 1. */
gboolean fid_fit_covariance (const FidView *view, const FidFit *fit,
    gdouble covariance[6 * 6]);

/* By how much the cost would grow if @sighting joined the fit, and the share of
 * its present residual, as a ratio of squares, that the pose cannot absorb. */
gdouble fid_fit_cost_of_adding (const FidView *view, const FidFit *fit,
    const FidSighting *sighting, gdouble *share);

/* The mean square of the corners' errors in pixels; infinite if one is behind
 * the camera. */
gdouble fid_sighting_squared_error (const FidSighting *sighting,
    const FidRigid *pose);

/* The root mean square over the used corners, in pixels. */
gdouble fid_view_reprojection_error (const FidView *view, const FidRigid *pose);

G_END_DECLS
