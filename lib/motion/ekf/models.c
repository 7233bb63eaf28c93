#include "lib/motion/ekf/models.h"

#include <string.h>

static FidEkfStep
step_by (FidQuat turn, FidMat3 by_omega)
{
  turn = fid_quat_normalize (turn);
  return (FidEkfStep){ turn, fid_quat_to_matrix (fid_quat_inverse (turn)),
    by_omega };
}

FidEkfStep
fid_ekf_step_discrete (FidVec3 omega, gdouble duration)
{
  FidVec3 half = fid_vec3_scale (omega, duration / 2);

  return step_by (fid_quat (1, half.x, half.y, half.z),
      fid_mat3_scale (
          fid_mat3_add_scaled (fid_mat3_identity (), fid_mat3_skew (half), -1),
          duration / (1 + fid_vec3_dot (half, half))));
}

/* For a linear equation x' = A x, the four stages of Runge-Kutta add up to
 * x + h A (x + h/2 A (x + h/3 A (x + h/4 A x))). */
FidEkfStep
fid_ekf_step_continuous (FidVec3 omega, gdouble duration)
{
  FidQuat turn = fid_quat_identity ();
  FidMat3 by_omega = fid_mat3_isotropic (0);

  for (gint stage = 4; stage > 0; stage--) {
    gdouble h = duration / stage;
    FidVec3 half = fid_vec3_scale (omega, h / 2);

    turn = fid_quat_multiply (turn, fid_quat (0, half.x, half.y, half.z));
    turn.w += 1;
    by_omega = fid_mat3_add_scaled (fid_mat3_isotropic (h),
        fid_mat3_multiply (fid_mat3_skew (omega), by_omega), -h);
  }
  return step_by (turn, by_omega);
}

FidEkfStep
fid_ekf_step_rodrigues (FidVec3 omega, gdouble duration)
{
  FidVec3 turn = fid_vec3_scale (omega, duration);

  return step_by (fid_quat_exp (turn),
      fid_mat3_scale (fid_rotation_right_jacobian (turn), duration));
}

gboolean
fid_ekf_project (const FidCamera *camera, const FidRigid *rigid,
    const FidVec3 model[4], FidVec2 pixels[4], gdouble jacobian[8 * 6])
{
  FidQuat back = fid_quat_inverse (rigid->rotation);

  for (gint i = 0; i < 4; i++) {
    gdouble by_point[2 * 3];

    if (!fid_camera_project (camera, fid_rigid_apply (rigid, model[i]),
            &pixels[i], by_point))
      return FALSE;

    for (gint axis = 0; axis < 2; axis++) {
      FidVec3 by_shift = fid_vec3_load (by_point + 3 * axis);
      gdouble *row = jacobian + 6 * (2 * i + axis);

      fid_vec3_store (
          fid_vec3_cross (model[i], fid_quat_rotate (back, by_shift)), row);
      fid_vec3_store (by_shift, row + 3);
    }
  }
  return TRUE;
}

gboolean
fid_ekf_uses_marker (const FidMarker *marker, const gchar *target)
{
  return !marker->rejected && g_str_equal (marker->target, target);
}

static void
factor_corner_covariance (const FidMarker *marker, gdouble sigma,
    gdouble factor[8 * 8])
{
  if (sigma == 0 && marker->has_covariance) {
    memcpy (factor, marker->covariance, sizeof (marker->covariance));
    if (fid_cholesky_factor (factor, 8))
      return;
  }
  for (gint i = 0; i < 8 * 8; i++)
    factor[i] = i % 9 ? 0 : sigma > 0 ? sigma : FID_ASSUMED_CORNER_SIGMA;
}

/* Adds H^T R^-1 H to @information, and H^T R^-1 (z - h) to @gradient. */
static void
add_marker (const FidObservation *observation, const FidRigid *rigid,
    const FidMarker *marker, gdouble information[6 * 6], gdouble gradient[6])
{
  gdouble jacobian[8 * 6], factor[8 * 8], columns[6][8], residual[8];
  FidVec2 pixels[4];

  if (!fid_ekf_project (observation->camera, rigid, marker->model, pixels,
          jacobian))
    return;

  factor_corner_covariance (marker, observation->noise->pixel, factor);
  for (gint i = 0; i < 4; i++) {
    FidVec2 corner =
        fid_marker_deskew (marker, i, observation->camera->shutter.readout);

    residual[2 * i] = corner.x - pixels[i].x;
    residual[2 * i + 1] = corner.y - pixels[i].y;
  }
  fid_cholesky_whiten (factor, 8, residual);
  for (gint j = 0; j < 6; j++) {
    for (gint i = 0; i < 8; i++)
      columns[j][i] = jacobian[i * 6 + j];
    fid_cholesky_whiten (factor, 8, columns[j]);
  }

  for (gint j = 0; j < 6; j++) {
    for (gint i = 0; i < 8; i++) {
      gradient[j] += columns[j][i] * residual[i];
      for (gint k = 0; k < 6; k++)
        information[j * 6 + k] += columns[j][i] * columns[k][i];
    }
  }
}

gboolean
fid_ekf_measure_corners (const FidObservation *observation,
    const FidRigid *rigid, gdouble residual[6], gdouble covariance[6 * 6])
{
  gdouble information[6 * 6] = { 0 }, gradient[6] = { 0 };

  if (!observation->camera)
    return FALSE;

  for (guint i = 0; i < observation->n_markers; i++)
    if (fid_ekf_uses_marker (&observation->markers[i],
            observation->pose->target))
      add_marker (observation, rigid, &observation->markers[i], information,
          gradient);

  if (!fid_matrix_invert_positive (information, 6, covariance))
    return FALSE;
  fid_matrix_multiply (covariance, gradient, 6, 6, 1, residual);
  return TRUE;
}
