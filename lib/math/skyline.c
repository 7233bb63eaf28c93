#include "lib/math/skyline.h"

#include <math.h>
#include <string.h>

FidSkyline *
fid_skyline_new (guint n, const guint *first)
{
  FidSkyline *matrix = g_new0 (FidSkyline, 1);

  matrix->n = n;
  matrix->first = g_new (guint, n);
  matrix->origins = g_new (gsize, n);
  for (guint i = 0; i < n; i++) {
    matrix->first[i] = first[i];
    matrix->origins[i] = matrix->n_values - first[i];
    matrix->n_values += i + 1 - first[i];
  }
  matrix->values = g_new0 (gdouble, matrix->n_values);
  return matrix;
}

FidSkyline *
fid_skyline_copy (const FidSkyline *matrix)
{
  FidSkyline *copy = fid_skyline_new (matrix->n, matrix->first);

  if (matrix->n > 0)
    memcpy (copy->values, matrix->values, matrix->n_values * sizeof (gdouble));
  return copy;
}

void
fid_skyline_free (FidSkyline *matrix)
{
  g_free (matrix->first);
  g_free (matrix->origins);
  g_free (matrix->values);
  g_free (matrix);
}

static inline gdouble
dot (const gdouble *a, const gdouble *b, guint from, guint to)
{
  gdouble sum = 0;

  for (guint k = from; k < to; k++)
    sum += a[k] * b[k];
  return sum;
}

gboolean
fid_skyline_factor (FidSkyline *matrix)
{
  for (guint i = 0; i < matrix->n; i++) {
    gdouble *row = fid_skyline_row (matrix, i), pivot;
    guint first = matrix->first[i];

    for (guint j = first; j < i; j++) {
      const gdouble *above = fid_skyline_row (matrix, j);

      row[j] -= dot (row, above, MAX (first, matrix->first[j]), j);
      row[j] /= above[j];
    }
    pivot = row[i] - dot (row, row, first, i);
    if (!(pivot > 0 && isfinite (pivot)))
      return FALSE;
    row[i] = sqrt (pivot);
  }
  return TRUE;
}

/* Replaces @b, which is 0 before @start, by L^-1 b. */
static void
whiten (const FidSkyline *factor, guint start, gdouble *b)
{
  for (guint i = start; i < factor->n; i++) {
    const gdouble *row = fid_skyline_row (factor, i);

    b[i] = (b[i] - dot (row, b, MAX (factor->first[i], start), i)) / row[i];
  }
}

void
fid_skyline_solve (const FidSkyline *factor, gdouble *b)
{
  whiten (factor, 0, b);
  for (guint i = factor->n; i-- > 0;) {
    const gdouble *row = fid_skyline_row (factor, i);

    b[i] /= row[i];
    for (guint j = factor->first[i]; j < i; j++)
      b[j] -= row[j] * b[i];
  }
}

gdouble
fid_skyline_get_variance (const FidSkyline *factor, guint index)
{
  g_autofree gdouble *column = g_new0 (gdouble, factor->n);

  column[index] = 1;
  whiten (factor, index, column);
  return dot (column, column, index, factor->n);
}
