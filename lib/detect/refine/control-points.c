#include "lib/detect/refine/control-points.h"

#include "lib/math/matrix.h"

#define N FID_FIT_CUBIC_UNKNOWNS
#define TERMS FID_FIT_CUBIC_TERMS
#define VALUES FID_N_CONTROL_VALUES
#define OTHERS (N - VALUES)

/* Keeps a term that no edge shows from running wild. */
#define TERM_SIGMA 1.0 /* cells */

/* The Padua points of degree 3, at which cubics interpolate well. */
const FidVec2 fid_control_positions[FID_N_CONTROL_POINTS] = {
  { 1, G_SQRT2 / 2 },
  { 1, -G_SQRT2 / 2 },
  { 0.5, 1 },
  { 0.5, 0 },
  { 0.5, -1 },
  { -0.5, G_SQRT2 / 2 },
  { -0.5, -G_SQRT2 / 2 },
  { -1, 1 },
  { -1, 0 },
  { -1, -1 },
};

/* From the fit's rows, and the priors that it has left. */
static void
set_equations (const FidMarkerFit *fit, gdouble factor[N * N], gdouble step[N])
{
  gfloat products[N + 1][N + 1];

  fit->kernel->expand (&fit->samples, &fit->rows, fit->model.cells, products);
  for (gint i = 0; i < N; i++) {
    for (gint j = 0; j <= i; j++)
      factor[i * N + j] = products[i][j];
    step[i] = products[N][i];
  }
  for (gint i = 0; i < VALUES; i++)
    factor[i * N + i] += fit->variance / fid_square (TERM_SIGMA);

  for (gint i = 0; i < OTHERS; i++) {
    for (gint j = 0; j <= i; j++)
      factor[(VALUES + i) * N + VALUES + j] +=
          fit->factor[(FID_FIT_GREY + i) * FID_FIT_UNKNOWNS + FID_FIT_GREY + j];
    step[VALUES + i] += fit->step[FID_FIT_GREY + i];
  }
}

/* Sets the derivatives of a point's x and y by the unknowns, which move the
 * samples over the pattern, and so the pattern the opposite way. */
static FidVec2
set_rows (const FidWarp *warp, FidVec2 position, gdouble rows[2][N])
{
  gdouble u = position.x, v = position.y;
  const gdouble terms[TERMS] = { 1, u, v, u * u, u * v, v * v, u * u * u,
    u * u * v, u * v * v, v * v * v };
  FidWarpPoint point =
      fid_warp_at (warp, fid_vec2_scale (position, 0.5 * warp->cells));

  for (gint i = 0; i < TERMS; i++) {
    rows[0][i] = -point.by_u.x * terms[i];
    rows[1][i] = -point.by_u.y * terms[i];
    rows[0][TERMS + i] = -point.by_v.x * terms[i];
    rows[1][TERMS + i] = -point.by_v.y * terms[i];
  }
  return point.pixel;
}

gboolean
fid_control_points_measure (FidControlPoints *points, FidMarkerFit *fit)
{
  gdouble factor[N * N], step[N], rows[VALUES][N] = { { 0 } };
  gdouble variance = fid_fit_get_effective_variance (fit);

  fid_fit_prepare_fresh (fit);
  if (!fid_fit_linearize (fit))
    return FALSE;

  set_equations (fit, factor, step);
  if (!fid_cholesky_factor (factor, N))
    return FALSE;
  fid_cholesky_solve (factor, N, step);

  for (gsize i = 0; i < FID_N_CONTROL_POINTS; i++) {
    FidVec2 pixel =
        set_rows (&fit->warp, fid_control_positions[i], &rows[2 * i]);
    gdouble shift[2];

    fid_matrix_multiply (rows[2 * i], step, 2, N, 1, shift);
    points->pixels[i] = fid_vec2 (pixel.x + shift[0], pixel.y + shift[1]);
  }
  for (gint i = 0; i < VALUES; i++)
    fid_cholesky_whiten (factor, N, rows[i]);
  fid_matrix_multiply_transposed ((const gdouble *) rows,
      (const gdouble *) rows, VALUES, N, VALUES, points->covariance);
  for (gint i = 0; i < VALUES * VALUES; i++)
    points->covariance[i] *= variance;
  return fid_all_finite (step, N) &&
      fid_all_finite (points->covariance, G_N_ELEMENTS (points->covariance));
}
