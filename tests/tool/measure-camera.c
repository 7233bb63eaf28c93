/* What fiducial measure learns of the camera, tells of it and saves. */
#include "lib/io/calibration/calibration-file.h"
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#define FOCAL 700
#define LONG_FOCAL 950
#define N_FRAMES 90
#define LENS "fx=%d,fy=%d,cx=319.5,cy=239.5"
#define RAW "rawvideoparse format=gray8 width=640 height=480 framerate=30/1"
#define FROM_FILE " 'gst:filesrc location=v.gray ! " RAW "'"
#define FROM_PIPE " 'gst:filesrc location=/dev/stdin ! " RAW "'"
#define MEASURE "fiducial measure --format json "
#define WAVED "motion=tumble"

static TestOutput
run (const gchar *command)
{
  return test_shell ("cd %s && %s", test_scratch_path ("."), command);
}

/* Adds to the end of v.gray. */
static void
film (const gchar *settings, gint focal)
{
  test_run_pipeline ("markertestsrc num-buffers=%d calibration=" LENS
                     " %s ! video/x-raw,format=GRAY8 ! tee name=t ! queue ! "
                     "filesink append=true async=false location=%s t. ! queue",
      N_FRAMES, focal, focal, settings, test_scratch_path ("v.gray"));
}

static gdouble
number_after (const gchar *text, const gchar *label)
{
  assert_contains (text, label);
  return g_ascii_strtod (strstr (text, label) + strlen (label), NULL);
}

static gdouble
focal_in_frame (TestOutput output, guint frame)
{
  g_autofree gchar *start = g_strdup_printf ("{\"frame\": %u,", frame);

  assert_contains (output.out, start);
  return number_after (strstr (output.out, start), "\"fx\": ");
}

static gboolean
starts_assumed (TestOutput output)
{
  return fabs (focal_in_frame (output, 0) -
             320 / tan (FID_CAMERA_ASSUMED_FOV / 2)) < 1e-6;
}

static void
test_file_is_read_twice (void)
{
  film (WAVED, FOCAL);
  g_assert_cmpint (run ("gst-launch-1.0 -q filesrc location=v.gray ! " RAW
                        " ! matroskamux ! filesink location=v.mkv")
                       .status,
      ==, 0);

  TestOutput output = run (MEASURE "v.mkv");
  g_assert_cmpint (output.status, ==, 0);
  g_assert_cmpuint (test_count (output.out, "\n"), ==, N_FRAMES);
  g_assert_cmpuint (test_count (output.out, "\"learnt\": true"), ==, N_FRAMES);
  g_assert_null (strstr (output.out, "\"calibrated\": true"));
  g_assert_cmpfloat (number_after (output.out, "\"focal_sigma\": "), >, 0);
  assert_near (focal_in_frame (output, 0), FOCAL, 0.01 * FOCAL);
  assert_contains (output.err, "camera: learnt from the markers");
  assert_near (number_after (output.err, "focal length"), FOCAL, 0.01 * FOCAL);
  assert_near (number_after (output.err, "field of view"),
      2 * atan (320.0 / FOCAL) / FID_DEGREE, 0.5);
  g_assert_null (strstr (output.err, "fiducial:"));

  g_assert_false (starts_assumed (run (MEASURE FROM_FILE)));
  g_assert_true (starts_assumed (run (MEASURE "--duration 0.01 v.mkv")));
  g_assert_true (starts_assumed (run (MEASURE "--learn none v.mkv")));
}

static void
test_streams_are_read_once (void)
{
  film (WAVED, FOCAL);

  TestOutput piped = run ("cat v.gray | " MEASURE FROM_PIPE);
  g_assert_cmpuint (test_count (piped.out, "\n"), ==, N_FRAMES);
  g_assert_true (starts_assumed (piped));
  assert_contains (piped.err, "camera: learnt");

  /* This one has no end to read to. */
  assert_contains (run (MEASURE "'gst:filesrc location=v.gray ! " RAW
                                " ! imagefreeze' | head -n 1")
                       .out,
      "\"frame\": 0");
}

static guint
count_detections (const gchar *options)
{
  g_autofree gchar *command = g_strconcat (
      "GST_DEBUG=arucodetect:DEBUG " MEASURE, options, FROM_FILE, NULL);

  return test_count (run (command).err, " markers at ");
}

static void
test_nothing_to_learn (void)
{
  film (WAVED, FOCAL);
  g_assert_cmpuint (count_detections (""), ==, 2 * N_FRAMES);
  g_assert_cmpuint (count_detections ("--learn none"), ==, N_FRAMES);
  g_assert_cmpuint (
      count_detections ("--calibration 700,700,320,240 --readout-time 0"), ==,
      N_FRAMES + 1);
}

static void
test_zoom (void)
{
  film (WAVED, FOCAL);
  film (WAVED " seed=1", LONG_FOCAL);

  TestOutput output = run (MEASURE FROM_FILE);
  g_assert_cmpuint (test_count (output.out, "\n"), ==, 2 * N_FRAMES);
  assert_near (focal_in_frame (output, 0), FOCAL, 0.01 * FOCAL);
  assert_near (focal_in_frame (output, N_FRAMES - 1), FOCAL, 0.01 * FOCAL);
  assert_near (focal_in_frame (output, 2 * N_FRAMES - 1), LONG_FOCAL,
      0.02 * LONG_FOCAL);
  assert_contains (output.err, "The lens changed");
}

static void
test_wrong_calibration (void)
{
  film (WAVED, FOCAL);

  TestOutput given = run (MEASURE "--calibration 600,600,320,240" FROM_FILE);
  g_assert_cmpuint (test_count (given.err, "focal length of 600"), ==, 1);
  assert_contains (given.err, "camera: calibrated\n");
  g_assert_cmpfloat (focal_in_frame (given, 0), ==, 600);

  TestOutput refined =
      run (MEASURE "--learn all --calibration 600,600,320,240" FROM_FILE);
  assert_contains (refined.err, "calibrated, and refined");
  assert_near (focal_in_frame (refined, 0), FOCAL, 0.01 * FOCAL);
}

/* The zoom makes the detector start afresh, and so warn afresh. */
static void
test_warns_once (void)
{
  film (WAVED " dictionary=apriltag_36h11", FOCAL);
  film (WAVED, FOCAL);
  film (WAVED " seed=1", LONG_FOCAL);

  TestOutput output = run (MEASURE "--dictionary 4x4_50" FROM_FILE);
  assert_contains (output.err, "The lens changed");
  g_assert_cmpuint (test_count (output.err, "not of the dictionary"), ==, 1);
}

static void
test_save (void)
{
  FidCamera saved;

  film (WAVED " readout-time=20000000", FOCAL);

  TestOutput output = run (MEASURE "--save-calibration c.yaml" FROM_FILE);
  g_assert_cmpint (output.status, ==, 0);
  assert_near (number_after (output.err, "rolling, "), 20, 1);
  assert_contains (output.err, "top to bottom");
  g_assert_true (fid_calibration_load (test_scratch_path ("c.yaml"), NULL,
      &saved, NULL, NULL));
  assert_near (saved.fx, FOCAL, 0.01 * FOCAL);
  assert_near (saved.shutter.readout, 0.02, 0.001);

  output = run (MEASURE "--learn none --calibration c.yaml" FROM_FILE);
  assert_near (number_after (output.out, "\"readout\": "),
      saved.shutter.readout, 1e-9);
}

static void
test_too_little_to_save (void)
{
  const gchar *earlier = test_write_file ("c.yaml", "earlier");

  film ("motion=still tilt=0", FOCAL);

  TestOutput output = run (
      MEASURE "-o r.jsonl --plot p.svg --save-calibration c.yaml" FROM_FILE);
  g_assert_cmpint (output.status, ==, 1);
  assert_contains (output.out, "camera: assumed");
  assert_contains (output.out, "Give a --calibration");
  assert_contains (output.err, "c.yaml is not written: the lens was not");
  g_assert_cmpuint (
      test_count (test_read_file (test_scratch_path ("r.jsonl")), "\n"), ==,
      N_FRAMES);
  assert_contains (test_read_file (test_scratch_path ("p.svg")), "</svg>");

  assert_contains (run (MEASURE "--calibration 700,700,320,240 "
                                "--save-calibration c.yaml" FROM_FILE)
                       .err,
      "the shutter was not learnt");
  g_assert_cmpstr (test_read_file (earlier), ==, "earlier");
}

static void
test_given_times (void)
{
  TestOutput output = run (MEASURE "--readout-time -0.012 --exposure-time 4e-3 "
                                   "--duration 0.2 gst:markertestsrc");

  assert_near (number_after (output.out, "\"readout\": "), -0.012, 1e-12);
  assert_near (number_after (output.out, "\"exposure\": "), 0.004, 1e-12);
  assert_contains (output.err, "12.00 ms from bottom to top");
}

static void
test_bad_options (void)
{
  static const gchar *const cases[][2] = {
    { "--readout-time nan", "--readout-time must be" },
    { "--readout-time 24", "--readout-time must be" },
    { "--readout-time 0.02s", "--readout-time must be" },
    { "--exposure-time ''", "--exposure-time must be" },
    { "--exposure-time -0.001", "--exposure-time must be" },
    { "--learn lens", "it is one of auto, all, none" },
    { "--learn none --save-calibration c.yaml", "nothing to save" },
    { "--save-calibration first.mp4", "may end in .yaml" },
    { "--save-calibration c.yaml --calibration c.yaml", "overwritten" },
    { "--save-calibration c.yaml -o c.yaml", "overwritten" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *command = g_strconcat (MEASURE "--duration 0.1 ",
        cases[i][0], " gst:markertestsrc", NULL);
    TestOutput output = run (command);

    assert_contains (output.err, cases[i][1]);
    g_assert_cmpint (output.status, ==, 2);
  }
  assert_contains (
      run (MEASURE "--save-calibration absent/c.yaml gst:markertestsrc").err,
      "absent/c.yaml");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/measure-camera/twice", test_file_is_read_twice);
  g_test_add_func ("/measure-camera/once", test_streams_are_read_once);
  g_test_add_func ("/measure-camera/nothing-to-learn", test_nothing_to_learn);
  g_test_add_func ("/measure-camera/zoom", test_zoom);
  g_test_add_func ("/measure-camera/wrong-calibration", test_wrong_calibration);
  g_test_add_func ("/measure-camera/warns-once", test_warns_once);
  g_test_add_func ("/measure-camera/save", test_save);
  g_test_add_func ("/measure-camera/too-little", test_too_little_to_save);
  g_test_add_func ("/measure-camera/given-times", test_given_times);
  g_test_add_func ("/measure-camera/bad-options", test_bad_options);
  return g_test_run ();
}
