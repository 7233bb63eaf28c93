/* The covariance, the ambiguity, and the choice between the two solutions. */
#include "lib/camera/intrinsics.h"
#include "lib/math/matrix.h"
#include "lib/math/random.h"
#include "tests/support/poses.h"

#define REPEATS 1000
#define FLIPPED (20 * FID_DEGREE)

/* Its origin is far from its markers. */
static const gchar *
offset_board (void)
{
  return test_write_file ("offset.txt",
      "1 0.08 0.5 0.3\n2 0.03 0.6 0.3\n3 0.05 0.5 0.4\n");
}

static FidRigid
offset_pose (void)
{
  FidRigid pose = test_facing_pose (fid_vec3 (0.5, 0.2, 1), fid_vec3 (0, 0, 0));

  pose.translation = fid_vec3_sub (fid_vec3 (0.1, -0.05, 0.6),
      fid_rigid_apply (&pose, fid_vec3 (0.5, 0.3, 0)));
  return pose;
}

static void
find_error (const FidRigid *found, const FidRigid *truth, gdouble error[6])
{
  FidVec3 turn = fid_quat_between (found->rotation, truth->rotation);

  for (gint i = 0; i < 3; i++) {
    error[i] = turn.v[i];
    error[3 + i] = truth->translation.v[i] - found->translation.v[i];
  }
}

/* Each axis's stated noise over its scatter lies between the bounds. */
static void
assert_matches_scatter (TestRig *rig, const FidRigid *truth, gdouble sigma,
    gdouble stated, gdouble least, gdouble most)
{
  gdouble variances[6] = { 0 }, squares[6] = { 0 }, error[6];

  for (gint i = 0; i < REPEATS; i++) {
    const FidPose *pose = test_rig_measure (rig, truth, sigma, stated);

    find_error (&pose->rigid, truth, error);
    for (gint j = 0; j < 6; j++) {
      variances[j] += (1 - pose->bias_share) * pose->covariance[7 * j];
      squares[j] += fid_square (error[j]);
    }
  }
  for (gint j = 0; j < 6; j++) {
    g_assert_cmpfloat (sqrt (variances[j] / squares[j]), >, least);
    g_assert_cmpfloat (sqrt (variances[j] / squares[j]), <, most);
  }
}

/* Whether the noise is stated, understated or left to be learnt. */
static void
test_scatter (void)
{
  const gdouble noises[][2] = { { 0.1, 0.1 }, { 0.3, 0.03 }, { 0.1, 0 },
    { 0.8, 0 } };
  FidRigid lone =
      test_facing_pose (fid_vec3 (0.5, 0.2, 1), fid_vec3 (0.1, -0.05, 0.6));
  FidRigid offset = offset_pose ();

  for (gsize i = 0; i < 2 * G_N_ELEMENTS (noises); i++) {
    g_autoptr (TestRig) rig = test_rig_new (i % 2 ? offset_board () : "");

    assert_matches_scatter (rig, i % 2 ? &offset : &lone, noises[i / 2][0],
        noises[i / 2][1], 0.88, 1.15);
  }
}

static void
test_scatter_of_other_methods (void)
{
  FidRigid truth = offset_pose ();

  for (gint method = FID_METHOD_ALGEBRAIC; method <= FID_METHOD_HOMOGRAPHY;
       method++) {
    g_autoptr (TestRig) rig = test_rig_new (offset_board ());

    rig->settings.pose.method = method;
    assert_matches_scatter (rig, &truth, 0.1, 0.1, 0.88, 1.15);
  }
}

/* The derivatives of the pose by the first marker's corners, times L. */
static void
differentiate_pose (TestRig *rig, const FidMarker *marker,
    const gdouble factor[8 * 8], gdouble slopes[8][6])
{
  FidRigid poses[2];

  for (gint column = 0; column < 8; column++) {
    for (gint side = 0; side < 2; side++) {
      FidMarker moved = *marker;

      for (gint i = 0; i < 4; i++) {
        moved.corners[i].x += (side - 0.5) * factor[16 * i + column];
        moved.corners[i].y += (side - 0.5) * factor[16 * i + 8 + column];
      }
      g_array_append_val (rig->markers, moved);
      poses[side] = test_rig_solve (rig)->rigid;
    }
    find_error (&poses[0], &poses[1], slopes[column]);
  }
}

/* The covariance is that of correlated corners carried through the whole solver
 * by finite differences, which checks its Jacobians and its weights at once. */
static void
test_jacobians (void)
{
  g_autoptr (TestRig) rig = test_rig_new (offset_board ());
  FidRigid truth = offset_pose ();
  gdouble factor[8 * 8], slopes[8][6];
  FidMarker marker;
  FidPose pose;
  const gdouble *covariance = pose.covariance;

  for (gint i = 0; i < 8 * 8; i++)
    factor[i] = fid_random_normal (rig->rand, 0.004) + (i % 9 == 0) * 0.01;

  rig->time = NAN;
  test_rig_see (rig, &truth);
  marker = g_array_index (rig->markers, FidMarker, 0);
  marker.has_covariance = TRUE;
  fid_matrix_multiply_transposed (factor, factor, 8, 8, 8, marker.covariance);
  g_array_set_size (rig->markers, 0);
  differentiate_pose (rig, &marker, factor, slopes);

  g_array_append_val (rig->markers, marker);
  pose = fid_pose_pick_solution (test_rig_solve (rig), FALSE);
  fid_pose_keep_noise (&pose, NULL);
  for (gint i = 0; i < 6 * 6; i++) {
    gdouble sum = 0;

    for (gint k = 0; k < 8; k++)
      sum += slopes[k][i / 6] * slopes[k][i % 6];
    assert_near (covariance[i], sum,
        0.01 * sqrt (covariance[i / 6 * 7] * covariance[i % 6 * 7]));
  }
}

/* The covariance holds the corners' bias, though no residual shows it. */
static void
test_bias_share (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidRigid truth =
      test_facing_pose (fid_vec3 (0.5, 0, 1), fid_vec3 (0, 0, 0.6));
  FidPose sharp, noisy;

  rig->time = NAN;
  sharp = *test_rig_measure (rig, &truth, 0, 0.01);
  noisy = *test_rig_measure (rig, &truth, 0, FID_CORNER_BIAS);
  assert_near (noisy.bias_share, 0.5, 1e-6);
  assert_near (sharp.covariance[35] / noisy.covariance[35], 0.505, 0.001);

  fid_pose_keep_noise (&sharp, NULL);
  fid_pose_keep_noise (&noisy, NULL);
  assert_near (sharp.covariance[35] / noisy.covariance[35], 0.01, 1e-4);
}

/* A learnt lens may be sure of a principal point that stands in for tangential
 * distortion. That error is no noise. */
static void
test_optical_axis (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidRigid truth =
      test_facing_pose (fid_vec3 (0.5, 0, 0), fid_vec3 (0, 0, 0.6));
  FidPose given, learnt;

  rig->time = NAN;
  rig->camera = fid_camera_from_fov (640, 480, FID_CAMERA_ASSUMED_FOV);
  given = *test_rig_measure (rig, &truth, 0, 0.1);
  rig->camera.covariance[FID_INTRINSIC_CX * (FID_N_INTRINSICS + 1)] = 1e-8;
  learnt = *test_rig_measure (rig, &truth, 0, 0.1);

  g_assert_cmpfloat (given.axis_sigma, ==, 0);
  assert_near (sqrt (learnt.covariance[0]), 2 * FID_DEGREE, 0.1 * FID_DEGREE);
  assert_near (sqrt (learnt.covariance[21]), 0.6 * 2 * FID_DEGREE, 1e-4);

  given = fid_pose_pick_solution (&given, FALSE);
  learnt = fid_pose_pick_solution (&learnt, FALSE);
  fid_pose_keep_noise (&given, NULL);
  fid_pose_keep_noise (&learnt, &rig->camera);
  for (gint i = 0; i < 6 * 6; i++)
    assert_near (learnt.covariance[i], given.covariance[i], 1e-12);
}

/* As under a rolling shutter, where an error of the picture's speed moves all
 * four corners one way, each by its own amount. */
static void
correlate_corners (FidMarker *marker, GRand *rand)
{
  gdouble amounts[4];

  for (gint i = 0; i < 4; i++)
    amounts[i] = fid_random_normal (rand, 0.7);
  for (gint i = 0; i < 8; i++)
    for (gint j = i % 2; j < 8; j += 2)
      marker->covariance[8 * i + j] += amounts[i / 2] * amounts[j / 2];
}

/* A large, tilted marker has one solution. The mirrored start reaches it only
 * slowly, and must not be reported on its way. */
static void
test_slow_fit (gconstpointer method)
{
  g_autoptr (TestRig) rig = test_rig_new ("");

  rig->time = NAN;
  rig->settings.pose.method = GPOINTER_TO_INT (method);
  rig->camera = fid_camera_from_fov (640, 480, FID_CAMERA_ASSUMED_FOV);
  fid_intrinsics_assume_lens (&rig->camera);

  for (gint i = 0; i < 300; i++) {
    FidRigid truth = test_facing_pose (
        fid_vec3 (g_rand_double_range (rig->rand, 0.5, 0.8), 0, 0),
        fid_vec3 (0, g_rand_double_range (rig->rand, -0.1, 0.1), 0.6));
    FidPose pose;

    truth.rotation = fid_quat_turn (truth.rotation, fid_vec3 (0, 0, i));
    test_see_marker (rig->markers, &rig->camera, 7, 0.1, &truth);
    test_add_noise (rig->markers, rig->rand, 0.2, 0.05);
    correlate_corners (&g_array_index (rig->markers, FidMarker, 0), rig->rand);
    pose = *test_rig_solve (rig);

    if (pose.has_alternative && rig->settings.pose.method == FID_METHOD_AUTO)
      g_assert_cmpfloat (test_attitude_error (&pose.alternative, &pose.rigid),
          >, 10 * FID_DEGREE);

    /* Moving the principal point turns the view by the angle that it spans. */
    for (gint row = 0; row < 3; row++)
      g_assert_cmpfloat (
          fabs (
              pose.camera_jacobian[row * FID_N_INTRINSICS + FID_INTRINSIC_CX]),
          <, 3 * rig->camera.width / rig->camera.fx);
  }
}

/* An unknown lens may squeeze a face-on marker as a tilt does. The sigma covers
 * that tilt, and is not much over a radian. */
static void
test_face_on (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidCamera lens = fid_camera_from_fov (640, 480, FID_CAMERA_ASSUMED_FOV);

  rig->time = NAN;
  rig->camera = lens;
  fid_intrinsics_assume_lens (&rig->camera);

  for (gint i = 0; i < 200; i++) {
    gdouble sight = g_rand_double_range (rig->rand, 0.3, 0.45), variance;
    FidRigid truth = test_facing_pose (fid_vec3 (0, -sight, 0),
        fid_vec3_scale (fid_vec3 (sin (sight), 0, cos (sight)), 3));
    const FidPose *pose;

    lens.distortion[FID_K1] =
        i % 2 ? 0 : g_rand_double_range (rig->rand, -0.2, 0.2);
    lens.n_distortion = 4;
    test_see_marker (rig->markers, &lens, 7, 0.1, &truth);
    test_add_noise (rig->markers, rig->rand, 0.01, 0.01);
    pose = test_rig_solve (rig);

    variance = pose->covariance[0] + pose->covariance[7] + pose->covariance[14];
    g_assert_cmpfloat (sqrt (variance), <, 1.2);
    g_assert_cmpfloat (test_attitude_error (&pose->rigid, &truth), <,
        3 * sqrt (variance));
  }
}

static void
test_one_bad_frame (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidRigid truth =
      test_facing_pose (fid_vec3 (0.5, 0, 1), fid_vec3 (0, 0, 0.6));
  gdouble usual = 0;

  for (gint i = 0; i < 50; i++)
    usual = test_rig_measure (rig, &truth, 0.05, 0.05)->covariance[14];

  test_rig_see (rig, &truth);
  test_add_noise (rig->markers, rig->rand, 0.05, 0.05);
  g_array_index (rig->markers, FidMarker, 0).corners[0].x += 3;
  g_assert_cmpfloat (test_rig_solve (rig)->covariance[14], >, 30 * usual);
}

/* A marker of 25 pixels that sways and spins. */
static FidRigid
far_pose (gint frame)
{
  gdouble time = frame * TEST_FRAME_TIME;
  FidRigid pose = test_facing_pose (
      fid_vec3 (0.45 + 0.1 * sin (time), 0.2 * cos (0.7 * time), 0),
      fid_vec3 (0.3 * sin (0.4 * time), 0, 2.5));

  pose.rotation = fid_quat_turn (pose.rotation, fid_vec3 (0, 0, 20 * time));
  return pose;
}

static void
test_no_flips (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");

  for (gint i = 0; i < REPEATS; i++) {
    FidRigid truth = far_pose (i);
    const FidPose *pose = test_rig_measure (rig, &truth, 0.2, 0.2);

    if (i >= 30)
      assert_rotation_near (pose->rigid.rotation, truth.rotation, FLIPPED);
  }
}

/* Without a past the same frames do flip, and the other solution is then the
 * right one. The ambiguity expects more flips, for these corners have no bias.
 */
static void
test_ambiguity (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  gdouble expected = 0;
  gint flips = 0;

  rig->time = NAN;
  for (gint i = 0; i < REPEATS; i++) {
    FidRigid truth = far_pose (i);
    const FidPose *pose = test_rig_measure (rig, &truth, 0.2, 0.2);

    expected += pose->ambiguity;
    if (test_attitude_error (&pose->rigid, &truth) > FLIPPED) {
      flips++;
      g_assert_true (pose->has_alternative);
      assert_rotation_near (pose->alternative.rotation, truth.rotation,
          FLIPPED);
    }
  }
  g_assert_cmpint (flips, >, REPEATS / 10);
  g_assert_cmpfloat (expected, >, flips);
  g_assert_cmpfloat (expected, <, 3 * flips);
}

typedef struct
{
  gint n_poses, n_sure, n_sure_flips;
} Claims;

static void
add_claim (Claims *claims, const FidPose *pose, const FidRigid *truth)
{
  gdouble error = test_attitude_error (&pose->rigid, truth);

  claims->n_poses++;
  if (pose->ambiguity >= 0.05)
    return;
  claims->n_sure++;
  claims->n_sure_flips += pose->has_alternative && error > FLIPPED &&
      error > test_attitude_error (&pose->alternative, truth);
}

static void
assert_claims_hold (const Claims *claims)
{
  g_assert_cmpint (claims->n_sure, >, claims->n_poses / 4);
  g_assert_cmpint (claims->n_sure_flips, <=, claims->n_sure / 20);
}

/* Markers of 12 to 30 pixels stand still, and each corner keeps its own error.
 */
static void
test_bias_is_no_evidence (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  Claims claims = { 0 };

  for (gint i = 0; i < 100; i++) {
    FidRigid truth =
        test_facing_pose (fid_vec3 (0.45, 0, 0), fid_vec3 (0, 0, 2 + 0.03 * i));
    FidMarker biased;

    test_rig_see (rig, &truth);
    test_add_noise (rig->markers, rig->rand, 0.1, 0);
    biased = g_array_index (rig->markers, FidMarker, 0);
    g_array_set_size (rig->markers, 0);
    rig->time += 2 * FID_POSE_MAX_GAP;

    for (gint frame = 0; frame < 60; frame++) {
      g_array_append_val (rig->markers, biased);
      test_add_noise (rig->markers, rig->rand, 0.04, 0.04);
      add_claim (&claims, test_rig_solve (rig), &truth);
    }
  }
  assert_claims_hold (&claims);
}

/* The lens's distortion looks like perspective, the more so near the edge. */
static void
test_unknown_lens (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidCamera lens = fid_camera_from_fov (640, 480, 75 * FID_DEGREE);
  Claims claims = { 0 };

  lens.distortion[FID_K1] = -0.35;
  lens.distortion[FID_K2] = 0.1;
  lens.n_distortion = 4;
  rig->camera = fid_camera_from_fov (640, 480, FID_CAMERA_ASSUMED_FOV);
  fid_intrinsics_assume_lens (&rig->camera);

  for (gint i = 0; i < 200; i++) {
    gdouble sight = g_rand_double_range (rig->rand, -0.6, 0.6);
    gdouble tilt = g_rand_double_range (rig->rand, -0.7, 0.7);
    FidRigid truth = test_facing_pose (fid_vec3 (0, tilt - sight, 0),
        fid_vec3 (sin (sight), 0, cos (sight)));

    rig->time += 2 * FID_POSE_MAX_GAP;
    for (gint frame = 0; frame < 10; frame++) {
      test_see_marker (rig->markers, &lens, 7, 0.1, &truth);
      test_add_noise (rig->markers, rig->rand, 0.02, 0.02);
      add_claim (&claims, test_rig_solve (rig), &truth);
    }
  }
  assert_claims_hold (&claims);
}

/* A marker of 10 pixels shows no perspective. But as it slides to and fro, only
 * the right solution keeps its attitude. */
static void
test_line_of_sight (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");

  for (gint i = 0; i < 10; i++) {
    rig->time += 2 * FID_POSE_MAX_GAP;
    for (gint frame = 0; frame < 60; frame++) {
      FidRigid truth = test_facing_pose (fid_vec3 (i % 2 ? 0.7 : -0.7, 0, 0),
          fid_vec3 (sin (0.3 * frame), 0, 6));
      const FidPose *pose = test_rig_measure (rig, &truth, 0.05, 0.05);

      if (frame < 30)
        continue;
      assert_rotation_near (pose->rigid.rotation, truth.rotation, FLIPPED);
      g_assert_cmpfloat (pose->ambiguity, <, 0.05);
    }
  }
}

/* However long the wrong solution has been believed, a closer look ends it. */
static void
test_correction (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidRigid truth =
      test_facing_pose (fid_vec3 (0.5, 0, 0), fid_vec3 (0, 0, 2.5));
  FidRigid wrong = test_facing_pose (fid_vec3 (-0.5, 0, 0), truth.translation);
  const FidPose *pose = NULL;

  for (gint i = 0; i < 300; i++)
    test_rig_measure (rig, &wrong, 0.1, 0.1);
  for (gint i = 0; i < 30; i++) {
    truth.translation.z -= 0.05;
    pose = test_rig_measure (rig, &truth, 0.1, 0.1);
  }

  assert_rotation_near (pose->rigid.rotation, truth.rotation, FLIPPED);
  g_assert_cmpfloat (pose->ambiguity, <, 0.01);
}

static void
test_repeat_is_no_evidence (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidRigid truth = far_pose (0);
  gdouble ambiguity;

  test_rig_measure (rig, &truth, 0, 0.3);
  ambiguity = test_rig_measure (rig, &truth, 0, 0.3)->ambiguity;
  g_assert_cmpfloat (ambiguity, >, 0.01);

  rig->time = TEST_FRAME_TIME;
  g_assert_cmpfloat (test_rig_measure (rig, &truth, 0, 0.3)->ambiguity, ==,
      ambiguity);
  g_assert_cmpfloat (test_rig_measure (rig, &truth, 0, 0.3)->ambiguity, <,
      ambiguity);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/pose/covariance/scatter", test_scatter);
  g_test_add_func ("/pose/covariance/other-methods",
      test_scatter_of_other_methods);
  g_test_add_func ("/pose/covariance/jacobians", test_jacobians);
  g_test_add_func ("/pose/covariance/bias", test_bias_share);
  g_test_add_func ("/pose/covariance/optical-axis", test_optical_axis);
  g_test_add_data_func ("/pose/covariance/slow-fit/auto",
      GINT_TO_POINTER (FID_METHOD_AUTO), test_slow_fit);
  g_test_add_data_func ("/pose/covariance/slow-fit/algebraic",
      GINT_TO_POINTER (FID_METHOD_ALGEBRAIC), test_slow_fit);
  g_test_add_func ("/pose/covariance/face-on", test_face_on);
  g_test_add_func ("/pose/covariance/one-bad-frame", test_one_bad_frame);
  g_test_add_func ("/pose/flips/none", test_no_flips);
  g_test_add_func ("/pose/flips/ambiguity", test_ambiguity);
  g_test_add_func ("/pose/flips/bias", test_bias_is_no_evidence);
  g_test_add_func ("/pose/flips/unknown-lens", test_unknown_lens);
  g_test_add_func ("/pose/flips/line-of-sight", test_line_of_sight);
  g_test_add_func ("/pose/flips/correction", test_correction);
  g_test_add_func ("/pose/flips/repeat", test_repeat_is_no_evidence);
  return g_test_run ();
}
