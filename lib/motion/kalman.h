/* The Kalman algebra that the filters share. Matrices are row-major. */
#pragma once

#include "lib/math/matrix.h"
#include "lib/math/vector.h"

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

static inline FidVec3
fid_vec3_load (const gdouble *values)
{
  return fid_vec3 (values[0], values[1], values[2]);
}

static inline void
fid_vec3_store (FidVec3 a, gdouble *values)
{
  for (gint i = 0; i < 3; i++)
    values[i] = a.v[i];
}

/* The 3x3 block at (@row, @column) of a matrix with @n columns. */
static inline FidMat3
fid_block_get (const gdouble *matrix, gint n, gint row, gint column)
{
  FidMat3 block;

  for (gint i = 0; i < 3; i++)
    for (gint j = 0; j < 3; j++)
      block.m[i][j] = matrix[(row + i) * n + column + j];
  return block;
}

static inline void
fid_block_set (gdouble *matrix, gint n, gint row, gint column, FidMat3 block)
{
  for (gint i = 0; i < 3; i++)
    for (gint j = 0; j < 3; j++)
      matrix[(row + i) * n + column + j] = block.m[i][j];
}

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

static inline FidMat3
fid_mat3_isotropic (gdouble variance)
{
  return fid_mat3_scale (fid_mat3_identity (), variance);
}

static inline gdouble
fid_mat3_trace (FidMat3 a)
{
  return a.m[0][0] + a.m[1][1] + a.m[2][2];
}

/* a covariance a^T */
static inline FidMat3
fid_mat3_propagate (FidMat3 a, FidMat3 covariance)
{
  return fid_mat3_multiply (fid_mat3_multiply (a, covariance),
      fid_mat3_transpose (a));
}

/* The lower triangular W that whitens: W @covariance W^T = I. FALSE unless
 * @covariance is positive definite. */
gboolean fid_mat3_whitener (const FidMat3 *covariance, FidMat3 *whitener);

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
