/* A track's result for one frame, and smoothing it with later ones. */
#pragma once

#include "lib/motion/filter.h"

G_BEGIN_DECLS

/* What smoothing needs beside the motion. */
typedef struct
{
  const FidFilterClass *klass;
  FidFilterState state;
  FidQuat origin; /* the attitude at which the angle is zero */
  FidMat3 unmodelled; /* see fid_motion_widen() */
  gboolean linked; /* @backward leads to the track's last state */
  FidBackwardStep backward[FID_FILTER_MAX_PARTS];
} FidSmootherStep;

typedef struct
{
  guint64 track; /* no two tracks share it */
  FidMotion motion;
  FidSmootherStep
      *smoother; /* a GRcBox; a repeated frame shares it. Or NULL. */
} FidEstimate;

/* An array of FidEstimate, in the order of their tracks. */
GArray *fid_estimates_new (void);

/* The estimate of @track, or NULL. */
const FidEstimate *fid_estimates_find (const GArray *estimates, guint64 track);

/* Sets all of @motion that follows from @state. Its angle must be right to
 * within half a turn beforehand. FALSE if a number is not finite. */
gboolean fid_motion_describe (FidMotion *motion, const FidFilterClass *klass,
    const FidFilterState *state, FidQuat origin);

/* Adds @covariance, which is in the camera's frame, to omega's. FALSE if that
 * overflows. */
gboolean fid_motion_widen (FidMotion *motion, FidMat3 covariance);

/* @estimate's motion, in the light of the @n_later frames that followed. */
FidMotion fid_estimate_smooth (const FidEstimate *estimate,
    GArray *const *later, guint n_later);

/* Turns a motion that was measured on a reversed clock the right way round. */
void fid_motion_reverse (FidMotion *motion);

G_END_DECLS
