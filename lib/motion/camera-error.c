#include "lib/motion/camera-error.h"

#include "lib/camera/intrinsics.h"

#define N FID_N_INTRINSICS

/* The share of a shift that its derivatives may miss, even where they agree. */
#define SHIFT_ERROR 0.05

/* What the model of a rolling shutter misses depends on the marker's pattern,
 * so it turns with the marker and never averages out. This is its share of the
 * attitude's variance. */
#define SHUTTER_BIAS 0.03

static void
get_sensitivities (const FidPose *pose, FidSensitivity *turn,
    FidSensitivity *move)
{
  for (gint i = 0; i < N; i++) {
    const gdouble *j = pose->camera_jacobian + i;

    turn->by[i] =
        fid_quat_rotate (pose->rigid.rotation, fid_vec3 (j[0], j[N], j[2 * N]));
    move->by[i] = fid_vec3 (j[3 * N], j[4 * N], j[5 * N]);
  }
}

/* By the trapezoid rule, between the derivatives at either camera. */
static FidVec3
integrate (const FidSensitivity *before, const FidSensitivity *after,
    const gdouble change[N], gdouble *variance)
{
  FidVec3 first = { 0 }, second = { 0 }, mean;

  for (gint i = 0; i < N; i++) {
    first = fid_vec3_add_scaled (first, before->by[i], change[i] / 2);
    second = fid_vec3_add_scaled (second, after->by[i], change[i] / 2);
  }
  mean = fid_vec3_add (first, second);
  *variance = fid_square (fid_vec3_distance (first, second)) +
      fid_square (SHIFT_ERROR * fid_vec3_length (mean));
  return mean;
}

gboolean
fid_camera_error_find_shift (const FidCameraError *error, const FidPose *pose,
    const FidCamera *camera, FidPoseShift *shift)
{
  FidSensitivity turn, move;
  gdouble change[N];

  if (!error->active || !camera ||
      !fid_intrinsics_subtract (camera, &error->camera, change))
    return FALSE;

  turn = error->turn;
  move = error->move;
  if (pose->has_camera_jacobian)
    get_sensitivities (pose, &turn, &move);
  shift->turn = integrate (&error->turn, &turn, change, &shift->turn_variance);
  shift->move = integrate (&error->move, &move, change, &shift->move_variance);
  return isfinite (shift->turn_variance + shift->move_variance);
}

void
fid_camera_error_update (FidCameraError *error, const FidPose *pose,
    const FidCamera *camera, gdouble elapsed, gdouble lag)
{
  gboolean continues = error->active && elapsed > 0;
  FidSensitivity before = error->turn;

  error->active = camera && pose->has_camera_jacobian;
  if (!error->active)
    return;

  error->camera = *camera;
  error->bias_variance = camera->shutter.readout == 0 ? 0
                                                      : SHUTTER_BIAS / 3 *
          fid_mat3_trace (fid_block_get (pose->covariance, 6, 0, 0));
  get_sensitivities (pose, &error->turn, &error->move);
  for (gint i = 0; i < N; i++) {
    FidVec3 *rate = &error->rate.by[i];
    FidVec3 surprise = fid_vec3_add_scaled (
        fid_vec3_sub (error->turn.by[i], before.by[i]), *rate, -elapsed);

    *rate = continues
        ? fid_vec3_add_scaled (*rate, surprise, 1 / fmax (lag, elapsed))
        : fid_vec3 (0, 0, 0);
  }
}

FidMat3
fid_camera_error_get_covariance (const FidCameraError *error, FidVec3 omega)
{
  gdouble jacobian[3 * N];
  FidMat3 covariance = { 0 };

  if (!error->active)
    return covariance;

  for (gint i = 0; i < 3 * N; i++)
    jacobian[i] = error->rate.by[i % N].v[i / N];
  fid_matrix_propagate (jacobian, error->camera.covariance, 3, N, covariance.v);
  return fid_mat3_add_scaled (covariance,
      fid_mat3_propagate (fid_mat3_skew (omega), fid_mat3_identity ()),
      error->bias_variance);
}
