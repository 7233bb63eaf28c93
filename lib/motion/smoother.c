#include "lib/motion/smoother.h"

gboolean
fid_motion_describe (FidMotion *motion, const FidFilterClass *klass,
    const FidFilterState *state, FidQuat origin)
{
  klass->describe (state, motion);
  fid_matrix_symmetrize (motion->omega_covariance.v, 3);
  for (gint i = 0; i < 3; i++)
    motion->omega_sigma.v[i] = sqrt (motion->omega_covariance.m[i][i]);
  motion->omega_camera =
      fid_quat_rotate (motion->rigid.rotation, motion->omega);
  motion->angle =
      fid_motion_angle (origin, motion->rigid.rotation, motion->angle);

  return isfinite (motion->angle) &&
      fid_all_finite (motion->omega_camera.v, 3) &&
      fid_all_finite (motion->omega_sigma.v, 3) &&
      fid_all_finite (motion->omega_covariance.v, 9) &&
      fid_all_finite (motion->rigid.translation.v, 3) &&
      fid_all_finite (motion->velocity.v, 3);
}

gboolean
fid_motion_widen (FidMotion *motion, FidMat3 covariance)
{
  if (fid_mat3_trace (covariance) == 0)
    return TRUE;

  motion->omega_covariance = fid_mat3_add_scaled (motion->omega_covariance,
      fid_mat3_propagate (
          fid_quat_to_matrix (fid_quat_inverse (motion->rigid.rotation)),
          covariance),
      1);
  fid_matrix_symmetrize (motion->omega_covariance.v, 3);
  for (gint i = 0; i < 3; i++)
    motion->omega_sigma.v[i] = sqrt (motion->omega_covariance.m[i][i]);
  return fid_all_finite (motion->omega_covariance.v, 9) &&
      fid_all_finite (motion->omega_sigma.v, 3);
}

FidMotion
fid_branch_smooth (const FidBranch *branch, const FidSmootherStep *const *steps,
    guint count)
{
  const FidSmootherStep *own = branch->smoother;
  FidMotion motion = branch->motion;
  FidFilterState state;

  if (count == 0)
    return motion;

  state = steps[count - 1]->state;
  state.reference = own->state.reference;
  while (count--)
    for (gint i = 0; i < own->klass->n_parts; i++)
      fid_backward_step_apply (&steps[count]->backward[i], &state.parts[i]);

  if (!fid_motion_describe (&motion, own->klass, &state, own->origin) ||
      !fid_motion_widen (&motion, own->unmodelled))
    return branch->motion;
  return motion;
}

void
fid_motion_reverse (FidMotion *motion)
{
  motion->velocity = fid_vec3_scale (motion->velocity, -1);
  motion->omega = fid_vec3_scale (motion->omega, -1);
  motion->omega_camera = fid_vec3_scale (motion->omega_camera, -1);
  motion->omega_raw = fid_vec3_scale (motion->omega_raw, -1);
}
