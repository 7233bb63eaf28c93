/* Small dense matrices for the per-frame paths: row-major arrays in the
 * caller's storage. At these sizes a call into LAPACK costs more than the
 * arithmetic. Products are inline so that constant sizes unroll; a result never
 * overlaps an operand. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* The most rows or columns where a function needs scratch space. */
#define FID_MATRIX_MAX 24

static inline void
fid_matrix_set_identity (gdouble *a, gint n)
{
  for (gint i = 0; i < n * n; i++)
    a[i] = i % (n + 1) == 0;
}

/* result (rows x columns) = a (rows x inner) b (inner x columns) */
static inline void
fid_matrix_multiply (const gdouble *a, const gdouble *b, gint rows, gint inner,
    gint columns, gdouble *__restrict result)
{
  for (gint i = 0; i < rows; i++) {
    for (gint j = 0; j < columns; j++)
      result[i * columns + j] = 0;
    for (gint k = 0; k < inner; k++)
      for (gint j = 0; j < columns; j++)
        result[i * columns + j] += a[i * inner + k] * b[k * columns + j];
  }
}

/* result (rows x columns) = a (rows x inner) b^T, b being columns x inner */
static inline void
fid_matrix_multiply_transposed (const gdouble *a, const gdouble *b, gint rows,
    gint inner, gint columns, gdouble *__restrict result)
{
  for (gint i = 0; i < rows; i++) {
    for (gint j = 0; j < columns; j++) {
      gdouble sum = 0;

      for (gint k = 0; k < inner; k++)
        sum += a[i * inner + k] * b[j * inner + k];
      result[i * columns + j] = sum;
    }
  }
}

/* result (rows x rows) = a (rows x n) covariance (n x n) a^T */
static inline void
fid_matrix_propagate (const gdouble *a, const gdouble *covariance, gint rows,
    gint n, gdouble *__restrict result)
{
  gdouble half[FID_MATRIX_MAX * FID_MATRIX_MAX];

  fid_matrix_multiply (a, covariance, rows, n, n, half);
  fid_matrix_multiply_transposed (half, a, rows, n, rows, result);
}

void fid_matrix_symmetrize (gdouble *a, gint n);
gboolean fid_all_finite (const gdouble *values, gsize count);

/* Replaces the lower triangle of @a by L, where a = L L^T; the upper one is
 * neither read nor written. FALSE unless @a is positive definite. */
gboolean fid_cholesky_factor (gdouble *a, gint n);

/* Replace @b by L^-1 b, whose square is b^T a^-1 b, and by a^-1 b. */
void fid_cholesky_whiten (const gdouble *factor, gint n, gdouble *b);
void fid_cholesky_solve (const gdouble *factor, gint n, gdouble *b);

/* FALSE unless @a is positive definite. @inverse may be @a. */
gboolean fid_matrix_invert_positive (const gdouble *a, gint n,
    gdouble *inverse);

G_END_DECLS
