/* Vectors and 3x3 covariances as parts of larger arrays. */
#pragma once

#include "lib/math/vector.h"

G_BEGIN_DECLS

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

G_END_DECLS
