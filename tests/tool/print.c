#include "lib/opencv/chessboard.h"
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#define DPI 100
#define PIXEL (0.0254 / DPI)

static const TestRun *
detect_in (const gchar *png, const gchar *rest)
{
  return test_run_pipeline (
      "filesrc location=%s ! pngdec ! videoconvert ! arucodetect %s", png,
      rest);
}

/* Prints to PDF, and gives the page as a picture. */
static const gchar *
print_and_scan (const gchar *options)
{
  const gchar *pdf = test_scratch_path ("sheet.pdf");
  TestOutput output = test_shell (
      "fiducial print %s -o %s && pdftoppm -r %d -png -singlefile %s %s",
      options, pdf, DPI, pdf, test_scratch_path ("scan"));

  g_assert_cmpstr (output.err, ==, "");
  g_assert_cmpint (output.status, ==, 0);
  return test_scratch_path ("scan.png");
}

static const GArray *
markers_of (const TestRun *run)
{
  return gst_buffer_get_fiducial_marker_meta (run->buffers->pdata[0])->markers;
}

/* A scan has no blur, which leaves each edge uncertain by a third of a pixel.
 */
static void
assert_upright_square (const FidMarker *marker, gdouble size)
{
  const FidVec2 *c = marker->corners;

  assert_vec2_near (fid_vec2_sub (c[1], c[0]), fid_vec2 (size / PIXEL, 0), 0.7);
  assert_vec2_near (fid_vec2_sub (c[3], c[0]), fid_vec2 (0, size / PIXEL), 0.7);
}

static void
test_marker (void)
{
  const TestRun *run =
      detect_in (print_and_scan ("--dictionary 6x6_250 --id 23 --size 0.08"),
          "dictionary=6x6_250");

  g_assert_cmpint (
      gst_buffer_get_fiducial_marker_meta (run->buffers->pdata[0])->width, ==,
      827);
  g_assert_cmpint (test_run_marker (run, 0)->id, ==, 23);
  assert_upright_square (test_run_marker (run, 0), 0.08);
  g_assert_false (
      g_file_test (test_scratch_path ("sheet.json"), G_FILE_TEST_EXISTS));
}

/* The written board file must place every marker where the page has it. */
static void
check_board (const gchar *options, guint n_markers)
{
  const gchar *png = print_and_scan (options);
  g_autofree gchar *rest = g_strdup_printf (
      "! planarpose calibration=\"fx=2000,fy=2000,cx=400,cy=400\" board=%s",
      test_scratch_path ("sheet.json"));
  const TestRun *run = detect_in (png, rest);
  const FidPose *pose = test_run_pose (run, 0);

  g_assert_cmpuint (markers_of (run)->len, ==, n_markers);
  for (guint i = 0; i < n_markers; i++) {
    const FidMarker *marker = &g_array_index (markers_of (run), FidMarker, i);

    g_assert_cmpstr (marker->target, ==, "board");
    assert_upright_square (marker,
        fid_vec3_distance (marker->model[0], marker->model[1]));
  }
  g_assert_cmpfloat (pose->reprojection_error, <, 0.3);
  assert_near (pose->distance, 2000 * PIXEL, 1e-3);
}

static void
test_boards (void)
{
  check_board ("--grid 4x5 --id 10", 20);
  check_board ("--charuco 7x10 --dictionary 5x5_100", 35);
  check_board ("--landing", 38);
}

static void
test_boards_of_newer_families (void)
{
  check_board ("--grid 3x4 --dictionary tagStandard41h12", 12);
  check_board ("--charuco 5x4 --square 0.035 --dictionary tagCustom48h12", 10);
  check_board ("--grid 3x3 --dictionary aprilgrid", 9);
}

static void
test_several_ids (void)
{
  const TestRun *run =
      detect_in (print_and_scan ("--id 40,3-14 --size 0.05"), "");
  guint64 ids = 0;

  for (guint i = 0; i < markers_of (run)->len; i++) {
    const FidMarker *marker = &g_array_index (markers_of (run), FidMarker, i);

    ids |= G_GUINT64_CONSTANT (1) << marker->id;
    assert_upright_square (marker, 0.05);
  }
  g_assert_cmphex (ids, ==, G_GUINT64_CONSTANT (1) << 40 | 0xff << 3);
  assert_contains (
      test_shell ("pdftotext -f 2 %s -", test_scratch_path ("sheet.pdf")).out,
      "id 14");
}

static void
test_chessboard (void)
{
  const TestRun *run = test_run_pipeline (
      "filesrc location=%s ! pngdec ! videoconvert ! video/x-raw,format=GRAY8",
      print_and_scan ("--chessboard 9x6 --square 0.02"));
  GstBuffer *buffer = run->buffers->pdata[0];
  FidVec2 corners[9 * 6];
  GstMapInfo map;

  g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_READ));
  g_assert_true (fid_chessboard_find (
      &(FidImage){ map.data, 1170, 827, 1172, 1 }, 9, 6, FALSE, corners));
  assert_near (fid_vec2_distance (corners[0], corners[8]), 0.16 / PIXEL, 2);
  gst_buffer_unmap (buffer, &map);
}

/* ArUco 1's boards have y down and z into the paper. */
static void
test_board_seen_from_behind (void)
{
  const gchar *map = test_write_file ("map.yml",
      "aruco_bc_mInfoType: 1\naruco_bc_markers:\n"
      "- {id: 1, corners: [[0, 0, 0], [0.04, 0, 0], [0.04, 0.04, 0], [0, 0.04, "
      "0]]}\n"
      "- {id: 2, corners: [[0, 0.06, 0], [0.04, 0.06, 0], [0.04, 0.1, 0], [0, "
      "0.1, 0]]}\n");
  g_autofree gchar *options =
      g_strdup_printf ("--board %s --name board --board-file %s", map,
          test_scratch_path ("sheet.json"));

  check_board (options, 2);
  assert_contains (test_read_file (test_scratch_path ("sheet.json")),
      "[0.04, 0.1, 0]");
}

static void
test_board_of_no_dictionary (void)
{
  TestOutput output = test_shell ("fiducial print --board %s -o %s",
      test_write_file ("map.txt", "1 0.05 0 0"), test_scratch_path ("map.svg"));

  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.err, "--dictionary");
}

static void
test_png_and_svg (void)
{
  const gchar *png = test_scratch_path ("marker.png");
  const gchar *svg = test_scratch_path ("marker.SVG");

  g_assert_cmpint (
      test_shell ("fiducial print --size 0.05 --dpi %d -o %s", DPI, png).status,
      ==, 0);
  assert_upright_square (test_run_marker (detect_in (png, ""), 0), 0.05);
  /* pHYs, then 3937 pixels a metre. */
  assert_contains (test_shell ("od -An -tx1 -j37 -N8 %s", png).out,
      "70 48 59 73 00 00 0f 61");

  g_assert_cmpint (
      test_shell ("fiducial print --paper letter -o %s", svg).status, ==, 0);
  assert_contains (test_read_file (svg), "width=\"612pt\" height=\"792pt\"");
}

static void
test_name_in_any_locale (void)
{
  test_shell ("LC_ALL=C fiducial print --landing --name tür -o %s",
      test_scratch_path ("a.svg"));
  assert_contains (test_read_file (test_scratch_path ("a.json")), "tür");
}

static void
test_refusals (void)
{
  static const struct
  {
    const gchar *options;
    gint status;
    const gchar *cause;
  } cases[] = {
    { "--size 80", 2, "metres" },
    { "--grid 5", 2, "--grid" },
    { "--grid 2x2 --landing", 2, "only one" },
    { "--id 050", 1, "id 50 " },
    { "--id x", 2, "--id" },
    { "--id 9-3", 2, "backwards" },
    { "--id 45-55", 1, "id 50 " },
    { "--id 0-2147483647", 2, "at a time" },
    { "--id 1-4 --grid 2x2", 2, "first id" },
    { "--chessboard 2x5", 2, "3 to 99" },
    { "--chessboard 9x6 --size 0.02", 2, "--square" },
    { "--grid 2x2 --gap 0.005 --dictionary tagCircle21h7", 1, "at least" },
    { "--name ' '", 2, "--name" },
    { "--grid 2x2 --board-file b.csv", 2, "may end in .json" },
    { "--grid 2x2 --board-file ./sheet.pdf", 2, "overwritten" },
    { "--board map.yml,size=0.1 --board-file map.yml", 2, "overwritten" },
    { "--grid 2x2 --board-file absent/b.json", 1, "absent/b.json" },
    { "--id 50", 1, "0 to 49" },
    { "--grid 8x8 --size 0.01 --board-file b.json", 1, "0 to 49" },
    { "--dictionary 9x9", 1, "9x9" },
    { "--size 0.2 --paper a4", 1, "a4" },
    { "--grid 2x2", 1, "not a board" },
  };
  const gchar *pdf = test_write_file ("sheet.pdf", "earlier");
  const gchar *log = test_write_file ("sheet.json", "{\"time\": 0}");

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    TestOutput output = test_shell ("cd %s && fiducial print %s -o %s",
        test_scratch_path ("."), cases[i].options, pdf);

    assert_contains (output.err, cases[i].cause);
    g_assert_cmpint (output.status, ==, cases[i].status);
  }
  g_assert_cmpstr (test_read_file (pdf), ==, "earlier");
  g_assert_cmpstr (test_read_file (log), ==, "{\"time\": 0}");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/print/marker", test_marker);
  g_test_add_func ("/print/boards", test_boards);
  g_test_add_func ("/print/newer-families", test_boards_of_newer_families);
  g_test_add_func ("/print/several-ids", test_several_ids);
  g_test_add_func ("/print/chessboard", test_chessboard);
  g_test_add_func ("/print/from-behind", test_board_seen_from_behind);
  g_test_add_func ("/print/no-dictionary", test_board_of_no_dictionary);
  g_test_add_func ("/print/png-and-svg", test_png_and_svg);
  g_test_add_func ("/print/name", test_name_in_any_locale);
  g_test_add_func ("/print/refusals", test_refusals);
  return g_test_run ();
}
