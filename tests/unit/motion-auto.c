/* The filter that needs no tuning, and smoothing. */
#include "lib/math/random.h"
#include "lib/render/trajectory.h"
#include "tests/support/motion.h"
#include "tests/support/pen.h"

#define SIGMA (0.02 * FID_DEGREE)
#define SETTLED 30 /* frames */

/* What is wrong with the poses of a waving hand. */
typedef struct
{
  gdouble claim; /* the stated sigma over the true one; 0 for no covariance */
  gdouble correlation; /* of one frame's error with the next's */
  gdouble stamp_sigma;
  gdouble frame_spread; /* true frame times vary by this share of a period */
  gint outlier_period;
  guint path; /* 0 is the usual one */
} Faults;

static const Faults none = { .claim = 1 };

static GArray *
record_waving (Faults faults)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  GArray *frames = g_array_new (FALSE, FALSE, sizeof (TestFrame));
  FidTrajectory hand = { FID_TRAJECTORY_TUMBLE, .distance = 0.6 };
  gdouble fresh = SIGMA * sqrt (1 - fid_square (faults.correlation));
  FidVec3 error = fid_vec3 (0, 0, 0);

  fid_trajectory_seed (&hand, 1 + faults.path);
  for (gint i = 0; i < 360; i++) {
    gdouble time =
        (i + faults.frame_spread * g_rand_double (rand)) * TEST_PERIOD;
    gboolean outlier = faults.outlier_period && i % faults.outlier_period == 9;
    FidRigid truth = fid_trajectory_pose (&hand, time);
    TestFrame frame = { .omega = fid_trajectory_motion (&hand, time).omega };

    error = fid_vec3_add_scaled (fid_random_vec3 (rand, fresh), error,
        faults.correlation);
    frame.time = time + fid_random_normal (rand, faults.stamp_sigma);
    frame.pose = test_noisy_pose (rand, truth, faults.claim * SIGMA);
    frame.pose.rigid.rotation = fid_quat_turn (truth.rotation,
        outlier ? fid_random_vec3 (rand, 0.2) : error);
    g_array_append_val (frames, frame);
  }
  g_test_queue_destroy ((GDestroyNotify) g_array_unref, frames);
  return frames;
}

static gdouble
error_of (const GArray *frames, FidMultiFilterSettings settings, guint lag)
{
  TestScore score = test_score_replay (frames, settings, lag);

  return test_score_error (&score);
}

/* It is honest, and has at most @factor times the error of faultless poses. */
static void
assert_copes (Faults faults, guint lag, gdouble factor)
{
  FidMultiFilterSettings settings = fid_multi_filter_default_settings ();
  TestScore score = test_score_replay (record_waving (faults), settings, lag);

  g_assert_cmpfloat (test_score_error (&score), <,
      factor * error_of (record_waving (none), settings, 0));
  test_score_assert_honest (&score);
}

static void
test_beats_a_tuned_filter (void)
{
  const GArray *frames = record_waving (none);

  g_assert_cmpfloat (error_of (frames, fid_multi_filter_default_settings (), 0),
      <, 0.75 * test_tuned_error (frames));
}

/* Good timestamps are soon believed. */
static void
test_settles_quickly (void)
{
  TestScore score = { 0 };

  for (guint path = 0; path < 8; path++) {
    const GArray *frames = record_waving ((Faults){ .claim = 1, .path = path });
    g_autoptr (GArray) motions =
        test_replay (frames, fid_multi_filter_default_settings (), 0);

    for (guint i = 7; i < 15; i++)
      test_score_add (&score, &g_array_index (motions, FidMotion, i),
          g_array_index (frames, TestFrame, i).omega);
  }
  g_assert_cmpfloat (test_score_error (&score), <, 3);
}

/* Six frames a cycle leave much of the motion in the noise's differences. */
static void
test_vibration (void)
{
  const gdouble amplitude = 3 * FID_DEGREE, frequency = 2 * G_PI * 4.7;
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);
  TestScore score = { 0 };

  for (gint i = 0; i < 300; i++) {
    gdouble phase = frequency * i * TEST_PERIOD;
    const FidMotion *motion =
        test_filter_turn_to (multi_filter, amplitude * sin (phase), SIGMA);

    if (i >= 2 * SETTLED)
      test_score_add (&score, motion,
          fid_vec3 (0, 0, amplitude * frequency * cos (phase)));
  }
  /* A difference of two poses is 30 deg/s off. */
  g_assert_cmpfloat (test_score_error (&score), <, 15);
  test_score_assert_honest (&score);
}

/* What the filter leaves out must be in its sigma. */
static void
test_quick_vibration (void)
{
  static const struct
  {
    gdouble hertz, sigmas;
  } tones[] = { { 6, 10 }, { 8.3, 8 }, { 8.3, 50 }, { 11, 8 }, { 11, 50 },
    { 13.9, 50 } };

  for (guint k = 0; k < G_N_ELEMENTS (tones); k++) {
    gdouble amplitude = tones[k].sigmas * SIGMA;
    gdouble frequency = 2 * G_PI * tones[k].hertz;
    TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);
    TestScore score = { 0 };

    for (gint i = 0; i < 200; i++) {
      gdouble phase = frequency * i * TEST_PERIOD;
      const FidMotion *motion =
          test_filter_turn_to (multi_filter, amplitude * sin (phase), SIGMA);

      if (i >= 2 * SETTLED)
        test_score_add (&score, motion,
            fid_vec3 (0, 0, amplitude * frequency * cos (phase)));
    }
    test_score_assert_honest (&score);
    g_assert_cmpuint (
        fid_multi_filter_get_warnings (multi_filter->multi_filter), ==,
        tones[k].hertz * TEST_PERIOD > 0.25 ? FID_MOTION_WARNING_VIBRATION : 0);
  }
}

static void
test_wrong_covariance (void)
{
  assert_copes ((Faults){ .claim = 0 }, 0, 1.1);
  assert_copes ((Faults){ .claim = 0.1 }, 0, 1.1);
  assert_copes ((Faults){ .claim = 10 }, 0, 1.1);
}

static void
test_correlated_error (void)
{
  assert_copes ((Faults){ .claim = 1, .correlation = 0.8 }, 0, 1.1);
}

static void
test_outliers (void)
{
  assert_copes ((Faults){ .claim = 1, .outlier_period = 13 }, 0, 1.5);
}

static void
test_uneven_time (void)
{
  assert_copes ((Faults){ .claim = 1, .stamp_sigma = 0.004 }, 0, 1.5);
  assert_copes ((Faults){ .claim = 1, .frame_spread = 0.9 }, 0, 1.3);
}

static void
test_smoothing (void)
{
  FidMultiFilterSettings ekf = fid_multi_filter_default_settings ();
  const GArray *frames = record_waving (none);

  assert_copes (none, 8, 0.35);

  ekf.filter = FID_FILTER_DISCRETE;
  ekf.noise.rate_walk = 0.1;
  g_assert_cmpfloat (error_of (frames, ekf, 8), <,
      0.4 * error_of (frames, ekf, 0));
}

/* Noise along one axis must not pass for a vibration either. */
static void
test_shaft_with_wrong_stamps (void)
{
  FidVec3 omega = fid_vec3 (0, 0, 150 * FID_DEGREE);
  TestScore score = { 0 };

  for (guint seed = 0; seed < 8; seed++) {
    TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);

    g_rand_set_seed (multi_filter->rand, seed);
    for (gint i = 0; i < 360; i++) {
      gdouble time =
          i * TEST_PERIOD + fid_random_normal (multi_filter->rand, 0.005);
      const FidMotion *motion =
          test_filter_turn_to (multi_filter, omega.z * time, SIGMA);

      if (i > SETTLED)
        test_score_add (&score, motion, omega);
    }
  }
  g_assert_cmpfloat (test_score_error (&score), <, 0.75);
  test_score_assert_honest (&score);
}

static void
test_one_wrong_stamp (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);

  for (gint i = 0; i < 120; i++) {
    const FidMotion *motion = test_filter_turn_to (multi_filter,
        0.3 * (i == 90 ? i - 0.4 : i), SIGMA);

    if (i > SETTLED)
      assert_near (motion->omega.z, 9, 0.3);
  }
}

/* From rest to 300 rpm in a second and a half, at 60 frames a second. */
static void
test_wheel (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);
  gdouble top = 300 * FID_RPM;
  TestScore score = { 0 };

  for (gint i = 0; i < 300; i++) {
    gdouble time = i / 60.0, ramp = CLAMP (time - 1, 0, 1.5);
    FidPose pose = test_noisy_pose (multi_filter->rand,
        test_turned (top * (ramp * ramp / 3 + MAX (time - 2.5, 0))), SIGMA / 2);
    const FidMotion *motion = test_filter_step (multi_filter, 1 / 60.0, &pose);

    if (i > SETTLED)
      test_score_add (&score, motion, fid_vec3 (0, 0, top * ramp / 1.5));
  }
  g_assert_cmpfloat (test_score_error (&score), <, 1.5);
  test_score_assert_honest (&score);
}

/* A hand that sets off at half the noise a frame. */
static void
test_slow_start (void)
{
  const gdouble sigma = 0.3 * FID_DEGREE, rate = 5 * FID_DEGREE;
  TestScore score = { 0 };

  for (guint seed = 0; seed < 6; seed++) {
    TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);
    gdouble angle = 0;

    g_rand_set_seed (multi_filter->rand, seed);
    for (gint i = 0; i < 130; i++) {
      gdouble now = rate * CLAMP ((i - 90) / 10.0, 0, 1);
      const FidMotion *motion =
          test_filter_turn_to (multi_filter, angle += now * TEST_PERIOD, sigma);

      if (i >= 100)
        test_score_add (&score, motion, fid_vec3 (0, 0, now));
    }
  }
  g_assert_cmpfloat (test_score_error (&score), <, 2);
  test_score_assert_honest (&score);
}

/* Poses that say that they are poor must count for little. */
static void
test_poor_poses (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);

  for (gint i = 0; i < 150; i++) {
    const FidMotion *motion = test_filter_turn_to (multi_filter, 0.1 * i,
        i > SETTLED && i % 7 > 3 ? 100 * SIGMA : SIGMA);

    if (i > SETTLED) {
      g_assert_cmpint (motion->state, ==, FID_MOTION_TRACKING);
      assert_vec3_near (motion->omega, fid_vec3 (0, 0, 3), 0.2 * FID_DEGREE);
    }
  }
}

static void
test_attitude_jumps (void)
{
  static const gdouble jumps[] = { 0.1, 0.5, 3 };

  for (guint j = 0; j < G_N_ELEMENTS (jumps); j++) {
    TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);

    for (gint i = 0; i < 80; i++) {
      FidRigid rigid = test_turned (i * TEST_PERIOD);
      const FidMotion *motion;
      FidPose pose;

      if (i >= 60) {
        rigid.rotation = fid_quat_multiply (
            fid_quat_exp (fid_vec3 (jumps[j], 0, 0)), rigid.rotation);
        rigid.translation.x += jumps[j];
      }
      pose = test_noisy_pose (multi_filter->rand, rigid, SIGMA);
      motion = test_filter_step (multi_filter, TEST_PERIOD, &pose);
      /* The raw rate is off by 3 rad/s for the least of them. */
      if (i > SETTLED)
        assert_vec3_near (motion->omega, fid_vec3 (0, 0, 1), 1);
      if (i >= 64) {
        assert_rotation_near (motion->rigid.rotation, rigid.rotation, 0.005);
        assert_vec3_near (motion->rigid.translation, rigid.translation, 0.005);
      }
    }
  }
}

static void
test_rate_jumps (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);

  for (gint i = 0; i < 120; i++) {
    const FidMotion *motion = test_filter_turn_to (multi_filter,
        0.7 * (CLAMP (i, 40, 80) - 40), SIGMA);

    if (i % 40 > 4)
      assert_near (motion->omega.z, i / 40 == 1 ? 21 : 0, 0.3);
  }
}

/* The first frame of it passes for an outlier. */
static void
test_reversal (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);

  for (gint i = 0; i < 110; i++) {
    const FidMotion *motion =
        test_filter_turn_to (multi_filter, -0.1 * abs (i - 100), SIGMA);

    if (i > 100)
      assert_near (motion->omega.z, -3, 3 * motion->omega_sigma.z);
    if (i > 101)
      assert_near (motion->omega.z, -3, 1);
  }
}

/* A slow turn, and its mirror image as the other solution or as the first. */
static FidPose
ambiguous_pose (GRand *rand, gint frame, gboolean flipped, gdouble ambiguity)
{
  FidRigid truth = test_turned (0.01 * frame), mirror = truth;
  FidPose pose;

  mirror.rotation =
      fid_quat_multiply (fid_quat_exp (fid_vec3 (1, 0, 0)), truth.rotation);
  pose = test_noisy_pose (rand, flipped ? mirror : truth, 10 * SIGMA);
  pose.alternative =
      test_noisy_pose (rand, flipped ? truth : mirror, 10 * SIGMA).rigid;
  pose.has_alternative = TRUE;
  pose.ambiguity = ambiguity;
  return pose;
}

static void
test_flips (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);

  for (gint i = 0; i < 300; i++) {
    FidPose pose = ambiguous_pose (multi_filter->rand, i,
        i % 10 % 7 > 0 && i % 10 < 5, 0.3);
    const FidMotion *motion =
        test_filter_step (multi_filter, TEST_PERIOD, &pose);

    assert_rotation_near (motion->rigid.rotation,
        test_turned (0.01 * i).rotation, 0.02);
    if (i > 1)
      g_assert_cmpint (motion->state, ==, FID_MOTION_TRACKING);
  }
}

static void
test_wrong_first_choice (void)
{
  TestFilter *multi_filter = test_filter_new (FID_FILTER_AUTO);

  for (gint i = 0; i < 80; i++) {
    FidPose pose =
        ambiguous_pose (multi_filter->rand, i, i < 40, i < 40 ? 0.4 : 0.001);
    const FidMotion *motion =
        test_filter_step (multi_filter, TEST_PERIOD, &pose);

    if (i > 0)
      assert_vec3_near (motion->omega, fid_vec3 (0, 0, 0.3), 0.5);
    if (i > 45)
      assert_rotation_near (motion->rigid.rotation,
          test_turned (0.01 * i).rotation, 0.02);
  }
}

static void
test_real_pen (void)
{
  const gchar *folder = test_data_path (TEST_PEN_FOLDER);
  g_autoptr (GArray) frames = folder ? test_pen_load (folder) : NULL;
  gdouble tuned;

  if (!frames)
    return;
  tuned = test_tuned_error (frames);
  g_assert_cmpfloat (tuned, <, 10);
  g_assert_cmpfloat (error_of (frames, fid_multi_filter_default_settings (), 0),
      <, 1.15 * tuned);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/auto/beats-a-tuned-filter", test_beats_a_tuned_filter);
  g_test_add_func ("/auto/settles-quickly", test_settles_quickly);
  g_test_add_func ("/auto/vibration", test_vibration);
  g_test_add_func ("/auto/quick-vibration", test_quick_vibration);
  g_test_add_func ("/auto/wrong-covariance", test_wrong_covariance);
  g_test_add_func ("/auto/correlated-error", test_correlated_error);
  g_test_add_func ("/auto/outliers", test_outliers);
  g_test_add_func ("/auto/uneven-time", test_uneven_time);
  g_test_add_func ("/auto/smoothing", test_smoothing);
  g_test_add_func ("/auto/shaft-with-wrong-stamps",
      test_shaft_with_wrong_stamps);
  g_test_add_func ("/auto/one-wrong-stamp", test_one_wrong_stamp);
  g_test_add_func ("/auto/wheel", test_wheel);
  g_test_add_func ("/auto/slow-start", test_slow_start);
  g_test_add_func ("/auto/poor-poses", test_poor_poses);
  g_test_add_func ("/auto/attitude-jumps", test_attitude_jumps);
  g_test_add_func ("/auto/rate-jumps", test_rate_jumps);
  g_test_add_func ("/auto/reversal", test_reversal);
  g_test_add_func ("/auto/flips", test_flips);
  g_test_add_func ("/auto/wrong-first-choice", test_wrong_first_choice);
  g_test_add_func ("/auto/real-pen", test_real_pen);
  return g_test_run ();
}
