#include "lib/io/mavlink/odometry.h"

#include "lib/math/block.h"
#include "lib/math/matrix.h"

/* Keeps the variances of roll and yaw finite at a pitch of 90 degrees. */
#define MIN_COS_PITCH 1e-6

/* The changes of roll, pitch and yaw for a small turn in @attitude's frame. */
static FidMat3
get_euler_jacobian (FidQuat attitude)
{
  FidVec3 down = fid_mat3_row (fid_quat_to_matrix (attitude), 2);
  gdouble roll = atan2 (down.y, down.z), s = sin (roll), c = cos (roll);
  gdouble secant = 1 / fmax (hypot (down.y, down.z), MIN_COS_PITCH);
  gdouble tangent = -down.x * secant;

  return (FidMat3){ { { 1, s * tangent, c * tangent }, { 0, c, -s },
      { 0, s * secant, c * secant } } };
}

/* With b the body's origin in the camera's frame, the position in the map is
 * p = R^T (b - t). A turn d on the right of R moves it by [p]x d, and turns the
 * body by -d about the map's axes. */
static void
propagate_pose (FidOdometry *odometry, const FidPose *pose,
    const FidRigid *body_in_map, FidQuat levelling)
{
  FidMat3 level = fid_quat_to_matrix (levelling);
  FidMat3 to_map = fid_quat_to_matrix (pose->camera.rotation);
  FidMat3 to_body =
      fid_quat_to_matrix (fid_quat_inverse (body_in_map->rotation));
  FidMat3 euler = get_euler_jacobian (odometry->body.rotation);
  gdouble jacobian[6 * 6] = { 0 };

  fid_block_set (jacobian, 6, 0, 0,
      fid_mat3_multiply (level, fid_mat3_skew (body_in_map->translation)));
  fid_block_set (jacobian, 6, 0, 3,
      fid_mat3_scale (fid_mat3_multiply (level, to_map), -1));
  fid_block_set (jacobian, 6, 3, 0,
      fid_mat3_scale (fid_mat3_multiply (euler, to_body), -1));
  fid_matrix_propagate (jacobian, pose->covariance, 6, 6,
      odometry->pose_covariance);
}

void
fid_odometry_init (FidOdometry *odometry, const FidPose *pose,
    const FidRigid *mount, FidQuat levelling)
{
  FidRigid body_in_camera = fid_rigid_inverse (mount);
  FidRigid body_in_map = fid_rigid_compose (&pose->camera, &body_in_camera);

  odometry->body = fid_rigid_compose (&(FidRigid){ levelling }, &body_in_map);
  odometry->velocity = odometry->omega = fid_vec3 (NAN, NAN, NAN);
  for (gint i = 0; i < 6 * 6; i++)
    odometry->pose_covariance[i] = odometry->velocity_covariance[i] = NAN;
  if (pose->has_covariance)
    propagate_pose (odometry, pose, &body_in_map, levelling);
}

/* The point of the map at the body's origin b seems to move at
 * v + omega x (b - t), and the body moves the other way. */
void
fid_odometry_set_rates (FidOdometry *odometry, const FidMotion *motion,
    const FidMat3 *velocity_covariance, const FidRigid *mount)
{
  FidMat3 by_velocity =
      fid_mat3_scale (fid_quat_to_matrix (mount->rotation), -1);
  FidMat3 by_omega = fid_mat3_multiply (by_velocity,
      fid_quat_to_matrix (motion->rigid.rotation));
  FidMat3 lever =
      fid_mat3_skew (fid_rigid_apply (mount, motion->rigid.translation));
  gdouble jacobian[6 * 6] = { 0 }, covariance[6 * 6] = { 0 };

  odometry->omega = fid_mat3_apply (by_omega, motion->omega);
  odometry->velocity =
      fid_vec3_add (fid_mat3_apply (by_velocity, motion->velocity),
          fid_mat3_apply (lever, odometry->omega));
  if (!velocity_covariance)
    return;

  fid_block_set (jacobian, 6, 0, 0, by_velocity);
  fid_block_set (jacobian, 6, 0, 3, fid_mat3_multiply (lever, by_omega));
  fid_block_set (jacobian, 6, 3, 3, by_omega);
  fid_block_set (covariance, 6, 0, 0, *velocity_covariance);
  fid_block_set (covariance, 6, 3, 3, motion->omega_covariance);
  fid_matrix_propagate (jacobian, covariance, 6, 6,
      odometry->velocity_covariance);
}
