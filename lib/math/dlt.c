#include "lib/math/dlt.h"

#include "lib/math/decompose.h"
#include "lib/math/homography.h"

#include <string.h>

#define MAX_STEPS 10
#define LEAST_GAIN 1e-6 /* of the error, for a step to be worth another */
#define RANK_TOLERANCE 1e-12
#define LEAST_DETERMINANT 1e-9

/* Point pairs, and the similarities that precondition them (3.11). */
typedef struct
{
  const FidVec2 *from, *to;
  guint n;
  FidMat3 from_map, to_map;
} Pairs;

/* Centres the points, and makes their mean distance from there sqrt 2. One
 * scale serves both axes, so that errors keep their proportions. */
static gboolean
precondition (const FidVec2 *points, guint n, FidMat3 *map)
{
  FidVec2 centre = { 0, 0 };
  gdouble spread = 0, scale;

  for (guint i = 0; i < n; i++)
    centre = fid_vec2_add (centre, fid_vec2_scale (points[i], 1.0 / n));
  for (guint i = 0; i < n; i++)
    spread += fid_vec2_distance (points[i], centre) / n;

  scale = G_SQRT2 / spread;
  *map = fid_mat3_from_columns (fid_vec3 (scale, 0, 0), fid_vec3 (0, scale, 0),
      fid_vec3 (-scale * centre.x, -scale * centre.y, 1));
  return isnormal (scale);
}

/* The pattern that (3.6) and (3.10) share. */
static void
fill_rows (FidVec2 from, FidVec2 to, gdouble factor, gdouble rows[2][9])
{
  FidVec3 point = fid_vec3_scale (fid_vec3 (from.x, from.y, 1), factor);

  for (gint i = 0; i < 3; i++) {
    rows[0][i] = rows[1][3 + i] = point.v[i];
    rows[1][i] = rows[0][3 + i] = 0;
    rows[0][6 + i] = -to.x * point.v[i];
    rows[1][6 + i] = -to.y * point.v[i];
  }
}

/* Adds the products of the first @n columns to the n x n @sum. */
static void
add_products (gdouble rows[2][9], gint n, gdouble *sum)
{
  for (gint i = 0; i < n; i++)
    for (gint j = 0; j < n; j++)
      sum[i * n + j] += rows[0][i] * rows[0][j] + rows[1][i] * rows[1][j];
}

static gboolean
solve_linear (const Pairs *pairs, FidMat3 *homography)
{
  gdouble products[9 * 9] = { 0 }, values[9], vectors[9 * 9], rows[2][9];

  for (guint i = 0; i < pairs->n; i++) {
    fill_rows (fid_homography_apply (&pairs->from_map, pairs->from[i]),
        fid_homography_apply (&pairs->to_map, pairs->to[i]), 1, rows);
    add_products (rows, 9, products);
  }
  if (!fid_symmetric_eigen (products, 9, values, vectors) ||
      values[1] < RANK_TOLERANCE * values[8])
    return FALSE;

  memcpy (homography->v, vectors, sizeof (homography->v));
  if (fabs (fid_mat3_determinant (*homography)) < LEAST_DETERMINANT)
    return FALSE;

  *homography = fid_mat3_scale (*homography, 1 / vectors[8]);
  return fid_all_finite (homography->v, 9);
}

/* Returns the squared error of @homography, and its Gauss-Newton successor. The
 * last element stays 1. */
static gdouble
step (const Pairs *pairs, const FidMat3 *homography, FidMat3 *next)
{
  gdouble products[8 * 8] = { 0 }, change[8] = { 0 }, rows[2][9], error = 0;

  for (guint i = 0; i < pairs->n; i++) {
    FidVec2 from = fid_homography_apply (&pairs->from_map, pairs->from[i]);
    FidVec2 image = fid_homography_apply (homography, from);
    FidVec2 residual = fid_vec2_sub (
        fid_homography_apply (&pairs->to_map, pairs->to[i]), image);
    gdouble depth = homography->v[6] * from.x + homography->v[7] * from.y + 1;

    fill_rows (from, image, 1 / depth, rows);
    add_products (rows, 8, products);
    for (gint j = 0; j < 8; j++)
      change[j] += rows[0][j] * residual.x + rows[1][j] * residual.y;
    error += fid_vec2_dot (residual, residual);
  }

  *next = *homography;
  if (fid_cholesky_factor (products, 8)) {
    fid_cholesky_solve (products, 8, change);
    for (gint j = 0; j < 8; j++)
      next->v[j] += change[j];
  }
  return error;
}

static void
refine (const Pairs *pairs, FidMat3 *homography)
{
  FidMat3 trial, next;
  gdouble least = step (pairs, homography, &trial);

  for (gint i = 0; i < MAX_STEPS; i++) {
    gdouble error = step (pairs, &trial, &next);

    if (error < least)
      *homography = trial;
    if (!(error < (1 - LEAST_GAIN) * least))
      return;
    least = error;
    trial = next;
  }
}

gboolean
fid_dlt_homography (const FidVec2 *from, const FidVec2 *to, guint n,
    FidMat3 *homography)
{
  Pairs pairs = { .from = from, .to = to, .n = n };
  FidMat3 conditioned, back;

  if (n < 4 || !precondition (from, n, &pairs.from_map) ||
      !precondition (to, n, &pairs.to_map) ||
      !fid_mat3_invert (pairs.to_map, &back) ||
      !solve_linear (&pairs, &conditioned))
    return FALSE;

  if (n > 4)
    refine (&pairs, &conditioned);

  /* The thesis's algorithm 1 omits this undoing of the preconditioning. */
  *homography =
      fid_mat3_multiply (back, fid_mat3_multiply (conditioned, pairs.from_map));
  return TRUE;
}
