/* What is given does not fit the picture: no wrong pose, and one warning that
 * names the cause. */
#include "lib/model/sizes.h"
#include "tests/support/pipeline.h"
#include "tests/support/poses.h"

#define CHARUCO(shape) "charuco:" shape ",square=0.03,size=0.022"
#define GRID(shape, gap) "grid:" shape ",size=0.04,gap=" gap
#define PAIR "grid:2x1,size=0.2,gap=0.36"
#define LENS "fx=265,fy=265,cx=319.5,cy=239.5,k1=0.088,k2=0.005,"
#define FISHEYE LENS "k3=-0.005,k4=-0.0017,model=fisheye"
#define PINHOLE LENS "p1=-0.005,p2=-0.0017"

/* Drops the simulated camera's meta. */
#define FLIP "videoflip video-direction=180"

static guint
count_poses (const TestRun *run)
{
  guint count = 0;

  for (guint i = 0; i < run->buffers->len; i++)
    count +=
        gst_buffer_get_fiducial_pose_meta (run->buffers->pdata[i])->poses->len;
  return count;
}

static void
assert_one_warning (const TestRun *run, const gchar *text)
{
  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains (run->warnings->pdata[0], text);
}

static const TestRun *
run_board (guint n_frames, const gchar *printed, const gchar *told)
{
  return test_run_pipeline ("markertestsrc num-buffers=%u board=%s ! "
                            "arucodetect ! planarpose board=%s ! ekfangvel",
      n_frames, printed, told);
}

static void
test_transposed (void)
{
  static const gchar *const cases[][3] = {
    { CHARUCO ("7x5"), CHARUCO ("5x7"), "board of 7x5" },
    { CHARUCO ("5x4") ",layout=legacy", CHARUCO ("4x5"), "board of 5x4" },
    { GRID ("3x2", "0.01"), GRID ("2x3", "0.01"), "board of 3x2" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const TestRun *run = run_board (3, cases[i][0], cases[i][1]);

    assert_one_warning (run, cases[i][2]);
    g_assert_cmpuint (count_poses (run), ==, 0);
    g_assert_true (test_run_marker (run, 2)->rejected);
    g_assert_cmpuint (
        gst_buffer_get_fiducial_motion_meta (run->buffers->pdata[2])
            ->motions->len,
        ==, 0);
  }
}

/* One picture is too short for the fault to last, so its end tells of it. */
static void
test_another_board (void)
{
  const TestRun *run = run_board (1, CHARUCO ("7x5"), GRID ("5x4", "0.01"));

  assert_one_warning (run, "do not fit the board \"board\", so it has no pose");
  g_assert_cmpuint (count_poses (run), ==, 0);
}

static guint
count_warnings (TestRig *rig, const gchar *text)
{
  guint count = 0;
  gchar *warning;

  for (; (warning = fid_pose_tracker_pop_warning (rig->tracker)); count++) {
    assert_contains (warning, text);
    g_free (warning);
  }
  return count;
}

static FidRigid
pose_of_frame (gint frame, gdouble x)
{
  return test_facing_pose (fid_vec3 (0.3, 0.01 * frame, 0.05 * frame),
      fid_vec3 (x, 0, 0.5));
}

/* Shows the rig what it would see of @printed, and counts the poses. */
static guint
show (TestRig *rig, const TestRig *printed, gdouble x, gint n_frames)
{
  guint n_poses = 0;

  for (gint i = 0; i < n_frames; i++) {
    FidRigid truth = pose_of_frame (i, x);

    test_see_board (rig->markers, &printed->camera, printed->boards->pdata[0],
        &truth);
    test_add_noise (rig->markers, rig->rand, 0.05, 0.05);
    n_poses += test_rig_solve (rig) != NULL;
  }
  return n_poses;
}

static void
test_rough_board (void)
{
  g_autoptr (TestRig) rig = test_rig_new (GRID ("4x3", "0.004"));
  g_autoptr (TestRig) near = test_rig_new (GRID ("4x3", "0.005"));
  g_autoptr (TestRig) far = test_rig_new (GRID ("4x3", "0.014"));

  rig->settings.calibrated = TRUE;
  g_assert_cmpuint (show (rig, near, 0, 30), ==, 30);
  g_assert_cmpuint (show (rig, far, 0, 5), ==, 5);
  g_assert_cmpuint (show (rig, near, 0, 5), ==, 5);
  fid_pose_tracker_finish (rig->tracker);
  g_assert_cmpuint (count_warnings (rig, ""), ==, 0);

  g_assert_cmpuint (show (rig, far, 0, 30), ==, 30);
  g_assert_cmpuint (count_warnings (rig, "its pose is rough"), ==, 1);
}

/* From corners alone, as a log has them. */
static void
test_fisheye_corners (void)
{
  static const FidCamera lens = { 960, 480, 265, 265, 479.5, 239.5,
    .n_distortion = 4, .distortion = { 0.088, 0.005, -0.005, -0.0017 } };

  for (gint i = 0; i < 4; i++) {
    g_autoptr (TestRig) rig = test_rig_new (GRID ("6x4", "0.02"));
    g_autoptr (TestRig) printed = test_rig_new (GRID ("6x4", "0.02"));
    gboolean right = i % 2 == i / 2;

    rig->settings.calibrated = TRUE;
    rig->camera = printed->camera = lens;
    rig->camera.model = i % 2 ? FID_LENS_FISHEYE : FID_LENS_PINHOLE;
    printed->camera.model = i / 2 ? FID_LENS_FISHEYE : FID_LENS_PINHOLE;
    g_assert_cmpuint (show (rig, printed, 0.35, 20), ==, right ? 20 : 0);
    g_assert_cmpuint (count_warnings (rig, i / 2 ? "equidistant" : "plumb_bob"),
        ==, !right);
  }
}

/* The two markers are about 35 degrees off the axis. */
static void
test_fisheye_edges (void)
{
  static const gchar *const cases[][4] = {
    { FISHEYE, "calibration=" PINHOLE, "", "of a fisheye lens" },
    { FISHEYE, "", "calibration=" PINHOLE, "of a fisheye lens" },
    { FISHEYE, "calibration=" FISHEYE, "" },
    { PINHOLE, "calibration=" PINHOLE, "" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const TestRun *run = test_run_pipeline (
        "markertestsrc num-buffers=2 distance=0.4 tilt=10 calibration=%s "
        "board=" PAIR " ! " FLIP " ! arucodetect %s ! planarpose board=" PAIR
        " %s",
        cases[i][0], cases[i][1], cases[i][2]);

    if (cases[i][3])
      assert_one_warning (run, cases[i][3]);
    else
      g_assert_cmpuint (run->warnings->len, ==, 0);
    for (guint frame = 0; frame < 2; frame++)
      assert_near (test_run_pose (run, frame)->rigid.translation.z, 0.4, 0.001);
  }
}

static const TestRun *
run_calibrated (const gchar *element, const gchar *calibration)
{
  g_autofree gchar *setting = g_strdup_printf ("calibration=%s", calibration);

  return test_run_pipeline ("markertestsrc num-buffers=2 ! " FLIP
                            " ! arucodetect %s ! queue ! planarpose %s",
      g_str_equal (element, "arucodetect") ? setting : "",
      g_str_equal (element, "planarpose") ? setting : "");
}

static void
test_calibration_size (gconstpointer element)
{
  const TestRun *run = run_calibrated (element, "277,277,160,120");

  assert_one_warning (run, "but these are 640x480, so it is not used");
  g_assert_false (test_run_pose (run, 1)->calibrated);
  assert_near (test_run_camera (run, 1)->camera.fx, 554, 1);

  run = run_calibrated (element, "554,554,420,240");
  assert_one_warning (run, "distances may be wrong");
  g_assert_true (test_run_pose (run, 1)->calibrated);

  run = run_calibrated (element,
      "\"fx=554,fy=554,cx=160,cy=120,width=640,height=480\"");
  g_assert_cmpuint (run->warnings->len, ==, 0);
  g_assert_true (test_run_pose (run, 1)->calibrated);
}

static void
test_lengths (void)
{
  static const gchar *const bad[] = { "", "mm", "4ft", "1,5mm", "0x10", "inf",
    "nan", "1e999", "4in." };
  gdouble length;

  g_assert_true (fid_parse_length ("39mm", &length) && length == 0.039);
  g_assert_true (fid_parse_length ("10 CM", &length) && length == 0.1);
  g_assert_true (fid_parse_length ("4in", &length) && length == 0.1016);
  g_assert_true (fid_parse_length ("2e-1m", &length) && length == 0.2);
  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++)
    g_assert_false (fid_parse_length (bad[i], &length));

  g_assert_cmpuint (count_poses (run_board (1, GRID ("2x1", "0.01"),
                        "grid:2x1,size=4cm,gap=10mm")),
      ==, 1);
  assert_one_warning (test_run_pipeline ("markertestsrc num-buffers=2 ! "
                                         "arucodetect ! planarpose "
                                         "marker-size=100"),
      "Sizes are in metres");
}

static void
test_surgery_table (void)
{
  const gchar *folder = test_data_path ("sksurgery-video");
  const TestRun *run;

  if (!folder)
    return;

  run = test_run_pipeline ("filesrc location=%s/multipattern.avi ! decodebin ! "
                           "arucodetect ! planarpose board=%s/reference.txt "
                           "calibration=%s/calibration.txt",
      folder, folder, folder);
  g_assert_cmpuint (run->warnings->len, ==, 0);
  g_assert_cmpstr (test_run_pose (run, 0)->target, ==, "reference");
  g_assert_cmpfloat (test_run_pose (run, 0)->reprojection_error, <, 1);
  assert_near (test_run_pose (run, 0)->rigid.translation.z, 0.24, 0.02);
}

/* The second of two markers is @height above the first's plane. */
static void
assert_algebraic (const gchar *height, guint n_warnings)
{
  g_autofree gchar *text =
      g_strdup_printf ("1 0.05 0 0 0\n2 0.05 0.1 0 %s\n", height);
  g_autoptr (TestRig) rig = test_rig_new (test_write_file ("map.txt", text));
  FidRigid truth = pose_of_frame (0, 0);
  gdouble most = 0;

  /* Only the algebraic method smooths, and so lags behind a turn. */
  rig->settings.pose = (FidPoseSettings){ FID_METHOD_ALGEBRAIC,
    { .normal = FID_NORMAL_SMOOTH, .time_constant = 1 } };
  for (gint i = 0; i < 5; i++, truth = pose_of_frame (5 * i, 0))
    most = fmax (most,
        test_attitude_error (&test_rig_measure (rig, &truth, 0.01, 0.01)->rigid,
            &truth));

  g_assert_cmpuint (count_warnings (rig, "needs a plane"), ==, n_warnings);
  g_assert_cmpint (most > 3 * FID_DEGREE, ==, n_warnings == 0);
}

static void
test_algebraic (void)
{
  assert_algebraic ("0.00001", 0);
  assert_algebraic ("0.0003", 0);
  assert_algebraic ("0.01", 1);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/misfits/board/transposed", test_transposed);
  g_test_add_func ("/misfits/board/another", test_another_board);
  g_test_add_func ("/misfits/board/rough", test_rough_board);
  g_test_add_func ("/misfits/board/surgery-table", test_surgery_table);
  g_test_add_func ("/misfits/fisheye/edges", test_fisheye_edges);
  g_test_add_func ("/misfits/fisheye/corners", test_fisheye_corners);
  g_test_add_data_func ("/misfits/size/detector", "arucodetect",
      test_calibration_size);
  g_test_add_data_func ("/misfits/size/solver", "planarpose",
      test_calibration_size);
  g_test_add_func ("/misfits/lengths", test_lengths);
  g_test_add_func ("/misfits/algebraic", test_algebraic);
  return g_test_run ();
}
