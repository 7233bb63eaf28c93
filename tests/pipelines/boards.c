/* Boards, from pictures to poses. */
#include "tests/support/pipeline.h"

#define BOX \
  "{\"name\": \"box\", \"markers\": [" \
  "{\"id\": 1, \"corners\": [[-0.09, 0.04, -0.05], [-0.026, 0.04, -0.002]," \
  "  [-0.026, -0.04, -0.002], [-0.09, -0.04, -0.05]]}," \
  "{\"id\": 2, \"corners\": [[0.026, 0.04, -0.002], [0.09, 0.04, -0.05]," \
  "  [0.09, -0.04, -0.05], [0.026, -0.04, -0.002]]}]}"

#define CHARUCO "charuco:5x5,square=0.03,size=0.022"
#define GREY "video/x-raw,format=GRAY8,width=640,height=480,framerate=30/1"
#define N_SMALL 6
#define N_INNER_CORNERS 16

static void
assert_follows (const gchar *printed, const gchar *told)
{
  const guint n_frames = 8;
  const TestRun *run = test_run_pipeline (
      "markertestsrc num-buffers=%u motion=tumble board=%s ! "
      "arucodetect dictionary=4x4_50 ! planarpose board=%s",
      n_frames, printed, told);

  g_assert_cmpuint (run->warnings->len, ==, 0);
  for (guint i = 0; i < n_frames; i++) {
    const FidPose *pose = test_run_pose (run, i);
    const FidMotion *truth = test_run_truth (run, i);

    g_assert_cmpstr (pose->target, ==, truth->target);
    assert_rotation_near (pose->rigid.rotation, truth->rigid.rotation,
        0.5 * FID_DEGREE);
    assert_vec3_near (pose->rigid.translation, truth->rigid.translation, 0.001);
  }
}

static void
test_simulated (void)
{
  const gchar *box = test_write_file ("box.json", BOX);

  assert_follows (box, box);
  assert_follows ("grid:3x2,size=0.04,gap=0.01", "grid:3x2,size=0.04,gap=0.01");
  assert_follows ("charuco:5x4,square=0.04,size=0.028,layout=legacy",
      "charuco:5x4,square=0.04,size=0.028");
}

/* ArUco's own test photograph, against the pose that its tests expect, which is
 * in marker sides. */
static void
test_photograph (gconstpointer board)
{
  const gchar *folder = test_data_path ("aruco1-testdata/board");
  const FidPose *pose;

  if (!folder)
    return;

  pose = test_run_pose (
      test_run_pipeline ("filesrc location=%s/image-test.png ! pngdec ! "
                         "videoconvert ! arucodetect ! planarpose "
                         "calibration=%s/intrinsics.yml board=%s/%s",
          folder, folder, folder, (const gchar *) board),
      0);
  assert_rotation_near (pose->rigid.rotation,
      fid_quat_exp (fid_vec3 (0.363, -0.368, -1.552)), 0.5 * FID_DEGREE);
  assert_vec3_near (pose->rigid.translation,
      fid_vec3_scale (fid_vec3 (1.893, 0.752, 11.196), 0.039), 0.002);
}

/* One column of this print is a millimetre off. Were it left out now and then,
 * the pose would shake. */
static void
test_imperfect_print (void)
{
  const gchar *folder = test_data_path ("aruco1-testdata/chessboard");
  const TestRun *run;
  guint seen = 0;

  if (!folder)
    return;

  run = test_run_pipeline ("filesrc location=%s/chessboard.avi ! decodebin ! "
                           "arucodetect ! planarpose "
                           "calibration=%s/intrinsics.yml "
                           "board=%s/chessboardinfo_meters.yml",
      folder, folder, folder);
  for (guint i = 0; i < run->buffers->len; i++) {
    const GArray *markers =
        gst_buffer_get_fiducial_marker_meta (run->buffers->pdata[i])->markers;

    for (guint j = 0; j < markers->len; j++, seen++)
      g_assert_false (g_array_index (markers, FidMarker, j).rejected);
  }
  g_assert_cmpuint (seen, >, 2000);
}

static const GstFiducialMarkerMeta *
markers_of (const TestRun *run, guint frame)
{
  return gst_buffer_get_fiducial_marker_meta (run->buffers->pdata[frame]);
}

/* Each must lie where the truth puts it at the frame's time. */
static void
assert_true_corners (const TestRun *run, guint frame, gdouble pixels)
{
  const GArray *corners = markers_of (run, frame)->chessboard_corners;
  const FidCamera *camera = &test_run_camera (run, frame)->camera;

  g_assert_nonnull (corners);
  g_assert_cmpuint (corners->len, ==, N_INNER_CORNERS);
  for (guint i = 0; i < corners->len; i++) {
    const FidChessboardCorner *corner =
        &g_array_index (corners, FidChessboardCorner, i);
    FidVec2 pixel;

    g_assert_false (corner->rejected);
    g_assert_true (fid_camera_project (camera,
        fid_rigid_apply (&test_run_truth (run, frame)->rigid, corner->model),
        &pixel, NULL));
    assert_vec2_near (
        fid_chessboard_corner_deskew (corner, camera->shutter.readout), pixel,
        MIN (pixels, 3 * sqrt (corner->covariance[0] + corner->covariance[3])));
  }
}

static void
test_chessboard (gconstpointer between)
{
  const TestRun *run = test_run_pipeline (
      "markertestsrc num-buffers=4 omega=4 readout-time=25000000 board=" CHARUCO
      " ! arucodetect readout-time=25000000 ! %s ! planarpose board=" CHARUCO,
      (const gchar *) between);

  /* Until the board has moved, the shutter cannot be undone. */
  g_assert_null (markers_of (run, 0)->chessboard_corners);
  assert_true_corners (run, 3, 0.15);
}

static gdouble
attitude_error (const TestRun *run)
{
  gdouble sum = 0;

  for (guint i = 0; i < run->buffers->len; i++)
    sum += fid_square (fid_vec3_length (
        fid_quat_between (test_run_pose (run, i)->rigid.rotation,
            test_run_truth (run, i)->rigid.rotation)));
  return sqrt (sum / run->buffers->len);
}

/* With one small marker, the pose rests on the chessboard. */
static void
test_chessboard_gain (void)
{
  const TestRun *run = test_run_pipeline (
      "markertestsrc num-buffers=6 distance=0.6 board=" CHARUCO " ! "
      "arucodetect ids=6 ! planarpose board=" CHARUCO " ! poseexport");
  g_autoptr (GString) log = g_string_new (test_run_text (run));
  const gchar *replay =
      "filesrc location=%s ! poseimport ! planarpose board=" CHARUCO;
  const TestRun *with, *without;

  with = test_run_pipeline (replay, test_write_file ("with.json", log->str));
  g_string_replace (log, "chessboard_corners", "ignored", 0);
  without =
      test_run_pipeline (replay, test_write_file ("without.json", log->str));
  g_assert_cmpfloat (attitude_error (with), <, attitude_error (without) / 2);
  g_assert_cmpfloat (test_run_pose (with, 5)->covariance[0], <,
      test_run_pose (without, 5)->covariance[0] / 2);
}

static const gchar *
measure_chessboard (const gchar *link)
{
  return test_run_text (test_run_pipeline (
      "markertestsrc num-buffers=5 readout-time=25000000 board=" CHARUCO
      " ! arucodetect readout-time=25000000 %s planarpose board=" CHARUCO
      " ! poseexport",
      link));
}

static void
test_chessboard_replay (void)
{
  const gchar *live = measure_chessboard ("!");

  assert_contains (live, "\"chessboard_corners\"");
  g_assert_cmpstr (measure_chessboard ("! queue !"), ==, live);
  g_assert_cmpstr (
      test_run_text (test_run_pipeline (
          "filesrc location=%s ! poseimport ! planarpose board=" CHARUCO
          " ! poseexport",
          test_write_file ("log.json", live))),
      ==, live);
}

static gboolean
has_chessboard (GstHarness *harness, GstBuffer *frame)
{
  g_autoptr (GstBuffer) out =
      gst_harness_push_and_pull (harness, gst_buffer_copy (frame));

  return gst_buffer_get_fiducial_marker_meta (out)->chessboard_corners != NULL;
}

static void
test_board_changes (void)
{
  g_autoptr (GstHarness) harness =
      gst_harness_new_parse ("arucodetect duplicate-frames=none ! planarpose");
  g_autoptr (GstElement) pose =
      gst_harness_find_element (harness, "planarpose");
  GstBuffer *frame = test_run_pipeline (
      "markertestsrc num-buffers=1 board=" CHARUCO " ! " GREY)
                         ->buffers->pdata[0];

  gst_harness_set_src_caps_str (harness, GREY);
  g_assert_false (has_chessboard (harness, frame));
  g_object_set (pose, "board", CHARUCO, NULL);
  g_assert_true (has_chessboard (harness, frame));
  g_object_set (pose, "board", NULL, NULL);
  g_assert_false (has_chessboard (harness, frame));
}

static const FidMarker *
find_marker (GstBuffer *buffer, gint id)
{
  const GArray *markers = gst_buffer_get_fiducial_marker_meta (buffer)->markers;

  for (guint i = 0; i < markers->len; i++)
    if (g_array_index (markers, FidMarker, i).id == id)
      return &g_array_index (markers, FidMarker, i);
  return NULL;
}

/* Two large markers, and below them a row of @ids that are @size wide and lie
 * @shift to the right. A negative id leaves a gap. */
static const gchar *
write_pad (const gchar *name, const gint ids[N_SMALL], gint size, gint shift)
{
  g_autoptr (GString) text = g_string_new (
      "{\"name\": \"pad\", \"dictionary\": \"4x4_1000\", \"markers\": ["
      "{\"id\": 0, \"size\": 0.08, \"x\": -0.07, \"y\": 0.04},"
      "{\"id\": 1, \"size\": 0.08, \"x\": 0.07, \"y\": 0.04}");

  for (gint i = 0; i < N_SMALL; i++)
    if (ids[i] >= 0)
      g_string_append_printf (text,
          ", {\"id\": %d, \"size\": %de-3, \"x\": %de-3, \"y\": -0.04}", ids[i],
          size, 40 * i - 100 + shift);
  g_string_append (text, "]}");
  return test_write_file (name, text->str);
}

static const TestRun *
film_pad (const gchar *printed, const gchar *detector, const gchar *told)
{
  return test_run_pipeline ("markertestsrc num-buffers=1 distance=0.6 board=%s "
                            "! " GREY " ! arucodetect %s ! planarpose %s%s",
      printed, detector, told ? "board=" : "", told ? told : "");
}

static const gint small_ids[N_SMALL] = { 10, 11, 12, 13, 14, 15 };

/* The print is a millimetre off, so corners that echo the prediction show. */
static void
test_tiny (void)
{
  const gchar *printed = write_pad ("printed.json", small_ids, 9, 1);
  const TestRun *alone = film_pad (printed, "", NULL);
  const TestRun *run =
      film_pad (printed, "", write_pad ("told.json", small_ids, 9, 0));

  g_assert_cmpuint (markers_of (alone, 0)->markers->len, <, 2 + N_SMALL);
  for (gint i = 0; i < N_SMALL; i++) {
    const FidMarker *marker =
        find_marker (run->buffers->pdata[0], small_ids[i]);

    g_assert_nonnull (marker);
    for (gint k = 0; k < 4; k++) {
      FidVec2 pixel;

      fid_camera_project (&test_run_camera (run, 0)->camera,
          fid_rigid_apply (&test_run_truth (run, 0)->rigid,
              fid_vec3_add (marker->model[k], fid_vec3 (0.001, 0, 0))),
          &pixel, NULL);
      assert_vec2_near (marker->corners[k], pixel, 0.4);
    }
  }
  g_assert_cmpuint (
      markers_of (film_pad (printed, "ids=0,1,12", printed), 0)->markers->len,
      ==, 3);
}

/* The printed ids are not wanted, so their places are free. */
static void
test_absent_or_another (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (gint size = 9; size <= 30; size += 3) {
    gint others[N_SMALL] = { -1 };
    const TestRun *run;

    for (gint i = 1; i < N_SMALL; i++)
      others[i] = 100 * i + g_rand_int_range (rand, 0, 100);
    run = film_pad (write_pad ("printed.json", others, size, 0), "ids=0-99",
        write_pad ("told.json", small_ids, size, 0));
    g_assert_cmpuint (markers_of (run, 0)->markers->len, ==, 2);
  }
}

static const FidMarker *
get_marker (GstBuffer *buffer, gint id)
{
  const FidMarker *marker = find_marker (buffer, id);

  g_assert (marker != NULL);
  return marker;
}

/* Paints over @marker from above, down to @share of its height. */
static void
cover (GstBuffer *frame, const FidMarker *marker, gdouble share)
{
  const FidVec2 *c = marker->corners;
  gint left = (gint) MIN (c[0].x, c[3].x) - 3;
  gint right = (gint) MAX (c[1].x, c[2].x) + 4;

  for (gint y = (gint) c[0].y - 4; y < c[0].y + share * (c[3].y - c[0].y); y++)
    gst_buffer_memset (frame, y * 640 + left, 130, right - left);
}

static void
test_hidden (void)
{
  const gchar *pad = write_pad ("pad.json", small_ids, 30, 0);
  GstBuffer *clear = film_pad (pad, "", NULL)->buffers->pdata[0];
  g_autofree gchar *chain =
      g_strdup_printf ("arucodetect ! planarpose board=%s", pad);
  g_autoptr (GstHarness) harness = gst_harness_new_parse (chain);
  g_autoptr (GstBuffer) frame = gst_buffer_copy_deep (clear);
  const FidMarker *half;

  cover (frame, get_marker (clear, 12), 0.35);
  cover (frame, get_marker (clear, 14), 1.2);
  gst_harness_set_src_caps_str (harness, GREY);
  frame = gst_harness_push_and_pull (harness, frame);

  g_assert_null (find_marker (frame, 14));
  half = get_marker (frame, 12);
  g_assert_true (half->partial && !half->rejected);
  assert_near (half->visible, 0.65, 0.15);
  for (gint i = 0; i < 4; i++)
    assert_vec2_near (half->corners[i], get_marker (clear, 12)->corners[i],
        0.4);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/boards/simulated", test_simulated);
  g_test_add_data_func ("/boards/aruco/metres", "board_meters.yml",
      test_photograph);
  g_test_add_data_func ("/boards/aruco/pixels",
      "board_pix.yml marker-size=0.039", test_photograph);
  g_test_add_func ("/boards/aruco/imperfect-print", test_imperfect_print);
  g_test_add_data_func ("/boards/chessboard/plain", "identity",
      test_chessboard);
  g_test_add_data_func ("/boards/chessboard/scaled",
      "videoscale ! video/x-raw,width=320,height=240", test_chessboard);
  g_test_add_data_func ("/boards/chessboard/undistorted", "undistort",
      test_chessboard);
  g_test_add_func ("/boards/chessboard/gain", test_chessboard_gain);
  g_test_add_func ("/boards/chessboard/replay", test_chessboard_replay);
  g_test_add_func ("/boards/chessboard/board-changes", test_board_changes);
  g_test_add_func ("/boards/guided/tiny", test_tiny);
  g_test_add_func ("/boards/guided/absent-or-another", test_absent_or_another);
  g_test_add_func ("/boards/guided/hidden", test_hidden);
  return g_test_run ();
}
