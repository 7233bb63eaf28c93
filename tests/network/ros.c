/* rosposesink and measure --ros, as a subscriber on Fast DDS sees them. */
#include "gst/elements/ros/publisher.h"
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#include <signal.h>
#include <unistd.h>

#define CAMERA \
  "markertestsrc omega=2 is-live=true ! video/x-raw,width=320,height=240"

typedef struct
{
  GSubprocess *process;
  const gchar *log;
} Node;

static Node
start_node (const gchar *topics)
{
  Node node = { .log = test_write_file ("node.log", "") };

  node.process = test_spawn ("%s %s >%s",
      g_test_get_filename (G_TEST_BUILT, "network", "ros-subscriber", NULL),
      topics, node.log);
  test_wait_for_text (node.log, "ready\n", 1);
  return node;
}

static void
wait_for_messages (const Node *node, const gchar *topic, guint count)
{
  g_autofree gchar *start = g_strconcat ("\nrt", topic, " ", NULL);

  test_wait_for_text (node->log, start, count);
}

/* The stamp, frame and further fields of @topic's message number @n. */
static GStrv
read_message (const Node *node, const gchar *topic, guint n)
{
  g_autofree gchar *start = g_strconcat ("\nrt", topic, " ", NULL);
  g_autofree gchar *line = NULL;
  const gchar *text;

  wait_for_messages (node, topic, n + 2);
  text = test_read_file (node->log);
  for (guint i = 0; i <= n; i++)
    text = strstr (text, start) + strlen (start);
  line = g_strndup (text, strcspn (text, "\n"));
  return g_strsplit (line, " ", -1);
}

static gdouble
number (GStrv fields, guint index)
{
  g_assert_cmpuint (g_strv_length (fields), >, index);
  return g_ascii_strtod (fields[index], NULL);
}

static void
assert_stamped_since (GStrv fields, gint64 start)
{
  g_assert_cmpfloat (number (fields, 0) / 1000, >, start);
  g_assert_cmpfloat (number (fields, 0) / 1000, <, g_get_real_time ());
}

static void
test_live (void)
{
  gint64 start = g_get_real_time ();
  Node node = start_node ("/tf /camera_info /fiducial/target_7/pose "
                          "/fiducial/target_7/twist");
  GSubprocess *camera =
      test_spawn ("gst-launch-1.0 -qe " CAMERA " ! arucodetect ! planarpose ! "
                  "ekfangvel ! rosposesink");
  g_auto (GStrv) twist = read_message (&node, "/fiducial/target_7/twist", 10);
  g_auto (GStrv) pose = read_message (&node, "/fiducial/target_7/pose", 0);
  g_auto (GStrv) info = read_message (&node, "/camera_info", 0);
  g_auto (GStrv) tf = read_message (&node, "/tf", 0);

  assert_stamped_since (tf, start);
  g_assert_cmpstr (tf[1], ==, "camera_optical_frame");
  g_assert_cmpstr (tf[2], ==, "target_7");
  assert_near (number (tf, 5), 0.408, 0.003);

  assert_stamped_since (pose, start);
  g_assert_cmpuint (g_strv_length (pose), ==, 2 + 7 + 36);
  assert_near (number (pose, 4), 0.408, 0.003);

  g_assert_cmpstr (twist[1], ==, "target_7");
  assert_near (number (twist, 7), 2, 0.05);
  g_assert_cmpfloat (number (twist, 8), >, 0);
  g_assert_cmpfloat (number (twist, 8), <, 0.01);

  assert_near (number (info, 2), 320, 0.1);
  g_assert_cmpstr (info[4], ==, "plumb_bob");
  assert_near (number (info, 5), -0.2, 1e-9);
  assert_near (number (info, 10), 277.128, 0.001);

  assert_contains (test_read_file (node.log),
      "writer rt/tf typehash=RIHS01_e369d0f05a23ae52508854b66f6aa043");
  g_assert_cmpint (test_end_process (camera, SIGINT), ==, 0);
  test_wait_for_text (node.log, "gone ", 4);
}

/* A recording plays at its own pace, and is stamped as if it were live. */
static void
test_command (void)
{
  gint64 start = g_get_real_time ();
  Node node = start_node ("/tf /left/fiducial/target_7/pose");
  GSubprocess *command = test_spawn (
      "fiducial measure --ros --lag 0 --topic-namespace left --frame-id eye "
      "--target-frame-prefix tag 'gst:markertestsrc ! "
      "video/x-raw,width=320,height=240' >/dev/null");
  g_auto (GStrv) first = read_message (&node, "/tf", 0);
  g_auto (GStrv) later = read_message (&node, "/tf", 9);

  g_assert_cmpstr (first[1], ==, "eye");
  g_assert_cmpstr (first[2], ==, "tag7");
  g_assert_cmpfloat (number (first, 0) / 1000, >, start);
  assert_near (number (later, 0) - number (first, 0), 0.3e9, 1e4);
  wait_for_messages (&node, "/left/fiducial/target_7/pose", 1);
  g_assert_cmpint (test_end_process (command, SIGINT), ==, 0);
}

static void
push_targets (GstHarness *harness, guint first, guint count)
{
  GstBuffer *buffer = gst_buffer_new ();
  GArray *poses = gst_buffer_add_fiducial_pose_meta (buffer)->poses;

  for (guint i = first; i < first + count; i++) {
    FidPose pose = { .rigid = { fid_quat_identity (), fid_vec3 (i, 0, 1) } };

    g_snprintf (pose.target, sizeof (pose.target), "%u", i);
    g_array_append_val (poses, pose);
  }
  g_assert_cmpint (gst_harness_push (harness, buffer), ==, GST_FLOW_OK);
}

static void
push_until_heard (GstHarness *harness, guint first, guint count,
    const Node *node, const gchar *text)
{
  for (gint tries = 0; !strstr (test_read_file (node->log), text); tries++) {
    g_assert_cmpint (tries, <, 600);
    push_targets (harness, first, count);
    g_usleep (G_USEC_PER_SEC / 10);
  }
}

static GstHarness *
start_sink (void)
{
  GstHarness *harness = gst_harness_new_parse ("rosposesink sync=false");

  gst_harness_set_live (harness, FALSE);
  gst_harness_set_src_caps_str (harness, "application/x-fiducial-metas");
  return harness;
}

static void
test_many_targets (void)
{
  Node node = start_node ("/tf /fiducial/target_999/pose");
  g_autoptr (GstHarness) harness = start_sink ();

  /* This transform is the last of a message that takes several datagrams. */
  push_until_heard (harness, 0, GST_ROS_MAX_TARGETS + 1, &node,
      " target_256 256 0 1 1 0 0 0\n");
  test_wait_for_text (node.log, "writer rt/fiducial/", GST_ROS_MAX_TARGETS);
  g_assert_null (strstr (test_read_file (node.log), "/target_256/"));

  push_until_heard (harness, 999, 1, &node, "\nrt/fiducial/target_999/pose ");
  test_wait_for_text (node.log, "gone rt/fiducial/", 1);
}

/* Far more is sent than the writers keep, and none of it is acknowledged. */
static void
test_frozen_subscriber (void)
{
  Node node = start_node ("/tf");
  g_autoptr (GstHarness) harness = start_sink ();

  push_until_heard (harness, 0, 1, &node, " target_0 ");
  g_subprocess_send_signal (node.process, SIGSTOP);
  for (gint i = 0; i < 1000; i++)
    push_targets (harness, 0, 20);
  g_subprocess_send_signal (node.process, SIGCONT);
  push_until_heard (harness, 50, 1, &node, " target_50 ");
}

int
main (int argc, char **argv)
{
  /* Apart from the other tests, and from other runs of this one. */
  g_autofree gchar *domain = g_strdup_printf ("%d", 1 + getpid () % 99);

  g_assert_nonnull (g_getenv ("CYCLONEDDS_URI"));
  g_setenv ("ROS_DOMAIN_ID", domain, TRUE);
  test_init (&argc, &argv);
  g_test_add_func ("/ros/live", test_live);
  g_test_add_func ("/ros/command", test_command);
  g_test_add_func ("/ros/many-targets", test_many_targets);
  g_test_add_func ("/ros/frozen-subscriber", test_frozen_subscriber);
  return g_test_run ();
}
