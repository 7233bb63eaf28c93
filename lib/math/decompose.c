#include "lib/math/decompose.h"

#include <lapacke.h>
#include <string.h>

gboolean
fid_symmetric_eigen (const gdouble *a, gint n, gdouble *values,
    gdouble *vectors)
{
  gdouble work[3 * FID_MATRIX_MAX];

  g_return_val_if_fail (n <= FID_MATRIX_MAX, FALSE);

  if (!fid_all_finite (a, (gsize) n * n))
    return FALSE;

  /* LAPACK's columns are our rows, so nothing needs transposing. */
  memcpy (vectors, a, sizeof (gdouble) * n * n);
  return LAPACKE_dsyev_work (LAPACK_COL_MAJOR, 'V', 'U', n, vectors, n, values,
             work, G_N_ELEMENTS (work)) == 0;
}
