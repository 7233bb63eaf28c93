/* What holds for every filter, and the life of tracks. */
#include "lib/math/random.h"
#include "tests/support/motion.h"

#define SIGMA (0.005 * FID_DEGREE)

static TestFilter *
filter_for (gconstpointer filter)
{
  return test_filter_new (GPOINTER_TO_INT (filter));
}

static FidMotionWarnings
warnings_of (const TestFilter *multi_filter)
{
  return fid_multi_filter_get_warnings (multi_filter->multi_filter);
}

/* Returns the angle that it reached. */
static gdouble
spin (TestFilter *multi_filter, gdouble angle, gdouble rate, gint frames)
{
  for (gint i = 0; i < frames; i++)
    test_filter_turn_to (multi_filter, angle += rate * TEST_PERIOD, SIGMA);
  return angle;
}

static void
test_any_attitude (gconstpointer filter)
{
  for (gint trial = 0; trial < 20; trial++) {
    TestFilter *multi_filter = filter_for (filter);
    FidRigid start = { fid_quat (0, 1, 0, 0), fid_vec3 (0, 0, 1) }, now;
    FidVec3 omega, velocity = fid_vec3 (0.1, -0.05, 0.2);
    const FidMotion *motion = NULL;

    g_rand_set_seed (multi_filter->rand, trial);
    omega = fid_random_vec3 (multi_filter->rand, 1);
    if (trial > 0)
      start.rotation = fid_random_rotation (multi_filter->rand);

    for (gint frame = 0; frame < 60; frame++) {
      gdouble time = frame * TEST_PERIOD;
      FidPose pose;

      now.rotation =
          fid_quat_turn (start.rotation, fid_vec3_scale (omega, time));
      now.translation = fid_vec3_add_scaled (start.translation, velocity, time);
      pose = test_noisy_pose (multi_filter->rand, now, SIGMA);
      motion = test_filter_step (multi_filter, TEST_PERIOD, &pose);
    }
    g_assert_cmpstr (motion->target, ==, "7");
    assert_vec3_near (motion->omega, omega, 0.02);
    assert_vec3_near (motion->omega_raw, omega, 0.02);
    assert_vec3_near (motion->omega_camera,
        fid_quat_rotate (now.rotation, omega), 0.02);
    assert_rotation_near (motion->rigid.rotation, now.rotation, 1e-3);
    assert_vec3_near (motion->rigid.translation, now.translation, 1e-4);
    assert_vec3_near (motion->velocity, velocity, 0.005);
  }
}

/* Table 2 of the thesis and its quarter turn, at its 15 frames a second. */
static void
test_turntable (gconstpointer filter)
{
  TestFilter *multi_filter = filter_for (filter);
  gdouble most =
      multi_filter->settings.filter == FID_FILTER_AUTO ? 0.015 : 0.15;
  const FidMotion *motion = NULL;
  TestScore rest = { 0 };

  for (gint frame = 0; frame < 45 * 15; frame++) {
    gdouble time = frame / 15.0, angle = CLAMP (time - 30, 0, 9) * 10;
    FidPose pose = test_noisy_pose (multi_filter->rand,
        test_turned (angle * FID_DEGREE), SIGMA);

    motion = test_filter_step (multi_filter, 1 / 15.0, &pose);
    if (time > 2 && time < 30)
      test_score_add (&rest, motion, fid_vec3 (0, 0, 0));
  }
  assert_near (motion->angle / FID_DEGREE, 90, 0.1);
  if (multi_filter->settings.filter == FID_FILTER_DIFFERENCE)
    assert_near (test_score_error (&rest), 0.005 * 15 * sqrt (6), 0.02);
  else
    g_assert_cmpfloat (test_score_error (&rest), <, most);
}

static void
test_angle_unwraps (gconstpointer filter)
{
  TestFilter *multi_filter = filter_for (filter);
  gdouble angle;

  test_filter_turn_to (multi_filter, 2, SIGMA);
  angle = spin (multi_filter, 2, -6, 300);
  assert_near (test_filter_turn_to (multi_filter, angle - 0.2, SIGMA)->angle,
      -60.2, 1e-3);
}

static void
test_coasts_and_drops (gconstpointer filter)
{
  TestFilter *multi_filter = filter_for (filter);
  gdouble angle = spin (multi_filter, 0, 9, 60), sigma = 0;
  const FidMotion *motion;

  for (gint frame = 0; frame < 14; frame++) {
    motion = test_filter_step (multi_filter, TEST_PERIOD, NULL);
    angle += 9 * TEST_PERIOD;
    g_assert_cmpint (motion->state, ==, FID_MOTION_COASTING);
    g_assert_false (motion->has_omega_raw);
    g_assert_cmpfloat (motion->omega_sigma.z, >, sigma);
    sigma = motion->omega_sigma.z;
  }
  assert_rotation_near (motion->rigid.rotation, test_turned (angle).rotation,
      0.01);

  /* It went more than half a turn unseen. */
  motion = test_filter_turn_to (multi_filter, angle + 0.3, SIGMA);
  g_assert_cmpint (motion->state, ==, FID_MOTION_TRACKING);
  assert_near (motion->angle, angle, 0.01);
  assert_near (motion->omega.z, 9, 0.1);
  assert_near (motion->omega_raw.z, 9, 0.1);

  multi_filter->settings.timeout = 0.11;
  for (gint frame = 0; frame < 3; frame++)
    g_assert_nonnull (test_filter_step (multi_filter, TEST_PERIOD, NULL));
  g_assert_null (test_filter_step (multi_filter, TEST_PERIOD, NULL));
}

static void
test_time_jumps (gconstpointer filter)
{
  static const gdouble jumps[] = { -0.001, -100, 0.3, 5, 1e9, INFINITY };

  for (guint i = 0; i < G_N_ELEMENTS (jumps); i++) {
    TestFilter *multi_filter = filter_for (filter);
    gdouble angle = spin (multi_filter, 0, 3, 30) + 0.1;
    FidPose pose =
        test_noisy_pose (multi_filter->rand, test_turned (angle), SIGMA);
    const FidMotion *motion = test_filter_step (multi_filter, jumps[i], &pose);

    g_assert_cmpint (motion->state, ==, FID_MOTION_STARTING);
    g_assert_false (motion->has_omega_raw);
    for (gint frame = 0; frame < 5; frame++) {
      motion = test_filter_turn_to (multi_filter, angle += 0.1, SIGMA);
      assert_near (motion->omega.z, 3, 0.05);
    }
    g_assert_cmpint (motion->state, ==, FID_MOTION_TRACKING);
  }
}

/* Frames that are stamped on arrival: @held of them wait, and then come a
 * millisecond apart. Not even the raw rate may spike. */
static void
assert_survives_hold_up (gconstpointer filter, gdouble turn, gdouble held)
{
  TestFilter *multi_filter = filter_for (filter);
  const FidMotion *motion = test_filter_turn_to (multi_filter, 0, SIGMA);
  gdouble last = 0;

  for (gint frame = 1; frame < 45 + held; frame++) {
    gdouble due = (frame < 40 ? frame : fmax (frame, 40 + held)) * TEST_PERIOD;
    gdouble stamp = fmax (due, last + 0.001);
    FidPose pose =
        test_noisy_pose (multi_filter->rand, test_turned (frame * turn), SIGMA);

    motion = test_filter_step (multi_filter, stamp - last, &pose);
    last = stamp;
    g_assert_cmpfloat (fabs (motion->omega.z), <, 1.2 * turn / TEST_PERIOD);
    g_assert_cmpfloat (motion->omega_raw.z, <, 1.2 * turn / TEST_PERIOD);
  }
  g_assert_cmpint (motion->state, ==, FID_MOTION_TRACKING);
  assert_near (motion->omega.z * TEST_PERIOD / turn, 1, 0.1);
}

static void
test_bursts (gconstpointer filter)
{
  static const gdouble held[] = { 1.2, 4.5, 30.7 };

  for (guint i = 0; i < G_N_ELEMENTS (held); i++) {
    assert_survives_hold_up (filter, 0.02, held[i]);
    assert_survives_hold_up (filter, 0.7, held[i]);
  }
}

/* Frames wait until @size of them are there, and then come 2 ms apart. */
static gdouble
arrival (gint frame, gint size)
{
  return (frame - frame % size) * TEST_PERIOD + frame % size * 0.002;
}

static void
test_bunches (gconstpointer filter)
{
  for (gint size = 2; size <= 6; size += 2) {
    TestFilter *multi_filter = filter_for (filter);

    for (gint frame = 0; frame < 120; frame++) {
      FidPose pose = test_noisy_pose (multi_filter->rand,
          test_turned (frame * 0.1), SIGMA);
      const FidMotion *motion = test_filter_step (multi_filter,
          arrival (frame, size) - arrival (frame - 1, size), &pose);

      if (frame > 3 * size)
        assert_near (motion->omega.z, 3, 3 * motion->omega_sigma.z + 0.01);
      if (frame > 60) {
        g_assert_cmpint (motion->state, ==, FID_MOTION_TRACKING);
        assert_near (motion->omega.z, 3, 0.05);
        assert_near (motion->omega_raw.z, 3, 0.05);
      }
    }
    g_assert_cmpuint (warnings_of (multi_filter), ==,
        FID_MOTION_WARNING_BUNCHES);
  }
}

/* A camera may take its pictures in bunches too. */
static void
test_true_bunches (gconstpointer filter)
{
  TestFilter *multi_filter = filter_for (filter);

  for (gint frame = 0; frame < 60; frame++) {
    FidPose pose = test_noisy_pose (multi_filter->rand,
        test_turned (3 * arrival (frame, 3)), SIGMA);
    const FidMotion *motion = test_filter_step (multi_filter,
        arrival (frame, 3) - arrival (frame - 1, 3), &pose);

    g_assert_cmpuint (warnings_of (multi_filter), ==, 0);
    if (frame > 10)
      assert_near (motion->omega.z, 3, 0.25);
  }
}

/* At 590 rpm, every third frame shows a wheel creeping backwards. */
static void
test_every_third_frame (gconstpointer filter)
{
  TestFilter *multi_filter = filter_for (filter);
  const gdouble rate = 590 * FID_RPM;
  const FidMotion *motion = NULL;

  for (gint frame = 0; frame < 60; frame++) {
    motion = frame % 3
        ? test_filter_step (multi_filter, TEST_PERIOD, NULL)
        : test_filter_turn_to (multi_filter, rate * frame * TEST_PERIOD, SIGMA);
    g_assert_cmpint (motion->state, ==, FID_MOTION_STARTING);
    assert_near (motion->omega.z, rate, 2 * motion->omega_sigma.z);
  }
  g_assert_true (motion->aliased);
  g_assert_cmpuint (warnings_of (multi_filter), ==, FID_MOTION_WARNING_SPARSE);

  for (gint frame = 60; frame < 63; frame++)
    motion =
        test_filter_turn_to (multi_filter, rate * frame * TEST_PERIOD, SIGMA);
  g_assert_cmpint (motion->state, ==, FID_MOTION_TRACKING);
  g_assert_cmpfloat (motion->omega.z, >, 0.9 * rate);
}

/* The thesis's filters, set for a turntable, on a swing. */
static void
test_noise_misfit (void)
{
  for (gint filter = FID_FILTER_DISCRETE; filter <= FID_FILTER_CORNERS;
       filter++) {
    for (gint suited = FALSE; suited <= TRUE; suited++) {
      TestFilter *multi_filter = test_filter_new (filter);
      TestScore score = { 0 };

      if (suited)
        multi_filter->settings.noise.rate_walk = 0.5;
      for (gint frame = 0; frame < 120; frame++) {
        gdouble phase = 2 * frame * TEST_PERIOD;
        const FidMotion *motion =
            test_filter_turn_to (multi_filter, 0.5 * sin (phase), SIGMA);

        if (frame > 20)
          test_score_add (&score, motion, fid_vec3 (0, 0, cos (phase)));
      }
      g_assert_cmpuint (warnings_of (multi_filter), ==,
          suited ? 0 : FID_MOTION_WARNING_NOISE);
      g_assert_cmpfloat (score.errors, <, 4 * score.sigmas);
    }
  }
}

/* With Q and R far apart, omega's variance is Q's, or that of the rate's R. */
static void
test_noise_diagonals (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_CONTINUOUS);
  FidFilterNoise *noise = &multi_filter->settings.noise;
  const FidMotion *motion;

  g_assert_true (fid_noise_diagonal_parse (&noise->q, "q",
      "1e-8, 1e-8, 1e-8, 1, 1, 1", NULL));
  g_assert_true (
      fid_noise_diagonal_parse (&noise->r, "r", "1 1 1 1e-6 4e-6 9e-6", NULL));
  spin (multi_filter, 0, 0, 10);
  assert_vec3_near (test_filter_turn_to (multi_filter, 0, SIGMA)->omega_sigma,
      fid_vec3 (1e-3, 2e-3, 3e-3), 1e-5);

  g_assert_true (fid_noise_diagonal_parse (&noise->q, "q",
      "1e-18,1e-18,1e-18,1,4,9", NULL));
  g_assert_true (
      fid_noise_diagonal_parse (&noise->r, "r", "1e-8,1e-8,1e-8", NULL));
  multi_filter->settings.filter = FID_FILTER_DISCRETE;
  spin (multi_filter, 0, 0, 10);
  motion = test_filter_turn_to (multi_filter, 0, SIGMA);
  assert_vec3_near (motion->omega_sigma, fid_vec3 (1, 2, 3), 1e-3);

  g_assert_false (fid_noise_diagonal_parse (&noise->r, "r", "1,2", NULL));
  g_assert_false (fid_noise_diagonal_parse (&noise->r, "r", "1,-2,3", NULL));
  g_assert_false (fid_noise_diagonal_parse (&noise->r, "r", "1,2,3x", NULL));
}

static void
test_sudden_stop (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_DIFFERENCE);
  gdouble angle = spin (multi_filter, 0, 3, 30);

  assert_near (test_filter_turn_to (multi_filter, angle, SIGMA)->omega.z, 0,
      0.05);
}

static void
assert_finite (const FidMotion *motion)
{
  g_assert_true (fid_all_finite (motion->rigid.rotation.v, 4));
  g_assert_true (fid_all_finite (motion->rigid.translation.v, 3));
  g_assert_true (fid_all_finite (motion->velocity.v, 3));
  g_assert_true (fid_all_finite (motion->omega_camera.v, 3));
  g_assert_true (fid_all_finite (motion->omega_sigma.v, 3));
  g_assert_true (fid_all_finite (motion->omega_raw.v, 3));
  g_assert_true (isfinite (motion->angle));
}

static gdouble
wild_number (GRand *rand)
{
  static const gdouble numbers[] = { 0, 1e-300, 1e-9, -1, 1e9, 1e300, INFINITY,
    NAN };

  return numbers[g_rand_int_range (rand, 0, G_N_ELEMENTS (numbers))];
}

static void
test_wild_input (gconstpointer filter)
{
  TestFilter *multi_filter = filter_for (filter);
  gdouble angle;

  for (gint frame = 0; frame < 5000; frame++) {
    FidPose pose =
        test_noisy_pose (multi_filter->rand, test_turned (frame * 0.1), SIGMA);
    gdouble duration = TEST_PERIOD, ignored;
    gdouble *victims[] = { &duration, &pose.rigid.translation.z,
      &pose.covariance[0], &pose.covariance[35], &pose.covariance[6],
      &pose.ambiguity, &pose.alternative.translation.x, &ignored };
    const FidMotion *motion;

    pose.has_alternative = g_rand_boolean (multi_filter->rand);
    pose.alternative = test_turned (frame * 0.1);
    *victims[g_rand_int_range (multi_filter->rand, 0, G_N_ELEMENTS (victims))] =
        wild_number (multi_filter->rand);
    motion =
        test_filter_step (multi_filter, duration, frame % 11 ? &pose : NULL);
    if (motion)
      assert_finite (motion);
  }

  angle = spin (multi_filter, 0, 3, 300);
  assert_near (test_filter_turn_to (multi_filter, angle + 0.1, SIGMA)->omega.z,
      3, 0.05);
}

static void
assert_symmetric_and_positive (const FidStateMatrix *covariance, gint first,
    gint n)
{
  gdouble factor[FID_STATE_SIZE * FID_STATE_SIZE];

  for (gint i = 0; i < n; i++) {
    for (gint j = 0; j < n; j++) {
      factor[i * n + j] = covariance->m[first + i][first + j];
      g_assert_cmpfloat (factor[i * n + j], ==,
          covariance->m[first + j][first + i]);
    }
  }
  g_assert_true (fid_cholesky_factor (factor, n));
}

/* Hours of rest and of spinning by turns. With -m slow it has 30 frames a
 * second, and else one every two. */
static void
test_day (gconstpointer filter)
{
  TestFilter *multi_filter = filter_for (filter);
  gdouble period = g_test_slow () ? TEST_PERIOD : 2, angle = 0;
  gboolean rate_only = multi_filter->settings.filter == FID_FILTER_DIFFERENCE;
  gint hour = round (3600 / period);

  for (gint frame = 1; frame <= 24 * hour; frame++) {
    gdouble rate = (frame - 1) / hour % 2 * 0.01 / period;
    FidPose pose = test_noisy_pose (multi_filter->rand,
        test_turned (angle += rate * period), SIGMA);
    const FidSmootherStep *inside;
    const FidMotion *motion;

    multi_filter->settings.smooth = frame % hour == 0;
    motion = test_filter_step (multi_filter, period, &pose);
    inside = g_array_index (multi_filter->estimates, FidEstimate, 0)
                 .branches[0]
                 .smoother;
    if (!inside)
      continue;

    assert_near (motion->angle, angle, 1e-3);
    assert_near (motion->omega.z, rate, 0.02);
    for (gint i = 0; i < inside->klass->n_parts; i++)
      assert_symmetric_and_positive (&inside->state.parts[i].covariance,
          rate_only ? FID_STATE_RATE : 0, rate_only ? 3 : FID_STATE_SIZE);
  }
}

static void
test_starts_at_any_rate (void)
{
  static const gdouble turns[] = { 0, 1e-4, -0.5, 2, -3 };

  for (guint i = 0; i < G_N_ELEMENTS (turns); i++) {
    TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);

    for (gint frame = 0; frame < 20; frame++) {
      const FidMotion *motion =
          test_filter_turn_to (multi_filter, frame * turns[i], SIGMA);

      g_assert_cmpint (motion->state, ==,
          frame < 2 ? FID_MOTION_STARTING : FID_MOTION_TRACKING);
      assert_near (motion->angle, frame * turns[i], 0.02);
      if (frame > 0) {
        assert_near (motion->omega.z, turns[i] / TEST_PERIOD, 0.1);
        g_assert_cmpint (motion->aliased, ==, fabs (turns[i]) == 3);
      }
    }
  }
}

/* The rate's history tells which way round a fast target went. */
static void
test_follows_past_half_a_turn (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);
  const FidMotion *motion = NULL;

  for (gint frame = 0; frame <= 400; frame++)
    motion = test_filter_turn_to (multi_filter, 0.005 * frame * frame, SIGMA);
  assert_near (motion->omega.z * TEST_PERIOD, 4, 0.01);
  assert_near (motion->angle, 800, 0.01);
  g_assert_true (motion->aliased);
}

static void
test_slow_frames (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);
  const FidMotion *motion = NULL;

  for (gint frame = 0; frame < 10; frame++) {
    FidPose pose =
        test_noisy_pose (multi_filter->rand, test_turned (frame * 0.3), SIGMA);

    motion = test_filter_step (multi_filter, 60, &pose);
    if (frame > 1)
      g_assert_cmpint (motion->state, ==, FID_MOTION_TRACKING);
  }
  assert_near (motion->omega.z, 0.005, 1e-5);
}

static void
test_targets_come_and_go (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);

  /* Target n is seen in frames n - 3 to n, and has a rate of its own. */
  for (gint frame = 0; frame < 1000; frame++) {
    FidPose poses[4];

    for (gint i = 0; i < 4; i++) {
      poses[i] = test_noisy_pose (multi_filter->rand,
          test_turned ((frame + i) % 7 * frame * TEST_PERIOD), SIGMA);
      g_snprintf (poses[i].target, FID_NAME_SIZE, "%d", frame + i);
    }
    test_filter_step_frame (multi_filter,
        &(FidMultiFilterFrame){ TEST_PERIOD, poses, 4 });

    g_assert_cmpuint (multi_filter->estimates->len, <=, 4 + 15);
    for (guint i = 0; i < multi_filter->estimates->len; i++) {
      const FidMotion *motion =
          &g_array_index (multi_filter->estimates, FidEstimate, i)
               .branches[0]
               .motion;

      if (motion->state == FID_MOTION_TRACKING)
        assert_near (motion->omega.z,
            g_ascii_strtoll (motion->target, NULL, 10) % 7, 0.1);
    }
  }
}

static void
test_filter_changes (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);
  gdouble angle = 0;

  for (guint i = 0; i < TEST_N_FILTERS; i++) {
    const FidMotion *motion;

    multi_filter->settings.filter = i;
    angle = spin (multi_filter, angle, 3, 40);
    motion = test_filter_turn_to (multi_filter, angle += 0.1, SIGMA);
    assert_near (motion->omega.z, 3, 0.05);
    assert_near (motion->angle, angle - 0.1, 0.01);
  }
}

static void
add_for_each_filter (const gchar *name, GTestDataFunc test)
{
  for (guint i = 0; i < TEST_N_FILTERS; i++) {
    g_autofree gchar *path =
        g_strdup_printf ("/%s/%s", test_filter_names[i], name);

    g_test_add_data_func (path, GINT_TO_POINTER (i), test);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  add_for_each_filter ("any-attitude", test_any_attitude);
  add_for_each_filter ("turntable", test_turntable);
  add_for_each_filter ("angle-unwraps", test_angle_unwraps);
  add_for_each_filter ("coasts-and-drops", test_coasts_and_drops);
  add_for_each_filter ("time-jumps", test_time_jumps);
  add_for_each_filter ("bursts", test_bursts);
  add_for_each_filter ("bunches", test_bunches);
  add_for_each_filter ("true-bunches", test_true_bunches);
  add_for_each_filter ("every-third-frame", test_every_third_frame);
  add_for_each_filter ("wild-input", test_wild_input);
  add_for_each_filter ("day", test_day);
  g_test_add_func ("/tracks/starts-at-any-rate", test_starts_at_any_rate);
  g_test_add_func ("/tracks/past-half-a-turn", test_follows_past_half_a_turn);
  g_test_add_func ("/tracks/noise-misfit", test_noise_misfit);
  g_test_add_func ("/tracks/noise-diagonals", test_noise_diagonals);
  g_test_add_func ("/tracks/sudden-stop", test_sudden_stop);
  g_test_add_func ("/tracks/slow-frames", test_slow_frames);
  g_test_add_func ("/tracks/come-and-go", test_targets_come_and_go);
  g_test_add_func ("/tracks/filter-changes", test_filter_changes);
  return g_test_run ();
}
