/* Boards, from pictures to poses. */
#include "tests/support/pipeline.h"

#define BOX \
  "{\"name\": \"box\", \"markers\": [" \
  "{\"id\": 1, \"corners\": [[-0.09, 0.04, -0.05], [-0.026, 0.04, -0.002]," \
  "  [-0.026, -0.04, -0.002], [-0.09, -0.04, -0.05]]}," \
  "{\"id\": 2, \"corners\": [[0.026, 0.04, -0.002], [0.09, 0.04, -0.05]," \
  "  [0.09, -0.04, -0.05], [0.026, -0.04, -0.002]]}]}"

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
  return g_test_run ();
}
