/* Network cameras, served on loopback. */
#include "lib/math/statistics.h"
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#include <signal.h>

#define LENS "fx=420,fy=420,cx=240,cy=180"
#define TRUE_RATE 2.0
#define N_FRAMES 80
#define FRAME_DURATION (50.0 * GST_MSECOND)

static GSubprocess *
serve (guint port, const gchar *arguments)
{
  const gchar *log = test_write_file ("server.log", "");
  GSubprocess *server = test_spawn ("%s %u %s >%s",
      g_test_get_filename (G_TEST_BUILT, "network", "rtsp-server", NULL), port,
      arguments, log);

  test_wait_for_text (log, "listening", 1);
  return server;
}

/* The median of omega's z over the frames that are tracked. */
static gdouble
typical_rate (const TestRun *run, guint least_count)
{
  g_autofree gdouble *rates = g_new (gdouble, run->buffers->len);
  guint count = 0;

  for (guint i = 0; i < run->buffers->len; i++) {
    const GstFiducialMotion *motion = gst_fiducial_motion_meta_find_motion (
        gst_buffer_get_fiducial_motion_meta (run->buffers->pdata[i]), "7");

    if (motion &&
        gst_fiducial_motion_get_state (motion) ==
            GST_FIDUCIAL_MOTION_STATE_TRACKING)
      rates[count++] = gst_fiducial_motion_get_omega (motion)[2];
  }
  g_assert_cmpuint (count, >=, least_count);
  return fid_median (rates, count);
}

static void
check_rate (const gchar *protocol, const gchar *drop_every, guint least_count)
{
  guint port = test_free_port ();
  const TestRun *run;

  serve (port, drop_every);
  run = test_run_pipeline (
      "rtspsrc location=rtsp://127.0.0.1:%u/camera protocols=%s latency=200 "
      "buffer-mode=none ! rtph264depay ! h264parse ! avdec_h264 ! identity "
      "eos-after=%d ! "
      "arucodetect ! planarpose calibration=\"" LENS "\" ! ekfangvel",
      port, protocol, N_FRAMES);
  assert_near (typical_rate (run, least_count), TRUE_RATE, 0.02 * TRUE_RATE);
}

static void
test_clean (gconstpointer protocol)
{
  check_rate (protocol, "0", N_FRAMES - 10);
}

static void
test_lossy (gconstpointer protocol)
{
  check_rate (protocol, "60", N_FRAMES / 3);
}

static guint16
sequence_number (const TestRun *run, guint packet)
{
  guint16 number;

  gst_buffer_extract (run->buffers->pdata[packet], 2, &number, 2);
  return GUINT16_FROM_BE (number);
}

/* Or the lossy tests would prove nothing. */
static void
test_server_loses_packets (void)
{
  guint port = test_free_port ();
  const TestRun *run;
  guint16 sent;

  serve (port, "10");
  run = test_run_pipeline (
      "rtspsrc location=rtsp://127.0.0.1:%u/camera protocols=tcp latency=200 ! "
      "identity eos-after=50",
      port);
  sent = sequence_number (run, 45) - sequence_number (run, 0);
  g_assert_cmpuint (sent, >, 45);
}

static void
test_measure_reconnects (void)
{
  const gchar *records = test_scratch_path ("rates.json");
  const gchar *log = test_scratch_path ("measure.log");
  const gchar *login = "0 admin 'hunter@2'";
  guint port = test_free_port ();
  GSubprocess *server = serve (port, login);
  GSubprocess *measure = test_spawn (
      "env GST_DEBUG=2,rtspsrc:5,uridecodebin:5,GST_PIPELINE:5 fiducial "
      "measure --calibration " LENS
      " -o %s rtsp://admin:hunter%%402@127.0.0.1:%u/camera >%s 2>&1",
      records, port, log);
  const gchar *before, *after;
  const TestRun *replay;

  test_wait_for_text (records, "\"tracking\"", 20);
  test_end_process (server, SIGKILL);
  test_wait_for_text (log, "waiting for it", 1);
  before = test_read_file (records);

  serve (port, login);
  test_wait_for_text (records, "\"tracking\"",
      test_count (before, "\"tracking\"") + 20);
  g_assert_cmpint (test_end_process (measure, SIGINT), ==, 0);

  after = test_read_file (records);
  g_assert_true (g_str_has_prefix (after, before));
  assert_contains (test_read_file (log), "is back");
  g_assert_null (strstr (test_read_file (log), "hunter"));
  g_assert_null (strstr (after, "hunter"));

  replay = test_run_pipeline ("filesrc location=%s ! poseimport", records);
  g_assert_cmpuint (replay->warnings->len, ==, 0);
  assert_near (typical_rate (replay, 40), TRUE_RATE, 0.03 * TRUE_RATE);
  for (guint i = 1; i < replay->buffers->len; i++)
    g_assert_cmpuint (GST_BUFFER_PTS (replay->buffers->pdata[i]), >=,
        GST_BUFFER_PTS (replay->buffers->pdata[i - 1]));

  /* The camera's clock is kept, however the first packets were delayed. */
  for (guint i = 0; i < 20; i++) {
    GstClockTime time = GST_BUFFER_PTS (replay->buffers->pdata[i]) -
        GST_BUFFER_PTS (replay->buffers->pdata[0]);

    assert_near (remainder (time, FRAME_DURATION), 0, 0.2 * GST_MSECOND);
  }
}

static void
test_errors_keep_the_password (void)
{
  guint port = test_free_port ();

  for (gint served = 0; served < 2; served++) {
    TestOutput output;

    if (served)
      serve (port, "0 admin right");
    output = test_shell (
        "fiducial measure "
        "'rtsp://admin:hun@ter/2@127.0.0.1:%u/camera?password=hunter'",
        port);
    g_assert_cmpint (output.status, ==, 1);
    assert_contains (output.err, "rtsp://127.0.0.1");
    g_assert_null (strstr (output.err, "hun"));
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/rtsp/tcp", "tcp", test_clean);
  g_test_add_data_func ("/rtsp/udp", "udp", test_clean);
  g_test_add_data_func ("/rtsp/tcp-lossy", "tcp", test_lossy);
  g_test_add_data_func ("/rtsp/udp-lossy", "udp", test_lossy);
  g_test_add_func ("/rtsp/server-loses-packets", test_server_loses_packets);
  g_test_add_func ("/rtsp/measure-reconnects", test_measure_reconnects);
  g_test_add_func ("/rtsp/errors-keep-the-password",
      test_errors_keep_the_password);
  return g_test_run ();
}
