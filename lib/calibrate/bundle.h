/* The joint fit of a camera and its views' poses: section 4.2 of the thesis.
 * Where the pattern has parts, such as the markers of a map, it fits their
 * places too. Views and points that are not marked as used play no role. */
#pragma once

#include "lib/calibrate/view.h"
#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* The shutter's readout follows the lens's parameters. */
#define FID_BUNDLE_READOUT FID_N_PARAMETERS
#define FID_BUNDLE_N_PARAMETERS (FID_N_PARAMETERS + 1)

/* A bit for each of a part's unknowns: a turn and then a shift, both in the
 * part's own frame. */
typedef enum
{
  FID_PART_FIXED = 0,
  FID_PART_IN_PLANE = 1 << 2 | 1 << 3 | 1 << 4,
  FID_PART_FREE = (1 << 6) - 1,
} FidPartFreedom;

typedef struct
{
  FidRigid place; /* from the part's frame to the pattern's */
  FidPartFreedom freedom;
} FidBundlePart;

/* Adds @weight square pixels to the cost for a distance of 1 from @mean. */
typedef struct
{
  gdouble mean, weight;
} FidBundlePrior;

typedef struct
{
  FidCamera camera;
  GPtrArray *views; /* FidView */

  /* With none, all points lie on the pattern's plane. */
  guint n_parts;
  FidBundlePart *parts;

  /* Which of the camera's parameters are fitted. */
  guint n_free;
  guint free[FID_BUNDLE_N_PARAMETERS];
  gboolean fixed_aspect; /* fy keeps its ratio to fx */
  FidBundlePrior priors[FID_BUNDLE_N_PARAMETERS];

  /* The scale of Cauchy's loss in pixels, or 0 for least squares. */
  gdouble robust_scale;
} FidBundle;

/* The parameter of @camera that a FID_PARAMETER_ index names. */
gdouble *fid_bundle_parameter (FidCamera *camera, guint index);

/* Where a global shutter would have shown @point. @slope, which may be NULL,
 * receives the derivative by the readout. */
FidVec2 fid_bundle_deskew (const FidCamera *camera, const FidViewPoint *point,
    FidVec2 *slope);

/* @point in the pattern's frame. */
static inline FidVec3
fid_bundle_place_point (const FidBundle *bundle, const FidViewPoint *point)
{
  FidVec3 model = fid_vec3 (point->model.x, point->model.y, 0);

  return bundle->n_parts > 0
      ? fid_rigid_apply (&bundle->parts[point->part].place, model)
      : model;
}

/* From @point's projection to its pixel. FALSE if it is behind the camera. */
gboolean fid_bundle_get_residual (const FidBundle *bundle, const FidRigid *pose,
    const FidViewPoint *point, FidVec2 *residual);

/* The derivatives of a point's pixel by the free parameters and then by the
 * pose (a turn on the right of R, then t), followed by the residual. FALSE if
 * the point is behind the camera. */
#define FID_BUNDLE_ROW (FID_BUNDLE_N_PARAMETERS + 6 + 1)
gboolean fid_bundle_linearize_point (const FidBundle *bundle,
    const FidRigid *pose, const FidViewPoint *point,
    gdouble rows[2][FID_BUNDLE_ROW]);

/* The derivatives by the unknowns of @point's part, from one of those rows. */
void fid_bundle_linearize_part (const FidBundle *bundle, const FidRigid *pose,
    const FidViewPoint *point, const gdouble *row, gdouble by_part[6]);

/* Iterates until a step gains less than @tolerance of the cost, and gives that
 * cost. */
gdouble fid_bundle_adjust (FidBundle *bundle, gdouble tolerance);

/* The standard deviation of each parameter and of each part's unknowns, 0 for
 * those that are not free. FALSE if the views, which should be in the order of
 * time, do not determine them. @part_sigmas may be NULL. */
gboolean fid_bundle_estimate_sigmas (const FidBundle *bundle,
    gdouble sigmas[FID_BUNDLE_N_PARAMETERS], gdouble (*part_sigmas)[6]);

G_END_DECLS
