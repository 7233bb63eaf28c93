#include "tests/support/pipeline.h"

#define RECORD(time) \
  "{\"time\": " time ", \"width\": 640, \"height\": 480, \"markers\": " \
  "[{\"id\": 7, \"dictionary\": \"4x4_50\", \"corners\": " \
  "[[100, 100], [200, 100], [200, 200], [100, 200]]}]}\n"

static void
test_metas_and_time (void)
{
  g_autoptr (GstHarness) harness = gst_harness_new ("poseimport");
  const gchar *text = RECORD ("1700000000.25") RECORD ("3");
  g_autoptr (GstBuffer) first = NULL;
  g_autoptr (GstEvent) event = NULL;
  const GstFiducialMarker *marker;
  const GstSegment *segment;

  gst_harness_set_src_caps_str (harness, "text/plain");
  gst_harness_push (harness, gst_buffer_new_memdup (text, 20));
  g_assert_cmpuint (gst_harness_buffers_received (harness), ==, 0);
  first = gst_harness_push_and_pull (harness,
      gst_buffer_new_memdup (text + 20, strlen (text) - 20));

  marker = gst_fiducial_marker_meta_get_marker (
      gst_buffer_get_fiducial_marker_meta (first), 0);
  g_assert_cmpuint (gst_buffer_get_size (first), ==, 0);
  g_assert_cmpuint (GST_BUFFER_PTS (first), ==,
      1700000000 * GST_SECOND + 250 * GST_MSECOND);
  g_assert_cmpint (gst_fiducial_marker_get_id (marker), ==, 7);
  assert_near (gst_fiducial_marker_get_corners (marker)[2], 200, 1e-12);
  g_assert_null (gst_fiducial_marker_get_covariance (marker, NULL));

  /* Time that goes back still lies in a segment, and running time goes on. */
  event = gst_pad_get_sticky_event (harness->sinkpad, GST_EVENT_SEGMENT, 0);
  gst_event_parse_segment (event, &segment);
  g_assert_cmpuint (
      gst_segment_to_stream_time (segment, GST_FORMAT_TIME, 3 * GST_SECOND), ==,
      3 * GST_SECOND);
  g_assert_cmpuint (
      gst_segment_to_running_time (segment, GST_FORMAT_TIME, 3 * GST_SECOND),
      ==, 0);
}

static const TestRun *
import (const gchar *text)
{
  return test_try_pipeline ("filesrc location=%s ! poseimport",
      test_write_file ("log.json", text));
}

static void
test_cut_short (void)
{
  const TestRun *run = import (RECORD ("0") RECORD ("1") "{\"time\": 2, \"wid");

  g_assert_null (run->error);
  g_assert_cmpuint (run->buffers->len, ==, 2);
  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains (run->warnings->pdata[0], "log.json: line 3");
}

static void
test_malformed (void)
{
  const TestRun *run = import (RECORD ("0") RECORD ("\"soon\"") RECORD ("2"));

  assert_contains (run->error, "log.json: line 2: \"time\"");
  g_assert_cmpuint (run->buffers->len, ==, 1);
  assert_contains (import (RECORD ("0") "{\"time\": 2,\n")->error, "line 2");
}

static void
test_empty (void)
{
  const TestRun *run = test_run_pipeline (
      "filesrc location=%s ! poseimport ! poseexport format=csv",
      test_write_file ("empty.json", ""));

  g_assert_true (g_str_has_suffix (test_run_text (run), ",capture_time_s\n"));
}

static void
test_frame_numbers_are_kept (void)
{
  const gchar *path = test_write_file ("log.json",
      "{\"frame\": 41, \"time\": 1, \"poses\": []}" RECORD ("2"));
  const gchar *text = test_run_text (test_run_pipeline (
      "filesrc location=%s ! poseimport ! poseexport", path));

  assert_contains (text, "{\"frame\": 41, \"time\": 1.0,");
  assert_contains (text, "{\"frame\": 42, \"time\": 2.0,");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/poseimport/metas-and-time", test_metas_and_time);
  g_test_add_func ("/poseimport/cut-short", test_cut_short);
  g_test_add_func ("/poseimport/malformed", test_malformed);
  g_test_add_func ("/poseimport/empty", test_empty);
  g_test_add_func ("/poseimport/frame-numbers-are-kept",
      test_frame_numbers_are_kept);
  return g_test_run ();
}
