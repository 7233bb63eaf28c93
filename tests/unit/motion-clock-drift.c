#include "lib/motion/timing/clock-drift.h"
#include "tests/support/support.h"

#define FRAME_RATE 30
#define LATENCY 0.05

/* The worst error of the ages of frames whose timestamps lose @drift seconds a
 * second, and which from a minute on are @backlog seconds later. */
static gdouble
find_worst_error (gdouble duration, gdouble drift, gdouble backlog)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  FidClockDrift state = { 0 };
  gdouble worst = 0;

  for (gint i = 0; i < duration * FRAME_RATE; i++) {
    gdouble taken = (gdouble) i / FRAME_RATE;
    gdouble age = LATENCY + g_rand_double_range (random, 0, 0.03) +
        (taken > 60 ? backlog : 0);
    gdouble found =
        fid_clock_drift_correct (&state, taken + age, age + drift * taken);

    worst = fmax (worst, fabs (found - age));
  }
  return worst;
}

static void
test_own_clock_is_left_alone (void)
{
  g_assert_cmpfloat (find_worst_error (3600, 0, 0), ==, 0);
}

/* Uncorrected, a day makes 8.6 s. */
static void
test_drift_is_followed (void)
{
  g_assert_cmpfloat (find_worst_error (86400, 100e-6, 0), <, 0.025);
  g_assert_cmpfloat (find_worst_error (86400, -100e-6, 0), <, 0.025);
}

static void
test_backlog_is_no_drift (void)
{
  g_assert_cmpfloat (find_worst_error (180, 0, 2), <, 0.01);
}

static void
test_no_frame_is_from_the_future (void)
{
  FidClockDrift state = { 0 };

  assert_near (fid_clock_drift_correct (&state, 0, -0.5), 0, 1e-12);
  assert_near (fid_clock_drift_correct (&state, 0.1, -0.47), 0.03, 1e-4);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/clock-drift/own-clock", test_own_clock_is_left_alone);
  g_test_add_func ("/clock-drift/drift", test_drift_is_followed);
  g_test_add_func ("/clock-drift/backlog", test_backlog_is_no_drift);
  g_test_add_func ("/clock-drift/future", test_no_frame_is_from_the_future);
  return g_test_run ();
}
