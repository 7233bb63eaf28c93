/* The Kalman algebra that the filters share. Matrices are row-major. */
#pragma once

#include "lib/math/block.h"
#include "lib/math/matrix.h"

G_BEGIN_DECLS

/* Every state is three vectors: a value, its rate, and one more. */
#define FID_STATE_SIZE 9
#define FID_STATE_VALUE 0
#define FID_STATE_RATE 3

typedef union
{
  gdouble m[FID_STATE_SIZE][FID_STATE_SIZE];
  gdouble v[FID_STATE_SIZE * FID_STATE_SIZE];
} FidStateMatrix;

typedef struct
{
  gdouble mean[FID_STATE_SIZE];
  FidStateMatrix covariance;
} FidGaussian;

/* What a state says of the one before it: that is @base plus @gain times this
 * one (Rauch, Tung and Striebel). */
typedef struct
{
  FidGaussian base;
  FidStateMatrix gain;
} FidBackwardStep;

static inline FidMat3
fid_state_block (const FidStateMatrix *matrix, gint row, gint column)
{
  return fid_block_get (matrix->v, FID_STATE_SIZE, row, column);
}

static inline void
fid_state_set_block (FidStateMatrix *matrix, gint row, gint column,
    FidMat3 block)
{
  fid_block_set (matrix->v, FID_STATE_SIZE, row, column, block);
}

/* Adds @variance to the three elements from @first on. */
static inline void
fid_gaussian_widen (FidGaussian *state, gint first, gdouble variance)
{
  for (gint i = first; i < first + 3; i++)
    state->covariance.m[i][i] += variance;
}

/* (5.5), for the covariance alone: P = F P F^T + Q. */
void fid_kalman_predict (FidGaussian *state, const FidStateMatrix *transition,
    const FidStateMatrix *noise);

/* (5.7) to (5.9) in Joseph's form, for a direct measurement of the @n elements
 * of the state that @measured lists. FALSE, and no change, if the residual's
 * covariance is not positive definite. */
gboolean fid_kalman_update (FidGaussian *state, const gint *measured, gint n,
    const gdouble *residual, const gdouble *noise);

/* From two consecutive states and the covariance of @before with @after. */
void fid_backward_step_init (FidBackwardStep *step, const FidGaussian *before,
    const FidGaussian *after, const FidStateMatrix *cross);

/* Replaces @state by the one before it. */
void fid_backward_step_apply (const FidBackwardStep *step, FidGaussian *state);

G_END_DECLS
