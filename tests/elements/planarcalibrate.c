#include "lib/io/calibration/calibration-file.h"
#include "tests/support/pipeline.h"
#include "tests/support/views.h"

#define CAPS "video/x-raw,format=GRAY8,framerate=10/1,"

typedef struct
{
  GstHarness *harness;
  GstBus *bus;
  GRand *rand;
  const gchar *location;
  guint n_frames;
} Fixture;

static void
set_up (Fixture *f, gconstpointer unused)
{
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_element_factory_make ("planarcalibrate", NULL));

  f->location = test_write_file ("camera.yaml", "600 600 320 240");
  f->rand = g_rand_new_with_seed (1);
  f->bus = gst_bus_new ();
  g_object_set (element, "board", TEST_CHESSBOARD, "location", f->location,
      NULL);
  gst_element_set_bus (element, f->bus);
  f->harness = gst_harness_new_with_element (element, "sink", "src");
  gst_harness_set_src_caps_str (f->harness, CAPS "width=320,height=240");
}

static void
tear_down (Fixture *f, gconstpointer unused)
{
  gst_bus_set_flushing (f->bus, TRUE);
  gst_harness_teardown (f->harness);
  gst_object_unref (f->bus);
  g_rand_free (f->rand);
}

static void
push (Fixture *f, GBytes *pixels, GstClockTime period)
{
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped_bytes (pixels);

  GST_BUFFER_PTS (buffer) = f->n_frames++ * period;
  g_autoptr (GstBuffer) out =
      gst_harness_push_and_pull (f->harness, gst_buffer_ref (buffer));
  g_assert_true (out == buffer);
}

static void
push_views (Fixture *f, guint n, GstClockTime period)
{
  FidCamera camera = test_small_camera ();

  for (guint i = 0; i < n; i++) {
    g_autoptr (GBytes) pixels =
        test_render_random_chessboard (f->rand, &camera, 0.7);

    push (f, pixels, period);
  }
}

static void
end (Fixture *f)
{
  g_assert_true (gst_harness_push_event (f->harness, gst_event_new_eos ()));
}

/* The last of the element messages so far. */
static GstStructure *
last_message (Fixture *f)
{
  GstStructure *last = NULL;
  GstMessage *message;

  while ((message = gst_bus_pop_filtered (f->bus, GST_MESSAGE_ELEMENT))) {
    gst_clear_structure (&last);
    last = gst_structure_copy (gst_message_get_structure (message));
    gst_message_unref (message);
  }
  g_assert_nonnull (last);
  return last;
}

static void
assert_complaint (Fixture *f, GstMessageType type, const gchar *text)
{
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (f->bus, type);
  g_autoptr (GError) error = NULL;

  g_assert_nonnull (message);
  (type == GST_MESSAGE_ERROR
          ? gst_message_parse_error
          : gst_message_parse_warning) (message, &error, NULL);
  assert_contains (error->message, text);
}

static FidCamera
load (const gchar *location)
{
  FidCamera camera;

  g_assert_true (fid_calibration_load (location, NULL, &camera, NULL, NULL));
  return camera;
}

static void
assert_recovered (const gchar *location, FidCamera truth, gdouble pixels)
{
  FidCamera camera = load (location);

  g_assert_cmpint (camera.width, ==, truth.width);
  assert_vec2_near (fid_vec2 (camera.fx, camera.fy),
      fid_vec2 (truth.fx, truth.fy), pixels);
  assert_vec2_near (fid_vec2 (camera.cx, camera.cy),
      fid_vec2 (truth.cx, truth.cy), pixels);
  assert_near (camera.distortion[FID_K1], truth.distortion[FID_K1], 0.01);
}

static guint
get_uint (const GstStructure *message, const gchar *field)
{
  return g_value_get_uint (gst_structure_get_value (message, field));
}

static void
test_calibrates (Fixture *f, gconstpointer unused)
{
  const gchar *plot = test_scratch_path ("plot.png");

  g_object_set (f->harness->element, "plot-location", plot, NULL);
  push_views (f, 1, GST_SECOND);
  g_autoptr (GstStructure) first = last_message (f);
  assert_contains (gst_structure_get_string (first, "missing"),
      "views+tilt-sideways+tilt-up-down");
  g_assert_false (
      g_value_get_boolean (gst_structure_get_value (first, "complete")));

  g_autoptr (GstStructure) later = NULL;
  for (guint i = 0;
       i < 8 && (!later || *gst_structure_get_string (later, "missing")); i++) {
    gst_clear_structure (&later);
    push_views (f, 20, GST_SECOND);
    later = last_message (f);
  }
  g_assert_cmpstr (gst_structure_get_string (later, "missing"), ==, "");
  g_assert_true (
      g_value_get_boolean (gst_structure_get_value (later, "complete")));
  g_assert_cmpfloat (load (f->location).fx, ==, 600);

  end (f);
  g_autoptr (GstStructure) result = last_message (f);
  g_assert_cmpstr (gst_structure_get_name (result), ==, "calibration-result");
  g_assert_cmpfloat (
      g_value_get_double (gst_structure_get_value (result, "fx")), ==,
      load (f->location).fx);
  g_assert_cmpuint (gst_value_array_get_size (
                        gst_structure_get_value (result, "view-errors")),
      >=, get_uint (result, "views"));
  assert_recovered (f->location, test_small_camera (), 0.3);
  g_assert_cmpint (test_shell ("head -c 4 %s | grep -q PNG", plot).status, ==,
      0);
}

static void
test_still_pattern (Fixture *f, gconstpointer unused)
{
  FidCamera camera = test_small_camera ();
  g_autoptr (GBytes) pixels =
      test_render_random_chessboard (f->rand, &camera, 0.7);

  for (guint i = 0; i < 5; i++)
    push (f, pixels, GST_SECOND);
  end (f);
  assert_complaint (f, GST_MESSAGE_ERROR, "1 different view of");
  g_assert_cmpfloat (load (f->location).fx, ==, 600);
}

static void
test_no_pattern (Fixture *f, gconstpointer unused)
{
  g_autoptr (GBytes) black =
      g_bytes_new_take (g_malloc0 (320 * 240), 320 * 240);

  push (f, black, GST_SECOND);
  end (f);
  assert_complaint (f, GST_MESSAGE_ERROR,
      "7x4 inner corners, which is 8x5 squares");
}

static void
test_interval (Fixture *f, gconstpointer unused)
{
  push_views (f, 4, 40 * GST_MSECOND);
  g_autoptr (GstStructure) picking = last_message (f);
  g_assert_cmpuint (get_uint (picking, "views"), ==, 2);

  g_object_set (f->harness->element, "pick", FALSE, NULL);
  push_views (f, 3, 40 * GST_MSECOND);
  g_autoptr (GstStructure) keeping = last_message (f);
  g_assert_cmpuint (get_uint (keeping, "views"), ==, 5);
}

static void
test_flush_and_size_change (Fixture *f, gconstpointer unused)
{
  g_autoptr (GBytes) small = g_bytes_new_take (g_malloc0 (16 * 16), 16 * 16);
  GstSegment segment;

  push_views (f, 10, GST_SECOND);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (f->harness, gst_event_new_flush_start ());
  gst_harness_push_event (f->harness, gst_event_new_flush_stop (TRUE));
  gst_harness_push_event (f->harness, gst_event_new_segment (&segment));
  gst_harness_set_src_caps_str (f->harness, CAPS "width=16,height=16");
  push (f, small, GST_SECOND);
  assert_complaint (f, GST_MESSAGE_WARNING, "16x16 are left out");

  end (f);
  assert_recovered (f->location, test_small_camera (), 1);
}

static void
test_restart (Fixture *f, gconstpointer unused)
{
  push_views (f, 6, GST_SECOND);
  gst_element_set_state (f->harness->element, GST_STATE_READY);
  assert_complaint (f, GST_MESSAGE_WARNING, "the stream did not end");
  g_assert_cmpfloat (load (f->location).fx, ==, 600);

  gst_element_set_state (f->harness->element, GST_STATE_PLAYING);
  gst_harness_push_event (f->harness, gst_event_new_stream_start ("again"));
  gst_harness_set_src_caps_str (f->harness, CAPS "width=320,height=240");
  push_views (f, 1, GST_SECOND);
  g_autoptr (GstStructure) progress = last_message (f);
  g_assert_cmpuint (get_uint (progress, "views"), ==, 1);
}

static FidRigid
waved_pose (gdouble time)
{
  return (FidRigid){
    .rotation = fid_quat_turn (fid_quat (0, 1, 0, 0),
        fid_vec3 (0.6 * sin (2.9 * time), 0.6 * sin (3.7 * time + 1),
            0.3 * sin (2.3 * time))),
    .translation = fid_vec3 (0.07 * sin (4.3 * time), 0.06 * cos (3.1 * time),
        0.5 + 0.05 * sin (1.9 * time)),
  };
}

/* Four seconds of it, each picture in @n_copies frames. */
static void
push_waved (Fixture *f, gdouble readout, guint n_copies)
{
  FidCamera camera = test_small_camera ();
  g_autofree FidRigid *moves = g_new (FidRigid, camera.height + 1);

  for (guint i = 0; i < 120; i += n_copies) {
    FidRigid pose = waved_pose (i / 30.0), back = fid_rigid_inverse (&pose);

    for (gint edge = 0; edge <= camera.height; edge++) {
      FidRigid then = waved_pose (
          i / 30.0 + readout * ((gdouble) edge / camera.height - 0.5));

      moves[edge] = fid_rigid_compose (&then, &back);
    }

    g_autoptr (GBytes) pixels =
        test_render_rolling_chessboard (&camera, &pose, moves, 0.7);
    for (guint k = 0; k < n_copies; k++)
      push (f, pixels, GST_SECOND / 30);
  }
  end (f);
}

static gdouble
get_double (const GstStructure *message, const gchar *field)
{
  return g_value_get_double (gst_structure_get_value (message, field));
}

static void
test_rolling_chessboard (Fixture *f, gconstpointer unused)
{
  push_waved (f, 0.03, 1);

  g_autoptr (GstStructure) result = last_message (f);
  g_assert_cmpfloat (get_double (result, "error"), <, 0.06);
  assert_near (get_double (result, "readout"), 0.03, 0.001);
  g_assert_cmpfloat (load (f->location).shutter.readout, ==,
      get_double (result, "readout"));
  assert_recovered (f->location, test_small_camera (), 1);
}

static void
test_global_chessboard (Fixture *f, gconstpointer unused)
{
  push_waved (f, 0, 1);
  g_assert_true (load (f->location).shutter.has_readout);
  g_assert_cmpfloat (load (f->location).shutter.readout, ==, 0);
  assert_recovered (f->location, test_small_camera (), 1);
}

/* As photographs, the same frames are what a global shutter cannot explain. */
static void
test_photographs_have_no_shutter (Fixture *f, gconstpointer unused)
{
  g_object_set (f->harness->element, "pick", FALSE, NULL);
  push_waved (f, 0.03, 1);

  g_autoptr (GstStructure) result = last_message (f);
  g_assert_cmpfloat (get_double (result, "error"), >, 0.12);
  g_assert_false (gst_structure_has_field (result, "readout"));
  g_assert_false (load (f->location).shutter.has_readout);
}

static void
test_repeated_frames (Fixture *f, gconstpointer unused)
{
  push_waved (f, 0, 2);
  g_assert_false (load (f->location).shutter.has_readout);
  assert_recovered (f->location, test_small_camera (), 1);
}

static void
test_slide_show (Fixture *f, gconstpointer unused)
{
  push_views (f, 60, 40 * GST_MSECOND);
  end (f);
  g_assert_false (load (f->location).shutter.has_readout);
  assert_recovered (f->location, test_small_camera (), 1);
}

#define SIMULATE \
  "markertestsrc num-buffers=%u motion=tumble board=%s calibration=%s ! " \
  "video/x-raw,width=480,height=360,framerate=1/1 ! %s ! planarcalibrate " \
  "board=%s location=%s"
#define LENS "470,472,235,185,-0.3,0.1,0,0"
#define CHARUCO "charuco:7x6,square=0.03,size=0.022,dictionary="
#define GRID "grid:4x3,size=0.04,gap=0.01,dictionary=4x4_50"

static void
test_boards (void)
{
  /* What is printed, what finds its markers, and what the element is told. */
  static const gchar *const cases[][3] = {
    { CHARUCO "4x4_50,layout=legacy", "identity", CHARUCO "4x4_50" },
    { GRID, "arucodetect", GRID },
  };
  FidCamera truth = load (LENS);

  truth.width = 480;
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    const gchar *path = test_scratch_path ("camera.yaml");

    test_run_pipeline (SIMULATE, 20, cases[i][0], LENS, cases[i][1],
        cases[i][2], path);
    assert_recovered (path, truth, 1.5);
  }
}

static void
test_rolling_boards (void)
{
  static const struct
  {
    const gchar *board, *between;
    FidShutter shutter;
  } cases[] = {
    { CHARUCO "4x4_50", "identity", { TRUE, 0.025 } },
    { GRID, "arucodetect", { TRUE, 0.025 } },
    { GRID, "videoflip video-direction=90r", { TRUE, -0.025, TRUE } },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    const gchar *path = test_scratch_path ("camera.yaml");

    test_run_pipeline (
        "markertestsrc num-buffers=240 motion=tumble seed=1 board=%s "
        "readout-time=25000000 calibration=" LENS " ! video/x-raw,width=480,"
        "height=360 ! %s ! planarcalibrate board=%s location=%s",
        cases[i].board, cases[i].between, cases[i].board, path);

    FidCamera camera = load (path);
    assert_near (camera.shutter.readout, cases[i].shutter.readout, 0.001);
    g_assert_cmpint (camera.shutter.sideways, ==, cases[i].shutter.sideways);
    assert_near (camera.shutter.sideways ? camera.fy : camera.fx, 470, 1.5);
    assert_near (camera.shutter.sideways ? camera.cy : camera.cx, 235, 1.5);
  }
}

static void
test_wrong_dictionary (void)
{
  const TestRun *run = test_try_pipeline (SIMULATE, 5, CHARUCO "5x5_50", LENS,
      "identity", CHARUCO "4x4_50", test_scratch_path ("camera.yaml"));

  assert_contains (run->error, "are of 5x5_50, not 4x4_50");
}

static void
test_bad_settings (void)
{
  const gchar *path = test_scratch_path ("camera.yaml");

#define RUN "videotestsrc num-buffers=1 ! planarcalibrate "
  assert_contains (test_try_pipeline (RUN "location=%s", path)->error,
      "board is not set");
  assert_contains (test_try_pipeline (RUN "board=chessboard:9x6")->error,
      "location is not set");
  assert_contains (
      test_try_pipeline (RUN "board=none.json location=%s", path)->error,
      "none.json");
  assert_contains (
      test_try_pipeline (RUN "board=chessboard:9x6 location=%s/x", path)->error,
      "cannot be written");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
#define ADD(path, func) \
  g_test_add ("/planarcalibrate/" path, Fixture, NULL, set_up, func, tear_down)
  ADD ("calibrates", test_calibrates);
  ADD ("still-pattern", test_still_pattern);
  ADD ("no-pattern", test_no_pattern);
  ADD ("interval", test_interval);
  ADD ("flush-and-size-change", test_flush_and_size_change);
  ADD ("restart", test_restart);
  ADD ("rolling-chessboard", test_rolling_chessboard);
  ADD ("global-chessboard", test_global_chessboard);
  ADD ("photographs", test_photographs_have_no_shutter);
  ADD ("repeated-frames", test_repeated_frames);
  ADD ("slide-show", test_slide_show);
  g_test_add_func ("/planarcalibrate/rolling-boards", test_rolling_boards);
  g_test_add_func ("/planarcalibrate/bad-settings", test_bad_settings);
  g_test_add_func ("/planarcalibrate/boards", test_boards);
  g_test_add_func ("/planarcalibrate/wrong-dictionary", test_wrong_dictionary);
  return g_test_run ();
}
