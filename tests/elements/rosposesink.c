/* What needs no subscriber; tests/network/ros.c has the rest. */
#include "gst/elements/ros/discovery.h"
#include "tests/support/pipeline.h"

#define SMALL "markertestsrc num-buffers=3 ! video/x-raw,width=160,height=120"

static gchar *
get_config (const gchar *variables, GError **error)
{
  g_auto (GStrv) environment = g_strsplit (variables, " ", -1);

  return gst_ros_discovery_get_config (environment, 0, error);
}

/* Only the text is checked, since most of these would leave loopback. */
static void
test_discovery (void)
{
  static const struct
  {
    const gchar *variables, *present, *absent;
  } cases[] = {
    { "", "<ParticipantIndex>auto", "Multicast" },
    { "ROS_LOCALHOST_ONLY=0", "<ParticipantIndex>auto", "127.0.0.1" },
    { "ROS_LOCALHOST_ONLY=1 ROS_STATIC_PEERS=robot",
        "<NetworkInterface address=\"127.0.0.1\"/>", "robot" },
    { "ROS_LOCALHOST_ONLY=1 ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET",
        "<AllowMulticast>false", "<Tag>" },
    { "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST", "<AllowMulticast>false",
        "<Tag>" },
    { "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST ROS_STATIC_PEERS=a;;<b",
        "<Peers><Peer address=\"127.0.0.1\"/><Peer address=\"a\"/>"
        "<Peer address=\"&lt;b\"/></Peers>",
        "<Tag>" },
    { "ROS_AUTOMATIC_DISCOVERY_RANGE=OFF ROS_STATIC_PEERS=robot",
        "<Tag>ros_discovery_off_", "robot" },
    { "ROS_AUTOMATIC_DISCOVERY_RANGE=SYSTEM_DEFAULT CYCLONEDDS_URI=my.xml",
        "</CycloneDDS>,my.xml", "<Discovery>" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *config = get_config (cases[i].variables, NULL);

    assert_contains (config, cases[i].present);
    g_assert_null (strstr (config, cases[i].absent));
  }
}

/* Cyclone accepts what we make of each range, in the last domain too. The
 * tests' own configuration comes after it, and prevails. */
static void
test_ranges (void)
{
  static const gchar *const ranges[] = { "SUBNET", "LOCALHOST", "OFF",
    "SYSTEM_DEFAULT" };

  for (guint i = 0; i < G_N_ELEMENTS (ranges); i++) {
    TestOutput done =
        test_shell ("ROS_DOMAIN_ID=232 ROS_AUTOMATIC_DISCOVERY_RANGE=%s "
                    "fiducial measure --ros 'gst:" SMALL "'",
            ranges[i]);

    g_assert_cmpstr (done.err, ==, "");
    g_assert_cmpint (done.status, ==, 0);
  }
}

static void
test_bad_environment (void)
{
  static const gchar *const cases[][2] = {
    { "ROS_DOMAIN_ID=233", "must be a number from 0 to 232" },
    { "ROS_AUTOMATIC_DISCOVERY_RANGE=localhost", "must be SUBNET, LOCALHOST" },
    { "CYCLONEDDS_URI=$CYCLONEDDS_URI,/absent.xml", "cannot join ROS domain" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    TestOutput done =
        test_shell ("%s fiducial measure --ros 'gst:" SMALL "'", cases[i][0]);

    g_assert_cmpint (done.status, ==, 1);
    assert_contains (done.err, cases[i][1]);
  }
}

static GstMessage *
play (GstElement *pipeline)
{
  GstMessage *message;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  message =
      gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline), 60 * GST_SECOND,
          GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_assert_nonnull (message);
  return message;
}

static void
test_two_sinks_twice (void)
{
  g_autoptr (GstElement) pipeline = gst_parse_launch (SMALL
      " ! arucodetect ! planarpose ! tee name=t ! queue ! rosposesink "
      "t. ! queue ! rosposesink topic-namespace=other",
      NULL);

  for (gint i = 0; i < 2; i++) {
    g_autoptr (GstMessage) message = play (pipeline);

    g_assert_cmpint (GST_MESSAGE_TYPE (message), ==, GST_MESSAGE_EOS);
  }
}

static void
test_bad_name (void)
{
  g_autoptr (GstElement) pipeline =
      gst_parse_launch ("fakesrc ! rosposesink topic-namespace=/2nd", NULL);
  g_autoptr (GstMessage) message = play (pipeline);
  g_autoptr (GError) error = NULL;

  gst_message_parse_error (message, &error, NULL);
  assert_contains (error->message,
      "topic-namespace: \"/2nd\" is no ROS namespace");
}

static void
test_too_many_targets (void)
{
  g_autoptr (GString) record = g_string_new ("{\"time\": 0, \"poses\": [");
  g_autofree gchar *description = NULL;
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GstMessage) message = NULL;
  g_autoptr (GError) warning = NULL;

  for (gint i = 0; i < 257; i++)
    g_string_append_printf (record,
        "%s{\"target\": \"%d\", \"quaternion_wxyz\": [0, 1, 0, 0], "
        "\"translation\": [0, 0, 1]}",
        i > 0 ? ", " : "", i);
  g_string_append (record, "]}\n");
  description =
      g_strdup_printf ("filesrc location=%s ! poseimport ! rosposesink",
          test_write_file ("many.json", record->str));
  pipeline = gst_parse_launch (description, NULL);

  message = play (pipeline);
  gst_message_parse_warning (message, &warning, NULL);
  assert_contains (warning->message, "256 targets at a time");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_assert_nonnull (g_getenv ("CYCLONEDDS_URI"));
  g_test_add_func ("/rosposesink/discovery", test_discovery);
  g_test_add_func ("/rosposesink/ranges", test_ranges);
  g_test_add_func ("/rosposesink/bad-environment", test_bad_environment);
  g_test_add_func ("/rosposesink/two-sinks-twice", test_two_sinks_twice);
  g_test_add_func ("/rosposesink/bad-name", test_bad_name);
  g_test_add_func ("/rosposesink/too-many-targets", test_too_many_targets);
  return g_test_run ();
}
