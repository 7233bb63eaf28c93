/* The errors of two targets' corners are independent, so their covariances add.
 * Those of the camera are common to both: its derivatives add instead, and a
 * turn of its optical axis cancels. */
#include "lib/pose/relative.h"

#include "lib/math/block.h"
#include "lib/math/matrix.h"

#include <string.h>

/* Two poses have up to four pairs of planar solutions, and the result has room
 * for two. Its alternative is the target's other solution, unless the
 * reference's is so many times likelier. Far from 1, so that the choice holds
 * from frame to frame where both are in doubt. */
#define REFERENCE_ODDS 4.0

enum
{
  TARGET,
  REFERENCE
};

static FidRigid
relate (const FidRigid *target, const FidRigid *reference)
{
  FidRigid inverse = fid_rigid_inverse (reference);

  return fid_rigid_compose (&inverse, target);
}

/* The derivatives of @relative by the target's pose and by the reference's,
 * whose attitude is @attitude. */
static void
find_jacobians (const FidRigid *relative, FidQuat attitude,
    gdouble jacobians[2][6 * 6])
{
  FidMat3 to_reference = fid_quat_to_matrix (fid_quat_inverse (attitude));
  FidMat3 to_target =
      fid_quat_to_matrix (fid_quat_inverse (relative->rotation));

  fid_matrix_set_identity (jacobians[TARGET], 6);
  fid_block_set (jacobians[TARGET], 6, 3, 3, to_reference);

  fid_matrix_set_identity (jacobians[REFERENCE], 6);
  fid_block_set (jacobians[REFERENCE], 6, 0, 0, fid_mat3_scale (to_target, -1));
  fid_block_set (jacobians[REFERENCE], 6, 3, 0,
      fid_mat3_skew (relative->translation));
  fid_block_set (jacobians[REFERENCE], 6, 3, 3,
      fid_mat3_scale (to_reference, -1));
}

/* Adds what the corners of @solution cause, and returns the variance of the
 * turn that is their bias. */
static gdouble
add_corner_share (FidPose *sum, FidPose solution, const gdouble jacobian[6 * 6],
    const FidCamera *camera)
{
  gdouble bias_share = solution.bias_share, share[6 * 6];

  solution.bias_share = 0;
  fid_pose_keep_noise (&solution, camera);
  fid_matrix_propagate (jacobian, solution.covariance, 6, 6, share);
  fid_matrix_symmetrize (share, 6);
  for (gint i = 0; i < 6 * 6; i++)
    sum->covariance[i] += share[i];
  return bias_share * fid_mat3_trace (fid_block_get (share, 6, 0, 0));
}

static void
add_camera_jacobian (FidPose *sum, const FidPose *solution,
    const gdouble jacobian[6 * 6])
{
  gdouble share[6 * FID_N_INTRINSICS];

  fid_matrix_multiply (jacobian, solution->camera_jacobian, 6, 6,
      FID_N_INTRINSICS, share);
  for (gint i = 0; i < 6 * FID_N_INTRINSICS; i++)
    sum->camera_jacobian[i] += share[i];
  sum->has_camera_jacobian = TRUE;
}

/* Without the camera's own share of the covariance. */
static void
propagate (FidPose *relative, const FidPose solutions[2],
    const FidCamera *camera)
{
  gdouble jacobians[2][6 * 6], bias = 0;

  find_jacobians (&relative->rigid, solutions[REFERENCE].rigid.rotation,
      jacobians);
  for (gint i = 0; i < 2; i++) {
    bias += add_corner_share (relative, solutions[i], jacobians[i], camera);
    if (camera && solutions[i].has_camera_jacobian)
      add_camera_jacobian (relative, &solutions[i], jacobians[i]);
  }
  if (bias > 0)
    relative->bias_share =
        bias / fid_mat3_trace (fid_block_get (relative->covariance, 6, 0, 0));
}

static gdouble
ambiguity_of (const FidPose *pose)
{
  return pose->has_alternative ? pose->ambiguity : 0;
}

/* The relative pose for one planar solution of @both[@decided]. The other
 * pose's ambiguity is left in the covariance. */
static FidPose
relate_solution (const FidPose *const both[2], gint decided,
    gboolean alternative, const FidCamera *camera)
{
  const FidPose *undecided = both[!decided];
  FidPose solutions[2], relative = { 0 };
  FidRigid rigid;

  for (gint i = 0; i < 2; i++)
    solutions[i] =
        fid_pose_pick_solution (both[i], alternative && i == decided);
  rigid = relate (&solutions[TARGET].rigid, &solutions[REFERENCE].rigid);
  fid_pose_set_rigid (&relative, &rigid);
  relative.reprojection_error = solutions[TARGET].reprojection_error;
  relative.has_covariance =
      both[TARGET]->has_covariance && both[REFERENCE]->has_covariance;
  if (!relative.has_covariance)
    return relative;

  propagate (&relative, solutions, camera);
  if (undecided->has_alternative) {
    solutions[!decided].rigid = undecided->alternative;
    rigid = relate (&solutions[TARGET].rigid, &solutions[REFERENCE].rigid);
    fid_pose_allow_for (&relative, &rigid, undecided->ambiguity);
  }
  fid_pose_add_camera_covariance (&relative, camera);
  return relative;
}

static void
set_alternative (FidPose *pose, const FidPose *other, gdouble ambiguity)
{
  pose->has_alternative = TRUE;
  pose->alternative = other->rigid;
  pose->has_alternative_covariance = other->has_covariance;
  memcpy (pose->alternative_covariance, other->covariance,
      sizeof (other->covariance));
  pose->has_alternative_camera_jacobian = other->has_camera_jacobian;
  memcpy (pose->alternative_camera_jacobian, other->camera_jacobian,
      sizeof (other->camera_jacobian));
  pose->alternative_reprojection_error = other->reprojection_error;
  pose->ambiguity = ambiguity;
  fid_pose_allow_for (pose, &pose->alternative, ambiguity);
}

FidPose
fid_pose_relative_to (const FidPose *target, const FidPose *reference,
    const FidCamera *camera)
{
  const FidPose *const both[2] = { target, reference };
  gint decided =
      ambiguity_of (reference) > REFERENCE_ODDS * ambiguity_of (target)
      ? REFERENCE
      : TARGET;
  FidPose relative = relate_solution (both, decided, FALSE, camera);

  if (both[decided]->has_alternative) {
    FidPose other = relate_solution (both, decided, TRUE, camera);

    set_alternative (&relative, &other, both[decided]->ambiguity);
    relative.has_alternative_reprojection_error =
        decided == TARGET && target->has_alternative_reprojection_error;
  }
  relative.calibrated = target->calibrated && reference->calibrated;
  memcpy (relative.target, target->target, sizeof (relative.target));
  memcpy (relative.relative_to, reference->target, sizeof (reference->target));
  return relative;
}
