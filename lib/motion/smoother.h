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
  gconstpointer previous; /* the step that @backward leads to, or NULL */
  FidBackwardStep backward[FID_FILTER_MAX_PARTS];
} FidSmootherStep;

typedef struct
{
  guint64 serial; /* no two of a target's tracks share it */
  FidMotion motion;
  FidSmootherStep *smoother; /* a GRcBox that repeated frames share, or NULL */
} FidBranch;

/* Sets all of @motion that follows from @state. Its angle must be right to
 * within half a turn beforehand. FALSE if a number is not finite. */
gboolean fid_motion_describe (FidMotion *motion, const FidFilterClass *klass,
    const FidFilterState *state, FidQuat origin);

/* Adds @covariance, which is in the camera's frame, to omega's. FALSE if that
 * overflows. */
gboolean fid_motion_widen (FidMotion *motion, FidMat3 covariance);

/* @branch's motion, in the light of the @count @steps that followed it. */
FidMotion fid_branch_smooth (const FidBranch *branch,
    const FidSmootherStep *const *steps, guint count);

/* Turns a motion that was measured on a reversed clock the right way round. */
void fid_motion_reverse (FidMotion *motion);

G_END_DECLS
