#include "tests/support/pipeline.h"

static GstBuffer *
first_frame (const gchar *properties)
{
  return test_run_pipeline (
      "markertestsrc num-buffers=1 %s ! video/x-raw,format=GRAY8", properties)
      ->buffers->pdata[0];
}

static gboolean
same_pixels (GstBuffer *a, GstBuffer *b)
{
  g_autofree guint8 *pixels = g_malloc (640 * 480);

  gst_buffer_extract (a, 0, pixels, 640 * 480);
  return gst_buffer_memcmp (b, 0, pixels, 640 * 480) == 0;
}

static void
test_truth_and_time (void)
{
  g_autoptr (GstHarness) harness =
      gst_harness_new_with_padnames ("markertestsrc", NULL, "src");

  g_object_set (harness->element, "omega", -4.0, "axis", "0, 3, 4", "id", 12,
      "distance", 0.8, "num-buffers", 4, NULL);
  gst_harness_set_sink_caps_str (harness,
      "video/x-raw,format=NV12,width=160,height=120,framerate=25/1");
  gst_harness_play (harness);

  for (guint i = 0; i < 4; i++) {
    g_autoptr (GstBuffer) buffer = gst_harness_pull (harness);
    const GstFiducialMotion *truth = gst_fiducial_motion_meta_find_motion (
        gst_buffer_get_fiducial_truth_meta (buffer), "12");

    g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, i * 40 * GST_MSECOND);
    g_assert_null (gst_buffer_get_fiducial_motion_meta (buffer));
    g_assert_cmpint (
        gst_buffer_get_fiducial_camera_meta (buffer)->value.camera.width, ==,
        160);
    assert_near (gst_fiducial_motion_get_omega (truth)[1], -2.4, 1e-12);
    assert_near (gst_fiducial_motion_get_translation (truth)[2], 0.8, 1e-12);
  }
}

static void
test_angle_is_the_filters (void)
{
  static const gchar *const motions[] = { "motion=tumble",
    "omega=-6 axis=0.4,0,1" };

  for (guint i = 0; i < G_N_ELEMENTS (motions); i++) {
    const TestRun *run = test_run_pipeline (
        "markertestsrc num-buffers=40 %s ! video/x-raw,framerate=15/1 ! "
        "arucodetect ! planarpose ! ekfangvel",
        motions[i]);

    /* At first the filter allows for timestamps that are 5 ms off. */
    for (guint frame = 0; frame < 40; frame++)
      assert_near (test_run_truth (run, frame)->angle,
          test_run_motion (run, frame)->angle, frame < 8 ? 0.015 : 0.005);
  }
}

/* With no room for latency, a sink warns that the pipeline needs queues. */
static void
test_live (void)
{
  g_autoptr (GstHarness) harness =
      gst_harness_new_with_padnames ("markertestsrc", NULL, "src");
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime least, most;
  gboolean live;

  g_object_set (harness->element, "is-live", TRUE, NULL);
  gst_harness_set_sink_caps_str (harness,
      "video/x-raw,width=64,height=48,framerate=25/1");
  gst_harness_play (harness);
  g_assert_true (gst_harness_wait_for_clock_id_waits (harness, 1, 60));
  g_assert_true (gst_pad_peer_query (harness->sinkpad, query));
  gst_query_parse_latency (query, &live, &least, &most);

  g_assert_true (live);
  g_assert_cmpuint (least, ==, 40 * GST_MSECOND);
  g_assert_cmpuint (most, ==, GST_CLOCK_TIME_NONE);
}

/* It plays from 5 s to 5.2 s, and slows down on the way. */
static void
test_seek_and_new_rate (void)
{
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_parse_launch (
      "markertestsrc omega=4 calibration=\"\" num-buffers=100 ! "
      "capsfilter name=caps caps=video/x-raw,width=64,height=48,framerate=50/1 "
      "! fakesink name=sink",
      NULL));
  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstElement) caps =
      gst_bin_get_by_name (GST_BIN (pipeline), "caps");
  g_autoptr (GstSample) last = NULL;
  GstBuffer *buffer;

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
  g_assert_true (gst_element_seek (pipeline, 1, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 5 * GST_SECOND, GST_SEEK_TYPE_SET,
      5200 * GST_MSECOND));
  gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
  gst_util_set_object_arg (G_OBJECT (caps), "caps",
      "video/x-raw,width=64,height=48,framerate=10/1");
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  gst_message_unref (gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
  g_object_get (sink, "last-sample", &last, NULL);
  gst_element_set_state (pipeline, GST_STATE_NULL);

  buffer = gst_sample_get_buffer (last);
  g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, 5120 * GST_MSECOND);
  assert_near (
      gst_fiducial_motion_get_angle (gst_fiducial_motion_meta_get_motion (
          gst_buffer_get_fiducial_truth_meta (buffer), 0)),
      4 * 5.12, 1e-9);
}

static void
test_truth_is_mid_exposure (void)
{
  test_run_assert_truth (
      test_run_pipeline (
          "markertestsrc num-buffers=12 "
          "exposure=20000000 ! arucodetect ! planarpose ! ekfangvel"),
      12, 0.2, 0.5, 2);
}

static void
test_seed (void)
{
  g_assert_true (same_pixels (first_frame ("seed=1"), first_frame ("seed=1")));
  g_assert_false (same_pixels (first_frame ("seed=1"), first_frame ("seed=2")));
  g_assert_true (same_pixels (first_frame ("seed=1 noise=0"),
      first_frame ("seed=2 noise=0")));
}

static void
test_blurs (void)
{
  g_assert_false (same_pixels (first_frame (""), first_frame ("blur=2")));
  g_assert_false (
      same_pixels (first_frame (""), first_frame ("exposure=20000000")));
}

static void
test_readout (void)
{
  GstBuffer *global = first_frame ("");
  GstBuffer *down = first_frame ("readout-time=30000000");

  g_assert_true (same_pixels (global, first_frame ("readout-time=0")));
  g_assert_false (same_pixels (global, down));
  g_assert_true (same_pixels (down,
      first_frame ("readout-time=-30000000 omega=-1.5707963267948966")));
  g_assert_false (gst_buffer_get_fiducial_camera_meta (down)
                      ->value.camera.shutter.has_readout);
}

#define LENS "calibration=\"fx=500 fy=500 cx=320 cy=240"

static void
test_calibrations_readout (void)
{
  GstBuffer *taken = first_frame (LENS " readout_time=0.03\"");
  GstBuffer *replaced =
      first_frame (LENS " readout_time=0.03\" readout-time=0");

  g_assert_true (
      same_pixels (taken, first_frame (LENS "\" readout-time=30000000")));
  g_assert_true (same_pixels (replaced, first_frame (LENS "\"")));
  g_assert_cmpfloat (
      gst_buffer_get_fiducial_camera_meta (taken)->value.camera.shutter.readout,
      ==, 0.03);
  g_assert_false (gst_buffer_get_fiducial_camera_meta (replaced)
                      ->value.camera.shutter.has_readout);
}

static void
test_approach_comes_nearer (void)
{
  const TestRun *run = test_run_pipeline (
      "markertestsrc motion=approach distance=1 num-buffers=20 ! "
      "video/x-raw,width=64,height=48,framerate=1/1");

  assert_near (test_run_truth (run, 0)->rigid.translation.z, 5, 0.6);
  assert_near (test_run_truth (run, 19)->rigid.translation.z, 1, 0.13);
}

static void
test_bad_settings (void)
{
  static const gchar *const cases[][2] = {
    { "dictionary=5x4_50", "5x4_50" },
    { "id=50", "0 to 49" },
    { "marker-size=0", "marker-size" },
    { "axis=0,0", "axis" },
    { "readout-time=1000000001", "readout-time is 1000000001" },
    { "readout-time=-1000000001", "at least -1000000000" },
    { "board=absent.json", "absent.json" },
    { "calibration=absent.yaml", "absent.yaml" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_contains (
        test_try_pipeline ("markertestsrc num-buffers=1 %s", cases[i][0])
            ->error,
        cases[i][1]);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/markertestsrc/truth-and-time", test_truth_and_time);
  g_test_add_func ("/markertestsrc/angle-is-the-filters",
      test_angle_is_the_filters);
  g_test_add_func ("/markertestsrc/live", test_live);
  g_test_add_func ("/markertestsrc/seek-and-new-rate", test_seek_and_new_rate);
  g_test_add_func ("/markertestsrc/truth-is-mid-exposure",
      test_truth_is_mid_exposure);
  g_test_add_func ("/markertestsrc/seed", test_seed);
  g_test_add_func ("/markertestsrc/blurs", test_blurs);
  g_test_add_func ("/markertestsrc/readout", test_readout);
  g_test_add_func ("/markertestsrc/calibrations-readout",
      test_calibrations_readout);
  g_test_add_func ("/markertestsrc/approach-comes-nearer",
      test_approach_comes_nearer);
  g_test_add_func ("/markertestsrc/bad-settings", test_bad_settings);
  return g_test_run ();
}
