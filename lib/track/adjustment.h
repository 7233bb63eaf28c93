/* The bundle adjustment of keyframes, their paper and the camera. */
#pragma once

#include "lib/track/keyframe.h"

G_BEGIN_DECLS

#define FID_MAX_KEYFRAMES 256

typedef struct
{
  /* What is believed without any keyframe. The unknowns are independent. */
  FidCameraEstimate prior;
  gdouble prior_variances[FID_N_CAMERA];

  FidCameraEstimate estimate;
  gdouble covariance[FID_N_CAMERA * FID_N_CAMERA];
  gdouble noise; /* the keyframes' usual cost, over what their pixels promise */
  gdouble paper_variances[FID_N_PAPER];
} FidAdjustment;

/* Starts from the prior, which must be set. */
void fid_adjustment_reset (FidAdjustment *adjustment);

/* Takes Gauss-Newton steps, with a bounded amount of work. It sorts @keyframes,
 * an array of FidKeyframe. TRUE if the estimate has settled. */
gboolean fid_adjustment_run (FidAdjustment *adjustment, GPtrArray *keyframes);

/* By how much one keyframe, which is linearised at the estimate, would change
 * the focal length's logarithm; and the inverse of that change's variance. */
gdouble fid_adjustment_test_focal (const FidAdjustment *adjustment,
    const FidKeyframe *keyframe, gdouble *information);

G_END_DECLS
