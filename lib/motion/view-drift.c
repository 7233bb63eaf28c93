#include "lib/motion/view-drift.h"

/* A view that has changed by so much has another bias. From a hand-held video
 * of markers at rest. */
#define CORRELATION_ANGLE 0.25 /* radians */

static FidMat3
find_bias (const FidObservation *observation)
{
  FidPose pose = *observation->pose;

  pose.bias_share = 0;
  fid_pose_keep_noise (&pose, observation->camera);
  return fid_mat3_scale (
      fid_mat3_propagate (fid_quat_to_matrix (pose.rigid.rotation),
          fid_block_get (pose.covariance, 6, 0, 0)),
      observation->pose->bias_share);
}

static FidVec3
smooth_rate (FidVec3 rate, FidVec3 step, gdouble elapsed, gdouble lag)
{
  return fid_vec3_add_scaled (rate, fid_vec3_add_scaled (step, rate, -elapsed),
      1 / fmax (lag, elapsed));
}

void
fid_view_drift_update (FidViewDrift *drift, const FidObservation *observation,
    const FidRigid *reference, gdouble elapsed, gdouble lag)
{
  const FidRigid *from = &drift->reference, *to = reference;

  if (elapsed > 0 && fid_vec3_length (from->translation) > 0) {
    drift->turn_rate = smooth_rate (drift->turn_rate,
        fid_quat_between (from->rotation, to->rotation), elapsed, lag);
    drift->move_rate = smooth_rate (drift->move_rate,
        fid_vec3_scale (fid_vec3_sub (to->translation, from->translation),
            1 / fid_filter_distance (to)),
        elapsed, lag);
  }
  drift->reference = *to;
  drift->bias = find_bias (observation);
}

FidMat3
fid_view_drift_get_covariance (const FidViewDrift *drift)
{
  gdouble squared = fid_vec3_dot (drift->turn_rate, drift->turn_rate) +
      fid_vec3_dot (drift->move_rate, drift->move_rate);

  return fid_mat3_scale (drift->bias, squared / fid_square (CORRELATION_ANGLE));
}
