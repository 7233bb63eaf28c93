/* Recognises a vibration that is too quick for the filter to follow. The filter
 * takes it for noise, but it stands out in the spectrum of the residuals, where
 * noise is flat. */
#pragma once

#include "lib/motion/kalman.h"

G_BEGIN_DECLS

#define FID_VIBRATION_WINDOW 32 /* frames */

typedef struct
{
  gdouble duration;
  FidVec3 turn; /* that the filter's rates account for */
  FidVec3 residual; /* the poses' own turn, less that */
  FidMat3 claimed; /* the covariance of a pose */
} FidVibrationStep;

/* All zeros to begin with. */
typedef struct
{
  FidVec3 residuals[FID_VIBRATION_WINDOW]; /* whitened; the oldest is @next */
  gint next;
  FidMat3 square; /* the recent mean of the residual rate's */

  gdouble prominence; /* the recent mean of the highest peak's */
  gdouble phase; /* that the vibration takes in a frame; 0 if there is none */
  gint n_quick; /* frames in a row with fewer than four to a cycle */
} FidVibration;

void fid_vibration_add (FidVibration *vibration, const FidVibrationStep *step);

/* Whether it is quick, and has lasted long enough, to tell the user. */
gboolean fid_vibration_is_lasting (const FidVibration *vibration);

/* The covariance of the rate that the filter misses; zero with no vibration. */
FidMat3 fid_vibration_get_covariance (const FidVibration *vibration);

G_END_DECLS
