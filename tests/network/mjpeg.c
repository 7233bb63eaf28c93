/* A camera that sends MJPEG over HTTP, served on loopback. */
#include "lib/math/statistics.h"
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#include <signal.h>

#define LENS "fx=200,fy=200,cx=120,cy=90,width=240,height=180"
#define TRUE_RATE G_PI /* a whole turn in the 30 frames that are looped */

/* souphttpsrc and libsoup leak a little of each connection. */
#define MEASURE \
  "env no_proxy=127.0.0.1 LSAN_OPTIONS=detect_leaks=0 fiducial measure " \
  "--calibration " LENS

/* Gives what the pictures' names begin with. */
static const gchar *
film (guint n_frames)
{
  const gchar *prefix = test_scratch_path ("frame");
  TestOutput output = test_shell (
      "gst-launch-1.0 -q markertestsrc num-buffers=%u omega=3.14159265 "
      "calibration=" LENS " ! video/x-raw,framerate=15/1 ! jpegenc ! "
      "multifilesink location=%s%%02d.jpg",
      n_frames, prefix);

  g_assert_cmpint (output.status, ==, 0);
  return prefix;
}

static GSubprocess *
serve (guint port, const gchar *prefix)
{
  const gchar *log = test_write_file ("server.log", "");
  GSubprocess *server =
      test_spawn ("/usr/bin/python3 %s %u 15 %s*.jpg >%s 2>&1",
          g_test_get_filename (G_TEST_DIST, "network", "mjpeg-server.py", NULL),
          port, prefix, log);

  test_wait_for_text (log, "listening", 1);
  return server;
}

static void
check_records (const gchar *path)
{
  const TestRun *run =
      test_run_pipeline ("filesrc location=%s ! poseimport", path);
  g_autofree gdouble *rates = g_new (gdouble, run->buffers->len - 1);
  GstClockTimeDiff outage = 0;

  for (guint i = 1; i < run->buffers->len; i++) {
    GstClockTimeDiff step =
        GST_CLOCK_DIFF (GST_BUFFER_PTS (run->buffers->pdata[i - 1]),
            GST_BUFFER_PTS (run->buffers->pdata[i]));

    g_assert_cmpint (step, >, 0);
    outage = MAX (outage, step);
    rates[i - 1] = test_run_motion (run, i)->omega.z;
  }
  g_assert_cmpint (outage, >=, GST_SECOND);
  /* A busy machine delays the frames unevenly. */
  assert_near (fid_median (rates, run->buffers->len - 1), TRUE_RATE,
      0.1 * TRUE_RATE);
}

static void
test_measure_reconnects (void)
{
  const gchar *records = test_scratch_path ("rates.json");
  const gchar *log = test_scratch_path ("measure.log");
  const gchar *pictures = film (30);
  guint port = test_free_port ();
  GSubprocess *server = serve (port, pictures);
  GSubprocess *measure = test_spawn (
      MEASURE " -o %s http://127.0.0.1:%u/stream >%s 2>&1", records, port, log);

  test_wait_for_text (records, "\"tracking\"", 20);
  test_end_process (server, SIGKILL);
  test_wait_for_text (log, "waiting for it", 1);

  serve (port, pictures);
  test_wait_for_text (records, "\"tracking\"",
      test_count (test_read_file (records), "\"tracking\"") + 20);
  g_assert_cmpint (test_end_process (measure, SIGINT), ==, 0);
  assert_contains (test_read_file (log), "is back");
  check_records (records);
}

static void
test_recording_is_not_stamped (void)
{
  guint port = test_free_port ();
  TestOutput output;

  serve (port, film (4));
  output = test_shell (MEASURE " http://127.0.0.1:%u/recording", port);
  g_assert_cmpint (output.status, ==, 1);
  assert_contains (output.err, "--frame-rate");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/mjpeg/measure-reconnects", test_measure_reconnects);
  g_test_add_func ("/mjpeg/recording", test_recording_is_not_stamped);
  return g_test_run ();
}
