/* The first columns of Cholesky's factor take the eliminated unknowns' place.
 */
#include "lib/math/schur.h"

#include "lib/math/matrix.h"

#include <math.h>

gboolean
fid_schur_eliminate (gdouble *equations, gint n, gint count)
{
  gdouble column[FID_MATRIX_MAX];

  g_return_val_if_fail (n <= FID_MATRIX_MAX, FALSE);

  for (gint k = 0; k < count; k++) {
    gdouble pivot = equations[k * n + k], per_root;

    if (!(pivot > 0 && isfinite (pivot)))
      return FALSE;
    per_root = 1 / sqrt (pivot);
    for (gint i = k; i < n; i++)
      column[i] = equations[i * n + k] *= per_root;
    for (gint i = k + 1; i < n; i++)
      for (gint j = k + 1; j <= i; j++)
        equations[i * n + j] -= column[i] * column[j];
  }
  return isfinite (equations[n * n - 1]);
}

void
fid_schur_substitute (const gdouble *equations, gint n, gint count,
    gdouble *step)
{
  for (gint k = count - 1; k >= 0; k--) {
    gdouble sum = equations[(n - 1) * n + k];

    for (gint i = k + 1; i < n - 1; i++)
      sum -= equations[i * n + k] * step[i];
    step[k] = sum / equations[k * n + k];
  }
}

void
fid_schur_add (gdouble *to, gint n_to, const gdouble *from, gint n_from,
    gint count, gdouble weight)
{
  to += (gsize) (n_to - count) * (n_to + 1);
  from += (gsize) (n_from - count) * (n_from + 1);
  for (gint i = 0; i < count; i++)
    for (gint j = 0; j <= i; j++)
      to[i * n_to + j] += weight * from[i * n_from + j];
}

void
fid_schur_get_covariance (const gdouble *equations, gint n, gint count,
    gdouble *covariance)
{
  gdouble factor[FID_MATRIX_MAX * FID_MATRIX_MAX];

  for (gint i = 0; i < count; i++)
    for (gint j = 0; j <= i; j++)
      factor[i * count + j] = equations[i * n + j];

  fid_matrix_set_identity (covariance, count);
  for (gsize i = 0; i < (gsize) count; i++)
    fid_cholesky_solve (factor, count, &covariance[i * count]);
}
