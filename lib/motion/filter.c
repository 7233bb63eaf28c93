#include "lib/motion/filter.h"

#include "lib/base/error.h"

#include <string.h>

/* For a pose with no covariance: radians, and a share of the distance. */
#define GUESSED_ATTITUDE_SIGMA (0.2 * FID_DEGREE)
#define GUESSED_POSITION_SIGMA 0.001

#define MAX_VARIANCE 1e18
#define MIN_DISTANCE 0.01 /* metres */

const FidFilterClass *
fid_filter_class (FidFilterKind kind)
{
  static const FidFilterClass *const classes[] = {
    [FID_FILTER_AUTO] = &fid_filter_auto,
    [FID_FILTER_DISCRETE] = &fid_filter_discrete,
    [FID_FILTER_CONTINUOUS] = &fid_filter_continuous,
    [FID_FILTER_RODRIGUES] = &fid_filter_rodrigues,
    [FID_FILTER_CORNERS] = &fid_filter_corners,
    [FID_FILTER_DIFFERENCE] = &fid_filter_difference,
  };

  return classes[kind];
}

FidFilter *
fid_filter_new (const FidFilterClass *klass)
{
  FidFilter *filter = g_malloc0 (klass->size);

  filter->klass = klass;
  return filter;
}

gdouble
fid_filter_distance (const FidRigid *rigid)
{
  return fmax (fid_vec3_length (rigid->translation), MIN_DISTANCE);
}

gboolean
fid_noise_diagonal_parse (FidNoiseDiagonal *diagonal, const gchar *name,
    const gchar *text, GError **error)
{
  g_auto (GStrv) words = g_strsplit_set (text ? text : "", ", ", -1);

  *diagonal = (FidNoiseDiagonal){ 0 };
  for (gchar **word = words; *word; word++) {
    gchar *end;
    gdouble variance = g_ascii_strtod (*word, &end);

    if (!**word)
      continue;
    if (*end || !(variance > 0 && variance <= MAX_VARIANCE))
      return fid_fail (error, FID_ERROR_INVALID,
          "%s: \"%s\" is not a positive variance", name, *word);
    if (diagonal->count < 6)
      diagonal->variances[diagonal->count] = variance;
    diagonal->count++;
  }
  return diagonal->count == 0 || diagonal->count == 3 || diagonal->count == 6 ||
      fid_fail (error, FID_ERROR_INVALID,
          "%s has %d numbers. It takes three variances for the quaternion's "
          "vector part, and optionally three for omega",
          name, diagonal->count);
}

static gboolean
has_usable_covariance (const FidPose *pose)
{
  gdouble factor[6 * 6];

  if (!pose->has_covariance || !fid_all_finite (pose->covariance, 6 * 6))
    return FALSE;
  memcpy (factor, pose->covariance, sizeof (factor));
  return fid_cholesky_factor (factor, 6);
}

/* Makes the attitude's or the position's error isotropic and independent. */
static void
set_sigma (gdouble covariance[6 * 6], gint first, gdouble sigma)
{
  fid_block_set (covariance, 6, first, first,
      fid_mat3_isotropic (sigma * sigma));
  fid_block_set (covariance, 6, 0, 3, fid_mat3_isotropic (0));
  fid_block_set (covariance, 6, 3, 0, fid_mat3_isotropic (0));
}

void
fid_filter_pose_covariance (const FidPose *pose, const FidFilterNoise *noise,
    gdouble covariance[6 * 6])
{
  if (has_usable_covariance (pose)) {
    memcpy (covariance, pose->covariance, sizeof (pose->covariance));
  } else {
    set_sigma (covariance, 0, GUESSED_ATTITUDE_SIGMA);
    set_sigma (covariance, 3,
        GUESSED_POSITION_SIGMA * fid_filter_distance (&pose->rigid));
  }

  if (noise && (noise->attitude > 0 || noise->r.count > 0))
    set_sigma (covariance, 0, noise->attitude);
  for (gint i = 0; noise && noise->r.count > 0 && i < 3; i++)
    covariance[i * 6 + i] = fid_noise_diagonal_get_turn (&noise->r, i);
  if (noise && noise->position > 0)
    set_sigma (covariance, 3, noise->position);
}

FidVec3
fid_filter_unwrap_turn (FidQuat from, FidQuat to, FidVec3 expected)
{
  FidVec3 turn = fid_quat_between (from, to);
  FidVec3 axis = fid_vec3_normalize (turn);
  gdouble missing = fid_vec3_dot (fid_vec3_sub (expected, turn), axis);

  return fid_vec3_add_scaled (turn, axis,
      2 * G_PI * round (missing / (2 * G_PI)));
}
