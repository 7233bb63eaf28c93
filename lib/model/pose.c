#include "lib/model/pose.h"

#include "lib/math/matrix.h"

#include <string.h>

const FidPose *
fid_poses_find (const GArray *poses, const gchar *target)
{
  for (guint i = 0; poses && i < poses->len; i++)
    if (g_str_equal (g_array_index (poses, FidPose, i).target, target))
      return &g_array_index (poses, FidPose, i);
  return NULL;
}

void
fid_pose_set_rigid (FidPose *pose, const FidRigid *rigid)
{
  pose->rigid = *rigid;
  pose->camera = fid_rigid_inverse (rigid);
  pose->normal = fid_quat_rotate (rigid->rotation, fid_vec3 (0, 0, 1));
  pose->distance = fabs (fid_vec3_dot (pose->normal, rigid->translation));
  pose->direction = fid_vec3_normalize (rigid->translation);
}

static void
add_camera_share (gdouble covariance[6 * 6],
    const gdouble jacobian[6 * FID_N_INTRINSICS], const FidCamera *camera,
    gdouble sign)
{
  gdouble share[6 * 6];

  fid_matrix_propagate (jacobian, camera->covariance, 6, FID_N_INTRINSICS,
      share);
  fid_matrix_symmetrize (share, 6);
  for (gint i = 0; i < 6 * 6; i++)
    covariance[i] += sign * share[i];
}

static void
add_outer (gdouble covariance[6 * 6], FidVec3 turn, FidVec3 shift,
    gdouble factor)
{
  const FidVec3 both[2] = { turn, shift };

  for (gint i = 0; i < 6; i++)
    for (gint j = 0; j < 6; j++)
      covariance[6 * i + j] +=
          factor * (both[i / 3].v[i % 3] * both[j / 3].v[j % 3]);
}

/* For turns of the camera's frame about its x and y. */
static void
add_axis_share (gdouble covariance[6 * 6], const FidRigid *rigid,
    gdouble variance)
{
  for (gint i = 0; variance != 0 && i < 2; i++) {
    FidVec3 axis = fid_vec3 (i == 0, i == 1, 0);

    add_outer (covariance,
        fid_quat_rotate (fid_quat_inverse (rigid->rotation), axis),
        fid_vec3_cross (axis, rigid->translation), variance);
  }
}

void
fid_pose_add_camera_covariance (FidPose *pose, const FidCamera *camera)
{
  gdouble variance = fid_square (pose->axis_sigma);

  if (pose->has_camera_jacobian)
    add_camera_share (pose->covariance, pose->camera_jacobian, camera, 1);
  add_axis_share (pose->covariance, &pose->rigid, variance);

  if (pose->has_alternative_camera_jacobian)
    add_camera_share (pose->alternative_covariance,
        pose->alternative_camera_jacobian, camera, 1);
  if (pose->has_alternative_covariance)
    add_axis_share (pose->alternative_covariance, &pose->alternative, variance);
}

void
fid_pose_keep_noise (FidPose *pose, const FidCamera *camera)
{
  add_axis_share (pose->covariance, &pose->rigid,
      -fid_square (pose->axis_sigma));
  if (pose->has_camera_jacobian && camera)
    add_camera_share (pose->covariance, pose->camera_jacobian, camera, -1);
  for (gint i = 0; i < 6 * 6; i++)
    pose->covariance[i] *= 1 - pose->bias_share;
  pose->axis_sigma = pose->bias_share = 0;
}

void
fid_pose_allow_for (FidPose *pose, const FidRigid *other, gdouble chance)
{
  add_outer (pose->covariance,
      fid_quat_between (pose->rigid.rotation, other->rotation),
      fid_vec3_sub (other->translation, pose->rigid.translation), chance);
}

/* Another program's covariance may never have had the ambiguity's share. */
static void
remove_ambiguity (FidPose *pose)
{
  gdouble whole[6 * 6], factor[6 * 6];

  memcpy (whole, pose->covariance, sizeof (whole));
  fid_pose_allow_for (pose, &pose->alternative, -pose->ambiguity);
  memcpy (factor, pose->covariance, sizeof (factor));
  if (!fid_cholesky_factor (factor, 6))
    memcpy (pose->covariance, whole, sizeof (whole));
}

static void
swap_numbers (gdouble *a, gdouble *b, gint count)
{
  for (gint i = 0; i < count; i++) {
    gdouble first = a[i];

    a[i] = b[i];
    b[i] = first;
  }
}

/* What the alternative lacks, it shares with the pose. */
static void
swap_solutions (FidPose *pose)
{
  FidRigid alternative = pose->alternative;

  pose->alternative = pose->rigid;
  fid_pose_set_rigid (pose, &alternative);
  if (pose->has_covariance && pose->has_alternative_covariance)
    swap_numbers (pose->covariance, pose->alternative_covariance, 6 * 6);
  if (pose->has_camera_jacobian && pose->has_alternative_camera_jacobian)
    swap_numbers (pose->camera_jacobian, pose->alternative_camera_jacobian,
        6 * FID_N_INTRINSICS);
  if (pose->has_alternative_reprojection_error)
    swap_numbers (&pose->reprojection_error,
        &pose->alternative_reprojection_error, 1);
}

void
fid_pose_revise (FidPose *pose, gboolean swap, gdouble ambiguity)
{
  if (!pose->has_alternative)
    return;

  remove_ambiguity (pose);
  if (swap)
    swap_solutions (pose);
  pose->ambiguity = ambiguity;
  fid_pose_allow_for (pose, &pose->alternative, ambiguity);
}

FidPose
fid_pose_pick_solution (const FidPose *pose, gboolean alternative)
{
  FidPose picked = *pose;

  fid_pose_revise (&picked, alternative, 0);
  picked.has_alternative = picked.has_alternative_covariance = FALSE;
  return picked;
}
