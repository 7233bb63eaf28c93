/* MAVLink from the element and the command, over UDP and a pseudo-terminal. */
#include "lib/io/mavlink/messages.h"
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#define LENS "fx=200,fy=200,cx=79.5,cy=59.5"
#define BOARD "grid:2x1,size=0.1,gap=0.04"
#define SIZE "video/x-raw,format=GRAY8,width=160,height=120"
#define SCENE "markertestsrc motion=still distance=0.5 calibration=" LENS
#define MEASURE "fiducial measure --calibration " LENS " --dictionary 4x4_50 "
#define PATIENCE 30000 /* milliseconds */

typedef struct
{
  gint fd;
  GString *input;
  struct sockaddr_in peer;
  FidMavlinkSender sender; /* of the last message */
  guint n_messages;
} Autopilot;

static void
autopilot_free (gpointer data)
{
  Autopilot *autopilot = data;

  close (autopilot->fd);
  g_string_free (autopilot->input, TRUE);
  g_free (autopilot);
}

static Autopilot *
autopilot_new (gint fd)
{
  Autopilot *autopilot = g_new0 (Autopilot, 1);

  g_assert_cmpint (fd, >=, 0);
  autopilot->fd = fd;
  autopilot->input = g_string_new (NULL);
  g_test_queue_destroy (autopilot_free, autopilot);
  return autopilot;
}

static Autopilot *
listen_on_udp (guint *port)
{
  Autopilot *autopilot =
      autopilot_new (socket (AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  struct sockaddr_in address = { AF_INET, 0, { htonl (INADDR_LOOPBACK) } };

  g_assert_no_errno (bind (autopilot->fd, (gpointer) &address, sizeof address));
  g_assert_no_errno (getsockname (autopilot->fd, (gpointer) &address,
      &(socklen_t){ sizeof (address) }));
  *port = ntohs (address.sin_port);
  return autopilot;
}

/* The device is reached through the link "tty", as udev's are. */
static Autopilot *
plug_in (void)
{
  Autopilot *autopilot =
      autopilot_new (posix_openpt (O_RDWR | O_NOCTTY | O_CLOEXEC));

  g_assert_no_errno (unlockpt (autopilot->fd));
  unlink (test_scratch_path ("tty"));
  g_assert_no_errno (
      symlink (ptsname (autopilot->fd), test_scratch_path ("tty")));
  return autopilot;
}

static gboolean
fill (Autopilot *autopilot, gint timeout)
{
  gchar bytes[4096];
  gssize size;

  if (poll (&(struct pollfd){ autopilot->fd, POLLIN }, 1, timeout) != 1)
    return FALSE;
  size = isatty (autopilot->fd)
      ? read (autopilot->fd, bytes, sizeof (bytes))
      : recvfrom (autopilot->fd, bytes, sizeof (bytes), 0,
            (gpointer) &autopilot->peer,
            &(socklen_t){ sizeof (autopilot->peer) });
  g_string_append_len (autopilot->input, bytes, MAX (size, 0));
  return size > 0;
}

/* Asserts that no packet is missing or broken. */
static gboolean
next (Autopilot *autopilot, gint timeout, FidMavlinkMessage *message)
{
  guint8 expected = autopilot->sender.sequence + 1;

  while (!fid_mavlink_read (autopilot->input, &autopilot->sender, message))
    if (!fill (autopilot, timeout))
      return FALSE;
  if (autopilot->n_messages++ > 0)
    g_assert_cmpuint (autopilot->sender.sequence, ==, expected);
  return TRUE;
}

static FidMavlinkMessage
expect (Autopilot *autopilot, FidMavlinkId id)
{
  gint64 deadline = g_get_monotonic_time () + (gint64) PATIENCE * 1000;
  FidMavlinkMessage message;

  do {
    g_assert_cmpint (g_get_monotonic_time (), <, deadline);
    g_assert_true (next (autopilot, PATIENCE, &message));
  } while (message.id != id);
  return message;
}

static FidVec3
get_position (const FidMavlinkMessage *message)
{
  FidVec3 position;

  fid_mavlink_get_floats (message, message->id == FID_MAVLINK_ODOMETRY ? 8 : 30,
      position.v, 3);
  return position;
}

static void
film (const gchar *settings, guint n_frames, guint rate)
{
  test_run_pipeline (SCENE " %s num-buffers=%u ! " SIZE ",framerate=%u/1 ! "
                           "matroskamux ! tee name=t ! queue ! filesink "
                           "async=false location=%s t. ! queue",
      settings, n_frames, rate, test_scratch_path ("v.mkv"));
}

static TestOutput
measure_film (const gchar *options)
{
  return test_shell ("cd %s && " MEASURE "%s v.mkv", test_scratch_path ("."),
      options);
}

static void
test_element (void)
{
  const TestRun *run = test_run_pipeline (SCENE
      " num-buffers=11 ! " SIZE ",framerate=5/1 ! arucodetect ! planarpose ! "
      "ekfangvel ! poseexport format=mavlink camera-mount=forward system-id=9");
  g_autoptr (GString) bytes = g_string_new (NULL);
  FidMavlinkMessage message;
  FidMavlinkSender sender;

  g_assert_cmpuint (run->buffers->len, ==, 11);
  for (guint frame = 0; frame < 11; frame++) {
    GstBuffer *buffer = run->buffers->pdata[frame];
    gdouble sizes[2];

    g_string_set_size (bytes, gst_buffer_get_size (buffer));
    gst_buffer_extract (buffer, 0, bytes->str, bytes->len);
    if (frame % 5 == 0) {
      g_assert_true (fid_mavlink_read (bytes, &sender, &message));
      g_assert_cmpint (message.id, ==, FID_MAVLINK_HEARTBEAT);
    }
    g_assert_true (fid_mavlink_read (bytes, &sender, &message));
    g_assert_cmpuint (bytes->len, ==, 0);
    g_assert_cmpuint (sender.system, ==, 9);
    g_assert_cmpuint (fid_mavlink_get (&message, 0, 8), ==, frame * 200000);
    assert_vec3_near (get_position (&message), fid_vec3 (0.5, 0, 0), 0.01);
    fid_mavlink_get_floats (&message, 20, sizes, 2);
    assert_near (sizes[0], 0.207, 0.005);
    assert_near (sizes[1], 0.181, 0.005);
  }
  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains (run->warnings->pdata[0], "marker-size");

  run = test_run_pipeline ("videotestsrc num-buffers=31 ! " SIZE
                           ",framerate=30/1 ! poseexport format=mavlink");
  g_assert_cmpuint (run->buffers->len, ==, 2);
  run = test_try_pipeline ("fakesrc ! poseexport camera-mount=sideways");
  assert_contains (run->error, "camera-mount");
}

static void
test_file_over_udp (void)
{
  guint port, count = 0;
  Autopilot *autopilot = listen_on_udp (&port);
  g_autofree gchar *options = g_strdup_printf (
      "--mavlink udp:localhost:%u --marker-size 0.2 --component-id 197 "
      "--camera-mount down,0.3,0,0",
      port);
  FidMavlinkMessage message;
  TestOutput output;

  film ("", 8, 20);
  output = measure_film (options);
  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.err, "sent 8 LANDING_TARGET and 0 ODOMETRY");
  g_assert_null (strstr (output.err, "warning"));

  expect (autopilot, FID_MAVLINK_HEARTBEAT);
  g_assert_cmpuint (autopilot->sender.component, ==, 197);
  for (guint64 last = 0; next (autopilot, 0, &message);) {
    guint64 time = fid_mavlink_get (&message, 0, 8);

    if (message.id == FID_MAVLINK_HEARTBEAT)
      continue;
    assert_vec3_near (get_position (&message), fid_vec3 (0.3, 0, 1), 0.02);
    g_assert_cmpuint (time, >=, last + 50000);
    g_assert_cmpuint (time, <=, g_get_real_time ());
    last = time;
    count++;
  }
  g_assert_cmpuint (count, ==, 8);
}

static GSubprocess *
measure_without_frames (const gchar *address)
{
  return test_spawn ("fiducial measure --mavlink %s 'gst:appsrc is-live=true "
                     "caps=\"" SIZE "\"' >%s 2>&1",
      address, test_scratch_path ("log"));
}

static void
test_heartbeat_and_timesync (void)
{
  guint port;
  Autopilot *autopilot = listen_on_udp (&port);
  g_autofree gchar *address = g_strdup_printf ("udp:127.0.0.1:%u", port);
  g_autoptr (GString) bytes = g_string_new (NULL);
  FidMavlinkMessage message = { FID_MAVLINK_TIMESYNC, 8 };
  guint64 asked = g_get_real_time () * 1000;

  measure_without_frames (address);
  expect (autopilot, FID_MAVLINK_HEARTBEAT);
  expect (autopilot, FID_MAVLINK_HEARTBEAT);

  /* A busy machine leaves a request unanswered rather than answer it late. */
  fid_mavlink_put (&message, 123456789, 8);
  fid_mavlink_write (&(FidMavlinkSender){ 0, 1, 1 }, &message, bytes);
  do {
    g_assert_cmpuint (autopilot->n_messages, <, 10);
    g_assert_no_errno (sendto (autopilot->fd, bytes->str, bytes->len, 0,
        (gpointer) &autopilot->peer, sizeof (autopilot->peer)));
    g_assert_true (next (autopilot, PATIENCE, &message));
  } while (message.id != FID_MAVLINK_TIMESYNC);
  g_assert_cmpuint (fid_mavlink_get (&message, 0, 8), >, asked);
  g_assert_cmpuint (fid_mavlink_get (&message, 8, 8), ==, 123456789);
}

/* Both messages of a frame take a third of a second at this rate. */
static void
test_slow_line (void)
{
  Autopilot *autopilot = plug_in ();
  guint64 first = G_MAXUINT64, last = 0;
  guint n_landing = 0, n_odometry = 0;
  FidMavlinkMessage message;
  struct termios mode;
  TestOutput output;

  film ("board=" BOARD, 20, 20);
  output = measure_film ("--mavlink ./tty:9600 --board " BOARD);
  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.err, "too slow");
  g_assert_no_errno (tcgetattr (autopilot->fd, &mode));
  g_assert_cmpuint (cfgetospeed (&mode), ==, B9600);

  while (next (autopilot, 0, &message)) {
    if (message.id == FID_MAVLINK_HEARTBEAT)
      continue;
    n_landing += message.id == FID_MAVLINK_LANDING_TARGET;
    n_odometry += message.id == FID_MAVLINK_ODOMETRY;
    first = MIN (first, fid_mavlink_get (&message, 0, 8));
    last = fid_mavlink_get (&message, 0, 8);
    assert_near (fid_vec3_length (get_position (&message)), 0.5, 0.01);
  }
  g_assert_cmpuint (autopilot->input->len, ==, 0);
  g_assert_cmpuint (MIN (n_landing, n_odometry), >=, 2);
  g_assert_cmpuint (n_landing + n_odometry, <, 30);
  g_assert_cmpuint (last - first, >=, 700000);
}

static void
test_device_comes_back (void)
{
  Autopilot *autopilot = plug_in ();

  measure_without_frames (test_scratch_path ("tty"));
  expect (autopilot, FID_MAVLINK_HEARTBEAT);
  close (autopilot->fd);
  autopilot->fd = -1;
  test_wait_for_text (test_scratch_path ("log"), "still trying", 1);
  expect (plug_in (), FID_MAVLINK_HEARTBEAT);
}

static void
test_nothing_listens (void)
{
  guint port;
  Autopilot *autopilot = listen_on_udp (&port);
  g_autofree gchar *options =
      g_strdup_printf ("--mavlink udp:127.0.0.1:%u", port);
  TestOutput output;

  film ("", 4, 50);
  close (autopilot->fd);
  autopilot->fd = -1;
  output = measure_film (options);
  g_assert_cmpint (output.status, ==, 0);
  g_assert_cmpuint (test_count (output.err, "nothing listens there"), ==, 1);
  assert_contains (output.err, "give marker-size");
}

static void
test_refusals (void)
{
  const struct
  {
    const gchar *options, *cause;
    gint status;
  } cases[] = {
    { "--camera-mount down", "--camera-mount needs --mavlink", 2 },
    { "--mavlink udp:14550", "udp:HOST:PORT", 2 },
    { "--mavlink ./tty --camera-mount up", "--camera-mount: \"up\"", 2 },
    { "--mavlink ./tty --autopilot inav", "auto, ardupilot, px4", 2 },
    { "--mavlink ./tty --system-id 0", "from 1 to 255", 2 },
    { "--mavlink ./tty --lag 0.2", "--lag", 2 },
    { "--mavlink ./tty --relative-to 3", "--relative-to", 2 },
    { "--mavlink ./tty", "cannot open ./tty: No such file", 1 },
    { "--mavlink notes", "not a serial device", 1 },
  };
  const gchar *notes = test_write_file ("notes", "kept");

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    TestOutput output = measure_film (cases[i].options);

    assert_contains (output.err, cases[i].cause);
    g_assert_cmpint (output.status, ==, cases[i].status);
  }
  g_assert_cmpstr (test_read_file (notes), ==, "kept");
}

/* Played by their own times, these frames would take ten minutes. */
static void
test_pipe (void)
{
  guint port;
  Autopilot *autopilot = listen_on_udp (&port);
  gint64 start = g_get_real_time ();
  TestOutput output = test_shell (
      "gst-launch-1.0 -q " SCENE " num-buffers=7 ! " SIZE
      ",framerate=1/100 ! videoconvert ! y4menc ! fdsink | timeout 100 " MEASURE
      "--mavlink udp:127.0.0.1:%u /dev/stdin",
      port);
  FidMavlinkMessage message = expect (autopilot, FID_MAVLINK_LANDING_TARGET);

  assert_contains (output.err, "sent 7 LANDING_TARGET");
  assert_contains (output.err, "ms after their frames' timestamps");
  g_assert_cmpint (fid_mavlink_get (&message, 0, 8), >=, start);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/mavlink/element", test_element);
  g_test_add_func ("/mavlink/file-over-udp", test_file_over_udp);
  g_test_add_func ("/mavlink/heartbeat-and-timesync",
      test_heartbeat_and_timesync);
  g_test_add_func ("/mavlink/slow-line", test_slow_line);
  g_test_add_func ("/mavlink/device-comes-back", test_device_comes_back);
  g_test_add_func ("/mavlink/nothing-listens", test_nothing_listens);
  g_test_add_func ("/mavlink/refusals", test_refusals);
  g_test_add_func ("/mavlink/pipe", test_pipe);
  return g_test_run ();
}
