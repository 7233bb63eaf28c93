#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#include <signal.h>

#define LENS "fx=560,fy=560,cx=319.5,cy=239.5"
#define ENCODE \
  "video/x-raw,format=I420 ! x264enc pass=qual quantizer=15 " \
  "speed-preset=ultrafast"

enum
{
  TRACKED,
  MEAN,
  RPM,
  PEAK,
  TURN,
  AXIS_X,
  AXIS_Y,
  AXIS_Z,
};

static gdouble
figure (const gchar *summary, gint column)
{
  const gchar *row = strstr (summary, "\n7 ");
  gchar *rest;
  gdouble value;

  g_assert_nonnull (row);
  value = g_ascii_strtod (row + 2, &rest);
  rest++;
  for (gint i = 0; i < column; i++)
    value = g_ascii_strtod (rest, &rest);
  return value;
}

/* One second at 120 degrees a second. */
static const gchar *
record_video (const gchar *treatment)
{
  const gchar *path = test_scratch_path ("spin video.mp4");

  g_assert_cmpint (test_shell ("gst-launch-1.0 -q markertestsrc num-buffers=31 "
                               "omega=2.0943951 calibration=" LENS
                               " ! %s ! " ENCODE
                               " ! mp4mux ! filesink location='\"%s\"'",
                       treatment, path)
                       .status,
      ==, 0);
  return path;
}

static void
test_everything (void)
{
  const gchar *csv = test_scratch_path ("spin.csv"),
              *plot = test_scratch_path ("spin.png");
  const gchar *annotated = test_scratch_path ("annotated.mp4");
  TestOutput output = test_shell ("fiducial measure --calibration " LENS
                                  " -o %s --plot %s --video %s '%s'",
      csv, plot, annotated, record_video ("identity"));

  g_assert_cmpint (output.status, ==, 0);
  g_assert_null (strchr (output.err, '\r'));
  assert_contains (output.out, "31 frames in 1.00 s");
  g_assert_cmpfloat (figure (output.out, TRACKED), >, 90);
  assert_near (figure (output.out, MEAN), 120, 0.2);
  assert_near (figure (output.out, RPM), 20, 0.04);
  assert_near (figure (output.out, TURN), 120, 0.1);
  assert_near (figure (output.out, AXIS_Y), -sin (25 * FID_DEGREE), 0.01);
  assert_near (figure (output.out, AXIS_Z), -cos (25 * FID_DEGREE), 0.01);

  g_assert_cmpuint (test_count (test_read_file (csv), "\n"), ==, 32);
  g_assert_cmpuint (
      test_run_pipeline ("filesrc location=%s ! pngdec", plot)->buffers->len,
      ==, 1);
  g_assert_cmpuint (
      test_run_pipeline ("filesrc location=%s ! decodebin", annotated)
          ->buffers->len,
      ==, 31);
}

/* A phone stores the picture on its side, and says so in the track's matrix.
 * mp4mux cannot write one yet. */
static const gchar *
tag_quarter_turn (const gchar *path)
{
  const gsize matrix_offset = 44;
  const guint32 turn[] = { 0, GUINT32_TO_BE (0x10000), 0,
    GUINT32_TO_BE (-0x10000), 0 };
  gchar *bytes, *header;
  gsize size;

  g_assert_true (g_file_get_contents (path, &bytes, &size, NULL));
  g_test_queue_free (bytes);
  header = memmem (bytes, size, "tkhd", 4);
  g_assert_nonnull (header);
  memcpy (header + matrix_offset, turn, sizeof (turn));
  g_assert_true (g_file_set_contents (path, bytes, size, NULL));
  return path;
}

static void
test_rotation_tag (void)
{
  TestOutput output =
      test_shell ("fiducial measure --calibration " LENS " --format json '%s'",
          tag_quarter_turn (record_video ("videoflip video-direction=90l")));

  assert_contains (output.out, "\"width\": 640, \"height\": 480");
  g_assert_cmpuint (test_count (output.out, "\n"), ==, 31);
  assert_near (figure (output.err, AXIS_Y), -sin (25 * FID_DEGREE), 0.01);
}

static void
test_files_are_smoothed (void)
{
  const gchar *command =
      "fiducial measure -o - --duration 0.3 gst:markertestsrc";
  const gchar *usual = test_shell ("%s", command).out;

  g_assert_cmpstr (usual, ==, test_shell ("%s --lag 0.5", command).out);
  g_assert_cmpstr (usual, !=, test_shell ("%s --lag 0", command).out);
}

static void
test_slow_motion (void)
{
  TestOutput output = test_shell ("fiducial measure --time-scale 0.25 "
                                  "--duration 0.7 'gst:markertestsrc omega=1'");

  assert_near (figure (output.out, MEAN), 4 / FID_DEGREE, 0.5);
}

static void
test_filter_noise (void)
{
  const gchar *command = "fiducial measure --filter discrete --duration 2.5 %s "
                         "'gst:markertestsrc motion=tumble ! "
                         "video/x-raw,width=320,height=240'";

  assert_contains (test_shell (command, "").err, "process-noise");
  g_assert_null (strstr (
      test_shell (command, "--process-covariance 1e-8,1e-8,1e-8,1,1,1").err,
      "process-noise"));
}

static void
test_interrupt (void)
{
  const gchar *json = test_scratch_path ("rates.jsonl"),
              *plot = test_scratch_path ("plot.svg");
  const gchar *video = test_scratch_path ("video.mp4"),
              *out = test_scratch_path ("out.txt");
  GSubprocess *measure =
      test_spawn ("fiducial measure --lag 0.3 -o %s --plot %s --video %s "
                  "gst:markertestsrc >%s 2>/dev/null",
          json, plot, video, out);
  const TestRun *replay;

  test_wait_for_text (json, "\n", 12);
  g_assert_cmpint (test_end_process (measure, SIGINT), ==, 0);

  replay = test_run_pipeline ("filesrc location=%s ! poseimport", json);
  g_assert_cmpuint (replay->warnings->len, ==, 0);
  g_assert_cmpuint (g_ascii_strtoull (test_read_file (out), NULL, 10), ==,
      replay->buffers->len);
  g_assert_cmpuint (test_run_pipeline ("filesrc location=%s ! decodebin", video)
                        ->buffers->len,
      ==, replay->buffers->len);
  assert_contains (test_read_file (plot), "</svg>");
}

static void
assert_fails (TestOutput output, gint status, const gchar *cause)
{
  assert_contains (output.err, cause);
  g_assert_cmpint (output.status, ==, status);
}

static void
test_likely_reasons (void)
{
  static const gchar *const cases[][2] = {
    { "'gst:videotestsrc num-buffers=3 pattern=black'", "dark" },
    { "'gst:videotestsrc num-buffers=3 pattern=white'", "blank" },
    { "'gst:videotestsrc num-buffers=3 pattern=ball'", "no marker was found" },
    { "'gst:markertestsrc num-buffers=2'", "three frames" },
    { "--dictionary 6x6_250 'gst:markertestsrc num-buffers=60'", "4x4" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_fails (test_shell ("fiducial measure %s", cases[i][0]), 1,
        cases[i][1]);
}

static void
test_left_out_markers_are_not_called_missing (void)
{
  for (gint map = 0; map < 2; map++) {
    TestOutput output = test_shell (
        "fiducial %s -o %s --marker-size 0.1 --dictionary 6x6_250 "
        "'gst:markertestsrc num-buffers=1 ! video/x-raw,width=160,height=120'",
        map ? "map" : "measure", test_scratch_path ("left-out.json"));

    assert_fails (output, 1, "could not be read, as the warning above");
    assert_contains (output.err, "dictionary=4x4_50 fits");
  }
}

static void
test_stills (void)
{
  static const gchar *const encoders[] = { "jpegenc", "pngenc", "avenc_bmp",
    "avenc_tiff" };

  for (guint i = 0; i < G_N_ELEMENTS (encoders); i++) {
    const gchar *path = test_scratch_path (encoders[i]);

    assert_contains (
        test_shell (
            "gst-launch-1.0 -q markertestsrc num-buffers=1 ! videoconvert ! %s "
            "! filesink location=%s && fiducial measure %s",
            encoders[i], path, path)
            .out,
        "distance m");
  }
}

static void
test_missing_parts (void)
{
  assert_fails (test_shell ("fiducial measure %s",
                    test_write_file ("a", "%PDF-1.4\n1 0 obj\n")),
      1, "no application/pdf decoder");
  assert_fails (
      test_shell ("env -u DISPLAY -u WAYLAND_DISPLAY GDK_BACKEND=x11 "
                  "fiducial measure --window --duration 0.1 gst:markertestsrc"),
      1, "no display");
}

static void
test_bad_input_loses_nothing (void)
{
  const gchar *earlier = test_write_file ("earlier.csv", "earlier");
  const gchar *video = test_write_file ("earlier.mp4", "earlier");

  assert_fails (test_shell ("fiducial measure -o %s absent.mp4", earlier), 1,
      "absent.mp4: No such file");
  assert_fails (test_shell ("fiducial measure -o %s %s", earlier,
                    test_write_file ("notes.mp4", "not a video at all\n")),
      1, "notes.mp4");
  assert_fails (
      test_shell (
          "fiducial measure -o %s --calibration absent.yaml gst:markertestsrc",
          earlier),
      1, "absent.yaml");
  assert_fails (
      test_shell (
          "fiducial measure -o %s --calibration "
          "width=100,height=100,fx=50,fy=50,cx=50,cy=50 gst:markertestsrc",
          earlier),
      1, "640x480");
  assert_fails (
      test_shell ("fiducial measure -o %s --marker-size 0 gst:markertestsrc",
          earlier),
      1, "marker-size");
  assert_fails (test_shell ("fiducial measure -o %s %s", earlier, earlier), 2,
      "overwritten");
  assert_fails (
      test_shell (
          "fiducial measure --video %s --calibration "
          "width=100,height=100,fx=50,fy=50,cx=50,cy=50 gst:markertestsrc",
          video),
      1, "640x480");
  assert_fails (
      test_shell ("fiducial measure --video %s/absent/a.mp4 gst:markertestsrc",
          video),
      1, "a.mp4");
  assert_fails (test_shell ("fiducial measure --video %s --calibration "
                            "absent.yaml gst:markertestsrc",
                    video),
      1, "absent.yaml");
  g_assert_cmpstr (test_read_file (earlier), ==, "earlier");
  g_assert_cmpstr (test_read_file (video), ==, "earlier");
}

static void
test_no_file_is_overwritten (void)
{
  static const gchar *const cases[][2] = {
    { "-o ./p.png.svg --plot p.png.svg v", "overwritten" },
    { "-o v \"file://$PWD/v\"", "overwritten" },
    { "-o v --board 'b;v,size=1' gst:markertestsrc", "overwritten" },
    { "-o v --calibration k.npy,v gst:markertestsrc", "overwritten" },
    { "-o out.xlsx v", "may end in .csv" },
    { "-o first.mp4 second.mp4", "--video" },
  };
  const gchar *earlier = test_write_file ("v", "earlier");

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_fails (test_shell ("cd %s && fiducial measure --duration 0.1 %s",
                      test_scratch_path ("."), cases[i][0]),
        2, cases[i][1]);
  g_assert_cmpstr (test_read_file (earlier), ==, "earlier");
}

/* Nothing writes to the pipe, so opening it never returns. */
static void
test_interrupt_when_stuck (void)
{
  TestOutput output = test_shell (
      "cd %s && mkfifo v && { fiducial measure v & "
      "for i in $(seq 600); do kill -INT $! || break; sleep 0.1; done; "
      "kill -KILL $!; wait $!; }",
      test_scratch_path ("."));

  g_assert_cmpint (output.status, ==, 128 + SIGINT);
}

static void
test_bad_usage (void)
{
  assert_fails (test_shell ("fiducial"), 2, "Usage");
  assert_fails (test_shell ("fiducial weigh"), 2, "weigh");
  assert_fails (test_shell ("fiducial measure"), 2, "one input");
  assert_fails (test_shell ("fiducial measure --filter best gst:markertestsrc"),
      2, "--filter cannot be \"best\"; it is one of auto, ");
  assert_fails (
      test_shell ("fiducial measure --marker-size 0,08 gst:markertestsrc"), 2,
      "--marker-size");
  g_assert_true (
      g_str_has_prefix (test_shell ("fiducial --version").out, "fiducial 0."));
  assert_contains (test_shell ("fiducial measure --help").out, "--plot");
  assert_contains (test_shell ("fiducial help measure").out, "--plot");
  assert_fails (test_shell ("fiducial measure -- -x.mp4"), 1,
      "-x.mp4: No such");
}

static void
test_unwritable_output (void)
{
  TestOutput early =
      test_shell ("fiducial measure -o absent/a.csv gst:markertestsrc");

  assert_fails (early, 1, "absent/a.csv");
  g_assert_cmpstr (early.out, ==, "");
  assert_fails (test_shell ("fiducial measure -o /dev/full gst:markertestsrc"),
      1, "/dev/full: No space left");
  assert_contains (
      test_shell ("fiducial measure -o - gst:markertestsrc | head -n 1").err,
      "standard output: Broken pipe");
  assert_contains (
      test_shell ("fiducial measure --watch gst:markertestsrc | head -n 1").err,
      "standard output: Broken pipe");
}

static void
test_real_sheet (void)
{
  const gchar *video = test_data_path ("aruco1-testdata/single/video.avi");
  TestOutput output;

  if (!video)
    return;
  output = test_shell ("fiducial measure %s", video);
  g_assert_cmpint (output.status, ==, 0);
  g_assert_cmpuint (test_count (output.out, "%"), ==, 6);
}

/* The marker is ambiguous for eight seconds, and leans left throughout. */
static void
test_flips_are_corrected (void)
{
  const gchar *video = test_data_path ("phone-approach/video.mp4");
  TestOutput output;

  if (!video)
    return;
  output = test_shell (
      "fiducial measure --learn none --duration 10 --format json %s", video);
  g_assert_cmpint (output.status, ==, 0);
  g_assert_cmpuint (test_count (output.out, "\"normal\": ["), >, 250);
  g_assert_cmpuint (test_count (output.out, "\"normal\": [0"), ==, 0);
  g_assert_false (
      g_regex_match_simple ("\"ambiguity\": 0\\.[1-9]", output.out, 0, 0));
}

static void
test_early_failure (void)
{
  const gchar *json = test_scratch_path ("rates.jsonl");

  assert_fails (
      test_shell (
          "fiducial measure -o %s 'gst:markertestsrc ! identity error-after=6'",
          json),
      1, "markertestsrc");
  g_assert_cmpuint (test_count (test_read_file (json), "\n"), ==, 5);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/measure/everything", test_everything);
  g_test_add_func ("/measure/rotation-tag", test_rotation_tag);
  g_test_add_func ("/measure/smoothed", test_files_are_smoothed);
  g_test_add_func ("/measure/slow-motion", test_slow_motion);
  g_test_add_func ("/measure/interrupt", test_interrupt);
  g_test_add_func ("/measure/likely-reasons", test_likely_reasons);
  g_test_add_func ("/measure/stills", test_stills);
  g_test_add_func ("/measure/missing-parts", test_missing_parts);
  g_test_add_func ("/measure/bad-input-loses-nothing",
      test_bad_input_loses_nothing);
  g_test_add_func ("/measure/no-file-is-overwritten",
      test_no_file_is_overwritten);
  g_test_add_func ("/measure/interrupt-when-stuck", test_interrupt_when_stuck);
  g_test_add_func ("/measure/bad-usage", test_bad_usage);
  g_test_add_func ("/measure/unwritable-output", test_unwritable_output);
  g_test_add_func ("/measure/early-failure", test_early_failure);
  g_test_add_func ("/measure/real-sheet", test_real_sheet);
  g_test_add_func ("/measure/flips", test_flips_are_corrected);
  g_test_add_func ("/measure/filter-noise", test_filter_noise);
  g_test_add_func ("/measure/left-out-markers-are-not-called-missing",
      test_left_out_markers_are_not_called_missing);
  return g_test_run ();
}
