#include "lib/motion/velocity-error.h"

#include "lib/math/block.h"

#define SCATTER_FRAMES 10 /* that the velocity's scatter is averaged over */

/* What the poses' noise gives to their difference, which a filter improves on,
 * and what their error of scale gives to any velocity. */
static FidMat3
predict_error (const FidPose *pose, FidVec3 velocity, const FidCamera *camera,
    gdouble interval)
{
  FidVec3 t = pose->rigid.translation;
  gdouble scale_variance =
      fid_mat3_trace (fid_block_get (pose->covariance, 6, 3, 3)) /
      fid_vec3_dot (t, t);
  FidPose noise = fid_pose_pick_solution (pose, FALSE);

  fid_pose_keep_noise (&noise, camera);
  return fid_mat3_add_scaled (
      fid_mat3_isotropic (scale_variance * fid_vec3_dot (velocity, velocity)),
      fid_block_get (noise.covariance, 6, 3, 3), 2 / fid_square (interval));
}

/* On real footage most of the error comes from jerks and uneven frame times,
 * which only the scatter shows. */
gboolean
fid_velocity_error_update (FidVelocityError *error, const FidRecord *record,
    const FidPose *pose, const FidMotion *motion, FidMat3 *covariance)
{
  const FidCamera *camera = record->has_camera ? &record->camera : NULL;
  guint64 time = fid_record_real_capture_time (record);
  gboolean known = motion && pose->has_covariance && error->has_last &&
      time != FID_RECORD_NONE && time > error->last_time;

  if (known) {
    gdouble interval = (gdouble) (time - error->last_time) / 1e9;
    FidVec3 residual = fid_vec3_add_scaled (motion->velocity,
        fid_vec3_sub (pose->rigid.translation, error->last_translation),
        -1 / interval);

    error->count = MIN (error->count + 1, SCATTER_FRAMES);
    error->scatter = fid_mat3_add_scaled (
        fid_mat3_scale (error->scatter, 1 - 1.0 / error->count),
        fid_mat3_outer (residual, residual), 1.0 / error->count);
    *covariance = fid_mat3_add_scaled (error->scatter,
        predict_error (pose, motion->velocity, camera, interval), 1);
  }
  error->has_last = TRUE;
  error->last_time = time;
  error->last_translation = pose->rigid.translation;
  return known;
}
