/* What poseoverlay says of the camera, and how it allows for its shutter. */
#include "lib/camera/intrinsics.h"
#include "lib/draw/advice.h"
#include "tests/support/pipeline.h"

/* A marker before a camera, in pixels. */
typedef struct
{
  gdouble side; /* 0 for no marker */
  gdouble tilt; /* degrees */
  gdouble x; /* from the centre */
  gdouble roll; /* radians a frame */
} Act;

static const Act thorough = { 100, 35, 200, 0.05 };

static FidRecord
learning (void)
{
  FidRecord record = { .width = 640,
    .height = 480,
    .has_camera = TRUE,
    .camera = fid_camera_from_fov (640, 480, FID_CAMERA_ASSUMED_FOV) };

  fid_intrinsics_assume_lens (&record.camera);
  fid_intrinsics_assume_readout (&record.camera);
  return record;
}

/* The advice after @n_frames more of @act, at 30 a second. */
static FidAdvice
play (FidAdviser *adviser, FidRecord record, Act act, guint n_frames)
{
  g_autoptr (GArray) markers = g_array_new (FALSE, TRUE, sizeof (FidMarker));
  FidAdvice advice = FID_ADVICE_NONE;

  record.markers = g_array_set_size (markers, act.side > 0);
  for (guint frame = 0; frame < n_frames; frame++) {
    for (guint i = 0; i < 4 * markers->len; i++) {
      gdouble angle = act.roll * frame + i * G_PI_2;

      g_array_index (markers, FidMarker, 0).corners[i] = fid_vec2 (320 + act.x +
              act.side / G_SQRT2 * cos (angle),
          240 + act.side / G_SQRT2 * sin (angle) * cos (act.tilt * FID_DEGREE));
    }
    record.time = adviser->time + GST_SECOND / 30;
    advice = fid_adviser_advise (adviser, &record);
  }
  return advice;
}

static void
test_advice_names_what_is_missing (void)
{
  const struct
  {
    Act act;
    FidAdvice advice;
  } cases[] = {
    { { 0 }, FID_ADVICE_SHOW },
    { { 30, 35, 200, 0.05 }, FID_ADVICE_COME_CLOSER },
    { { 100, 12, 200, 0.05 }, FID_ADVICE_TILT },
    { { 100, 35, 200, 0 }, FID_ADVICE_MOVE },
    { { 100, 35, 50, 0.05 }, FID_ADVICE_LEAVE_CENTRE },
    { thorough, FID_ADVICE_GO_ON },
  };
  FidAdviser adviser = { 0 };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_assert_cmpint (play (&adviser, learning (), thorough, 30), ==,
        FID_ADVICE_GO_ON);
    g_assert_cmpint (play (&adviser, learning (), cases[i].act, 180), ==,
        cases[i].advice);
    g_assert_nonnull (fid_advice_text (cases[i].advice));
  }
}

static void
test_advice_does_not_flicker (void)
{
  FidAdviser adviser = { 0 };

  play (&adviser, learning (), thorough, 30);
  g_assert_cmpint (play (&adviser, learning (), (Act){ 0 }, 10), ==,
      FID_ADVICE_GO_ON);
}

static void
test_advice_for_the_shutter (void)
{
  FidRecord record = learning ();
  FidAdviser adviser = { 0 };

  record.calibrated = TRUE;
  g_assert_cmpint (play (&adviser, record, (Act){ 0 }, 1), ==, FID_ADVICE_SHOW);
  g_assert_cmpint (play (&adviser, record, (Act){ 100 }, 1), ==,
      FID_ADVICE_SPEED_UP);
  record.camera.shutter.has_readout = TRUE;
  g_assert_cmpint (play (&adviser, record, (Act){ 0 }, 60), ==,
      FID_ADVICE_NONE);
}

static void
test_no_advice_without_learning (void)
{
  FidRecord record = learning ();

  record.camera = fid_camera_from_fov (640, 480, FID_CAMERA_ASSUMED_FOV);
  g_assert_cmpint (fid_camera_state (&record), ==, FID_CAMERA_ASSUMED);
  g_assert_cmpint (play (&(FidAdviser){ 0 }, record, (Act){ 0 }, 1), ==,
      FID_ADVICE_NONE);
}

static void
test_states (void)
{
  FidRecord record = learning ();

  g_assert_cmpint (fid_camera_state (&record), ==, FID_CAMERA_ASSUMED);
  record.camera.learnt = TRUE;
  record.camera.covariance[0] = fid_square (0.021);
  g_assert_cmpint (fid_camera_state (&record), ==, FID_CAMERA_BEING_LEARNT);
  record.calibrated = TRUE;
  g_assert_cmpint (fid_camera_state (&record), ==, FID_CAMERA_KNOWN);
  record.calibrated = FALSE;
  record.camera.covariance[0] = fid_square (0.019);
  g_assert_cmpint (fid_camera_state (&record), ==, FID_CAMERA_KNOWN);
}

static FidVec3
colour_at (GstBuffer *frame, FidVec2 pixel)
{
  guint8 rgb[3];

  gst_buffer_extract (frame, 3 * (lround (pixel.y) * 640 + lround (pixel.x)),
      rgb, 3);
  return fid_vec3 (rgb[0], rgb[1], rgb[2]);
}

/* The height of the dark plate in the top right corner. */
static gint
plate_height (const gchar *detector, const gchar *overlay)
{
  const TestRun *run = test_run_pipeline (
      "markertestsrc num-buffers=1 noise=0 ! video/x-raw,format=RGB ! "
      "arucodetect %s ! poseoverlay %s",
      detector, overlay);
  gint y = 0;

  while (colour_at (run->buffers->pdata[0], fid_vec2 (639, y)).x < 100)
    y++;
  return y;
}

static void
test_status_is_drawn (void)
{
  gint one_line = plate_height ("readout-time=0", "");

  g_assert_cmpint (one_line, >, 10);
  g_assert_cmpint (plate_height ("", ""), >, 1.5 * one_line);
  g_assert_cmpint (plate_height ("", "camera-status=false"), ==, 0);
}

/* Where the wheel's @point is in the picture: in the row whose time puts it
 * there. The principal point is high up, so that no part is read at the frame's
 * time. */
static FidVec2
find_point (const TestRun *run, guint frame, FidVec3 point)
{
  const FidMotion *truth = test_run_truth (run, frame);
  FidVec2 pixel = { 0, INFINITY };

  for (gint quarter = 0; pixel.y > quarter / 4.0; quarter++) {
    gdouble time = 0.03 * ((quarter / 4.0 + 0.5) / 480 - 0.5);
    FidRigid pose = truth->rigid;

    pose.rotation =
        fid_quat_turn (pose.rotation, fid_vec3_scale (truth->omega, time));
    g_assert_true (fid_camera_project (&test_run_camera (run, frame)->camera,
        fid_rigid_apply (&pose, point), &pixel, NULL));
  }
  return pixel;
}

static void
test_drawing_sits_on_a_rolling_marker (gconstpointer filter)
{
  const TestRun *run = test_run_pipeline (
      "markertestsrc num-buffers=8 noise=0 omega=30 tilt=15 distance=0.4 "
      "calibration=\"fx=600 fy=600 cx=320 cy=140 readout=0.03\" ! "
      "video/x-raw,format=RGB ! arucodetect ! planarpose ! %s ! "
      "poseoverlay plot=false",
      (const gchar *) filter);
  static const FidVec3 on_edges[] = { { { 0.05, -0.015, 0 } },
    { { -0.05, 0, 0 } }, { { -0.015, 0.05, 0 } }, { { 0, -0.05, 0 } } };
  FidVec3 x = colour_at (run->buffers->pdata[7],
      find_point (run, 7, fid_vec3 (0.04, 0, 0)));
  FidVec3 y = colour_at (run->buffers->pdata[7],
      find_point (run, 7, fid_vec3 (0, 0.04, 0)));

  g_assert_cmpfloat (x.x, >, x.y + 50);
  g_assert_cmpfloat (y.y, >, y.x + 50);
  for (guint i = 0; i < G_N_ELEMENTS (on_edges); i++) {
    FidVec3 edge =
        colour_at (run->buffers->pdata[7], find_point (run, 7, on_edges[i]));

    g_assert_cmpfloat (edge.y, >, edge.x + 50);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/poseoverlay/advice-names-what-is-missing",
      test_advice_names_what_is_missing);
  g_test_add_func ("/poseoverlay/advice-does-not-flicker",
      test_advice_does_not_flicker);
  g_test_add_func ("/poseoverlay/advice-for-the-shutter",
      test_advice_for_the_shutter);
  g_test_add_func ("/poseoverlay/no-advice-without-learning",
      test_no_advice_without_learning);
  g_test_add_func ("/poseoverlay/states", test_states);
  g_test_add_func ("/poseoverlay/status-is-drawn", test_status_is_drawn);
  g_test_add_data_func ("/poseoverlay/rolling-motion", "ekfangvel",
      test_drawing_sits_on_a_rolling_marker);
  g_test_add_data_func ("/poseoverlay/rolling-pose", "identity",
      test_drawing_sits_on_a_rolling_marker);
  return g_test_run ();
}
