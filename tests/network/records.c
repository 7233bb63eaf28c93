/* Records sent on from the camera's machine, here over loopback. */
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#define CAMERA \
  "markertestsrc is-live=true ! video/x-raw,width=320,height=240 ! " \
  "arucodetect ! planarpose ! poseexport"

static gboolean
accepts_connections (guint port)
{
  g_autoptr (GSocketClient) client =
      g_object_new (G_TYPE_SOCKET_CLIENT, "enable-proxy", FALSE, NULL);
  g_autoptr (GSocketConnection) connection =
      g_socket_client_connect_to_host (client, "127.0.0.1", port, NULL, NULL);

  return connection != NULL;
}

static void
wait_for_port (guint port)
{
  for (gint tries = 0; !accepts_connections (port); tries++) {
    g_assert_cmpint (tries, <, 1200);
    g_usleep (G_USEC_PER_SEC / 20);
  }
}

/* The client joins in mid-stream, and its reads cut records anywhere. */
static void
test_tcp (void)
{
  guint port = test_free_port ();

  test_spawn ("gst-launch-1.0 -q " CAMERA
              " ! tcpserversink host=127.0.0.1 port=%u",
      port);
  wait_for_port (port);
  test_run_assert_truth (
      test_run_pipeline ("tcpclientsrc host=127.0.0.1 port=%u ! poseimport ! "
                         "ekfangvel ! identity eos-after=31",
          port),
      30, 0.3, 0.5, 3);
}

static void
test_mqtt (void)
{
  guint port = test_free_port ();
  g_autofree gchar *settings =
      g_strdup_printf ("listener %u 127.0.0.1\nallow_anonymous true\nlog_type "
                       "subscribe\nlog_dest stderr\n",
          port);
  const gchar *log = test_scratch_path ("broker.log");
  const gchar *received = test_scratch_path ("received.json");
  GSubprocess *subscriber;

  test_spawn ("env PATH=\"$PATH:/usr/sbin\" mosquitto -c %s 2>%s",
      test_write_file ("broker.conf", settings), log);
  wait_for_port (port);
  subscriber = test_spawn (
      "mosquitto_sub -h 127.0.0.1 -p %u -t fiducial/camera1 -C 20 -W 30 >%s",
      port, received);
  test_wait_for_text (log, "fiducial/camera1", 1);

  g_assert_cmpint (
      test_shell (
          "fiducial measure --format json --duration 0.65 gst:markertestsrc | "
          "mosquitto_pub -h 127.0.0.1 -p %u -t fiducial/camera1 -q 1 -l",
          port)
          .status,
      ==, 0);
  g_assert_cmpint (test_end_process (subscriber, 0), ==, 0);
  test_run_assert_truth (
      test_run_pipeline ("filesrc location=%s ! poseimport", received), 20, 0.1,
      0.2, 1);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/records/tcp", test_tcp);
  g_test_add_func ("/records/mqtt", test_mqtt);
  return g_test_run ();
}
