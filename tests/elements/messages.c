/* What holds for the messages of every element. */
#include "tests/support/pipeline.h"

#define LATIN_1 "caf\xe9"

/* gst_parse_launch() takes only UTF-8, but g_object_set() takes any bytes. */
static void
assert_readable_error (const gchar *chain, const gchar *property,
    const gchar *value)
{
  g_autofree gchar *description = g_strconcat (chain, " ! fakesink", NULL);
  g_autoptr (GstElement) pipeline =
      gst_object_ref_sink (gst_parse_launch (description, NULL));
  g_autoptr (GstMessage) message = NULL;
  g_autoptr (GError) error = NULL;

  gst_child_proxy_set (GST_CHILD_PROXY (pipeline), property, value, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_ERROR | GST_MESSAGE_EOS);
  gst_element_set_state (pipeline, GST_STATE_NULL);

  gst_message_parse_error (message, &error, NULL);
  assert_contains (error->message, "caf");
  g_assert_true (g_utf8_validate (error->message, -1, NULL));
}

static void
test_bytes_in_properties (void)
{
  static const gchar *const properties[] = { "source::dictionary",
    "detect::ids", "detect::dictionary-file", "pose::marker-sizes",
    "pose::calibration-camera" };

  for (gsize i = 0; i < G_N_ELEMENTS (properties); i++)
    assert_readable_error ("markertestsrc name=source num-buffers=1 ! "
                           "arucodetect name=detect ! "
                           "planarpose name=pose calibration=600,600,320,240",
        properties[i], LATIN_1);
}

static void
test_bytes_in_file_name (void)
{
  assert_readable_error ("filesrc name=source ! poseimport", "source::location",
      test_write_file (LATIN_1, "no record\n"));
}

/* Whether the error comes before the program's main loop is a race, hence the
 * many runs. timeout(1) gives 124 for one that hangs. */
static void
test_gst_launch_ends (void)
{
  const gchar *log = test_write_file ("bad.json", "no record\n");

  for (gint i = 0; i < 30; i++)
    g_assert_cmpint (test_shell ("timeout 60 gst-launch-1.0 filesrc "
                                 "location=%s ! poseimport ! fakesink",
                         log)
                         .status,
        ==, 1);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/messages/bytes-in-properties", test_bytes_in_properties);
  g_test_add_func ("/messages/bytes-in-file-name", test_bytes_in_file_name);
  g_test_add_func ("/messages/gst-launch-ends", test_gst_launch_ends);
  return g_test_run ();
}
