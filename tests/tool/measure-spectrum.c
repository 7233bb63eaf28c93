#include "lib/math/random.h"
#include "tests/support/pipeline.h"

#define SPECTRUM "fiducial measure --spectrum "
#define HEADER \
  "target,frequency_hz,omega_x_rad_s,omega_y_rad_s,omega_z_rad_s,x_m,y_m,z_m," \
  "relative_to\n"

/* Two markers that circle 0.06 m from the axis, at 6 turns a second. */
#define ORBIT \
  "--dictionary 4x4_50 --learn none 'gst:markertestsrc num-buffers=%d " \
  "omega=37.6991 board=\"grid:2x1,size=0.1,gap=0.02\" distance=0.4 ! " \
  "video/x-raw,format=GRAY8,width=160,height=120,framerate=30/1'"

/* A shaft at 600 rpm, filmed at 240 frames a second and played at 30. The
 * timestamps are late by up to 4 frames, and a fifth of the frames is lost. */
static const gchar *
save_records (const gchar *format, gint n_targets)
{
  g_autoptr (GString) text = g_string_new (NULL);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (gint frame = 0; frame < 120; frame++) {
    gdouble phase = 2 * G_PI * frame / 240;
    gdouble angle = 10 * phase + 0.5 * FID_DEGREE * sin (37 * phase);

    if (frame % 5 == 4)
      continue;
    g_string_append_printf (text,
        "{\"time\": %f, \"capture_time\": %f, \"poses\": [",
        (frame + 4 - frame % 5) / 30.0, frame / 30.0);
    for (gint i = 0; i < n_targets; i++)
      g_string_append_printf (text,
          "%s{\"target\": \"=a,%d\", \"relative_to\": \"3\", "
          "\"quaternion_wxyz\": [%.9f, 0, 0, %.9f], "
          "\"translation\": [%.9f, 0, 0.3]}",
          i > 0 ? ", " : "", i, cos (angle / 2), sin (angle / 2),
          2e-4 * sin (53 * phase) + fid_random_normal (rand, 1e-7));
    g_string_append (text, "]}\n");
  }
  return test_write_file ("records",
      test_run_text (test_run_pipeline (
          "filesrc location=%s ! poseimport ! "
          "ekfangvel time-scale=0.125 ! poseexport format=%s",
          test_write_file ("poses.json", text->str), format)));
}

/* The frequency and the value of the greatest cell of a @column, which is
 * counted from the rows' ends because of the commas in the names. */
static FidVec2
find_greatest (const gchar *csv, guint column)
{
  g_auto (GStrv) rows = g_strsplit (csv, "\n", -1);
  FidVec2 greatest = { 0 };

  for (guint i = 1; *rows[i]; i++) {
    g_auto (GStrv) cells = g_strsplit (rows[i], ",", -1);
    GStrv row = cells + g_strv_length (cells) - 9;

    if (g_ascii_strtod (row[column], NULL) > greatest.y)
      greatest = fid_vec2 (g_ascii_strtod (row[1], NULL),
          g_ascii_strtod (row[column], NULL));
  }
  return greatest;
}

static void
test_saved_records (gconstpointer format)
{
  const gchar *path = test_scratch_path ("spectrum.csv");
  TestOutput output =
      test_shell (SPECTRUM "%s %s", path, save_records (format, 1));
  const gchar *csv = test_shell ("cat %s", path).out;
  FidVec2 twist = find_greatest (csv, 4), shake = find_greatest (csv, 5);

  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.out,
      "=a,0 relative to 3: 10.2 to 120 Hz, resolution 2 Hz, shaft at 10.00 Hz\n"
      "  rotation    37.00 Hz  0.500 deg, 116 deg/s      about  0.00  0.00  "
      "1.00\n"
      "  position    53.00 Hz  0.200 mm                  along  1.00  0.00  "
      "0.00\n\n");
  assert_contains (output.out, "alias of a vibration\nat 240 Hz - f");
  assert_contains (output.out, "The exposure is not known");

  g_assert_true (g_str_has_prefix (csv, HEADER "\"'=a,0\","));
  g_assert_true (g_str_has_suffix (csv, ",3\n"));
  assert_near (twist.x, 37, 0.1);
  assert_near (twist.y / (2 * G_PI * 37 * 0.5 * FID_DEGREE), 1, 0.01);
  assert_near (shake.x, 53, 0.1);
  assert_near (shake.y / 2e-4, 1, 0.01);
}

static void
test_video (void)
{
  const gchar *path = test_scratch_path ("spectrum.csv");
  const gchar *records = test_scratch_path ("records.csv");
  TestOutput output = test_shell (
      SPECTRUM "%s -o %s --exposure-time 0.001 " ORBIT, path, records, 40);
  FidVec2 runout = find_greatest (test_shell ("cat %s", path).out, 5);

  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.out, "shaft at 6.00 Hz");
  assert_contains (output.out, "  order 1\n");
  assert_contains (output.out, "exposure of 1 ms is undone");
  assert_near (runout.x, 6, 0.05);
  assert_near (runout.y / 0.06, 1, 0.03);

  g_assert_cmpstr (
      strstr (test_shell (SPECTRUM "%s %s", path, records).out, "spectrum of"),
      ==, strstr (output.out, "spectrum of"));
}

static void
test_picture (void)
{
  const gchar *path = test_scratch_path ("spectrum.pdf");
  TestOutput output =
      test_shell (SPECTRUM "%s --units rpm %s", path, save_records ("csv", 9));

  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.out, "0.500 deg, 19.4 rpm");
  assert_contains (output.err, "the picture has 8 of the 9 spectra");
  g_assert_cmpstr (test_shell ("head -c 4 %s", path).out, ==, "%PDF");
}

static void
assert_refused (TestOutput output, gint status, const gchar *reason)
{
  g_assert_cmpint (output.status, ==, status);
  assert_contains (output.err, reason);
}

static void
test_refusals (void)
{
  const gchar *path = test_write_file ("earlier.csv", "kept");

  assert_refused (test_shell (SPECTRUM "a.xlsx video.mp4"), 2,
      ".png, .svg, .pdf or .csv");
  assert_refused (test_shell (SPECTRUM "%s %s", path, path), 2, "named twice");
  assert_refused (test_shell (SPECTRUM "%s/a.csv " ORBIT, path, 8), 1, "a.csv");
  assert_refused (test_shell (SPECTRUM "%s " ORBIT, path, 8), 1,
      "a spectrum needs a target with 32 measured poses");
  g_assert_cmpstr (test_shell ("cat %s", path).out, ==, "kept");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/spectrum/saved-json", "json", test_saved_records);
  g_test_add_data_func ("/spectrum/saved-csv", "csv", test_saved_records);
  g_test_add_func ("/spectrum/video", test_video);
  g_test_add_func ("/spectrum/picture", test_picture);
  g_test_add_func ("/spectrum/refusals", test_refusals);
  return g_test_run ();
}
