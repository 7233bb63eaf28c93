#include "lib/io/board/board-file.h"
#include "tests/support/support.h"

#include <locale.h>

#define CORNERS "[[0, 1, 0], [1, 1, 0], [1, 0, 0], [0, 0, 0]]"
#define ARUCO_MARKERS \
  "aruco_bc_markers:\n" \
  "   - { id:5, corners:[ [ 0., 100., 0. ], [ 100., 100., 0. ], [\n" \
  "       100., 0., 0. ], [ 0., 0., 0. ] ] }\n"

static FidBoard *
load (const gchar *description)
{
  g_autoptr (GError) error = NULL;
  FidBoard *board = fid_board_load (description, &error);

  g_assert_no_error (error);
  g_test_queue_destroy ((GDestroyNotify) fid_board_free, board);
  return board;
}

static FidBoard *
load_text (const gchar *text, const gchar *options)
{
  g_autofree gchar *description =
      g_strconcat (test_write_file ("pad.map", text), options, NULL);

  return load (description);
}

static void
assert_corner (const FidBoard *board, gint id, gint corner, gdouble x,
    gdouble y, gdouble z)
{
  const FidBoardMarker *marker = fid_board_find (board, id);

  g_assert_nonnull (marker);
  assert_vec3_near (marker->corners[corner], fid_vec3 (x, y, z), 1e-7);
}

static void
test_own (void)
{
  FidBoard *board = load_text (
      "\xef\xbb\xbf{\"name\": \"dock\", \"Dictionary\": \"DICT_4X4_50\",\r\n"
      "\"markers\": [{\"id\": 0, \"size\": 0.06, \"x\": -0.04, \"y\": \"0.1\"},"
      "{\"id\": 1.0, \"note\": [], \"corners\": " CORNERS "}]}",
      "");

  g_assert_cmpstr (board->name, ==, "dock");
  g_assert_cmpstr (board->dictionary, ==, "4x4_50");
  assert_corner (board, 0, 0, -0.07, 0.13, 0);
  assert_corner (board, 0, 2, -0.01, 0.07, 0);
  assert_corner (board, 1, 1, 1, 1, 0);
}

static void
test_inline (void)
{
  FidBoard *grid = load ("grid:3x2, size=0.04, gap=0.01, first-id=10");
  FidBoard *either = load ("charuco:5x4,square=0.04,size=0.02,name=c");
  FidBoard *odd = load ("charuco:4x5,square=0.04,size=0.02,layout=legacy");

  g_assert_cmpstr (grid->name, ==, "board");
  g_assert_cmpuint (grid->markers->len, ==, 6);
  assert_corner (grid, 10, 0, -0.07, 0.045, 0);
  assert_corner (grid, 13, 0, -0.07, -0.005, 0);

  assert_corner (either, 0, 0, -0.05, 0.07, 0);
  assert_corner (either, 2, 0, -0.09, 0.03, 0);
  assert_corner (either->other_layout, 0, 0, -0.09, 0.07, 0);
  assert_corner (either->other_layout, 3, 0, -0.05, 0.03, 0);
  g_assert_cmpstr (either->other_layout->name, ==, "c");

  assert_corner (odd, 0, 0, -0.03, 0.09, 0);
  g_assert_null (odd->other_layout);
}

static void
test_round_trip (void)
{
  FidBoard *boards[] = {
    load ("charuco:5x4,square=0.04,size=0.03,layout=legacy,name=\"\xc3\xa9\\"),
    load_text ("3 0.2 1 2 3 0.1 0.2 0.3", ",dictionary=6x6_250"),
  };

  for (gsize i = 0; i < G_N_ELEMENTS (boards); i++) {
    g_autofree gchar *json = fid_board_to_json (boards[i]);
    FidBoard *again = load_text (json, "");

    g_assert_cmpstr (again->name, ==, boards[i]->name);
    g_assert_cmpstr (again->dictionary, ==, boards[i]->dictionary);
    g_assert_cmpint (again->charuco.legacy, ==, boards[i]->charuco.legacy);
    g_assert_cmpfloat (again->charuco.square, ==, boards[i]->charuco.square);
    g_assert_cmpuint (again->markers->len, ==, boards[i]->markers->len);
    for (gint j = 0; j < 4; j++)
      assert_vec3_near (fid_board_find (again, 3)->corners[j],
          fid_board_find (boards[i], 3)->corners[j], 1e-10);
  }
}

static void
test_aruco (void)
{
  const gchar *pixels = "%YAML:1.0\naruco_bc_mInfoType: 0\n" ARUCO_MARKERS;
  FidBoard *guessed = load_text (pixels, "");
  FidBoard *scaled = load_text (pixels, ",size=0.04");
  FidBoard *tags = load_text (
      "aruco_bc_dict: TAG36h11\naruco_bc_mInfoType: 1\n" ARUCO_MARKERS, "");

  g_assert_cmpstr (guessed->name, ==, "pad");
  g_assert_cmpstr (guessed->dictionary, ==, "aruco_original");
  g_assert_true (guessed->unscaled);
  g_assert_false (scaled->unscaled);
  assert_corner (scaled, 5, 1, 0.04, 0.04, 0);
  g_assert_cmpstr (tags->dictionary, ==, "apriltag_36h11");
  assert_corner (tags, 5, 0, 100, 0, 0);
}

static void
test_clover (void)
{
  static const gchar *const savings[] = {
    "# id\tlength\tx\ty\n\n4\t0.5\t1.5\t2  # the dock\n",
    "My map\nid,length,x,y,z\n,,,,\n4,0.5,1.5,2,\n",
    "\"id\";\"length\";\"x\";\"y\"\r\n\"4\";\"0,5\";\"1,5\";\"2\"\r\n",
    "4, 0.5, 1.5, 2",
    "  4\t0,5\t1,5\t2\t0\t0\t0\t0\tdock",
  };
  /* A roll stands it up, and the yaw then turns its face from -y to +x. */
  FidBoard *wall = load_text ("1 2 10 20 30 1.5707963268 0 1.5707963268", "");
  FidBoard *pitched = load_text ("1 2 0 0 0 0 1.5707963268 0", "");

  for (gsize i = 0; i < G_N_ELEMENTS (savings); i++)
    assert_corner (load_text (savings[i], ""), 4, 0, 1.25, 2.25, 0);
  assert_corner (wall, 1, 0, 10, 19, 31);
  assert_corner (pitched, 1, 0, 0, 1, 1);
}

/* The tag faces +y, so a viewer's right is -x. OpenCV's first corner is the
 * bottom right one. */
static void
test_wpilib (void)
{
  const gchar *text =
      "{\"tags\": [{\"ID\": 3, \"pose\": {"
      "\"translation\": {\"x\": 1, \"y\": 2, \"z\": 3}, \"rotation\": "
      "{\"quaternion\": {\"W\": 0.707, \"X\": 0, \"Y\": 0, \"Z\": 0.707}}}}]}";
  FidBoard *field = load_text (text, "");
  FidBoard *older = load_text (text, ",size=0.2,dictionary=apriltag_16h5");

  g_assert_cmpstr (field->dictionary, ==, "apriltag_36h11");
  assert_corner (field, 3, 0, 1 - 0.08255, 2, 3 - 0.08255);
  assert_corner (field, 3, 1, 1 + 0.08255, 2, 3 - 0.08255);
  g_assert_cmpstr (older->dictionary, ==, "apriltag_16h5");
  assert_corner (older, 3, 2, 1.1, 2, 3.1);
}

#define FIDUCIAL(family, transform) \
  "{family: " family ", id: 3, size: 165.1, transform: [" transform "]}"
#define QUARTER_TURN "0, -1, 0, 1, 1, 0, 0, 2, 0, 0, 1, 3, 0, 0, 0, 1"
#define CLASSIC "apriltag3_36h11_classic"

/* The tag of test_wpilib(). */
static void
test_limelight (void)
{
  FidBoard *field =
      load_text ("{fiducials: [" FIDUCIAL (CLASSIC, QUARTER_TURN) "]}", "");
  FidBoard *newer = load_text (
      "{fiducials: [" FIDUCIAL ("apriltag3_41h12_standard", QUARTER_TURN) "]}",
      "");

  g_assert_cmpstr (field->dictionary, ==, "apriltag_36h11");
  assert_corner (field, 3, 0, 1 - 0.08255, 2, 3 - 0.08255);
  assert_corner (field, 3, 1, 1 + 0.08255, 2, 3 - 0.08255);
  g_assert_cmpstr (newer->dictionary, ==, "apriltag_standard41h12");
  assert_corner (newer, 3, 0, 1 + 0.08255, 2, 3 + 0.08255);
}

#define BUNDLES \
  "standalone_tags: [{id: 1, size: 0.2}, {id: 7, size: 0.4}]\n" \
  "tag_bundles:\n  [{name: 'pad', layout: [{id: 0, size: 0.2},\n" \
  "     {id: 1, size: 0.2, x: 1, z: 3, qw: 2, qz: 2}]},\n" \
  "   {layout: [{id: 2, size: 0.2}]}]\n"

static void
test_bundles (void)
{
  g_autoptr (GPtrArray) boards =
      fid_board_load_list (test_write_file ("tags.yaml", BUNDLES), NULL);
  FidBoard *pad = load_text (BUNDLES, ",bundle=pad");
  g_autoptr (GError) error = NULL;

  /* An upright tag's first corner is at the bottom right. */
  assert_corner (pad, 0, 0, 0.1, -0.1, 0);
  assert_corner (pad, 1, 0, 1.1, 0.1, 3);
  assert_corner (load_text (BUNDLES, ",bundle=pad,dictionary=tagStandard41h12"),
      0, 0, -0.1, 0.1, 0);

  g_assert_cmpuint (boards->len, ==, 3);
  g_assert_cmpstr (((FidBoard *) boards->pdata[1])->name, ==, "bundle_1");
  assert_corner (boards->pdata[2], 7, 0, 0.2, -0.2, 0);
  g_assert_null (
      fid_board_load (test_write_file ("tags.yaml", BUNDLES), &error));
  assert_contains (error->message, "\"pad\", \"bundle_1\", \"tag_7\"; choose");
}

static void
test_kalibr (void)
{
  FidBoard *grid = load_text ("target_type: 'aprilgrid'\ntagCols: 3\ntagRows: "
                              "2\ntagSize: 0.1\ntagSpacing: 0.3\n",
      "");

  g_assert_cmpstr (grid->dictionary, ==, "aprilgrid");
  g_assert_cmpuint (grid->markers->len, ==, 6);
  assert_corner (grid, 0, 1, 0, 0, 0);
  assert_corner (grid, 5, 3, 0.36, 0.23, 0);
}

static void
test_spreadsheets (void)
{
  FidBoard *map =
      load_text ("ID;size;x (m);y (m);z;yaw\n1;0,2;(1,5);2-;0;0\n", "");
  FidBoard *reordered = load_text (
      "place,y (m),x,yaw,size,id,note\nfront door,2,1,1.57079633,0.2,7,new\n",
      "");

  assert_corner (map, 1, 0, -1.6, -1.9, 0);
  assert_corner (reordered, 7, 0, 0.9, 1.9, 0);
}

static void
test_public_files (void)
{
  static const struct
  {
    const gchar *path;
    guint count;
    gdouble size;
  } files[] = {
    { "marker-maps/board_config.yml", 12, FID_DEFAULT_MARKER_SIZE },
    { "marker-maps/markerset.yml", 42, 0.029 },
    { "marker-maps/clover-map.txt", 4, 0.33 },
    { "marker-maps/wpilib-2024-crescendo.json", 16, 0.1651 },
    { "marker-maps/wpilib-2026-rebuilt-welded.json", 32, 0.1651 },
    { "aruco1-testdata/board/board_meters.yml", 24, 0.039 },
    { "aruco1-testdata/chessboard/chessboardinfo_meters.yml", 18, 0.034 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (files); i++) {
    const gchar *path = test_data_path (files[i].path);
    const GArray *markers;
    const FidVec3 *corners;

    if (!path)
      return;
    markers = load (path)->markers;
    corners = g_array_index (markers, FidBoardMarker, 0).corners;
    g_assert_cmpuint (markers->len, ==, files[i].count);
    assert_near (fid_vec3_distance (corners[1], corners[2]), files[i].size,
        1e-6);
  }
}

static void
assert_refused (const gchar *description, const gchar *cause)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (fid_board_load_list (description, &error));
  assert_contains (error->message, cause);
}

static void
test_bad_files (void)
{
  static const gchar *const cases[][2] = {
    { "{\"markers\": []}", "the board has no markers" },
    { "{\"markers\": 3}", "\"markers\" is not a list" },
    { "{\"markers\": [7]}", "markers[0]: \"id\" is missing" },
    { "{\"markers\": [{\"id\": 1, \"x\": 0, \"y\": 0}]}",
        "markers[0]: \"size\" is missing" },
    { "{\"markers\": [{\"id\": 1, \"size\": -1, \"x\": 0, \"y\": 0}]}",
        "markers[0]: the size is -1, but must be positive" },
    { "{\"markers\": [{\"id\": 1, \"size\": 1, \"x\": NaN, \"y\": 0}]}",
        "markers[0]: \"x\" is not a finite number" },
    { "{\"markers\": [{\"id\": 1.5, \"corners\": " CORNERS "}]}",
        "markers[0]: an id must be a whole number" },
    { "{\"markers\": [{\"id\": 1, \"corners\": " CORNERS "},"
      "{\"id\": 1, \"corners\": " CORNERS "}]}",
        "markers[1]: id 1 is on the board twice" },
    { "{\"markers\": [{\"id\": 1, \"corners\": [[0, 0]]}]}",
        "markers[0]: \"corners\" must be four lists" },
    { "{\"markers\": [{\"id\": 1, \"corners\": "
      "[[0, 1, 0], [1, 1, 0], [0, 0, 0], [1, 0, 0]]}]}",
        "markers[0]: the corners of id 1 make no square" },
    { "{\"name\": \" \", \"markers\": []}", "the name is empty" },
    { "{\"markers\": [\n{\"id\": 1,\n", "line " },
    { "{\"tags\": [{\"ID\": 1}]}", "tags[0]: in its pose, \"x\" is missing" },
    { "aruco_bc_nmarkers: 2\naruco_bc_mInfoType: 1\n" ARUCO_MARKERS,
        "aruco_bc_nmarkers is 2, but 1 markers are listed" },
    { "1 0.3 0 0\n2 0.3 1\n", "line 2: y is missing" },
    { "1 0.3 0 0\n#\n2 0.3 one 0\n", "line 3: x is \"one\"" },
    { "1 0.3 0 0\n1 0.3 1 0\n", "line 2: id 1 is on the board twice" },
    { "id,x,y,side\n1,1,1,0.3\n", "line 1: the columns must be" },
    { "1\t1\t0\t0\t0\n2\t1\t\t3\t0\n", "line 2: x is missing" },
    { "markers: [{id: 1, size: 1, x: 0, y: 0, z: 1}]",
        "markers[0]: a marker has no \"z\"" },
    { "markers: [{id: 1, size: 1, x: 0, y: 0, z: 0}, 7]", "markers[1]" },
    { "markers: [{id: 1, size: 1, x: 0, y: 0, yaw: 90}]",
        "markers[0]: a marker has no \"yaw\"" },
    { "units: mm\nmarkers: []", "its unit is \"mm\"" },
    { "id,length,x,y,angle\n1,1,0,0,1\n", "line 2: column 5 holds a number" },
    { "id,length_mm,x,y\n1,1,0,0\n", "line 1: the column \"length_mm\"" },
    { "1,1,0,0,#REF!\n", "line 1: z is \"#REF!\"" },
    { "{fiducials: [" FIDUCIAL (CLASSIC,
          "0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 1, 2, 3, 1") "]}",
        "fiducials[0]: \"transform\" is not a rotation" },
    { "{fiducials: [" FIDUCIAL (CLASSIC,
          "1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1") "]}",
        "fiducials[0]: \"transform\" is not a rotation" },
    { "{fiducials: [" FIDUCIAL (CLASSIC, QUARTER_TURN) ", " FIDUCIAL (
          "apriltag3_16h5_classic", QUARTER_TURN) "]}",
        "fiducials[1]: its family is not" },
    { "tag_bundles: []", "the board has no markers" },
    { "tag_bundles: [{layout: [{id: 1}]}]",
        "tag_bundles[0]: layout[0]: \"size\" is missing" },
    { "target_type: checkerboard", "of Kalibr's targets only" },
    { "nmarkers: 1\nmarkersize: 4\n", "it is a dictionary" },
    { "camera_matrix: []\n", "it is no board" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const gchar *path = test_write_file ("bad.txt", cases[i][0]);
    g_autofree gchar *cause = g_strconcat (path, ": ", cases[i][1], NULL);

    assert_refused (path, cause);
  }
}

static void
test_bad_descriptions (void)
{
  assert_refused ("/no/such.json,name=a", "/no/such.json");
  assert_refused ("grid:0x2,size=1,gap=1", "is not COLUMNSxROWS");
  assert_refused ("grid:2x2,size=1", "lacks \",gap=METRES\"");
  assert_refused ("grid:2x2,size=0,04,gap=1", "take a decimal point");
  assert_refused ("grid:2x2,size=4ft,gap=1", "\"4ft\", which is no length");
  assert_refused ("grid:2x2,size=1,gap=1,colour=red", "no option \"colour\"");
  assert_refused ("charuco:4x4,size=2,square=1", "less than the square");
  assert_refused ("charuco:4x4,size=1,square=2,layout=old", "or legacy");
  assert_refused ("grid:2x2,size=1,gap=1;grid:2x2,size=1,gap=1,first-id=4",
      "another board is named \"board\"");
  assert_refused ("grid:2x2,size=1,gap=1;grid:1x1,size=1,gap=1,name=b",
      "id 0 is on the board \"board\" too");
}

static void
test_odd_path (void)
{
  const gchar *path = test_write_file ("a,b=c;d.txt", "1 0.3 0 0");
  g_autofree gchar *named = g_strconcat (path, ",name=e", NULL);
  g_autoptr (GPtrArray) boards = fid_board_load_list (path, NULL);

  g_assert_cmpstr (((FidBoard *) boards->pdata[0])->name, ==, "a,b=c;d");
  g_assert_cmpstr (load (named)->name, ==, "e");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  setlocale (LC_NUMERIC, "de_DE.UTF-8");

  g_test_add_func ("/board-file/own", test_own);
  g_test_add_func ("/board-file/inline", test_inline);
  g_test_add_func ("/board-file/round-trip", test_round_trip);
  g_test_add_func ("/board-file/aruco", test_aruco);
  g_test_add_func ("/board-file/clover", test_clover);
  g_test_add_func ("/board-file/wpilib", test_wpilib);
  g_test_add_func ("/board-file/limelight", test_limelight);
  g_test_add_func ("/board-file/bundles", test_bundles);
  g_test_add_func ("/board-file/kalibr", test_kalibr);
  g_test_add_func ("/board-file/spreadsheets", test_spreadsheets);
  g_test_add_func ("/board-file/public-files", test_public_files);
  g_test_add_func ("/board-file/bad-files", test_bad_files);
  g_test_add_func ("/board-file/bad-descriptions", test_bad_descriptions);
  g_test_add_func ("/board-file/odd-path", test_odd_path);
  return g_test_run ();
}
