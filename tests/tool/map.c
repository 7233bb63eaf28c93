/* fiducial map. */
#include "lib/io/board/board-file.h"
#include "lib/io/calibration/calibration-file.h"
#include "tests/support/process.h"
#include "tests/support/support.h"
#include "tests/support/walk.h"

#include <signal.h>

#define MAP "fiducial map --marker-size 0.04 "
#define GRID "grid:3x2,size=0.04,gap=0.02"
#define SOURCE \
  "markertestsrc board=" GRID " motion=tumble distance=0.3 %s ! " \
  "video/x-raw,width=320,height=240,framerate=%d/1"

static FidBoard *
load (const gchar *path)
{
  g_autoptr (GError) error = NULL;
  FidBoard *board = fid_board_load (path, &error);

  g_assert_no_error (error);
  return board;
}

static const gchar *
record (Walk *walk, const gchar *name, gdouble start, gdouble end)
{
  const gchar *path = test_scratch_path (name);

  walk->rate = 8;
  walk_write_records (walk, start, end, path);
  return path;
}

static void
assert_done (TestOutput output)
{
  g_assert_cmpstr (output.err, ==, "");
  g_assert_cmpint (output.status, ==, 0);
}

static void
assert_grid (const gchar *path, gdouble most)
{
  g_autoptr (FidBoard) board = load (path);
  g_autoptr (FidBoard) truth = load (GRID);

  g_assert_cmpuint (board->markers->len, ==, 6);
  for (gint i = 0; i < 6 * 4; i++)
    assert_vec3_near (fid_board_find (board, i / 4)->corners[i % 4],
        fid_vec3_sub (fid_board_find (truth, i / 4)->corners[i % 4],
            fid_vec3 (-0.06, 0.03, 0)),
        most);
}

static void
test_records (void)
{
  const gchar *output = test_scratch_path ("cube.json");
  const gchar *plot = test_scratch_path ("cube.svg");
  const gchar *saved = test_scratch_path ("camera.yaml");
  g_auto (Walk) walk = { 0 };
  FidCamera camera;

  walk_init_cube (&walk, 1);
  walk_copy_marker (&walk, 3, fid_vec3 (0.05, 0, 0));
  TestOutput done = test_shell (MAP
      "-o %s --plot %s --save-calibration %s --origin 2 --ids 1-9 %s",
      output, plot, saved, record (&walk, "walk.jsonl", 0, 12));
  assert_done (done);
  assert_contains (done.out, "2    0.0000    0.0000    0.0000          origin");
  assert_contains (done.out, "4 markers from ");
  assert_contains (done.out, "Left out 3: repeated");
  assert_contains (done.out, "camera: learnt from the markers");
  assert_contains (test_read_file (plot), "<svg");

  g_autoptr (FidBoard) board = load (output);
  g_assert_cmpstr (board->name, ==, "cube");
  g_assert_cmpfloat (walk_compare (&walk, board), <, 0.2e-3);
  g_assert_true (fid_calibration_load (saved, NULL, &camera, NULL, NULL));
  assert_near (camera.fx, walk.camera.fx, 3);
}

static void
test_extend (void)
{
  const gchar *output = test_scratch_path ("sheet.json");
  const gchar *other = test_scratch_path ("other.json");
  g_auto (Walk) walk = { 0 };

  walk_init_sheet (&walk, 1);
  const gchar *input = record (&walk, "walk.jsonl", 0, 3);
  assert_done (test_shell (MAP "--flat --ids 1-3 -o %s %s", output, input));
  g_autoptr (FidBoard) first = load (output);

  /* With its board named, and without. */
  assert_done (test_shell (MAP "--extend %s -o %s %s", output, other, input));
  TestOutput done = test_shell (MAP "-o %s --extend %s", output, input);
  assert_done (done);
  assert_contains (done.out, "as it was");
  g_assert_cmpstr (test_read_file (output), ==, test_read_file (other));

  g_autoptr (FidBoard) all = load (output);
  g_assert_cmpuint (all->markers->len, ==, 6);
  g_assert_cmpfloat (walk_compare (&walk, all), <, 0.2e-3);
  assert_vec3_near (fid_board_find (all, 3)->corners[1],
      fid_board_find (first, 3)->corners[1], 0);
}

static void
test_photographs (void)
{
  const gchar *output = test_scratch_path ("grid.json");
  g_autofree gchar *folder = g_path_get_dirname (output);

  assert_done (test_shell ("gst-launch-1.0 -q " SOURCE " ! videoconvert ! "
                           "pngenc ! multifilesink location=%s/%%d.png",
      "num-buffers=5", 1, folder));
  assert_done (test_shell (MAP "--flat -o %s %s", output, folder));
  assert_grid (output, 0.5e-3);
}

static void
test_camera (void)
{
  const gchar *output = test_scratch_path ("grid.json");
  const gchar *log = test_scratch_path ("frames.jsonl");
  GSubprocess *process = test_spawn (MAP
      "-o %s 'gst:" SOURCE " ! tee name=t ! queue ! arucodetect ! "
      "poseexport ! filesink location=%s buffer-mode=unbuffered "
      "async=false t. ! queue' >/dev/null",
      output, "is-live=true", 8, log);

  test_wait_for_text (log, "\n", 12);
  g_assert_cmpint (test_end_process (process, SIGINT), ==, 0);
  assert_grid (output, 3e-3);
}

static void
assert_refused (gint status, const gchar *why, const gchar *arguments)
{
  const gchar *output = test_write_file ("kept.json", "earlier");
  g_autofree gchar *folder = g_path_get_dirname (output);
  TestOutput done =
      test_shell ("cd %s && fiducial map -o kept.json %s", folder, arguments);

  assert_contains (done.err, why);
  g_assert_cmpint (done.status, ==, status);
  g_assert_cmpstr (test_read_file (output), ==, "earlier");
}

static void
test_refusals (void)
{
  g_auto (Walk) walk = { 0 };

  walk_init_sheet (&walk, 1);
  record (&walk, "still.jsonl", 0, 0.1);
  walk.camera.width = 800;
  record (&walk, "wide.jsonl", 0, 0.1);

  assert_refused (2, "--marker-size 0.1", "still.jsonl");
  assert_refused (2, "would be overwritten", "--marker-size 1 kept.json");
  assert_refused (2, "takes a marker's id",
      "--marker-size 1 --origin a still.jsonl");
  assert_refused (1,
      "kept.json is not written: the markers were seen from one viewpoint "
      "only; film",
      "--marker-size 1 still.jsonl");
  assert_refused (1, "wide.jsonl: its pictures are 800x480",
      "--marker-size 1 still.jsonl wide.jsonl");
  assert_refused (1, "kept.json", "--marker-size 1 still.jsonl --extend");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/map/records", test_records);
  g_test_add_func ("/map/extend", test_extend);
  g_test_add_func ("/map/photographs", test_photographs);
  g_test_add_func ("/map/camera", test_camera);
  g_test_add_func ("/map/refusals", test_refusals);
  return g_test_run ();
}
