/* Recognises a vibration of fewer than four frames a cycle. A filter takes it
 * for noise, but it is a single tone, which two samples predict (Prony):
 * d[k] + d[k - 2] = 2 cos(phase) d[k - 1]. */
#pragma once

#include "lib/motion/kalman.h"

G_BEGIN_DECLS

/* All zeros to begin with. */
typedef struct
{
  FidVec3 last[2]; /* differences, the newest first */

  /* Recent means of the products of that equation's two sides, whitened. */
  gdouble outer, cross, inner;

  FidMat3 square; /* the same of the differences, as they are */
  gdouble period; /* of the frames */
  gint n_tonal; /* differences in a row */
} FidVibration;

/* Takes the next fourth difference, scaled to leave white noise as it is.
 * @whitener is that of the noise which the measurements claim. */
void fid_vibration_add (FidVibration *vibration, FidVec3 difference,
    const FidMat3 *whitener, gdouble period);

/* Whether it has lasted long enough to tell the user. */
gboolean fid_vibration_is_lasting (const FidVibration *vibration);

/* The covariance of the vibration's rate; zero if there is none. */
FidMat3 fid_vibration_get_covariance (const FidVibration *vibration);

G_END_DECLS
