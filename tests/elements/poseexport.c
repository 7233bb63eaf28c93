#include "tests/support/pipeline.h"

static GstHarness *
exporter (const gchar *launch)
{
  GstHarness *harness = gst_harness_new_parse (launch);

  gst_harness_set_src_caps_str (harness, "video/x-raw,width=640,height=480");
  return harness;
}

static const gchar *
pull_text (GstHarness *harness)
{
  g_autoptr (GstBuffer) buffer = gst_harness_take_all_data_as_buffer (harness);
  g_autoptr (GPtrArray) buffers = g_ptr_array_new ();

  g_ptr_array_add (buffers, buffer);
  return test_run_text (&(TestRun){ buffers });
}

static GstBuffer *
buffer_at (GstClockTime time)
{
  GstBuffer *buffer = gst_buffer_new ();

  GST_BUFFER_PTS (buffer) = time;
  return buffer;
}

static void
test_stream_time (void)
{
  g_autoptr (GstHarness) harness = exporter ("poseexport");
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = 1000 * GST_SECOND;
  segment.time = 2 * GST_SECOND;
  gst_harness_push_event (harness, gst_event_new_segment (&segment));
  gst_harness_push (harness, buffer_at (segment.start + 800 * GST_MSECOND));
  gst_harness_push (harness, buffer_at (GST_CLOCK_TIME_NONE));

  g_assert_cmpstr (pull_text (harness), ==,
      "{\"frame\": 0, \"time\": 2.8, \"width\": 640, \"height\": 480, "
      "\"markers\": [], \"poses\": [], \"motions\": []}\n"
      "{\"frame\": 1, \"time\": null, \"width\": 640, \"height\": 480, "
      "\"markers\": [], \"poses\": [], \"motions\": []}\n");
}

static const gchar *
cell (GStrv lines, guint row, const gchar *column)
{
  g_auto (GStrv) names = g_strsplit (lines[0], ",", -1);
  GStrv cells = g_strsplit (lines[row], ",", -1);

  g_test_queue_destroy ((GDestroyNotify) g_strfreev, cells);
  g_assert_cmpuint (g_strv_length (cells), ==, g_strv_length (names));
  for (guint i = 0; names[i]; i++)
    if (g_str_equal (names[i], column))
      return cells[i];
  g_assert_not_reached ();
}

static void
test_csv_rows (void)
{
  g_autoptr (GstHarness) harness = exporter ("poseexport format=csv");
  GstBuffer *buffer = buffer_at (GST_SECOND);
  FidMotion motions[] = {
    { "3", FID_MOTION_TRACKING, .omega = fid_vec3 (0, 0, -G_PI),
        .omega_sigma = fid_vec3 (0, 0.25, 0) },
    { "4", FID_MOTION_COASTING },
  };
  FidPose poses[] = { { "pad" },
    { "3", .rigid.translation = fid_vec3 (0, 0, 1.5) } };
  FidMarker marker = { .id = 3, .target = "3", .corners[2] = { 10.5, 20 } };
  g_auto (GStrv) lines = NULL;

  g_array_append_vals (gst_buffer_add_fiducial_motion_meta (buffer)->motions,
      motions, 2);
  g_array_append_vals (gst_buffer_add_fiducial_pose_meta (buffer)->poses, poses,
      2);
  g_array_append_val (
      gst_buffer_add_fiducial_marker_meta (buffer, 640, 480)->markers, marker);
  gst_harness_push (harness, buffer_at (0));
  gst_harness_push (harness, buffer);

  lines = g_strsplit (pull_text (harness), "\n", -1);
  g_assert_cmpuint (g_strv_length (lines), ==, 5);
  g_assert_cmpstr (cell (lines, 1, "frame"), ==, "1");
  assert_near (g_ascii_strtod (cell (lines, 1, "rate_rpm"), NULL), 30, 1e-12);
  g_assert_cmpstr (cell (lines, 1, "omega_sigma_y_rad_s"), ==, "0.25");
  g_assert_cmpstr (cell (lines, 1, "z_m"), ==, "1.5");
  g_assert_cmpstr (cell (lines, 1, "bottom_right_x_px"), ==, "10.5");
  g_assert_cmpstr (cell (lines, 2, "state"), ==, "coasting");
  g_assert_cmpstr (cell (lines, 2, "z_m"), ==, "");
  g_assert_cmpstr (cell (lines, 3, "target"), ==, "pad");
  g_assert_cmpstr (cell (lines, 3, "rate_rpm"), ==, "");
}

static void
test_header_without_frames (void)
{
  g_autoptr (GstHarness) harness = exporter ("poseexport format=csv");

  gst_harness_push_event (harness, gst_event_new_eos ());
  g_assert_true (
      g_str_has_prefix (pull_text (harness), "frame,time_s,target,"));
}

static void
test_full_disk (void)
{
  const TestRun *run = test_try_pipeline (
      "videotestsrc ! poseexport ! filesink location=/dev/full async=false "
      "videotestsrc is-live=true");

  assert_contains (run->error, "No space left");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/poseexport/stream-time", test_stream_time);
  g_test_add_func ("/poseexport/csv-rows", test_csv_rows);
  g_test_add_func ("/poseexport/header-without-frames",
      test_header_without_frames);
  g_test_add_func ("/poseexport/full-disk", test_full_disk);
  return g_test_run ();
}
