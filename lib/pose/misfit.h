/* Whether a pose fits the markers that it was made of. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/math/rotation.h"
#include "lib/model/marker.h"

G_BEGIN_DECLS

#define FID_MISFIT_LEAST_ERROR 0.3 /* pixels that are always expected */

/* The limits of the grades, in multiples of the expected error. */
#define FID_MISFIT_POOR 3
#define FID_MISFIT_WRONG 10

typedef struct
{
  const FidCamera *camera;
  gboolean calibrated;
  FidMarker *const *markers; /* with their `model` and `rejected` */
  guint n_markers;
  FidRigid pose;
} FidTargetFit;

typedef enum
{
  FID_FIT_GOOD,
  FID_FIT_POOR, /* something is amiss, but the pose is of use */
  FID_FIT_WRONG,
} FidFitGrade;

typedef struct
{
  FidFitGrade grade;
  gdouble error; /* root mean square over the corners, pixels */
  gdouble expected; /* what noise, the print and the lens can explain of it */
  guint n_rejected; /* markers, which are not in those two */
} FidMisfit;

FidMisfit fid_misfit_measure (const FidTargetFit *fit);

/* The root mean square of a marker's sides in the picture. */
gdouble fid_misfit_get_side (const FidMarker *marker);

G_END_DECLS
