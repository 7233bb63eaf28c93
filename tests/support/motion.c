#include "tests/support/motion.h"

#include "lib/math/random.h"

const gchar *const test_filter_names[TEST_N_FILTERS] = { "auto", "discrete",
  "continuous", "rodrigues", "corners", "difference" };

FidRigid
test_turned (gdouble angle)
{
  FidQuat tilted = fid_quat_exp (fid_vec3 (G_PI - 0.5, 0, 0));

  return (FidRigid){ fid_quat_turn (tilted, fid_vec3 (0, 0, angle)),
    fid_vec3 (0.02, -0.01, 0.5) };
}

FidPose
test_noisy_pose (GRand *rand, FidRigid rigid, gdouble sigma)
{
  FidPose pose = { .target = "7", .has_covariance = TRUE };

  rigid.rotation =
      fid_quat_turn (rigid.rotation, fid_random_vec3 (rand, sigma));
  rigid.translation =
      fid_vec3_add (rigid.translation, fid_random_vec3 (rand, sigma / 10));
  fid_pose_set_rigid (&pose, &rigid);
  for (gint i = 0; i < 6; i++)
    pose.covariance[i * 6 + i] = fid_square (i < 3 ? sigma : sigma / 10);
  return pose;
}

static void
test_filter_free (gpointer data)
{
  TestFilter *self = data;

  g_array_unref (self->estimates);
  g_rand_free (self->rand);
  fid_multi_filter_free (self->multi_filter);
  g_free (self);
}

TestFilter *
test_filter_new (FidFilterKind filter)
{
  TestFilter *self = g_new (TestFilter, 1);

  *self = (TestFilter){ fid_multi_filter_new (),
    fid_multi_filter_default_settings (), g_rand_new_with_seed (1),
    fid_estimates_new () };
  self->settings.filter = filter;
  g_test_queue_destroy (test_filter_free, self);
  return self;
}

const FidMotion *
test_filter_step_frame (TestFilter *self, const FidMultiFilterFrame *frame)
{
  g_array_unref (self->estimates);
  self->estimates =
      fid_multi_filter_step (self->multi_filter, &self->settings, frame);
  if (self->estimates->len == 0)
    return NULL;
  self->motion = fid_estimate_report (
      &g_array_index (self->estimates, FidEstimate, 0), &(FidLaterFrames){ 0 });
  return &self->motion;
}

const FidMotion *
test_filter_step (TestFilter *self, gdouble duration, const FidPose *pose)
{
  return test_filter_step_frame (self,
      &(FidMultiFilterFrame){ duration, pose, pose != NULL });
}

const FidMotion *
test_filter_turn_to (TestFilter *self, gdouble angle, gdouble sigma)
{
  FidPose pose = test_noisy_pose (self->rand, test_turned (angle), sigma);

  return test_filter_step (self, TEST_PERIOD, &pose);
}

void
test_score_add (TestScore *score, const FidMotion *motion, FidVec3 truth)
{
  FidVec3 error = fid_vec3_sub (motion->omega, truth);

  score->count++;
  score->errors += fid_vec3_dot (error, error);
  score->sigmas += fid_vec3_dot (motion->omega_sigma, motion->omega_sigma);
  score->worst = MAX (score->worst, fid_vec3_length (error));
  for (gint i = 0; i < 3; i++)
    score->within_two_sigma += fabs (error.v[i]) < 2 * motion->omega_sigma.v[i];
}

gdouble
test_score_error (const TestScore *score)
{
  return sqrt (score->errors / score->count) / FID_DEGREE;
}

void
test_score_assert_honest (const TestScore *score)
{
  g_assert_cmpfloat (score->within_two_sigma / (3.0 * score->count), >, 0.88);
  g_assert_cmpfloat (sqrt (score->sigmas / score->errors), <, 4);
}

GArray *
test_replay (const GArray *frames, FidMultiFilterSettings settings, guint lag)
{
  g_autoptr (FidMultiFilter) multi_filter = fid_multi_filter_new ();
  g_autoptr (GPtrArray) steps =
      g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  GArray *motions = g_array_new (FALSE, FALSE, sizeof (FidMotion));

  settings.smooth = lag > 0;
  for (guint i = 0; i < frames->len; i++) {
    const TestFrame *frame = &g_array_index (frames, TestFrame, i);
    FidMultiFilterFrame input = { i ? frame->time - frame[-1].time : 0,
      &frame->pose, *frame->pose.target != 0, &frame->marker, 1,
      &frame->camera };

    g_ptr_array_add (steps,
        fid_multi_filter_step (multi_filter, &settings, &input));
  }

  for (guint i = 0; i < steps->len; i++) {
    GArray **step = (GArray **) steps->pdata + i;
    guint count = MIN (lag, steps->len - i - 1);
    FidMotion motion = { 0 };

    if (step[0]->len > 0)
      motion = fid_estimate_report (&g_array_index (step[0], FidEstimate, 0),
          &(FidLaterFrames){ step + 1, count, count });
    g_array_append_val (motions, motion);
  }
  return motions;
}

TestScore
test_score_replay (const GArray *frames, FidMultiFilterSettings settings,
    guint lag)
{
  g_autoptr (GArray) motions = test_replay (frames, settings, lag);
  TestScore score = { 0 };

  for (guint i = 0; i < frames->len; i++) {
    const TestFrame *frame = &g_array_index (frames, TestFrame, i);
    const FidMotion *motion = &g_array_index (motions, FidMotion, i);

    if (frame->time > 1 && *motion->target)
      test_score_add (&score, motion, frame->omega);
  }
  return score;
}

gdouble
test_tuned_error (const GArray *frames)
{
  FidMultiFilterSettings settings = fid_multi_filter_default_settings ();
  gdouble best = INFINITY;

  settings.filter = FID_FILTER_RODRIGUES;
  for (gint power = -20; power <= 4; power++) {
    TestScore score;

    settings.noise.rate_walk = exp2 (power);
    score = test_score_replay (frames, settings, 0);
    best = MIN (best, test_score_error (&score));
  }
  return best;
}
