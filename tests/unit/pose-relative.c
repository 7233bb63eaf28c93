/* A relative pose's covariance, against the scatter of simulated ones. */
#include "lib/camera/intrinsics.h"
#include "lib/math/block.h"
#include "lib/math/matrix.h"
#include "lib/math/random.h"
#include "lib/pose/relative.h"
#include "tests/support/poses.h"

#define N_TRIALS 600
#define SIZE 0.1

/* Far from parallel, so that a wrong frame shows. */
static void
place (FidRigid *target, FidRigid *reference)
{
  *target =
      test_facing_pose (fid_vec3 (0.6, -0.3, 1.2), fid_vec3 (0.12, 0.03, 0.5));
  *reference =
      test_facing_pose (fid_vec3 (-0.2, 0.7, 0), fid_vec3 (-0.13, -0.05, 0.6));
}

static FidRigid
relate (const FidRigid *target, const FidRigid *reference)
{
  FidRigid inverse = fid_rigid_inverse (reference);

  return fid_rigid_compose (&inverse, target);
}

/* Sees both through @lens, and solves with the rig's own camera. */
static FidPose
measure (TestRig *rig, const FidCamera *lens, gdouble sigma, gdouble stated)
{
  FidRigid target, reference;

  place (&target, &reference);
  test_see_marker (rig->markers, lens, 7, SIZE, &target);
  test_see_marker (rig->markers, lens, 3, SIZE, &reference);
  test_add_noise (rig->markers, rig->rand, sigma, stated);
  test_rig_solve (rig);
  g_assert_cmpuint (rig->poses->len, ==, 2);
  return fid_pose_relative_to (fid_poses_find (rig->poses, "7"),
      fid_poses_find (rig->poses, "3"), &rig->camera);
}

static void
subtract (const FidRigid *to, const FidRigid *from, gdouble apart[6])
{
  FidVec3 turn = fid_quat_between (from->rotation, to->rotation);
  FidVec3 shift = fid_vec3_sub (to->translation, from->translation);

  for (gint i = 0; i < 3; i++) {
    apart[i] = turn.v[i];
    apart[3 + i] = shift.v[i];
  }
}

/* From @pose to @truth, in its sigmas. */
static void
whiten (const FidPose *pose, const FidRigid *truth, gdouble error[6])
{
  gdouble factor[6 * 6];

  memcpy (factor, pose->covariance, sizeof (factor));
  g_assert_true (fid_cholesky_factor (factor, 6));
  subtract (truth, &pose->rigid, error);
  fid_cholesky_whiten (factor, 6, error);
}

static gdouble
count_sigmas (const FidPose *pose, const FidRigid *truth)
{
  gdouble error[6], sum = 0;

  whiten (pose, truth, error);
  for (gint i = 0; i < 6; i++)
    sum += fid_square (error[i]);
  return sqrt (sum);
}

static void
test_exact (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidPose pose = measure (rig, &rig->camera, 0, 0.1);
  FidVec3 point = fid_vec3 (0.3, -0.2, 0.1);
  FidRigid target, reference;

  place (&target, &reference);
  g_assert_cmpstr (pose.target, ==, "7");
  g_assert_cmpstr (pose.relative_to, ==, "3");
  assert_vec3_near (
      fid_rigid_apply (&reference, fid_rigid_apply (&pose.rigid, point)),
      fid_rigid_apply (&target, point), 1e-6);
}

/* Poses with errors drawn from their covariances, which differ in shape. */
static FidPose
draw (GRand *rand, const FidPose *pose)
{
  FidPose drawn = *pose;
  gdouble factor[6 * 6], error[6] = { 0 };

  memcpy (factor, pose->covariance, sizeof (factor));
  g_assert_true (fid_cholesky_factor (factor, 6));
  for (gint j = 0; j < 6; j++) {
    gdouble normal = fid_random_normal (rand, 1);

    for (gint i = j; i < 6; i++)
      error[i] += factor[6 * i + j] * normal;
  }
  drawn.rigid.rotation =
      fid_quat_turn (pose->rigid.rotation, fid_vec3_load (error));
  drawn.rigid.translation =
      fid_vec3_add (pose->rigid.translation, fid_vec3_load (error + 3));
  return drawn;
}

static void
test_scatter (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidPose pose = measure (rig, &rig->camera, 0, 0.1);
  gdouble scatter[6 * 6] = { 0 };

  for (gint trial = 0; trial < N_TRIALS; trial++) {
    FidPose target = draw (rig->rand, fid_poses_find (rig->poses, "7"));
    FidPose reference = draw (rig->rand, fid_poses_find (rig->poses, "3"));
    FidRigid truth = relate (&target.rigid, &reference.rigid);
    gdouble error[6];

    whiten (&pose, &truth, error);
    for (gint i = 0; i < 6 * 6; i++)
      scatter[i] += error[i / 6] * error[i % 6] / N_TRIALS;
  }
  for (gint i = 0; i < 6 * 6; i++)
    assert_near (scatter[i], i % 7 == 0, 0.2);
}

static TestRig *
new_uncertain_rig (void)
{
  TestRig *rig = test_rig_new ("");

  rig->time = NAN;
  rig->camera = fid_camera_from_fov (640, 480, FID_CAMERA_ASSUMED_FOV);
  for (gint i = 0; i < FID_N_LENS_INTRINSICS; i++)
    rig->camera.covariance[i * (FID_N_INTRINSICS + 1)] = fid_square (0.01);
  return rig;
}

static void
test_camera_jacobian (void)
{
  g_autoptr (TestRig) rig = new_uncertain_rig ();
  FidCamera lens = rig->camera;
  FidPose pose = measure (rig, &lens, 0, 0.1);

  g_assert_true (pose.has_camera_jacobian);
  for (gint k = 0; k < FID_N_LENS_INTRINSICS; k++) {
    gdouble change[FID_N_INTRINSICS] = { 0 }, moved[6];
    FidPose other;

    change[k] = 1e-4;
    rig->camera = lens;
    fid_intrinsics_add (&rig->camera, change);
    other = measure (rig, &lens, 0, 0.1);
    subtract (&other.rigid, &pose.rigid, moved);
    for (gint i = 0; i < 6; i++)
      assert_near (pose.camera_jacobian[i * FID_N_INTRINSICS + k],
          moved[i] / change[k], 2e-3);
  }
}

/* It enters once, through the summed derivatives, and the optical axis not at
 * all. What is left for a filter is the noise of a known camera. */
static void
test_shared_camera (void)
{
  g_autoptr (TestRig) rig = new_uncertain_rig ();
  FidCamera camera = rig->camera;
  FidPose pose = measure (rig, &camera, 0, 0.1), known;
  gdouble share[6 * 6];

  g_assert_cmpfloat (fid_poses_find (rig->poses, "3")->axis_sigma, >, 0);
  memset (rig->camera.covariance, 0, sizeof (rig->camera.covariance));
  known = measure (rig, &camera, 0, 0.1);
  fid_matrix_propagate (pose.camera_jacobian, camera.covariance, 6,
      FID_N_INTRINSICS, share);
  for (gint i = 0; i < 6 * 6; i++)
    assert_near (pose.covariance[i], known.covariance[i] + share[i],
        1e-3 *
            sqrt (known.covariance[i / 6 * 7] * known.covariance[i % 6 * 7]));

  g_assert_cmpfloat (pose.axis_sigma, ==, 0);
  assert_near (pose.bias_share, fid_poses_find (rig->poses, "3")->bias_share,
      1e-3);
}

static FidPose
make_ambiguous (const FidPose *sure, gdouble ambiguity)
{
  FidPose pose = fid_pose_pick_solution (sure, FALSE);

  pose.has_alternative = TRUE;
  pose.alternative = pose.rigid;
  pose.alternative.rotation =
      fid_quat_turn (pose.rigid.rotation, fid_vec3 (0.3, 0.1, 0));
  pose.ambiguity = ambiguity;
  fid_pose_allow_for (&pose, &pose.alternative, ambiguity);
  return pose;
}

/* The likelier flip is the alternative, and the covariances allow for both. */
static void
check_ambiguity (gdouble of_target, gdouble of_reference)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidPose sure = measure (rig, &rig->camera, 0, 0.1);
  FidPose target = make_ambiguous (fid_poses_find (rig->poses, "7"), of_target);
  FidPose reference =
      make_ambiguous (fid_poses_find (rig->poses, "3"), of_reference);
  FidPose pose = fid_pose_relative_to (&target, &reference, &rig->camera);
  FidPose first = fid_pose_pick_solution (&pose, FALSE);
  FidPose second = fid_pose_pick_solution (&pose, TRUE);
  FidRigid flips[2] = { relate (&target.alternative, &reference.rigid),
    relate (&target.rigid, &reference.alternative) };
  FidRigid both = relate (&target.alternative, &reference.alternative);
  gint likelier = of_reference > of_target;
  gdouble most = 1.01 / sqrt (fmin (of_target, of_reference));

  g_assert_cmpfloat (count_sigmas (&sure, &flips[likelier]), >, 20);
  assert_near (pose.ambiguity, fmax (of_target, of_reference), 1e-12);
  assert_rotation_near (pose.alternative.rotation, flips[likelier].rotation,
      1e-9);
  assert_vec3_near (pose.alternative.translation, flips[likelier].translation,
      1e-9);
  g_assert_cmpfloat (count_sigmas (&pose, &flips[likelier]), <, 2);
  g_assert_cmpfloat (count_sigmas (&first, &flips[likelier]), >, 10);
  g_assert_cmpfloat (count_sigmas (&first, &flips[!likelier]), <, most);
  g_assert_cmpfloat (count_sigmas (&second, &both), <, most);
}

static void
test_ambiguity (void)
{
  check_ambiguity (0.4, 0.05);
  check_ambiguity (0.05, 0.4);
}

/* Half a covariance would claim too much. */
static void
test_no_covariance (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidPose reference;

  measure (rig, &rig->camera, 0, 0.1);
  reference = *fid_poses_find (rig->poses, "3");
  reference.has_covariance = FALSE;
  g_assert_false (
      fid_pose_relative_to (fid_poses_find (rig->poses, "7"), &reference, NULL)
          .has_covariance);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/relative/exact", test_exact);
  g_test_add_func ("/relative/scatter", test_scatter);
  g_test_add_func ("/relative/camera-jacobian", test_camera_jacobian);
  g_test_add_func ("/relative/shared-camera", test_shared_camera);
  g_test_add_func ("/relative/ambiguity", test_ambiguity);
  g_test_add_func ("/relative/no-covariance", test_no_covariance);
  return g_test_run ();
}
