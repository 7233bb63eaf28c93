#include "lib/motion/summary.h"
#include "tests/support/support.h"

static void
add (FidSummary *summary, const gchar *target, FidMotionState state,
    gdouble rate, gdouble angle)
{
  g_autoptr (GArray) motions = g_array_new (FALSE, FALSE, sizeof (FidMotion));
  FidMotion motion = { .state = state,
    .omega = fid_vec3 (0, 0, rate),
    .omega_camera = fid_vec3 (0, -rate, 0),
    .angle = angle };

  g_strlcpy (motion.target, target, FID_NAME_SIZE);
  g_array_append_val (motions, motion);
  fid_summary_add (summary, summary->n_frames / 10.0, motions);
}

static void
test_turn_spans_tracks (void)
{
  g_autoptr (FidSummary) summary = fid_summary_new ();
  const FidTargetSummary *target;

  add (summary, "7", FID_MOTION_STARTING, 99, 0);
  add (summary, "7", FID_MOTION_TRACKING, 3, 1);
  add (summary, "7", FID_MOTION_COASTING, 99, 50);
  add (summary, "phantom", FID_MOTION_STARTING, 99, 0);
  add (summary, "7", FID_MOTION_STARTING, 99, 0);
  add (summary, "7", FID_MOTION_TRACKING, -1, 0.5);
  fid_summary_finish (summary);

  g_assert_cmpuint (summary->targets->len, ==, 1);
  target = summary->targets->pdata[0];
  g_assert_cmpuint (target->n_tracked, ==, 2);
  assert_near (target->turn, 1.5, 1e-12);
  assert_near (target->rate_sum, 4, 1e-12);
  assert_near (target->peak_rate, 3, 1e-12);
  assert_vec3_near (fid_target_summary_axis (target), fid_vec3 (0, -1, 0),
      1e-12);
}

static void
test_long_run_is_thinned_evenly (void)
{
  g_autoptr (FidSummary) summary = fid_summary_new ();
  const GArray *samples;

  for (gint i = 0; i < 100000; i++)
    add (summary, "7", FID_MOTION_TRACKING, 1, i / 10.0);
  samples = ((FidTargetSummary *) summary->targets->pdata[0])->samples;

  g_assert_cmpuint (samples->len, ==, 100000 / 32);
  for (guint i = 0; i < samples->len; i++)
    assert_near (g_array_index (samples, FidSample, i).motion.angle,
        (32 * i + 31) / 10.0, 1e-6);
}

static void
test_frames_stay_apart (void)
{
  g_autoptr (FidSummary) summary = fid_summary_new ();
  g_autoptr (GArray) motions = g_array_new (FALSE, FALSE, sizeof (FidMotion));
  FidMotion motion = { "7", FID_MOTION_TRACKING, .relative_to = "3" };
  const FidTargetSummary *first;

  add (summary, "7", FID_MOTION_TRACKING, 1, 0);
  add (summary, "7", FID_MOTION_TRACKING, 1, 0.1);
  g_array_append_val (motions, motion);
  fid_summary_add (summary, 0.2, motions);
  fid_summary_finish (summary);

  g_assert_cmpuint (summary->targets->len, ==, 2);
  first = summary->targets->pdata[0];
  g_assert_cmpstr (first->relative_to, ==, "3");
  g_assert_cmpuint (first->n_tracked, ==, 1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/summary/turn-spans-tracks", test_turn_spans_tracks);
  g_test_add_func ("/summary/long-run-is-thinned-evenly",
      test_long_run_is_thinned_evenly);
  g_test_add_func ("/summary/frames-stay-apart", test_frames_stay_apart);
  return g_test_run ();
}
