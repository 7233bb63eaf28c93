/* Lone markers and their names, boards, and rigid bodies. */
#include "lib/io/board/board-file.h"
#include "lib/model/sizes.h"
#include "tests/support/poses.h"

#define GRID "grid:5x4,size=0.04,gap=0.01,dictionary=4x4_50"

static FidMarker *
marker_at (GArray *markers, guint place)
{
  g_assert_cmpuint (place, <, markers->len);
  return &g_array_index (markers, FidMarker, place);
}

static const FidPose *
pose_at (const TestRig *rig, guint place)
{
  g_assert_cmpuint (place, <, rig->poses->len);
  return &g_array_index (rig->poses, FidPose, place);
}

static FidRigid
tilted_at (gdouble x, gdouble y, gdouble z)
{
  return test_facing_pose (fid_vec3 (0.4, 0.2, 0.3), fid_vec3 (x, y, z));
}

static FidMarker *
see_lone (TestRig *rig, gint id, gdouble x, gdouble y)
{
  FidRigid pose = tilted_at (x, y, 2);
  guint place = rig->markers->len;

  test_see_marker (rig->markers, &rig->camera, id, 0.1, &pose);
  return marker_at (rig->markers, place);
}

static void
assert_names (TestRig *rig, const gchar *expected)
{
  g_autoptr (GString) names = g_string_new (NULL);

  test_rig_solve (rig);
  for (guint i = 0; i < rig->poses->len; i++)
    g_string_append_printf (names, "%s%s", i ? " " : "",
        pose_at (rig, i)->target);
  g_assert_cmpstr (names->str, ==, expected);
}

static void
test_sizes (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");
  const gdouble depths[] = { 1, 2, 4, 4, 2 };
  const gint ids[] = { 7, 9, 10, 19, 20 };

  rig->settings.sizes = fid_sizes_parse ("7=0.05, 10-19 = 0.2", NULL);
  for (gint i = 0; i < 5; i++)
    see_lone (rig, ids[i], 0, 0);
  assert_names (rig, "7 9 10 19 20");
  for (gint i = 0; i < 5; i++)
    assert_near (pose_at (rig, i)->rigid.translation.z, depths[i], 1e-6);
  assert_vec3_near (marker_at (rig->solved, 0)->model[0],
      fid_vec3 (-0.025, 0.025, 0), 0);
}

/* They pass close by each other, listed in any order, with no tracks. */
static void
test_twins_by_place (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");

  for (gint i = 0; i < 9; i++) {
    gdouble x = 0.2 * i - 0.7, side = i % 2 ? -1 : 1;

    see_lone (rig, 7, side * x, side * 0.06);
    see_lone (rig, 7, -side * x, -side * 0.06);
    assert_names (rig, i % 2 ? "7#2 7" : "7 7#2");
  }
}

static void
test_twins_by_track (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");

  see_lone (rig, 7, -0.3, 0)->track = 1;
  see_lone (rig, 7, 0.3, 0)->track = 2;
  assert_names (rig, "7 7#2");
  see_lone (rig, 7, -0.3, 0)->track = 2;
  see_lone (rig, 7, 0.3, 0)->track = 1;
  assert_names (rig, "7#2 7");
}

static void
test_twin_hidden (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");

  see_lone (rig, 7, -0.3, 0)->track = 1;
  see_lone (rig, 7, 0.3, 0)->track = 2;
  assert_names (rig, "7 7#2");
  for (gint i = 0; i < 200; i++) {
    see_lone (rig, 7, 0.3, 0);
    assert_names (rig, "7#2");
  }
  see_lone (rig, 7, 0.3, 0);
  see_lone (rig, 7, -0.3, 0)->track = 3;
  assert_names (rig, "7#2 7");
}

static void
test_two_dictionaries (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");

  see_lone (rig, 7, 0, 0);
  assert_names (rig, "7");
  g_strlcpy (see_lone (rig, 7, 0, 0)->dictionary, "6x6_250", FID_NAME_SIZE);
  g_strlcpy (see_lone (rig, 7, 0.3, 0)->dictionary, "4x4_100", FID_NAME_SIZE);
  assert_names (rig, "7#2 7");
}

static void
test_memory_stays_flat (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("");

  for (gint i = 0; i < 2000; i++) {
    if (i == 1000)
      rig->time = NAN;
    see_lone (rig, i, 0, 0);
    test_rig_solve (rig);
    g_assert_cmpuint (fid_pose_tracker_count_lone (rig->tracker), <,
        i < 1000 ? 70 : 310);
  }
}

static void
test_several_boards (void)
{
  g_autoptr (TestRig) rig =
      test_rig_new (GRID ",name=30; grid:2x2,size=0.05,gap=0.01,"
                         "dictionary=6x6_250");
  FidRigid poses[] = { tilted_at (-0.2, 0, 1), tilted_at (0.2, 0, 0.8) };

  see_lone (rig, 30, 0, 0.4);
  for (gint i = 0; i < 2; i++)
    test_see_board (rig->markers, &rig->camera, rig->boards->pdata[i],
        &poses[i]);
  assert_names (rig, "30 board 30#2");
  for (gint i = 0; i < 2; i++)
    assert_vec3_near (pose_at (rig, i)->rigid.translation, poses[i].translation,
        1e-6);
}

static void
shift (FidMarker *marker, gdouble pixels)
{
  for (gint i = 0; i < 4; i++)
    marker->corners[i].x += pixels;
}

static guint32
list_rejected (const TestRig *rig)
{
  guint32 rejected = 0;

  for (guint i = 0; i < rig->solved->len; i++)
    rejected |= (guint32) marker_at (rig->solved, i)->rejected << i;
  return rejected;
}

/* Up to six of twenty, slightly misplaced or read as another's id. */
static void
test_wrong_markers (void)
{
  g_autoptr (TestRig) rig = test_rig_new (GRID);
  FidRigid truth = tilted_at (0, 0, 0.6);

  for (gint i = 0; i < 420; i++) {
    guint32 wrong = 0;
    const FidPose *pose;

    rig->settings.pose.method = i % 3;
    test_rig_see (rig, &truth);
    test_add_noise (rig->markers, rig->rand, 0.1, i < 210 ? 0.1 : 0);
    for (gint j = 0; j < i % 7; j++) {
      gint place = g_rand_int_range (rig->rand, 0, 20);

      if (g_rand_boolean (rig->rand))
        shift (marker_at (rig->markers, place), 3);
      else
        marker_at (rig->markers, place)->id = (place + 7) % 20;
      wrong |= 1U << place;
    }
    pose = test_rig_solve (rig);
    g_assert_cmphex (list_rejected (rig), ==, wrong);
    assert_vec3_near (pose->rigid.translation, truth.translation, 0.005);
  }
}

static void
test_few_markers (void)
{
  FidRigid truth = tilted_at (0, 0, 0.6);

  for (guint n = 2; n <= 6; n++) {
    for (guint wrong = 0; wrong < n; wrong++) {
      g_autoptr (TestRig) rig = test_rig_new (GRID);

      test_rig_measure (rig, &truth, 0.1, 0);
      test_rig_see (rig, &truth);
      g_array_set_size (rig->markers, n);
      marker_at (rig->markers, wrong)->id = 17;
      assert_vec3_near (test_rig_solve (rig)->rigid.translation,
          truth.translation, 1e-6);
      g_assert_cmphex (list_rejected (rig), ==, 1U << wrong);
    }
  }
}

static void
test_two_prints (void)
{
  g_autoptr (TestRig) rig = test_rig_new ("grid:2x2,size=0.05,gap=0.01");
  FidRigid first = tilted_at (-0.1, 0, 0.6), second = tilted_at (0.1, 0, 0.6);

  test_rig_measure (rig, &first, 0.1, 0.1);
  for (gint i = 0; i < 50; i++) {
    test_rig_see (rig, &second);
    assert_vec3_near (
        test_rig_measure (rig, &first, 0.1, 0.1)->rigid.translation,
        first.translation, 0.005);
    g_assert_cmphex (list_rejected (rig), ==, 0xf);
  }
}

/* A lens that is not calibrated is no marker's fault. */
static void
test_poor_calibration (void)
{
  g_autoptr (TestRig) rig = test_rig_new (GRID);
  FidRigid truth = tilted_at (0, 0, 0.36);

  test_rig_see (rig, &truth);
  test_add_noise (rig->markers, rig->rand, 0.03, 0.03);
  rig->camera = fid_camera_from_fov (640, 480, FID_CAMERA_ASSUMED_FOV);
  g_assert_cmpfloat (test_rig_solve (rig)->reprojection_error, >, 1);
  g_assert_cmphex (list_rejected (rig), ==, 0);
}

static void
assert_one_warning (TestRig *rig, const gchar *part)
{
  g_autofree gchar *warning = fid_pose_tracker_pop_warning (rig->tracker);

  g_assert_nonnull (warning);
  assert_contains (warning, part);
  g_assert_null (fid_pose_tracker_pop_warning (rig->tracker));
}

static void
test_misplaced_is_told (void)
{
  g_autoptr (TestRig) rig = test_rig_new (GRID);
  FidRigid truth = tilted_at (0, 0, 0.6);

  for (gint i = 0; i < 40; i++) {
    test_rig_see (rig, &truth);
    shift (marker_at (rig->markers, 12), 5);
    shift (marker_at (rig->markers, 3), i % 2 * 5);
    test_rig_solve (rig);
  }
  assert_one_warning (rig, "Marker 12 is not where the board \"board\" has it");
}

static void
test_other_dictionary_is_told (void)
{
  g_autoptr (TestRig) rig =
      test_rig_new ("grid:2x2,size=0.05,gap=0.01,dictionary=6x6_250");

  for (gint i = 0; i < 40; i++) {
    see_lone (rig, 1, 0, 0);
    assert_names (rig, "1");
  }
  assert_one_warning (rig, "have its ids are of 4x4_50");
}

static const gchar *
write_cube (void)
{
  g_autoptr (FidBoard) cube = fid_board_new ("cube", TEST_DICTIONARY);
  g_autofree gchar *json = NULL;

  for (gint face = 0; face < 6; face++) {
    FidVec3 turn = face < 4 ? fid_vec3 (0, face * G_PI_2, 0)
                            : fid_vec3 ((2 * face - 9) * G_PI_2, 0, 0);
    FidRigid place = { fid_quat_exp (turn) };
    FidVec3 corners[4];

    place.translation = fid_quat_rotate (place.rotation, fid_vec3 (0, 0, 0.05));
    fid_place_square (0.08, &place, corners);
    fid_board_add (cube, face, corners);
  }
  json = fid_board_to_json (cube);
  return test_write_file ("cube.json", json);
}

static void
test_cube (void)
{
  for (gint method = 0; method <= FID_METHOD_HOMOGRAPHY; method++) {
    g_autoptr (TestRig) rig = test_rig_new (write_cube ());
    FidRigid truth = tilted_at (0.05, 0, 0.6);
    guint faces = 0, counts = 0;

    rig->settings.pose.method = method;
    for (gint i = 0; i < 600; i++) {
      const FidPose *pose;

      truth.rotation = fid_quat_turn (truth.rotation,
          fid_vec3 (0.03, 0.05 * cos (i / 50.0), 0.01));
      pose = test_rig_measure (rig, &truth, 0.05, 0.05);
      assert_rotation_near (pose->rigid.rotation, truth.rotation,
          2 * FID_DEGREE);
      assert_vec3_near (pose->rigid.translation, truth.translation, 0.005);
      g_assert_cmphex (list_rejected (rig), ==, 0);
      faces |= 1U << marker_at (rig->solved, 0)->id;
      counts |= 1U << rig->solved->len;
    }
    g_assert_cmphex (faces & 0xf, ==, 0xf);
    g_assert_cmphex (counts, ==, 0xe);
  }
}

static void
test_charuco_layouts (void)
{
  static const gchar *const shapes[] = { "6x4", "5x4", "5x6" };
  FidRigid truth = tilted_at (0, 0, 0.6);

  for (gsize i = 0; i < 2 * G_N_ELEMENTS (shapes); i++) {
    g_autofree gchar *either =
        g_strdup_printf ("charuco:%s,square=0.04,size=0.03", shapes[i / 2]);
    g_autofree gchar *printed =
        g_strconcat (either, ",layout=", i % 2 ? "legacy" : "standard", NULL);
    g_autoptr (FidBoard) board = fid_board_load (printed, NULL);
    g_autoptr (TestRig) rig = test_rig_new (either);

    /* The layout is remembered when too few markers are left to tell it. */
    for (gint frame = 0; frame < 2; frame++) {
      test_see_board (rig->markers, &rig->camera, board, &truth);
      if (frame == 1)
        g_array_set_size (rig->markers, 1);
      assert_vec3_near (test_rig_solve (rig)->rigid.translation,
          truth.translation, 1e-6);
      g_assert_cmphex (list_rejected (rig), ==, 0);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/pose/lone/sizes", test_sizes);
  g_test_add_func ("/pose/lone/twins-by-place", test_twins_by_place);
  g_test_add_func ("/pose/lone/twins-by-track", test_twins_by_track);
  g_test_add_func ("/pose/lone/twin-hidden", test_twin_hidden);
  g_test_add_func ("/pose/lone/two-dictionaries", test_two_dictionaries);
  g_test_add_func ("/pose/lone/memory", test_memory_stays_flat);
  g_test_add_func ("/pose/board/several", test_several_boards);
  g_test_add_func ("/pose/board/wrong-markers", test_wrong_markers);
  g_test_add_func ("/pose/board/few-markers", test_few_markers);
  g_test_add_func ("/pose/board/two-prints", test_two_prints);
  g_test_add_func ("/pose/board/poor-calibration", test_poor_calibration);
  g_test_add_func ("/pose/board/misplaced-is-told", test_misplaced_is_told);
  g_test_add_func ("/pose/board/dictionary-is-told",
      test_other_dictionary_is_told);
  g_test_add_func ("/pose/board/cube", test_cube);
  g_test_add_func ("/pose/board/charuco-layouts", test_charuco_layouts);
  return g_test_run ();
}
