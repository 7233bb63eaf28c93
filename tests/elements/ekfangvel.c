/* The metas, messages and properties of ekfangvel. */
#include "tests/support/motion-harness.h"

static const GstStructure *
structure_at (const GPtrArray *messages, guint index)
{
  g_assert_cmpuint (index, <, messages->len);
  return gst_message_get_structure (messages->pdata[index]);
}

static gdouble
number (const GstStructure *structure, const gchar *field)
{
  gdouble value = 0;

  g_assert_true (gst_structure_get_double (structure, field, &value));
  return value;
}

static GstClockTime
time_of (const GstStructure *structure, const gchar *field)
{
  GstClockTime time = 0;

  g_assert_true (gst_structure_get_uint64 (structure, field, &time));
  return time;
}

static void
test_filters (void)
{
  static const gchar *const filters[] = { "", "filter=discrete",
    "filter=continuous", "filter=rodrigues", "filter=corners",
    "filter=difference" };
  FidVec3 omegas[G_N_ELEMENTS (filters)];

  for (guint i = 0; i < G_N_ELEMENTS (filters); i++) {
    TestMotionHarness *h = test_motion_harness_new (filters[i]);
    FidMotion motion;

    test_motion_harness_play (h, 0, 50);
    motion = test_motion_harness_latest (h);
    g_assert_cmpint (motion.state, ==, FID_MOTION_TRACKING);
    assert_vec3_near (motion.omega, fid_vec3 (0, 0, TEST_RATE), 0.02);
    assert_near (motion.angle, 2 * TEST_RATE, 1e-3);
    omegas[i] = motion.omega;

    if (i == 3 || i == 4)
      test_motion_harness_assert_said (h, GST_MESSAGE_WARNING, "corners");
  }

  /* With no corners, filter=corners is filter=discrete. The rest all differ. */
  for (guint i = 0; i < G_N_ELEMENTS (filters); i++)
    for (guint j = 0; j < i; j++)
      g_assert_cmpint (fid_vec3_distance (omegas[i], omegas[j]) == 0, ==,
          i == 4 && j == 1);
}

static void
test_rate_message (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");
  const GstStructure *last;
  g_autofree gchar *text = NULL;
  GPtrArray *messages;
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.time = 7 * GST_SECOND;
  segment.base = 3 * GST_SECOND;
  gst_harness_push_event (h->harness, gst_event_new_segment (&segment));
  test_motion_harness_play (h, 0, 52);

  messages = test_motion_harness_messages (h, GST_MESSAGE_ELEMENT);
  last = structure_at (messages, messages->len - 1);
  g_assert_cmpstr (gst_structure_get_name (last), ==, "angular-velocity");
  g_assert_cmpstr (gst_structure_get_string (last, "target"), ==, "7");
  g_assert_cmpstr (gst_structure_get_string (last, "state"), ==, "tracking");
  assert_near (number (last, "radians-per-second"), 2, 1e-3);
  assert_near (number (last, "degrees-per-second"), 114.59, 0.1);
  assert_near (number (last, "rpm"), 19.1, 0.02);
  assert_near (number (last, "omega-x"), 0, 1e-3);
  assert_near (number (last, "omega-z"), 2, 1e-3);
  assert_near (number (last, "angle"), 4.16, 1e-3);
  assert_near (number (last, "sigma"), 0.005, 0.00499);
  g_assert_cmpuint (time_of (last, "timestamp"), ==, 2080 * GST_MSECOND);
  g_assert_cmpuint (time_of (last, "stream-time"), ==, 9080 * GST_MSECOND);
  g_assert_cmpuint (time_of (last, "running-time"), ==, 5080 * GST_MSECOND);

  text = gst_structure_to_string (last);
  g_assert_null (strchr (text, '\\'));
}

/* In the four seconds after the track's start, beside its track-found. */
static guint
count_messages (const gchar *properties)
{
  TestMotionHarness *h = test_motion_harness_new (properties);

  test_motion_harness_play (h, 0, 101);
  return test_motion_harness_messages (h, GST_MESSAGE_ELEMENT)->len;
}

static void
test_interval (void)
{
  g_assert_cmpuint (count_messages (""), ==, 1 + 40);
  g_assert_cmpuint (count_messages ("interval=1000000000"), ==, 1 + 4);
  g_assert_cmpuint (count_messages ("interval=0"), ==, 1 + 100);
  g_assert_cmpuint (count_messages ("interval=18446744073709551615"), ==,
      1 + 1);
  g_assert_cmpuint (count_messages ("post-messages=false"), ==, 0);
}

static void
test_track_life (void)
{
  TestMotionHarness *h =
      test_motion_harness_new ("timeout=210000000 interval=100000000000");
  static const struct
  {
    const gchar *name;
    gint frame;
  } expected[] = { { "track-found", 0 }, { "angular-velocity", 2 },
    { "track-lost", 15 }, { "track-found", 20 } };
  GPtrArray *messages;

  test_motion_harness_play (h, 0, 9);
  test_motion_harness_latest (h);
  for (gint i = 10; i < 20; i++) {
    g_autoptr (GstBuffer) buffer = gst_buffer_new ();
    const GArray *motions;

    GST_BUFFER_PTS (buffer) = i * TEST_FRAME;
    buffer = gst_harness_push_and_pull (h->harness, buffer);
    motions = gst_buffer_get_fiducial_motion_meta (buffer)->motions;
    g_assert_cmpuint (motions->len, ==, i < 15);
    if (i < 15)
      g_assert_cmpint (g_array_index (motions, FidMotion, 0).state, ==,
          FID_MOTION_COASTING);
  }
  test_motion_harness_play (h, 20, 25);

  messages = test_motion_harness_messages (h, GST_MESSAGE_ELEMENT);
  g_assert_cmpuint (messages->len, ==, G_N_ELEMENTS (expected));
  for (guint i = 0; i < messages->len; i++) {
    const GstStructure *said = structure_at (messages, i);

    g_assert_cmpstr (gst_structure_get_name (said), ==, expected[i].name);
    g_assert_cmpstr (gst_structure_get_string (said, "target"), ==, "7");
    g_assert_cmpuint (time_of (said, "timestamp"), ==,
        expected[i].frame * TEST_FRAME);
  }
}

static void
test_shared_buffer (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");
  g_autoptr (GstBuffer) input = test_motion_harness_frame (h, 0, 0);
  g_autoptr (GstBuffer) output = NULL;

  gst_buffer_append_memory (input, gst_allocator_alloc (NULL, 16, NULL));
  output = gst_harness_push_and_pull (h->harness, gst_buffer_ref (input));
  g_assert_null (gst_buffer_get_fiducial_motion_meta (input));
  g_assert_nonnull (gst_buffer_get_fiducial_motion_meta (output));
  g_assert_nonnull (gst_buffer_get_fiducial_pose_meta (output));
  g_assert_true (
      gst_buffer_peek_memory (input, 0) == gst_buffer_peek_memory (output, 0));
}

static void
test_noise_changes_while_playing (void)
{
  TestMotionHarness *h = test_motion_harness_new ("filter=discrete");
  gdouble sigmas[3];

  for (gint i = 0; i < 3; i++) {
    test_motion_harness_play (h, 50 * i, 50 * i + 49);
    sigmas[i] = test_motion_harness_latest (h).omega_sigma.z;
    g_object_set (h->harness->element,
        i ? "measurement-noise" : "process-noise", 0.1, NULL);
  }
  g_assert_cmpfloat (sigmas[1], >, 5 * sigmas[0]);
  g_assert_cmpfloat (sigmas[2], >, 3 * sigmas[1]);
}

static void
test_bad_properties (void)
{
  static const gchar *const settings[][2] = { { "time-scale", "0" },
    { "time-scale", "-2" }, { "process-noise", "-0.5" },
    { "position-process-noise", "-1" }, { "measurement-noise", "1e+300" },
    { "position-measurement-noise", "-1" }, { "pixel-noise", "-1" },
    { "lag", "61000000000" } };

  for (guint i = 0; i < G_N_ELEMENTS (settings); i++) {
    const gchar *name = settings[i][0], *value = settings[i][1];
    g_autofree gchar *text = g_strdup_printf ("%s is %s", name, value);
    TestMotionHarness *h = test_motion_harness_new ("");

    assert_contains (
        test_try_pipeline ("fakesrc ! ekfangvel %s=%s", name, value)->error,
        text);

    gst_util_set_object_arg (G_OBJECT (h->harness->element), name, value);
    g_assert_cmpint (
        gst_harness_push (h->harness, test_motion_harness_frame (h, 0, 0)), ==,
        GST_FLOW_OK);
    test_motion_harness_assert_said (h, GST_MESSAGE_ERROR, text);
  }
}

static void
test_covariances (void)
{
  TestMotionHarness *h = test_motion_harness_new (
      "filter=discrete process-covariance=1e-18,1e-18,1e-18,1,4,9");

  test_motion_harness_play (h, 0, 9);
  assert_vec3_near (test_motion_harness_latest (h).omega_sigma,
      fid_vec3 (1, 2, 3), 0.01);

  g_object_set (h->harness->element, "measurement-covariance", "1,2", NULL);
  test_motion_harness_assert_said (h, GST_MESSAGE_ERROR,
      "measurement-covariance has 2 numbers");
}

static void
test_noise_warning (void)
{
  TestMotionHarness *h = test_motion_harness_new ("filter=discrete");

  for (gint i = 0; i < 80; i++)
    gst_harness_push (h->harness,
        test_motion_harness_frame (h, i * TEST_FRAME,
            (1 + 0.1 * sin (0.1 * i)) * GST_SECOND));
  test_motion_harness_assert_said (h, GST_MESSAGE_WARNING, "process-noise");
}

/* Whatever ends the stream, every frame leaves, in order and before it. */
static void
test_lag_drains (void)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string ("other/x-test");
  GstEvent *events[] = { gst_event_new_eos (), gst_event_new_caps (caps),
    gst_event_new_segment_done (GST_FORMAT_TIME, 0),
    gst_event_new_gap (20 * TEST_FRAME, GST_SECOND) };

  for (guint e = 0; e < G_N_ELEMENTS (events); e++) {
    TestMotionHarness *h = test_motion_harness_new ("lag=200000000");

    test_motion_harness_play (h, 0, 19);
    g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, 15);
    g_assert_true (gst_harness_push_event (h->harness, events[e]));
    g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, 20);

    for (gint i = 0; i < 20; i++) {
      g_autoptr (GstBuffer) buffer = gst_harness_pull (h->harness);
      const FidMotion *motion = &g_array_index (
          gst_buffer_get_fiducial_motion_meta (buffer)->motions, FidMotion, 0);

      /* Hindsight gives even the first frame a rate. */
      g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, i * TEST_FRAME);
      assert_near (motion->omega.z, TEST_RATE, 0.03);
    }
  }
}

static void
test_lag_yields_to_a_drain_query (void)
{
  TestMotionHarness *h = test_motion_harness_new ("lag=200000000");
  g_autoptr (GstQuery) query = gst_query_new_drain ();

  test_motion_harness_play (h, 0, 9);
  gst_harness_push_event (h->harness,
      gst_event_new_tag (gst_tag_list_new_empty ()));
  g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, 5);
  gst_pad_peer_query (h->harness->srcpad, query);
  g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, 10);
}

static void
test_lag_changes (void)
{
  TestMotionHarness *h = test_motion_harness_new ("");

  gst_harness_set_upstream_latency (h->harness, GST_SECOND);
  g_assert_cmpuint (gst_harness_query_latency (h->harness), ==, GST_SECOND);
  test_motion_harness_play (h, 0, 9);

  g_object_set (h->harness->element, "lag", 100 * GST_MSECOND, NULL);
  g_assert_cmpuint (test_motion_harness_messages (h, GST_MESSAGE_LATENCY)->len,
      ==, 1);
  g_assert_cmpuint (gst_harness_query_latency (h->harness), ==,
      GST_SECOND + 3 * TEST_FRAME);
  test_motion_harness_play (h, 10, 19);
  g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, 17);

  gst_harness_set_src_caps_str (h->harness, "video/x-raw,framerate=4/1");
  g_assert_cmpuint (test_motion_harness_messages (h, GST_MESSAGE_LATENCY)->len,
      ==, 1);
  g_assert_cmpuint (gst_harness_query_latency (h->harness), ==,
      GST_SECOND + 250 * GST_MSECOND);
  test_motion_harness_play (h, 20, 22);

  g_object_set (h->harness->element, "lag", (guint64) 0, NULL);
  test_motion_harness_play (h, 23, 23);
  g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, 24);
}

/* Whatever the source's buffers come from, none is kept: not its memory, and
 * not as the parent of another. */
static void
test_lag_spares_a_small_pool (void)
{
  TestMotionHarness *h = test_motion_harness_new ("lag=1000000000");

  for (gint i = 0; i < 10; i++) {
    g_autoptr (GstBuffer) frame = gst_buffer_new_memdup ("picture", 8);
    GstBuffer *child = gst_buffer_copy (frame);

    gst_buffer_add_parent_buffer_meta (child, frame);
    GST_BUFFER_PTS (child) = i * TEST_FRAME;
    gst_harness_push (h->harness, child);
    g_assert_true (gst_buffer_is_writable (frame));
    g_assert_true (gst_buffer_is_all_memory_writable (frame));
  }
  g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, 0);
}

static GstPadProbeReturn
refuse_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  gst_buffer_unref (GST_PAD_PROBE_INFO_BUFFER (info));
  GST_PAD_PROBE_INFO_FLOW_RETURN (info) = GST_FLOW_NOT_NEGOTIATED;
  return GST_PAD_PROBE_HANDLED;
}

static void
test_refusal_at_the_end (void)
{
  g_autoptr (GstElement) pipeline = gst_parse_launch (
      "markertestsrc num-buffers=3 ! arucodetect ! planarpose ! "
      "ekfangvel name=filter lag=1000000000 ! fakesink",
      NULL);
  g_autoptr (GstElement) filter =
      gst_bin_get_by_name (GST_BIN (pipeline), "filter");
  g_autoptr (GstMessage) end = NULL;

  gst_pad_add_probe (filter->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
      refuse_buffer, NULL, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_ERROR | GST_MESSAGE_EOS);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_assert_cmpint (GST_MESSAGE_TYPE (end), ==, GST_MESSAGE_ERROR);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/ekfangvel/filters", test_filters);
  g_test_add_func ("/ekfangvel/rate-message", test_rate_message);
  g_test_add_func ("/ekfangvel/interval", test_interval);
  g_test_add_func ("/ekfangvel/track-life", test_track_life);
  g_test_add_func ("/ekfangvel/shared-buffer", test_shared_buffer);
  g_test_add_func ("/ekfangvel/noise-changes",
      test_noise_changes_while_playing);
  g_test_add_func ("/ekfangvel/bad-properties", test_bad_properties);
  g_test_add_func ("/ekfangvel/lag/drains", test_lag_drains);
  g_test_add_func ("/ekfangvel/lag/drain-query",
      test_lag_yields_to_a_drain_query);
  g_test_add_func ("/ekfangvel/lag/refusal-at-the-end",
      test_refusal_at_the_end);
  g_test_add_func ("/ekfangvel/lag/changes", test_lag_changes);
  g_test_add_func ("/ekfangvel/lag/small-pool", test_lag_spares_a_small_pool);
  g_test_add_func ("/ekfangvel/covariances", test_covariances);
  g_test_add_func ("/ekfangvel/noise-warning", test_noise_warning);
  return g_test_run ();
}
