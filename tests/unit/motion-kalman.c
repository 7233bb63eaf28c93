/* The shared algebra, and the models of the thesis. */
#include "lib/math/random.h"
#include "lib/motion/ekf/models.h"
#include "tests/support/motion.h"

#define N FID_STATE_SIZE
#define STEP 1e-6

static const FidVec3 square[4] = { { { -0.05, 0.05, 0 } },
  { { 0.05, 0.05, 0 } }, { { 0.05, -0.05, 0 } }, { { -0.05, -0.05, 0 } } };

static FidVec3
nudge (gint axis)
{
  FidVec3 step = fid_vec3 (0, 0, 0);

  step.v[axis] = STEP;
  return step;
}

static FidGaussian
random_gaussian (GRand *rand)
{
  FidStateMatrix root;
  FidGaussian state;

  for (gint i = 0; i < N; i++)
    state.mean[i] = fid_random_normal (rand, 1);
  for (gint i = 0; i < N * N; i++)
    root.v[i] = fid_random_normal (rand, 1);
  fid_matrix_multiply_transposed (root.v, root.v, N, N, N, state.covariance.v);
  return state;
}

static void
test_whitener (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidGaussian state = random_gaussian (rand);
  FidMat3 covariance = fid_state_block (&state.covariance, 0, 0), whitener,
          white;

  g_assert_true (fid_mat3_whitener (&covariance, &whitener));
  white = fid_mat3_propagate (whitener, covariance);
  for (gint i = 0; i < 9; i++)
    assert_near (white.v[i], fid_mat3_identity ().v[i], 1e-12);

  covariance.m[2][2] = -1;
  g_assert_false (fid_mat3_whitener (&covariance, &whitener));
}

/* An update adds the measurement's information to the state's. */
static void
test_update (void)
{
  static const gint measured[] = { 1, 7 };
  static const gdouble residual[] = { 0.3, -2 }, noise[] = { 0.5, 0, 0, 4 };
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);
  FidGaussian before = random_gaussian (rand), after = before;
  FidStateMatrix expected;

  g_assert_true (fid_kalman_update (&after, measured, 2, residual, noise));

  fid_matrix_invert_positive (before.covariance.v, N, expected.v);
  expected.m[1][1] += 1 / 0.5;
  expected.m[7][7] += 1 / 4.0;
  fid_matrix_invert_positive (expected.v, N, expected.v);
  for (gint i = 0; i < N * N; i++)
    assert_near (after.covariance.v[i], expected.v[i], 1e-8);
  for (gint i = 0; i < N; i++)
    assert_near (after.mean[i] - before.mean[i],
        expected.m[i][1] * 0.3 / 0.5 - expected.m[i][7] * 2 / 4, 1e-8);
}

/* With no process noise, a step back undoes a step forward. */
static void
test_backward_step (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);
  FidGaussian before = random_gaussian (rand), after = before;
  FidGaussian truth = random_gaussian (rand), later = truth;
  FidStateMatrix transition, cross, none = { 0 };
  FidBackwardStep step;

  fid_matrix_set_identity (transition.v, N);
  fid_state_set_block (&transition, 0, 3, fid_mat3_isotropic (0.5));
  fid_matrix_multiply (transition.v, before.mean, N, N, 1, after.mean);
  fid_matrix_multiply (transition.v, truth.mean, N, N, 1, later.mean);
  fid_kalman_predict (&after, &transition, &none);
  fid_kalman_predict (&later, &transition, &none);
  fid_matrix_multiply_transposed (before.covariance.v, transition.v, N, N, N,
      cross.v);

  fid_backward_step_init (&step, &before, &after, &cross);
  fid_backward_step_apply (&step, &later);
  for (gint i = 0; i < N; i++)
    assert_near (later.mean[i], truth.mean[i], 1e-3);
  for (gint i = 0; i < N * N; i++)
    assert_near (later.covariance.v[i], truth.covariance.v[i], 1e-2);
}

static void
check_step (FidEkfStep (*model) (FidVec3, gdouble), gdouble tolerance)
{
  FidVec3 omega = fid_vec3 (3, -5, 7);
  FidEkfStep step = model (omega, TEST_PERIOD);

  for (gint i = 0; i < 3; i++) {
    FidVec3 by_attitude = fid_quat_between (step.turn,
        fid_quat_multiply (fid_quat_exp (nudge (i)), step.turn));
    FidVec3 by_omega = fid_quat_between (step.turn,
        model (fid_vec3_add (omega, nudge (i)), TEST_PERIOD).turn);

    assert_vec3_near (fid_vec3_scale (by_attitude, 1 / STEP),
        fid_mat3_column (step.by_attitude, i), 1e-6);
    assert_vec3_near (fid_vec3_scale (by_omega, 1 / STEP),
        fid_mat3_column (step.by_omega, i), tolerance);
  }
}

static void
test_step_jacobians (void)
{
  check_step (fid_ekf_step_discrete, 1e-8);
  check_step (fid_ekf_step_rodrigues, 1e-8);

  /* (5.45) is integrated by itself, and has its own truncation error. */
  check_step (fid_ekf_step_continuous, 5e-6);
}

static gdouble
step_error (FidEkfStep (*model) (FidVec3, gdouble), gdouble duration)
{
  return fabs (
      fid_quat_log (model (fid_vec3 (0, 0, 1), duration).turn).z - duration);
}

static void
test_step_orders (void)
{
  assert_near (step_error (fid_ekf_step_discrete, 0.2) /
          step_error (fid_ekf_step_discrete, 0.1),
      8, 0.1);
  assert_near (step_error (fid_ekf_step_continuous, 0.2) /
          step_error (fid_ekf_step_continuous, 0.1),
      32, 0.5);
  g_assert_cmpfloat (step_error (fid_ekf_step_rodrigues, 2), <, 1e-14);
}

static void
test_corner_jacobian (void)
{
  FidCamera camera = test_thesis_camera ();
  FidRigid rigid = test_turned (1);
  gdouble jacobian[8 * 6], unused[8 * 6];
  FidVec2 pixels[4], moved[4];

  g_assert_true (fid_ekf_project (&camera, &rigid, square, pixels, jacobian));
  for (gint j = 0; j < 6; j++) {
    FidRigid near = rigid;

    if (j < 3)
      near.rotation = fid_quat_turn (rigid.rotation, nudge (j));
    else
      near.translation = fid_vec3_add (rigid.translation, nudge (j - 3));
    fid_ekf_project (&camera, &near, square, moved, unused);

    for (gint i = 0; i < 4; i++) {
      assert_near ((moved[i].x - pixels[i].x) / STEP, jacobian[12 * i + j],
          0.01);
      assert_near ((moved[i].y - pixels[i].y) / STEP, jacobian[12 * i + 6 + j],
          0.01);
    }
  }
  rigid.translation.z = -1;
  g_assert_false (fid_ekf_project (&camera, &rigid, square, pixels, jacobian));
}

/* The corners turn while the poses stand still, and another target's corners
 * and rejected ones turn the other way. */
static gdouble
rate_from_corners (FidFilterKind filter, gboolean with_camera)
{
  TestFilter *multi_filter = test_filter_new (filter);
  FidCamera camera = test_thesis_camera ();
  const FidMotion *motion = NULL;

  for (gint frame = 0; frame < 90; frame++) {
    FidPose pose = test_noisy_pose (multi_filter->rand, test_turned (0), 1e-5);
    FidMarker markers[] = { { .target = "7" }, { .target = "8" },
      { .target = "7", .rejected = TRUE } };
    FidMultiFilterFrame input = { TEST_PERIOD, &pose, 1, markers, 3,
      with_camera ? &camera : NULL };
    gdouble unused[8 * 6];

    for (gint i = 0; i < 3; i++) {
      FidRigid rigid = test_turned ((i ? -0.1 : 0.1) * frame * TEST_PERIOD);

      memcpy (markers[i].model, square, sizeof (square));
      fid_ekf_project (&camera, &rigid, square, markers[i].corners, unused);
    }
    g_assert_cmpint (
        fid_multi_filter_lacks_corners (&multi_filter->settings, &input), ==,
        !with_camera);
    motion = test_filter_step_frame (multi_filter, &input);
  }
  return motion->omega.z;
}

static void
test_corner_filters (void)
{
  assert_near (rate_from_corners (FID_FILTER_CORNERS, TRUE), 0.1, 1e-3);
  assert_near (rate_from_corners (FID_FILTER_RODRIGUES, TRUE), 0.1, 1e-3);
  assert_near (rate_from_corners (FID_FILTER_DISCRETE, TRUE), 0, 1e-3);
  assert_near (rate_from_corners (FID_FILTER_CORNERS, FALSE), 0, 1e-3);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/kalman/whitener", test_whitener);
  g_test_add_func ("/kalman/update", test_update);
  g_test_add_func ("/kalman/backward-step", test_backward_step);
  g_test_add_func ("/thesis/step-jacobians", test_step_jacobians);
  g_test_add_func ("/thesis/step-orders", test_step_orders);
  g_test_add_func ("/thesis/corner-jacobian", test_corner_jacobian);
  g_test_add_func ("/thesis/corner-filters", test_corner_filters);
  return g_test_run ();
}
