/* Which of its two planar solutions a target is in. */
#pragma once

#include "lib/pose/solvers/separation.h"

G_BEGIN_DECLS

/* The sigma of a real corner's error that repeats from frame to frame. */
#define FID_CORNER_BIAS 0.1 /* pixels */

/* One solution of one frame, and the path that leads to it. */
typedef struct
{
  FidQuat attitude;
  gdouble probability;
  FidVec3 tilt_rate; /* the normal's angular velocity, in the camera's frame */

  /* The corners' bias towards the other solution, if this one is right. Its
   * unit is the sigma that a bias has before anything is seen. */
  gdouble bias, bias_variance;
} FidHypothesis;

/* All zeros is a target with no past. */
typedef struct
{
  guint n_hypotheses;
  FidHypothesis hypotheses[2];
  FidVec3 sight; /* the unit vector to the target */
  gdouble tilt_variance; /* of the measurement, about each axis */
  gdouble agility; /* the mean square of the tilt's rate */
} FidAmbiguity;

typedef struct
{
  const FidTargetView *view;
  const FidSolutions *solutions;
  FidSeparation separation; /* if there are two */
  gdouble elapsed; /* seconds since the last frame */
  gdouble tilt_variance;

  /* Costs a degree of freedom: as learnt, and the least that it can be. */
  gdouble noise, least_noise;
} FidAmbiguityFrame;

/* Replaces the hypotheses by one for each of @frame's solutions. */
void fid_ambiguity_update (FidAmbiguity *ambiguity,
    const FidAmbiguityFrame *frame);

/* The density, but for a factor, of a step from one frame's solution to one of
 * the next that misses its prediction by the root of @squared_angle. */
gdouble fid_ambiguity_transition (gdouble squared_angle, gdouble variance);

G_END_DECLS
