/* The joint fit of a camera and its views' poses: section 4.2 of the thesis.
 * Views and points that are not marked as used play no part. */
#pragma once

#include "lib/calibrate/view.h"
#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* The shutter's readout follows the lens's parameters. */
#define FID_BUNDLE_READOUT FID_N_PARAMETERS
#define FID_BUNDLE_N_PARAMETERS (FID_N_PARAMETERS + 1)

typedef struct
{
  FidCamera camera;
  GPtrArray *views; /* FidView */

  /* Which of the camera's parameters are fitted. */
  guint n_free;
  guint free[FID_BUNDLE_N_PARAMETERS];

  /* The scale of Cauchy's loss in pixels, or 0 for least squares. */
  gdouble robust_scale;
} FidBundle;

/* The parameter of @camera that a FID_PARAMETER_ index names. */
gdouble *fid_bundle_parameter (FidCamera *camera, guint index);

/* Where a global shutter would have shown @point. @slope, which may be NULL,
 * receives the derivative by the readout. */
FidVec2 fid_bundle_deskew (const FidCamera *camera, const FidViewPoint *point,
    FidVec2 *slope);

/* The derivatives of a point's pixel by the free parameters and then by the
 * pose (a turn on the right of R, then t), followed by the residual. FALSE if
 * the point is behind the camera. */
#define FID_BUNDLE_ROW (FID_BUNDLE_N_PARAMETERS + 6 + 1)
gboolean fid_bundle_linearize_point (const FidBundle *bundle,
    const FidRigid *pose, const FidViewPoint *point,
    gdouble rows[2][FID_BUNDLE_ROW]);

/* Iterates until a step gains less than @tolerance of the cost. */
void fid_bundle_adjust (FidBundle *bundle, gdouble tolerance);

/* The standard deviation of each parameter, 0 for those that are not free.
 * FALSE if the views do not determine them. */
gboolean fid_bundle_estimate_sigmas (const FidBundle *bundle,
    gdouble sigmas[FID_BUNDLE_N_PARAMETERS]);

G_END_DECLS
