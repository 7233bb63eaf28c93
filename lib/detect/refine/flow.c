#include "lib/detect/refine/flow.h"

#define MAX_TERMS 8
#define NEGLIGIBLE 1e-6 /* half sides */
#define SERIES_REACH 0.5 /* of the argument's norm */
#define MAX_ROOTS 6
#define MAX_ROOT_STEPS 24

static gdouble
squared_norm (FidMat3 a)
{
  gdouble sum = 0;

  for (gint i = 0; i < 9; i++)
    sum += a.v[i] * a.v[i];
  return sum;
}

static FidMat3
exponent_at (const FidFlow *flow, gdouble time)
{
  return fid_mat3_scale (
      fid_mat3_add_scaled (flow->velocity, flow->acceleration, time / 2), time);
}

static FidVec3
apply_exponential (const FidMat3 *exponent, FidVec3 point)
{
  FidVec3 term = point;

  for (gint n = 1; n <= MAX_TERMS; n++) {
    term = fid_vec3_scale (fid_mat3_apply (*exponent, term), 1.0 / n);
    point = fid_vec3_add (point, term);
    if (fid_vec3_dot (term, term) < fid_square (NEGLIGIBLE))
      break;
  }
  return point;
}

FidVec3
fid_flow_carry (const FidFlow *flow, FidVec3 point, gdouble time)
{
  FidMat3 exponent = exponent_at (flow, time);

  return apply_exponential (&exponent, point);
}

/* By scaling and squaring. */
FidMat3
fid_flow_homography (const FidFlow *flow, gdouble time)
{
  FidMat3 exponent = exponent_at (flow, time), result;
  gint halvings = 0;

  for (; halvings < 2 * MAX_ROOTS &&
       squared_norm (exponent) > fid_square (SERIES_REACH);
       halvings++)
    exponent = fid_mat3_scale (exponent, 0.5);

  result =
      fid_mat3_from_columns (apply_exponential (&exponent, fid_vec3 (1, 0, 0)),
          apply_exponential (&exponent, fid_vec3 (0, 1, 0)),
          apply_exponential (&exponent, fid_vec3 (0, 0, 1)));
  while (halvings--)
    result = fid_mat3_multiply (result, result);
  return result;
}

/* Denman and Beavers's iteration. */
static gboolean
take_square_root (FidMat3 *a)
{
  FidMat3 root = *a, inverse = fid_mat3_identity ();

  for (gint i = 0; i < MAX_ROOT_STEPS; i++) {
    FidMat3 of_root, of_inverse, step;

    if (!fid_mat3_invert (root, &of_root) ||
        !fid_mat3_invert (inverse, &of_inverse))
      return FALSE;

    step = fid_mat3_scale (fid_mat3_add_scaled (of_inverse, root, -1), 0.5);
    root = fid_mat3_add_scaled (root, step, 1);
    inverse = fid_mat3_scale (fid_mat3_add_scaled (inverse, of_root, 1), 0.5);
    if (squared_norm (step) < NEGLIGIBLE * NEGLIGIBLE) {
      *a = root;
      return TRUE;
    }
  }
  return FALSE;
}

/* log a = 2 atanh((a - 1) / (a + 1)), for a near the identity. */
static gboolean
sum_logarithm (FidMat3 a, FidMat3 *logarithm)
{
  FidMat3 one = fid_mat3_identity (), power, square;

  if (!fid_mat3_invert (fid_mat3_add_scaled (a, one, 1), &power))
    return FALSE;

  power = fid_mat3_multiply (fid_mat3_add_scaled (a, one, -1), power);
  square = fid_mat3_multiply (power, power);
  *logarithm = fid_mat3_scale (power, 2);
  for (gint n = 1; n < MAX_TERMS; n++) {
    power = fid_mat3_multiply (power, square);
    *logarithm = fid_mat3_add_scaled (*logarithm, power, 2.0 / (2 * n + 1));
    if (squared_norm (power) < fid_square (NEGLIGIBLE))
      break;
  }
  return TRUE;
}

gboolean
fid_flow_logarithm (FidMat3 homography, FidMat3 *velocity)
{
  FidMat3 one = fid_mat3_identity ();
  FidMat3 a =
      fid_mat3_scale (homography, 1 / cbrt (fid_mat3_determinant (homography)));
  gint roots = 0;

  if (!(fid_mat3_determinant (homography) > 0))
    return FALSE;

  while (!(squared_norm (fid_mat3_add_scaled (a, one, -1)) <
      fid_square (SERIES_REACH)))
    if (roots++ == MAX_ROOTS || !take_square_root (&a))
      return FALSE;

  if (!sum_logarithm (a, velocity))
    return FALSE;
  *velocity = fid_mat3_scale (*velocity, 1 << roots);
  return TRUE;
}

gdouble
fid_flow_deformation (FidMat3 rate)
{
  return sqrt ((fid_square (rate.m[0][0] - rate.m[2][2]) +
                   fid_square (rate.m[1][1] - rate.m[2][2]) +
                   fid_square (rate.m[0][1]) + fid_square (rate.m[1][0])) /
      2);
}
