/* The filters on rendered video, behind the real detector and pose solver. */
#include "tests/support/motion.h"
#include "tests/support/pipeline.h"

#define SOURCE \
  "markertestsrc num-buffers=45 ! " \
  "video/x-raw,format=GRAY8,width=320,height=240,framerate=30/1"

static void
assert_ends_true (const TestRun *run, gdouble degrees_a_second,
    guint n_warnings)
{
  g_assert_cmpuint (run->warnings->len, ==, n_warnings);
  for (guint i = run->buffers->len - 10; i < run->buffers->len; i++)
    assert_vec3_near (test_run_motion (run, i)->omega,
        test_run_truth (run, i)->omega, degrees_a_second * FID_DEGREE);
}

/* No warning also means that those that measure corners found them. */
static void
test_filters (void)
{
  for (gint i = 0; i < TEST_N_FILTERS; i++)
    assert_ends_true (test_run_pipeline (SOURCE " ! arucodetect ! planarpose ! "
                                                "ekfangvel filter=%s",
                          test_filter_names[i]),
        i == FID_FILTER_DIFFERENCE ? 5 : 0.5, 0);
}

/* Repeats that reach arucodetect get its warning. */
static void
test_videorate (void)
{
  assert_ends_true (test_run_pipeline (SOURCE
                        " ! arucodetect ! videorate ! "
                        "video/x-raw,framerate=50/1 ! planarpose ! ekfangvel"),
      0.5, 0);
  assert_ends_true (test_run_pipeline (
                        SOURCE " ! videorate ! video/x-raw,framerate=90/1 ! "
                               "arucodetect ! planarpose ! ekfangvel"),
      1, 1);
}

static void
test_lag (void)
{
  const TestRun *run = test_run_pipeline (
      SOURCE " ! arucodetect ! planarpose ! ekfangvel lag=300000000");

  g_assert_cmpuint (run->buffers->len, ==, 45);
  for (guint i = 0; i < run->buffers->len; i++)
    assert_vec3_near (test_run_motion (run, i)->omega,
        test_run_truth (run, i)->omega, (i < 3 ? 3 : 0.5) * FID_DEGREE);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/motion/filters", test_filters);
  g_test_add_func ("/motion/videorate", test_videorate);
  g_test_add_func ("/motion/lag", test_lag);
  return g_test_run ();
}
