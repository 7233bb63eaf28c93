/* fiducial calibrate and fiducial camera. */
#include "lib/io/calibration/calibration-file.h"
#include "tests/support/pipeline.h"
#include "tests/support/process.h"
#include "tests/support/views.h"

#include <signal.h>
#include <stdio.h>

#define CALIBRATE "fiducial calibrate --chessboard 7x4 --square 0.03 "
#define RAW "rawvideoparse format=gray8 width=320 height=240 framerate=5/1"

static FidCamera
load (const gchar *path)
{
  FidCamera camera;

  g_assert_true (fid_calibration_load (path, NULL, &camera, NULL, NULL));
  return camera;
}

static void
assert_camera (FidCamera camera, FidVec2 focal, FidVec2 centre, gdouble pixels)
{
  assert_vec2_near (fid_vec2 (camera.fx, camera.fy), focal, pixels);
  assert_vec2_near (fid_vec2 (camera.cx, camera.cy), centre, pixels);
}

static void
assert_small_camera (const gchar *path)
{
  FidCamera truth = test_small_camera ();

  assert_camera (load (path), fid_vec2 (truth.fx, truth.fy),
      fid_vec2 (truth.cx, truth.cy), 1.5);
}

static const gchar *
write_frames (guint n)
{
  const gchar *path = test_scratch_path ("frames.gray");
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera camera = test_small_camera ();
  FILE *file = fopen (path, "wb");

  for (guint i = 0; i < n; i++) {
    g_autoptr (GBytes) pixels =
        test_render_random_chessboard (rand, &camera, 0.7);

    g_assert_cmpuint (fwrite (g_bytes_get_data (pixels, NULL),
                          g_bytes_get_size (pixels), 1, file),
        ==, 1);
  }
  g_assert_no_errno (fclose (file));
  return path;
}

static void
write_photograph (const gchar *name, GstBuffer *jpeg, guint8 orientation)
{
  const guint8 exif[] = { 0xFF, 0xD8, 0xFF, 0xE1, 0, 34, 'E', 'x', 'i', 'f', 0,
    0, 'M', 'M', 0, 42, 0, 0, 0, 8, 0, 1, 0x01, 0x12, 0, 3, 0, 0, 0, 1, 0,
    orientation, 0, 0, 0, 0, 0, 0 };
  gsize rest = gst_buffer_get_size (jpeg) - 2;
  g_autofree gchar *file = g_malloc (sizeof exif + rest);

  memcpy (file, exif, sizeof exif);
  gst_buffer_extract (jpeg, 2, file + sizeof exif, rest);
  g_assert_true (g_file_set_contents (test_scratch_path (name), file,
      (gssize) (sizeof exif + rest), NULL));
}

/* 0.jpg to 9.jpg, as a camera that is held now this way and now that tags them.
 */
static const gchar *
write_photographs (guint8 first_orientation)
{
  const TestRun *run = test_run_pipeline (
      "filesrc location=%s ! " RAW " ! videoconvert ! jpegenc quality=95",
      write_frames (10));

  for (guint i = 0; i < run->buffers->len; i++) {
    g_autofree gchar *name = g_strdup_printf ("%u.jpg", i);

    write_photograph (name, run->buffers->pdata[i],
        i == 0 ? first_orientation : (guint8) (i % 8 + 1));
  }
  return test_scratch_path (".");
}

static void
test_photographs (void)
{
  const gchar *folder = write_photographs (1);

  test_write_file ("notes.jpg", "not a picture");
  TestOutput output =
      test_shell ("cd %s && " CALIBRATE
                  "-o c.yaml --format ros --no-k3 --plot c.svg *.jpg && grep "
                  "-q '<svg' c.svg && grep -q projection_matrix c.yaml",
          folder);
  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.out, "9.jpg\n");
  assert_contains (output.out, "10 views");
  assert_contains (output.err, "left out notes.jpg");
  g_assert_null (strchr (output.err, '\r'));
  assert_small_camera (test_scratch_path ("c.yaml"));
  g_assert_cmpfloat (load (test_scratch_path ("c.yaml")).distortion[FID_K3], ==,
      0);

  /* The output's name forgotten. */
  g_assert_cmpint (test_shell ("cd %s && " CALIBRATE "-o *.jpg", folder).status,
      ==, 2);
}

static void
test_upright_photographs (void)
{
  FidCamera truth = test_small_camera ();

  g_assert_cmpint (
      test_shell ("cd %s && " CALIBRATE "-o c.yaml .", write_photographs (6))
          .status,
      ==, 0);

  FidCamera camera = load (test_scratch_path ("c.yaml"));
  g_assert_cmpint (camera.width, ==, 240);
  g_assert_cmpstr (fid_orientation_name (camera.orientation), ==, "rotate-90");
  assert_camera (camera, fid_vec2 (truth.fy, truth.fx),
      fid_vec2 (239 - truth.cy, truth.cx), 1.5);
}

static void
test_video (void)
{
  const gchar *video = test_scratch_path ("v.avi"),
              *path = test_scratch_path ("c.yaml");

  test_run_pipeline ("filesrc location=%s ! " RAW
                     " ! videoconvert ! jpegenc ! avimux ! tee name=t ! queue "
                     "! filesink location=%s t. ! queue",
      write_frames (15), video);

  TestOutput output = test_shell (CALIBRATE "-o %s %s", path, video);
  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.out, "  frame 0\n");
  assert_small_camera (path);
}

static void
test_rolling_video (void)
{
  const gchar *path = test_scratch_path ("c.yaml");
  const gchar *board = "grid:4x3,size=0.04,gap=0.01,dictionary=4x4_50";
  TestOutput output = test_shell (
      "fiducial calibrate --board %s -o %s 'gst:markertestsrc num-buffers=240 "
      "motion=tumble seed=1 readout-time=-20000000 board=%s'",
      board, path, board);

  assert_contains (output.out, "The shutter is rolling, ");
  assert_contains (output.out, " ms from bottom to top.");
  assert_near (load (path).shutter.readout, -0.02, 0.001);
}

#define ENDLESS "'gst:multifilesrc loop=true location=%s ! " RAW

static void
test_camera_ends_by_itself (void)
{
  const gchar *path = test_scratch_path ("c.yaml");
  TestOutput output =
      test_shell ("timeout 60 " CALIBRATE "-o %s " ENDLESS
                  " ! identity sync=true ts-offset=-100000000000'",
          path, write_frames (60));

  g_assert_cmpint (output.status, ==, 0);
  assert_small_camera (path);
}

static void
test_interrupted_file (void)
{
  const gchar *path = test_scratch_path ("c.yaml"),
              *log = test_write_file ("log", "");
  GSubprocess *calibrate =
      test_spawn (CALIBRATE "-o %s %s/*.jpg %s " ENDLESS "' 2>%s", path,
          write_photographs (1), test_write_file ("notes", "no picture"),
          test_scratch_path ("frames.gray"), log);

  test_wait_for_text (log, "left out", 1);
  g_assert_cmpint (test_end_process (calibrate, SIGINT), ==, 1);
  g_assert_false (g_file_test (path, G_FILE_TEST_EXISTS));
}

static void
test_printed_board (void)
{
  TestOutput output = test_shell (
      "cd %s && fiducial print --charuco 7x5 --dictionary 5x5_100 -o board.svg "
      "&& "
      "fiducial calibrate --board board.json -o c.yaml 'gst:markertestsrc "
      "num-buffers=15 motion=tumble board=board.json "
      "calibration=600,600,320,240 ! video/x-raw,framerate=1/1'",
      test_scratch_path ("."));

  g_assert_cmpint (output.status, ==, 0);
  assert_camera (load (test_scratch_path ("c.yaml")), fid_vec2 (600, 600),
      fid_vec2 (320, 240), 1.5);
}

/* The cells outside the markers' corners must not disturb the chessboard's. */
static void
test_newer_family (void)
{
  const gchar *path = test_scratch_path ("c.yaml");
  const gchar *board =
      "charuco:5x4,square=0.04,size=0.016,dictionary=tagStandard41h12";
  TestOutput output =
      test_shell ("fiducial calibrate --board %s -o %s 'gst:markertestsrc "
                  "num-buffers=15 motion=tumble board=%s "
                  "calibration=600,600,320,240 ! video/x-raw,framerate=1/1'",
          board, path, board);

  g_assert_cmpint (output.status, ==, 0);
  assert_camera (load (path), fid_vec2 (600, 600), fid_vec2 (320, 240), 1.5);

  output = test_shell (
      "fiducial calibrate --board %s0 -o %s 'gst:videotestsrc num-buffers=1'",
      board, path);
  g_assert_cmpint (output.status, ==, 1);
  assert_contains (output.err, "unknown dictionary");
}

static void
test_advice_is_given_once (void)
{
  TestOutput output =
      test_shell ("cd %s && " CALIBRATE "-o 'caf\xe9' [0-3].jpg 2>&1",
          write_photographs (1));

  assert_contains (output.out, "may be poor");
  g_assert_cmpuint (test_count (output.out, "the picture's corner"), ==, 1);
  assert_contains (output.out, "Wrote caf");
}

static void
test_real_photographs (void)
{
  const gchar *folder = test_data_path ("opencv-left-chessboard");
  const gchar *path = test_scratch_path ("c.yaml");

  if (!folder)
    return;

  TestOutput output = test_shell (
      "fiducial calibrate --chessboard 9x6 -o %s '%s'/*.jpg", path, folder);
  assert_contains (output.out,
      "10 views, 540 points (0 more left out), error 0.1");
  /* What OpenCV makes of them, with an error of 0.43 pixels. */
  assert_camera (load (path), fid_vec2 (536.24, 536.24),
      fid_vec2 (341.90, 236.59), 4);
}

/* The board lies on a table, and only turns there. */
static void
test_real_views_too_alike (void)
{
  const gchar *folder = test_data_path ("opencv-aruco-tutorial");
  const gchar *path = test_scratch_path ("c.yaml");

  if (!folder)
    return;

  TestOutput output =
      test_shell ("fiducial calibrate --board "
                  "charuco:5x7,square=0.04,size=0.02 -o %s '%s'/img_0*.jpg",
          path, folder);
  g_assert_cmpint (output.status, ==, 1);
  assert_contains (output.err, "tilt varies by only");
  g_assert_false (g_file_test (path, G_FILE_TEST_EXISTS));
}

static void
test_bad_usage (void)
{
  static const gchar *const arguments[] = {
    "calibrate",
    "calibrate -o c.yaml v.avi",
    "calibrate --chessboard 9 -o c.yaml v.avi",
    "calibrate --chessboard 9x6 v.avi",
    "calibrate --chessboard 9x6 -o c.yaml",
    "calibrate --chessboard 9x6 -o v.avi v.avi",
    "calibrate --chessboard 9x6 --board b.json -o c.yaml v.avi",
    "calibrate --chessboard 9x6 --square 0,025 -o c.yaml v.avi",
    "calibrate --chessboard 9x6 --model wide -o c.yaml v.avi",
    "calibrate --chessboard 9x6 -o first.png second.png",
    "calibrate --chessboard 9x6 -o - v.avi",
    "calibrate --board b.json,name=a -o b.json v.avi",
    "calibrate --board b.json --dictionary-file d.yml -o ./d.yml v.avi",
    "camera",
    "camera a b",
  };

  for (guint i = 0; i < G_N_ELEMENTS (arguments); i++) {
    TestOutput output = test_shell ("fiducial %s", arguments[i]);

    g_assert_cmpint (output.status, ==, 2);
    assert_contains (output.err, "--help");
  }
}

static void
test_bad_input (void)
{
  const gchar *path = test_write_file ("c.yaml", "600 600 320 240");
  TestOutput missing = test_shell (CALIBRATE "-o %s no-such.avi", path);
  TestOutput empty =
      test_shell (CALIBRATE "-o %s 'gst:videotestsrc num-buffers=2'", path);

  g_assert_cmpint (missing.status, ==, 1);
  assert_contains (missing.err, "no-such.avi: No such file");
  g_assert_cmpint (empty.status, ==, 1);
  assert_contains (empty.err, "no frame shows a whole chessboard");
  g_assert_cmpfloat (load (path).fx, ==, 600);
}

static void
test_camera (void)
{
  const gchar *rig = test_write_file ("rig",
      "a: {intrinsics: [1, 2, 3, 4]}\nb: {intrinsics: [5, 6, 7, 8.1], "
      "resolution: [16, 12], distortion_model: equidistant, D: [1e-7, 2, 3, "
      "4]}");
  TestOutput first = test_shell ("fiducial camera %s", rig);
  TestOutput missing = test_shell ("fiducial camera no-such.yaml");

  g_assert_cmpstr (first.out, ==,
      "{\"width\": null, \"height\": null, \"fx\": 1, \"fy\": 2, \"cx\": 3, "
      "\"cy\": 4, \"skew\": 0, \"model\": \"pinhole\", \"distortion\": []}\n");
  assert_contains (first.err, "2 cameras");
  g_assert_cmpstr (
      test_shell ("fiducial camera --calibration-camera b %s 2>&1", rig).out,
      ==,
      "{\"width\": 16, \"height\": 12, \"fx\": 5, \"fy\": 6, \"cx\": 7, "
      "\"cy\": 8.1, \"skew\": 0, \"model\": \"fisheye\", \"distortion\": "
      "[1e-07, 2, 3, 4]}\n");
  assert_contains (test_shell ("fiducial camera 'fx=5 fy=5 cx=2 cy=2 "
                               "readout_time=-0.025 exposure_time=0.01'")
                       .out,
      "\"readout\": -0.025, \"readout_axis\": \"vertical\", \"exposure\": "
      "0.01}");
  g_assert_cmpint (missing.status, ==, 1);
  g_assert_cmpstr (missing.out, ==, "");
}

/* One of OpenCV's finders takes this board's rim for a seventh row. */
static void
test_no_wrong_hint (void)
{
  const gchar *photograph =
      test_data_path ("opencv-left-chessboard/left04.jpg");
  TestOutput output;

  if (!photograph)
    return;
  output = test_shell ("fiducial calibrate --chessboard 10x7 -o %s '%s'",
      test_scratch_path ("c.yaml"), photograph);
  assert_contains (output.err, "no frame shows a whole chessboard");
  g_assert_null (strstr (output.err, "9x7"));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/calibrate/photographs", test_photographs);
  g_test_add_func ("/calibrate/upright-photographs", test_upright_photographs);
  g_test_add_func ("/calibrate/video", test_video);
  g_test_add_func ("/calibrate/camera-ends", test_camera_ends_by_itself);
  g_test_add_func ("/calibrate/interrupted-file", test_interrupted_file);
  g_test_add_func ("/calibrate/printed-board", test_printed_board);
  g_test_add_func ("/calibrate/advice-once", test_advice_is_given_once);
  g_test_add_func ("/calibrate/real-photographs", test_real_photographs);
  g_test_add_func ("/calibrate/real-views-too-alike",
      test_real_views_too_alike);
  g_test_add_func ("/calibrate/newer-family", test_newer_family);
  g_test_add_func ("/calibrate/bad-usage", test_bad_usage);
  g_test_add_func ("/calibrate/bad-input", test_bad_input);
  g_test_add_func ("/camera", test_camera);
  g_test_add_func ("/calibrate/rolling-video", test_rolling_video);
  g_test_add_func ("/calibrate/no-wrong-hint", test_no_wrong_hint);
  return g_test_run ();
}
