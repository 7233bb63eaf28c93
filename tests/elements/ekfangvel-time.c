/* How ekfangvel keeps time. */
#include "tests/support/motion-harness.h"

#define TOLERANCE 0.01

static void
push (TestMotionHarness *h, GstClockTime timestamp, GstClockTime time)
{
  g_assert_cmpint (gst_harness_push (h->harness,
                       test_motion_harness_frame (h, timestamp, time)),
      ==, GST_FLOW_OK);
}

static void
push_segment (TestMotionHarness *h, gdouble rate, gdouble applied_rate,
    GstClockTime start)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.rate = rate;
  segment.applied_rate = applied_rate;
  segment.start = start;
  segment.stop = 100 * GST_SECOND;
  g_assert_true (
      gst_harness_push_event (h->harness, gst_event_new_segment (&segment)));
}

static void
assert_tracks (TestMotionHarness *h, gdouble rate)
{
  FidMotion motion = test_motion_harness_latest (h);

  g_assert_cmpint (motion.state, ==, FID_MOTION_TRACKING);
  assert_near (motion.omega.z / rate, 1, TOLERANCE);
  assert_near (motion.omega_raw.z / rate, 1, 5 * TOLERANCE);
}

static void
assert_restarted (TestMotionHarness *h)
{
  FidMotion motion = test_motion_harness_latest (h);

  g_assert_cmpint (motion.state, ==, FID_MOTION_STARTING);
  assert_near (motion.angle, 0, 1e-3);
}

static void
test_variable_rate (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");
  GstClockTime time = 0;

  for (gint i = 0; i < 200; i++) {
    time += g_rand_int_range (h->rand, 15000, 120000) * GST_USECOND;
    push (h, time / GST_MSECOND * GST_MSECOND, time);
    if (i > 20)
      assert_tracks (h, TEST_RATE);
  }
}

/* videorate restamps the frames, and repeats some with their metas. */
static void
test_videorate (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");
  g_autoptr (GstHarness) rate = gst_harness_new ("videorate");
  guint count = 0;

  gst_harness_set_caps_str (rate,
      "video/x-raw,format=GRAY8,width=4,height=4,framerate=25/1",
      "video/x-raw,format=GRAY8,width=4,height=4,framerate=160/1");
  for (gint i = 0; i < 30; i++) {
    GstBuffer *buffer;

    gst_harness_push (rate,
        test_motion_harness_frame (h, i * TEST_FRAME, i * TEST_FRAME));
    while ((buffer = gst_harness_try_pull (rate))) {
      gst_harness_push (h->harness, buffer);
      if (++count > 30)
        assert_tracks (h, TEST_RATE);
    }
  }
  g_assert_cmpuint (count, >, 170);
}

static void
test_flush (void)
{
  TestMotionHarness *h = test_motion_harness_new ("lag=80000000");

  test_motion_harness_play (h, 0, 9);
  assert_tracks (h, TEST_RATE);

  gst_harness_push_event (h->harness, gst_event_new_flush_start ());
  gst_harness_push_event (h->harness, gst_event_new_flush_stop (TRUE));
  push_segment (h, 1, 1, 0);
  test_motion_harness_play (h, 10, 12);
  g_assert_cmpuint (gst_harness_buffers_in_queue (h->harness), ==, 1);
  assert_restarted (h);
}

static void
test_segments (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");

  test_motion_harness_play (h, 0, 9);
  push_segment (h, 4, 1, 0);
  test_motion_harness_play (h, 10, 10);
  assert_tracks (h, TEST_RATE);

  push_segment (h, 1, 1, 11 * TEST_FRAME);
  test_motion_harness_play (h, 11, 11);
  assert_restarted (h);
}

static void
test_new_stream (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");

  test_motion_harness_play (h, 0, 9);
  gst_harness_push_event (h->harness, gst_event_new_stream_start ("other"));
  test_motion_harness_play (h, 10, 10);
  assert_restarted (h);
}

static void
test_time_runs_backwards (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");

  test_motion_harness_play (h, 10, 19);
  push (h, 15 * TEST_FRAME, 20 * TEST_FRAME);
  assert_restarted (h);
}

/* The rate is that of the recording, whichever way it is played. */
static void
test_reverse (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");
  FidMotion motion;

  push_segment (h, -1, 1, 0);
  test_motion_harness_play (h, 50, 26);
  assert_tracks (h, TEST_RATE);
  test_motion_harness_play (h, 25, 25);
  motion = test_motion_harness_latest (h);
  assert_near (motion.angle, -TEST_RATE, 1e-3);
  assert_vec3_near (motion.omega_camera,
      fid_quat_rotate (motion.rigid.rotation, motion.omega), 1e-9);
}

static void
test_reverse_velocity (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");

  push_segment (h, -1, 1, 0);
  for (gint i = 20; i > 0; i--) {
    GstBuffer *buffer =
        test_motion_harness_frame (h, i * TEST_FRAME, i * TEST_FRAME);
    GArray *poses = gst_buffer_get_fiducial_pose_meta (buffer)->poses;

    g_array_index (poses, FidPose, 0).rigid.translation.x += 0.004 * i;
    gst_harness_push (h->harness, buffer);
  }
  assert_near (test_motion_harness_latest (h).velocity.x, 0.1, TOLERANCE);
}

static void
test_applied_rate (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");

  for (gint applied = -2; applied <= 2; applied += 4) {
    push_segment (h, 1, applied, 0);
    for (gint i = 0; i < 20; i++)
      push (h, i * TEST_FRAME, (50 + applied * i) * TEST_FRAME);
    assert_tracks (h, TEST_RATE);
  }
}

static void
test_time_scale (void)
{
  TestMotionHarness *h = test_motion_harness_new ("time-scale=0.125");

  test_motion_harness_play (h, 0, 30);
  assert_tracks (h, 8 * TEST_RATE);

  g_object_set (h->harness->element, "time-scale", 1.0, NULL);
  test_motion_harness_play (h, 31, 31);
  assert_restarted (h);
  test_motion_harness_play (h, 32, 33);
  assert_tracks (h, TEST_RATE);
}

static void
test_no_timestamps (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");

  for (gint i = 0; i < 20; i++)
    push (h, GST_CLOCK_TIME_NONE, i * TEST_FRAME);
  assert_tracks (h, TEST_RATE);
  test_motion_harness_assert_said (h, GST_MESSAGE_WARNING, "frame rate");

  gst_harness_set_src_caps_str (h->harness, "anything/x-test,framerate=0/1");
  g_assert_cmpint (gst_harness_push (h->harness, gst_buffer_new ()), ==,
      GST_FLOW_ERROR);
  test_motion_harness_assert_said (h, GST_MESSAGE_ERROR, "no frame rate");
}

/* As from rtspsrc, the first frames have none. Then the buffers' own
 * timestamps go slow. */
static void
test_reference_timestamps (void)
{
  TestMotionHarness *h = test_motion_harness_new ("reference-timestamps=true");
  g_autoptr (GstCaps) ntp = gst_caps_from_string ("timestamp/x-ntp");

  test_motion_harness_play (h, 0, 9);
  for (gint i = 10; i < 30; i++) {
    GstBuffer *buffer = test_motion_harness_frame (h, (10 + i) * TEST_FRAME / 2,
        i * TEST_FRAME);

    gst_buffer_add_reference_timestamp_meta (buffer, ntp,
        3900000000 * (GstClockTime) GST_SECOND + i * TEST_FRAME,
        GST_CLOCK_TIME_NONE);
    gst_harness_push (h->harness, buffer);
    assert_tracks (h, TEST_RATE);
  }
  test_motion_harness_assert_said (h, GST_MESSAGE_WARNING,
      "reference-timestamps");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/ekfangvel/time/variable-rate", test_variable_rate);
  g_test_add_func ("/ekfangvel/time/videorate", test_videorate);
  g_test_add_func ("/ekfangvel/time/flush", test_flush);
  g_test_add_func ("/ekfangvel/time/segments", test_segments);
  g_test_add_func ("/ekfangvel/time/new-stream", test_new_stream);
  g_test_add_func ("/ekfangvel/time/backwards", test_time_runs_backwards);
  g_test_add_func ("/ekfangvel/time/reverse", test_reverse);
  g_test_add_func ("/ekfangvel/time/reverse-velocity", test_reverse_velocity);
  g_test_add_func ("/ekfangvel/time/applied-rate", test_applied_rate);
  g_test_add_func ("/ekfangvel/time/scale", test_time_scale);
  g_test_add_func ("/ekfangvel/time/none", test_no_timestamps);
  g_test_add_func ("/ekfangvel/time/reference", test_reference_timestamps);
  return g_test_run ();
}
