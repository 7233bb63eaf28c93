#include "lib/math/matrix.h"

#include <math.h>
#include <string.h>

void
fid_matrix_symmetrize (gdouble *a, gint n)
{
  for (gint i = 0; i < n; i++)
    for (gint j = 0; j < i; j++)
      a[i * n + j] = a[j * n + i] = (a[i * n + j] + a[j * n + i]) / 2;
}

gboolean
fid_all_finite (const gdouble *values, gsize count)
{
  for (gsize i = 0; i < count; i++)
    if (!isfinite (values[i]))
      return FALSE;
  return TRUE;
}

gboolean
fid_cholesky_factor (gdouble *a, gint n)
{
  for (gint j = 0; j < n; j++) {
    gdouble pivot = a[j * n + j];

    for (gint k = 0; k < j; k++)
      pivot -= a[j * n + k] * a[j * n + k];
    if (!(pivot > 0 && isfinite (pivot)))
      return FALSE;
    a[j * n + j] = sqrt (pivot);

    for (gint i = j + 1; i < n; i++) {
      gdouble sum = a[i * n + j];

      for (gint k = 0; k < j; k++)
        sum -= a[i * n + k] * a[j * n + k];
      a[i * n + j] = sum / a[j * n + j];
    }
  }
  return TRUE;
}

void
fid_cholesky_whiten (const gdouble *factor, gint n, gdouble *b)
{
  for (gint i = 0; i < n; i++) {
    gdouble sum = b[i];

    for (gint k = 0; k < i; k++)
      sum -= factor[i * n + k] * b[k];
    b[i] = sum / factor[i * n + i];
  }
}

void
fid_cholesky_solve (const gdouble *factor, gint n, gdouble *b)
{
  fid_cholesky_whiten (factor, n, b);
  for (gint i = n - 1; i >= 0; i--) {
    gdouble sum = b[i];

    for (gint k = i + 1; k < n; k++)
      sum -= factor[k * n + i] * b[k];
    b[i] = sum / factor[i * n + i];
  }
}

gboolean
fid_matrix_invert_positive (const gdouble *a, gint n, gdouble *inverse)
{
  gdouble factor[FID_MATRIX_MAX * FID_MATRIX_MAX];

  g_return_val_if_fail (n <= FID_MATRIX_MAX, FALSE);

  memcpy (factor, a, sizeof (gdouble) * n * n);
  if (!fid_cholesky_factor (factor, n))
    return FALSE;

  fid_matrix_set_identity (inverse, n);
  for (gint i = 0; i < n; i++)
    fid_cholesky_solve (factor, n, &inverse[i * n]);
  fid_matrix_symmetrize (inverse, n);
  return TRUE;
}
