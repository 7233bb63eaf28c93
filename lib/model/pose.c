#include "lib/model/pose.h"

#include "lib/math/matrix.h"

void
fid_pose_set_rigid (FidPose *pose, const FidRigid *rigid)
{
  pose->rigid = *rigid;
  pose->camera = fid_rigid_inverse (rigid);
  pose->normal = fid_quat_rotate (rigid->rotation, fid_vec3 (0, 0, 1));
  pose->distance = fabs (fid_vec3_dot (pose->normal, rigid->translation));
  pose->direction = fid_vec3_normalize (rigid->translation);
}

void
fid_pose_add_camera_covariance (FidPose *pose, const FidCamera *camera,
    gdouble sign)
{
  gdouble share[6 * 6];

  if (!pose->has_camera_jacobian)
    return;

  fid_matrix_propagate (pose->camera_jacobian, camera->covariance, 6,
      FID_N_INTRINSICS, share);
  fid_matrix_symmetrize (share, 6);
  for (gint i = 0; i < 6 * 6; i++) {
    pose->covariance[i] += sign * share[i];
    if (pose->has_alternative_covariance)
      pose->alternative_covariance[i] += sign * share[i];
  }
}
