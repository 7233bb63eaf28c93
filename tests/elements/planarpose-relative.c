/* A shaft, marker 7, beside marker 3 on the bench, before a camera that shakes.
 */
#include "tests/support/corners.h"
#include "tests/support/motion.h"
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#define FRAME (GST_SECOND / 30)
#define RATE 2.0 /* of the shaft, rad/s */
#define SLIDE 0.02 /* its speed along the bench's y, m/s */
#define WIDTH 320
#define HEIGHT 240
#define CHAIN "planarpose name=pose relative-to=3 ! ekfangvel"

enum
{
  SHAFT = 1 << 0,
  BENCH = 1 << 1,
  BOTH = SHAFT | BENCH
};

typedef struct
{
  GstHarness *harness;
  GstBus *bus;
  FidCamera camera;
  GRand *rand;
  gboolean has_pictures;
  guint n_frames;
  FidRigid relative, shaft; /* the last frame's truth */
  GstBuffer *output;
} Fixture;

static void
set_up (Fixture *f, gconstpointer description)
{
  f->harness = gst_harness_new_parse (description);
  f->bus = gst_bus_new ();
  gst_element_set_bus (f->harness->element, f->bus);
  gst_harness_set_src_caps_str (f->harness,
      "video/x-raw,format=RGB,width=320,height=240,framerate=30/1");
  f->camera = fid_camera_from_fov (WIDTH, HEIGHT, FID_CAMERA_ASSUMED_FOV);
  f->rand = g_rand_new_with_seed (1);
  f->has_pictures = strstr (description, "poseoverlay") != NULL;
}

static void
tear_down (Fixture *f, gconstpointer data)
{
  gst_clear_buffer (&f->output);
  gst_bus_set_flushing (f->bus, TRUE);
  gst_harness_teardown (f->harness);
  gst_object_unref (f->bus);
  g_rand_free (f->rand);
}

static void
set (Fixture *f, const gchar *property, const gchar *value)
{
  g_autoptr (GstElement) element =
      gst_bin_get_by_name (GST_BIN (f->harness->element), "pose");

  g_object_set (element, property, value, NULL);
}

static GstBuffer *
make_frame (Fixture *f, guint in_view)
{
  gsize size = f->has_pictures ? 3 * WIDTH * HEIGHT : 0;
  GstBuffer *buffer = gst_buffer_new_wrapped (g_malloc0 (size + 1), size + 1);
  gdouble time = f->n_frames / 30.0;
  FidRigid hand = { fid_quat_exp (fid_vec3 (0.07 * sin (9 * time),
      0.05 * sin (7 * time), 0.1 * sin (11 * time))) };
  FidRigid bench =
      test_facing_pose (fid_vec3 (0.5, 0.2, 0), fid_vec3 (-0.1, 0, 0.5));
  GArray *markers;

  GST_BUFFER_PTS (buffer) = f->n_frames++ * FRAME;
  f->relative = (FidRigid){ fid_quat_exp (fid_vec3 (0, 0, RATE * time)),
    fid_vec3 (0.2, SLIDE * time, 0) };
  bench = fid_rigid_compose (&hand, &bench);
  f->shaft = fid_rigid_compose (&bench, &f->relative);

  gst_buffer_add_fiducial_camera_meta (buffer,
      (GstFiducialCamera){ f->camera, TRUE });
  markers =
      gst_buffer_add_fiducial_marker_meta (buffer, WIDTH, HEIGHT)->markers;
  if (in_view & BENCH)
    test_see_marker (markers, &f->camera, 3, 0.1, &bench);
  if (in_view & SHAFT)
    test_see_marker (markers, &f->camera, 7, 0.1, &f->shaft);
  test_add_noise (markers, f->rand, 0.01, 0.01);
  return buffer;
}

static void
play (Fixture *f, guint count, guint in_view)
{
  while (count--) {
    gst_clear_buffer (&f->output);
    f->output = gst_harness_push_and_pull (f->harness, make_frame (f, in_view));
  }
}

static const FidPose *
get_pose (Fixture *f, const gchar *target)
{
  return fid_poses_find (gst_buffer_get_fiducial_pose_meta (f->output)->poses,
      target);
}

static const FidMotion *
get_motion (Fixture *f, const gchar *target)
{
  return fid_motions_find (
      gst_buffer_get_fiducial_motion_meta (f->output)->motions, target);
}

static void
assert_shaft (Fixture *f, FidMotionState state)
{
  const FidMotion *motion = get_motion (f, "7");

  g_assert_cmpstr (motion->relative_to, ==, "3");
  g_assert_cmpint (motion->state, ==, state);
  assert_vec3_near (motion->omega, fid_vec3 (0, 0, RATE), FID_DEGREE);
  assert_vec3_near (motion->omega_camera, fid_vec3 (0, 0, RATE), FID_DEGREE);
  assert_vec3_near (motion->velocity, fid_vec3 (0, SLIDE, 0), 0.003);
  assert_vec3_near (motion->rigid.translation, f->relative.translation, 0.002);
}

/* @part is NULL where there must be no further warning. */
static void
assert_warning (Fixture *f, const gchar *part)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (f->bus, GST_MESSAGE_WARNING);
  g_autoptr (GError) warning = NULL;

  g_assert_cmpint (message != NULL, ==, part != NULL);
  if (message && part) {
    gst_message_parse_warning (message, &warning, NULL);
    assert_contains (warning->message, part);
  }
}

static void
test_shake_cancels (Fixture *f, gconstpointer data)
{
  GstMessage *message;
  guint n_relative = 0;

  play (f, 30, BOTH);
  assert_shaft (f, FID_MOTION_TRACKING);
  g_assert_cmpstr (gst_fiducial_pose_get_relative_to (
                       (const GstFiducialPose *) get_pose (f, "7")),
      ==, "3");
  g_assert_null (gst_fiducial_motion_get_relative_to (
      (const GstFiducialMotion *) get_motion (f, "3")));
  g_assert_cmpfloat (fid_vec3_length (get_motion (f, "3")->omega), >,
      20 * FID_DEGREE);

  while ((message = gst_bus_pop_filtered (f->bus, GST_MESSAGE_ELEMENT))) {
    const GstStructure *body = gst_message_get_structure (message);
    gboolean is_shaft =
        g_str_equal (gst_structure_get_string (body, "target"), "7");

    g_assert_cmpstr (gst_structure_get_string (body, "relative_to"), ==,
        is_shaft ? "3" : NULL);
    n_relative += is_shaft;
    gst_message_unref (message);
  }
  g_assert_cmpuint (n_relative, >, 1);
}

static void
test_coasts (Fixture *f, gconstpointer data)
{
  play (f, 30, BOTH);
  play (f, 8, SHAFT);
  g_assert_null (get_pose (f, "7"));
  assert_shaft (f, FID_MOTION_COASTING);
  play (f, 10, BOTH);
  assert_shaft (f, FID_MOTION_TRACKING);

  play (f, 100, SHAFT);
  g_assert_null (get_pose (f, "7"));
  g_assert_null (get_motion (f, "7"));
  gst_harness_push_event (f->harness, gst_event_new_eos ());
  assert_warning (f, NULL);
}

static void
test_never_seen (Fixture *f, gconstpointer data)
{
  set (f, "relative-to", "4");
  play (f, 100, 0);
  play (f, 60, BOTH);
  assert_warning (f, NULL);
  play (f, 60, BOTH);
  assert_warning (f, "\"4\" has not been seen");
  g_assert_null (get_motion (f, "7"));
  gst_harness_push_event (f->harness, gst_event_new_eos ());
  assert_warning (f, NULL);
}

static void
test_short_stream (Fixture *f, gconstpointer data)
{
  set (f, "relative-to", "4");
  play (f, 2, BOTH);
  gst_harness_push_event (f->harness, gst_event_new_eos ());
  assert_warning (f, "Targets in view: 3, 7");
}

static void
test_board (Fixture *f, gconstpointer data)
{
  set (f, "board",
      test_write_file ("bench.json",
          "{\"name\": \"bench\", \"markers\": [{\"id\": 3, \"size\": 0.1, "
          "\"x\": 0, \"y\": 0}]}"));
  play (f, 100, BOTH);
  assert_warning (f, "Marker 3 is part of \"bench\"");

  set (f, "relative-to", "bench");
  play (f, 1, BOTH);
  g_assert_cmpstr (get_pose (f, "7")->relative_to, ==, "bench");
  assert_vec3_near (get_pose (f, "7")->rigid.translation,
      f->relative.translation, 0.002);
}

/* The jump from one frame to the other is no motion. */
static void
test_change (Fixture *f, gconstpointer data)
{
  play (f, 10, BOTH);
  set (f, "relative-to", NULL);
  play (f, 1, BOTH);
  g_assert_cmpstr (get_motion (f, "7")->relative_to, ==, "");
  g_assert_cmpint (get_motion (f, "7")->state, ==, FID_MOTION_STARTING);
  g_assert_cmpint (get_motion (f, "3")->state, ==, FID_MOTION_TRACKING);
}

/* The first of @poses is relative to the second. */
static const FidMotion *
step_relative (TestFilter *filter, FidPose poses[2])
{
  FidMultiFilterFrame frame = { .duration = TEST_PERIOD,
    .poses = poses,
    .n_poses = 2 };

  g_strlcpy (poses[0].relative_to, "3", FID_NAME_SIZE);
  g_strlcpy (poses[1].target, "3", FID_NAME_SIZE);
  return test_filter_step_frame (filter, &frame);
}

/* A camera that circles at 10 degrees a second, and a bias of one sigma that
 * follows it, on a target at rest. */
static void
test_view_drift (void)
{
  TestFilter *filter = test_filter_new (FID_FILTER_AUTO);
  const gdouble bias = 0.2 * FID_DEGREE;
  gdouble worst = 0;

  for (gint i = 0; i < 120; i++) {
    gdouble view = 10 * FID_DEGREE * i * TEST_PERIOD;
    FidPose poses[2] = {
      test_noisy_pose (filter->rand, test_turned (bias * sin (4 * view)),
          bias / 10),
      test_noisy_pose (filter->rand, test_turned (view), bias / 10),
    };
    const FidMotion *motion;

    for (gint k = 0; k < 6 * 6; k++)
      poses[0].covariance[k] *= 100;
    poses[0].bias_share = 0.99;
    motion = step_relative (filter, poses);
    worst = fmax (worst, fabs (motion->omega.z) / motion->omega_sigma.z);
  }
  g_assert_cmpfloat (worst, <, 2.5);
}

static void
test_through_origin (void)
{
  TestFilter *filter = test_filter_new (FID_FILTER_AUTO);
  gdouble sum = 0;

  for (gint i = 0; i < 130; i++) {
    gdouble phase = 9 * i * TEST_PERIOD;
    FidRigid rigid = { fid_quat_identity (),
      fid_vec3 (0.1 * sin (phase), 0, 0) };
    FidPose poses[2] = { test_noisy_pose (filter->rand, rigid, 3e-3),
      test_noisy_pose (filter->rand, test_turned (0), 1e-3) };
    const FidMotion *motion = step_relative (filter, poses);

    if (i >= 30)
      sum += fid_square (motion->velocity.x - 0.9 * cos (phase));
  }
  g_assert_cmpfloat (sqrt (sum / 100), <, 0.05);
}

/* A young track's alternative changes to another flip, which proves right. */
static void
test_other_alternative (void)
{
  static const gdouble angles[][2] = { { 0, -1 }, { 0, 1 }, { 1, 0 }, { 1, 0 },
    { 1, 0 }, { 1, 0 } };
  TestFilter *filter = test_filter_new (FID_FILTER_AUTO);
  const FidMotion *motion = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (angles); i++) {
    FidPose pose =
        test_noisy_pose (filter->rand, test_turned (angles[i][0]), 1e-3);

    g_strlcpy (pose.relative_to, "3", FID_NAME_SIZE);
    pose.has_alternative = TRUE;
    pose.alternative = test_turned (angles[i][1]);
    pose.ambiguity = i < 2 ? 0.4 : 0.01;
    fid_pose_allow_for (&pose, &pose.alternative, pose.ambiguity);
    motion = test_filter_step (filter, TEST_PERIOD, &pose);
    if (motion->state != FID_MOTION_STARTING)
      g_assert_cmpfloat (fid_vec3_length (motion->omega), <, 0.5);
  }
  g_assert_cmpint (motion->state, ==, FID_MOTION_TRACKING);
}

/* The command, on two markers that are waved together. */
static void
test_command (void)
{
  TestOutput output =
      test_shell ("fiducial measure --relative-to 0 --learn none --watch "
                  "'gst:markertestsrc num-buffers=8 "
                  "board=\"grid:2x1,size=0.1,gap=0.03\" ! "
                  "video/x-raw,width=320,height=240'");

  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.out, "tracking  relative to 0  distance");
  assert_contains (output.out, "relative to the camera:");
  assert_contains (output.out, "relative to 0:");
  g_assert_cmpfloat (
      g_ascii_strtod (strchr (strstr (output.out, "\n1 "), '%') + 1, NULL), <,
      9);
}

static void
test_corner_filter (Fixture *f, gconstpointer data)
{
  play (f, 30, BOTH);
  assert_warning (f, "relative to another target");
  assert_vec3_near (get_motion (f, "7")->omega, fid_vec3 (0, 0, RATE), 0.05);
}

static const gchar *
write_log (Fixture *f)
{
  g_autoptr (GString) log = g_string_new (NULL);
  GstMapInfo text;

  for (gint i = 0; i < 12; i++) {
    play (f, 1, i == 8 ? SHAFT : BOTH);
    g_assert_true (gst_buffer_map (f->output, &text, GST_MAP_READ));
    g_string_append_len (log, (const gchar *) text.data, text.size);
    gst_buffer_unmap (f->output, &text);
  }
  return test_write_file ("log.json", log->str);
}

static const gchar *
replay (const gchar *path, const gchar *chain)
{
  return test_run_text (
      test_run_pipeline ("filesrc location=%s ! poseimport ! %s", path, chain));
}

static void
test_log_replays (Fixture *f, gconstpointer data)
{
  const gchar *path = write_log (f), *log = test_read_file (path), *csv;

  g_assert_cmpuint (test_count (log, "\"relative_to\": \"3\""), ==, 11 + 12);
  g_assert_cmpstr (replay (path, CHAIN " ! poseexport"), ==, log);
  g_assert_cmpstr (replay (path, "ekfangvel ! poseexport"), ==, log);
  g_assert_null (strstr (replay (path, "planarpose ! ekfangvel ! poseexport"),
      "relative"));

  csv = replay (path, "poseexport format=csv");
  assert_contains (csv, ",relative_to");
  g_assert_cmpuint (test_count (csv, ",3,\n"), ==, 12);
}

#define POSE(name, more, x) \
  "{\"target\": \"" name "\", " more "\"quaternion_wxyz\": [0, 1, 0, 0], " \
  "\"translation\": [" #x ", 1, 1]}"

static void
test_poses_alone (void)
{
  const TestRun *run = test_run_pipeline (
      "filesrc location=%s ! poseimport ! planarpose relative-to=a",
      test_write_file ("poses.json",
          "{\"time\": 0, \"poses\": [" POSE ("b", "", 5) ", " POSE ("a", "",
              2) ", " POSE ("c", "\"relative_to\": \"a\", ", 7) ", " POSE ("d",
              "\"relative_to\": \"e\", ", 9) "]}"));
  const GArray *poses =
      gst_buffer_get_fiducial_pose_meta (run->buffers->pdata[0])->poses;

  assert_vec3_near (fid_poses_find (poses, "b")->rigid.translation,
      fid_vec3 (3, 0, 0), 1e-12);
  assert_vec3_near (fid_poses_find (poses, "c")->rigid.translation,
      fid_vec3 (7, 1, 1), 0);
  g_assert_null (fid_poses_find (poses, "d"));
}

static void
test_long_name (void)
{
  assert_contains (
      test_try_pipeline ("fakesrc num-buffers=1 ! planarpose relative-to=%064d",
          3)
          ->error,
      "relative-to");
}

/* Whether the shaft's x axis is drawn where it truly is. */
static gboolean
shows_axis (Fixture *f)
{
  FidVec2 pixel;
  guint8 rgb[3];

  g_assert_true (fid_camera_project (&f->camera,
      fid_rigid_apply (&f->shaft, fid_vec3 (0.03, 0, 0)), &pixel, NULL));
  gst_buffer_extract (f->output,
      3 * (lround (pixel.y) * WIDTH + lround (pixel.x)), rgb, 3);
  return rgb[0] > 40 + MAX (rgb[1], rgb[2]);
}

static void
test_overlay (Fixture *f, gconstpointer data)
{
  play (f, 8, BOTH);
  g_assert_true (shows_axis (f));
  play (f, 3, BENCH);
  g_assert_true (shows_axis (f));
  play (f, 1, SHAFT);
  g_assert_false (shows_axis (f));
}

#define ADD(name, chain, func) \
  g_test_add ("/relative/" name, Fixture, chain, set_up, func, tear_down)

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  ADD ("shake-cancels", CHAIN, test_shake_cancels);
  ADD ("coasts", CHAIN, test_coasts);
  ADD ("never-seen", CHAIN, test_never_seen);
  ADD ("short-stream", CHAIN, test_short_stream);
  ADD ("board", CHAIN, test_board);
  ADD ("change", CHAIN, test_change);
  ADD ("corner-filter", CHAIN " filter=corners", test_corner_filter);
  ADD ("replay", CHAIN " ! poseexport", test_log_replays);
  ADD ("overlay", CHAIN " ! poseoverlay plot=false", test_overlay);
  g_test_add_func ("/relative/poses-alone", test_poses_alone);
  g_test_add_func ("/relative/long-name", test_long_name);
  g_test_add_func ("/relative/view-drift", test_view_drift);
  g_test_add_func ("/relative/command", test_command);
  g_test_add_func ("/relative/other-alternative", test_other_alternative);
  g_test_add_func ("/relative/through-origin", test_through_origin);
  return g_test_run ();
}
