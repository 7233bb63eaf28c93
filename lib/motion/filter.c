#include "lib/motion/filter.h"

#include <string.h>

/* For a pose with no covariance: radians, and a share of the distance. */
#define GUESSED_ATTITUDE_SIGMA (0.2 * FID_DEGREE)
#define GUESSED_POSITION_SIGMA 0.001
#define MIN_DISTANCE 0.01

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
    gdouble distance = fid_vec3_length (pose->rigid.translation);

    set_sigma (covariance, 0, GUESSED_ATTITUDE_SIGMA);
    set_sigma (covariance, 3,
        GUESSED_POSITION_SIGMA * MAX (distance, MIN_DISTANCE));
  }

  if (noise && noise->attitude > 0)
    set_sigma (covariance, 0, noise->attitude);
  if (noise && noise->position > 0)
    set_sigma (covariance, 3, noise->position);
}

FidPose
fid_filter_other_solution (const FidPose *pose)
{
  FidPose other = *pose;

  fid_pose_set_rigid (&other, &pose->alternative);
  other.has_alternative = FALSE;
  if (pose->has_alternative_covariance)
    memcpy (other.covariance, pose->alternative_covariance,
        sizeof (other.covariance));
  return other;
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
