#include "lib/math/block.h"

/* Cholesky's factor and its inverse, written out: this runs for every model of
 * every target. */
gboolean
fid_mat3_whitener (const FidMat3 *covariance, FidMat3 *whitener)
{
  const gdouble (*c)[3] = covariance->m;
  gdouble a = 1 / sqrt (c[0][0]);
  gdouble l10 = c[1][0] * a, l20 = c[2][0] * a;
  gdouble b = 1 / sqrt (c[1][1] - l10 * l10);
  gdouble l21 = (c[2][1] - l20 * l10) * b;
  gdouble d = 1 / sqrt (c[2][2] - l20 * l20 - l21 * l21);

  *whitener = (FidMat3){ {
      { a, 0, 0 },
      { -l10 * a * b, b, 0 },
      { (l10 * l21 * b - l20) * a * d, -l21 * b * d, d },
  } };
  return isnormal (a * b * d);
}
