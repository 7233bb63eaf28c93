/* Every method on exact corners and on useless ones, and the paper's own parts.
 */
#include "lib/math/matrix.h"
#include "lib/math/random.h"
#include "tests/support/poses.h"

#define GRID "grid:3x2,size=0.03,gap=0.01"

static const FidPoseSettings methods[] = {
  { FID_METHOD_AUTO },
  { FID_METHOD_HOMOGRAPHY },
  { FID_METHOD_ALGEBRAIC, { FID_NORMAL_WEIGHTED } },
  { FID_METHOD_ALGEBRAIC, { FID_NORMAL_EIGEN } },
  { FID_METHOD_ALGEBRAIC, { FID_NORMAL_SMOOTH, TRUE, 0.1 } },
  { FID_METHOD_ALGEBRAIC, { FID_NORMAL_SEQUENTIAL, FALSE, 0.1 } },
};

/* The first few are face-on, a quarter turn apart. */
static FidRigid
random_pose (GRand *rand, gint number, gdouble spread)
{
  gdouble depth = g_rand_double_range (rand, 0.5, 4);
  FidVec3 tilt = fid_vec3 (g_rand_double_range (rand, -0.7, 0.7),
      g_rand_double_range (rand, -0.7, 0.7), 0);
  FidRigid pose = test_facing_pose (tilt,
      fid_vec3 (g_rand_double_range (rand, -spread, spread) * depth,
          g_rand_double_range (rand, -spread, spread) * depth, depth));

  if (number < 8)
    return test_facing_pose (fid_vec3 (0, 0, number * G_PI_2),
        number < 4 ? fid_vec3 (0, 0, depth) : pose.translation);

  pose.rotation = fid_quat_turn (pose.rotation,
      fid_vec3 (0, 0, g_rand_double_range (rand, -G_PI, G_PI)));
  return pose;
}

static void
assert_recovers_poses (TestRig *rig, gdouble spread)
{
  gint seen = 0;

  rig->time = NAN;
  for (gsize method = 0; method < G_N_ELEMENTS (methods); method++) {
    rig->settings.pose = methods[method];
    for (gint i = 0; i < 200; i++) {
      FidRigid truth = random_pose (rig->rand, i, spread);
      const FidPose *pose;

      test_rig_see (rig, &truth);
      pose = test_rig_solve (rig);
      if (rig->solved->len == 0)
        continue;

      /* Face-on, a tilt is the square root of the rounding errors. */
      seen++;
      g_assert_nonnull (pose);
      assert_rotation_near (pose->rigid.rotation, truth.rotation, 5e-5);
      assert_vec3_near (pose->rigid.translation, truth.translation, 1e-5);
      g_assert_cmpfloat (pose->reprojection_error, <, 1e-5);
      g_assert_cmpfloat (pose->ambiguity, <=, 0.5);
    }
  }
  g_assert_cmpint (seen, >, 900);
}

static void
test_exact (gconstpointer boards)
{
  g_autoptr (TestRig) rig = test_rig_new (boards);

  assert_recovers_poses (rig, 0.25);
}

static void
test_exact_lenses (void)
{
  g_autoptr (TestRig) rig = test_rig_new (GRID);

  rig->camera = (FidCamera){ 640, 480, 190, 191, 322, 238, 0, FID_LENS_FISHEYE,
    4, { 0.02, -0.01, 0.003, -0.001 } };
  assert_recovers_poses (rig, 1.2);

  rig->camera =
      (FidCamera){ 640, 480, 500, 510, 322, 238, 1.5, FID_LENS_PINHOLE, 14,
        { 0.3, -0.1, 0.001, -0.002, 0.02, 0.6, -0.05, 0.01, 0.001, 0, -0.002, 0,
            0.01, -0.02 } };
  assert_recovers_poses (rig, 0.3);
}

static void
test_useless_corners (void)
{
  static const FidVec2 useless[][4] = {
    { { 100, 100 }, { 150, 100 }, { 200, 100 }, { 250, 100 } },
    { { 100, 100 }, { 150, 100 }, { 200, 100 }, { 150, 200 } },
    { { 100, 100 }, { 100, 100 }, { 200, 200 }, { 100, 200 } },
    { { 100, 100 }, { 100, 100 }, { 100, 100 }, { 100, 100 } },
    /* Wholly behind the camera, or seen from the back; then partly behind. */
    { { 200, 100 }, { 100, 100 }, { 100, 200 }, { 200, 200 } },
    { { 100, 100 }, { 200, 100 }, { 100, 200 }, { 200, 200 } },
    { { 100, 100 }, { 200, 100 }, { 120, 120 }, { 100, 200 } },
    { { 100, 100 }, { 200, 100 }, { 200, NAN }, { 100, 200 } },
    { { 100, 100 }, { 1e300, 100 }, { 1e300, 1e300 }, { 100, 1e300 } },
  };
  g_autoptr (TestRig) rig = test_rig_new ("");

  rig->camera = fid_camera_from_fov (640, 480, 1);
  for (gsize i = 0; i < G_N_ELEMENTS (methods) * G_N_ELEMENTS (useless); i++) {
    FidMarker marker = { .id = 7 };

    memcpy (marker.corners, useless[i / G_N_ELEMENTS (methods)],
        sizeof (marker.corners));
    rig->settings.pose = methods[i % G_N_ELEMENTS (methods)];
    g_array_append_val (rig->markers, marker);
    g_assert_null (test_rig_solve (rig));
    g_assert_true (g_array_index (rig->solved, FidMarker, 0).rejected);
  }
}

static void
assert_sound (const FidPose *pose)
{
  gdouble factor[6 * 6];

  memcpy (factor, pose->covariance, sizeof (factor));
  g_assert_true (fid_cholesky_factor (factor, 6));
  g_assert_true (fid_all_finite (pose->rigid.translation.v, 3));
  g_assert_true (fid_all_finite (pose->homography.v, 9));
  assert_near (fid_vec3_length (pose->normal), 1, 1e-9);
  g_assert_true (pose->ambiguity >= 0 && pose->ambiguity <= 1);
}

/* Whatever the corners, there is a sound pose or none. */
static void
test_wild_corners (gconstpointer boards)
{
  g_autoptr (TestRig) rig = test_rig_new (boards);
  gint posed = 0;

  for (gint i = 0; i < 3000; i++) {
    FidRigid truth = random_pose (rig->rand, i, 0.25);
    gdouble sigma = pow (10, g_rand_double_range (rig->rand, -2, 2));
    const FidPose *pose;

    rig->settings.pose = methods[i % G_N_ELEMENTS (methods)];
    test_rig_see (rig, &truth);
    test_add_noise (rig->markers, rig->rand, sigma, i % 5 * 0.01);
    pose = test_rig_solve (rig);
    if (pose) {
      assert_sound (pose);
      posed++;
    }
  }
  /* Half have less than a pixel of noise; the wildest fit no pose. */
  g_assert_cmpint (posed, >, 1500);
}

static gboolean
solve_points (FidVec2 *points, guint n, const FidRigid *truth, FidRigid *found)
{
  g_autofree FidVec2 *rays = g_new (FidVec2, n);
  FidPlane plane = { { fid_quat_identity () }, n, points, rays };

  for (guint i = 0; i < n; i++) {
    FidVec3 p = fid_rigid_apply (truth, fid_vec3 (points[i].x, points[i].y, 0));

    rays[i] = fid_vec2 (p.x / p.z, p.y / p.z);
  }
  return fid_plane_prepare (&plane) &&
      fid_algebraic_solve (&plane, &methods[2 + n % 2].algebraic, NULL, 0,
          found);
}

static void
test_any_points (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);
  FidRigid truth =
      test_facing_pose (fid_vec3 (0.3, 0.4, 2), fid_vec3 (0, 0, 9));
  FidVec2 centred[] = { { 0, 0 }, { 1, 1 }, { -1, 1 }, { -1, -1 }, { 1, -1 } };
  FidVec2 angle[] = { { 0, 0 }, { 1, 0 }, { 2, 0 }, { 0, 1 }, { 0, 2 } };
  FidVec2 line[] = { { 0, 0 }, { 1, 0 }, { 2, 0 }, { 3, 0 }, { 0, 2 } };
  FidVec2 points[40];
  FidRigid found;

  for (guint n = 4; n <= G_N_ELEMENTS (points); n++) {
    for (guint i = 0; i < n; i++)
      points[i] = fid_vec2 (g_rand_double (rand), g_rand_double (rand));
    g_assert_true (solve_points (points, n, &truth, &found));
    assert_rotation_near (found.rotation, truth.rotation, 1e-7);
    assert_vec3_near (found.translation, truth.translation, 1e-7);
  }

  g_assert_true (solve_points (centred, 5, &truth, &found));
  assert_rotation_near (found.rotation, truth.rotation, 1e-7);
  g_assert_true (solve_points (angle, 5, &truth, &found));
  assert_rotation_near (found.rotation, truth.rotation, 1e-7);
  g_assert_false (solve_points (line, 5, &truth, &found));
}

/* The share of a sudden @turn that is still missing after one time constant. */
static gdouble
lag_after_step (FidAlgebraicSettings settings, FidVec3 turn, gint frames)
{
  g_autoptr (TestRig) rig = test_rig_new (GRID);
  FidRigid truth = test_facing_pose (fid_vec3 (0.3, 0, 0), fid_vec3 (0, 0, 1));
  const FidPose *pose;

  rig->settings.pose = (FidPoseSettings){ FID_METHOD_ALGEBRAIC, settings };
  pose = test_rig_measure (rig, &truth, 0, 0);
  truth.rotation = fid_quat_turn (truth.rotation, turn);
  for (gint i = 1; i <= frames; i++) {
    rig->time = settings.time_constant * i / frames;
    pose = test_rig_measure (rig, &truth, 0, 0);
  }
  return test_attitude_error (&pose->rigid, &truth) / fid_vec3_length (turn);
}

static void
test_time_constant (void)
{
  FidAlgebraicSettings smooth = { FID_NORMAL_SMOOTH, FALSE, 0.2 };
  FidAlgebraicSettings sequential = { FID_NORMAL_SEQUENTIAL, FALSE, 0.5 };
  FidAlgebraicSettings rotation = { FID_NORMAL_WEIGHTED, TRUE, 0.2 };
  FidVec3 tilt = fid_vec3 (0.2, 0, 0), spin = fid_vec3 (0, 0, 0.2);

  for (gint frames = 2; frames <= 20; frames *= 10) {
    assert_near (lag_after_step (smooth, tilt, frames), 1 / G_E, 0.01);
    assert_near (lag_after_step (sequential, tilt, frames), 1 / G_E, 0.01);
    assert_near (lag_after_step (rotation, spin, frames), 1 / G_E, 0.01);
    assert_near (lag_after_step (smooth, spin, frames), 0, 1e-6);
    assert_near (lag_after_step (rotation, tilt, frames), 0, 1e-6);
  }
}

static void
test_smoothing_restarts (void)
{
  g_autoptr (TestRig) rig = test_rig_new (GRID);
  const gdouble jumps[] = { 1.5, -0.5 };
  FidRigid truth = test_facing_pose (fid_vec3 (0, 0, 0), fid_vec3 (0, 0, 1));

  rig->settings.pose = methods[4];
  rig->settings.pose.algebraic.time_constant = 100;
  test_rig_measure (rig, &truth, 0, 0);

  for (gsize i = 0; i < G_N_ELEMENTS (jumps); i++) {
    rig->time += jumps[i];
    truth.rotation = fid_quat_turn (truth.rotation, fid_vec3 (0.2, 0, 0.2));
    assert_rotation_near (test_rig_measure (rig, &truth, 0, 0)->rigid.rotation,
        truth.rotation, 1e-6);
  }
}

/* Remark 2: a marker of 6 pixels has a direction, and hardly an attitude. */
static void
test_partial_pose (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  FidRigid truth = test_facing_pose (fid_vec3 (0.5, 0, 1), fid_vec3 (1, 2, 10));

  rig->time = NAN;
  for (gsize method = 0; method < G_N_ELEMENTS (methods); method++) {
    gdouble variance = 0, squares = 0;

    rig->settings.pose = methods[method];
    for (gint i = 0; i < 200; i++) {
      const FidPose *pose = test_rig_measure (rig, &truth, 0.2, 0.2);
      const gdouble *c = pose->covariance;

      assert_vec3_near (pose->direction, fid_vec3_normalize (truth.translation),
          0.002);
      variance += c[0] + c[7] + c[14];
      squares += fid_square (test_attitude_error (&pose->rigid, &truth));
    }
    g_assert_cmpfloat (sqrt (squares / 200), >, 20 * FID_DEGREE);
    assert_near (sqrt (variance / squares), 1, 0.3);
  }
}

/* Remark 4. */
static void
test_homography_between_frames (void)
{
  g_autoptr (TestRig) rig = test_rig_new (GRID);
  FidRigid one = test_facing_pose (fid_vec3 (0.3, 0, 1), fid_vec3 (0.1, 0, 1));
  FidRigid two =
      test_facing_pose (fid_vec3 (0, 0.2, 2), fid_vec3 (0, 0.1, 0.7));
  FidVec3 point = fid_vec3 (0.3, -0.2, 0);
  const FidPose *pose;

  g_assert_false (test_rig_measure (rig, &one, 0, 0)->has_homography);
  pose = test_rig_measure (rig, &two, 0, 0);
  g_assert_true (pose->has_homography);
  assert_vec3_near (
      fid_mat3_apply (pose->homography, fid_rigid_apply (&one, point)),
      fid_rigid_apply (&two, point), 1e-6);

  g_assert_null (test_rig_solve (rig));
  g_assert_false (test_rig_measure (rig, &one, 0, 0)->has_homography);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/pose/exact/marker", "", test_exact);
  g_test_add_data_func ("/pose/exact/grid", GRID, test_exact);
  g_test_add_data_func ("/pose/exact/row", "grid:5x1,size=0.02,gap=0.01",
      test_exact);
  g_test_add_func ("/pose/exact/lenses", test_exact_lenses);
  g_test_add_func ("/pose/useless-corners", test_useless_corners);
  g_test_add_data_func ("/pose/wild/marker", "", test_wild_corners);
  g_test_add_data_func ("/pose/wild/grid", GRID, test_wild_corners);
  g_test_add_func ("/pose/paper/any-points", test_any_points);
  g_test_add_func ("/pose/paper/time-constant", test_time_constant);
  g_test_add_func ("/pose/paper/smoothing-restarts", test_smoothing_restarts);
  g_test_add_func ("/pose/paper/partial-pose", test_partial_pose);
  g_test_add_func ("/pose/paper/homography", test_homography_between_frames);
  return g_test_run ();
}
