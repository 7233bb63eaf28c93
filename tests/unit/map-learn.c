/* Maps from simulated corners. */
#include "lib/camera/intrinsics.h"
#include "lib/math/random.h"
#include "lib/model/sizes.h"
#include "tests/support/support.h"
#include "tests/support/walk.h"

#define MM 1e-3

static FidMapOptions
calibrated (const Walk *walk)
{
  return (FidMapOptions){ walk->camera, TRUE,
    .size = walk_marker (walk, 0)->size, .origin = -1 };
}

static FidMapOptions
uncalibrated (const Walk *walk)
{
  return (
      FidMapOptions){ fid_camera_from_fov (640, 480, FID_CAMERA_ASSUMED_FOV),
    .learn_lens = TRUE, .learn_readout = TRUE,
    .size = walk_marker (walk, 0)->size, .origin = -1 };
}

static FidMap
learn_until (Walk *walk, FidMapOptions options, gdouble end)
{
  g_autoptr (FidMapKeyframes) keyframes = walk_film (walk, 0, end);
  g_autoptr (GError) error = NULL;
  FidMap map;

  fid_map_learn (keyframes, &options, &map, &error);
  g_assert_no_error (error);
  g_test_message ("%u markers, %.3f mm, %.3f px", map.board->markers->len,
      walk_compare (walk, map.board) / MM, map.error);
  return map;
}

static FidMap
learn (Walk *walk, FidMapOptions options)
{
  return learn_until (walk, options, 1.1 * walk->lap);
}

static void
assert_fails (Walk *walk, FidMapOptions options, gdouble end, const gchar *why)
{
  g_autoptr (FidMapKeyframes) keyframes = walk_film (walk, 0, end);
  g_autoptr (GError) error = NULL;
  g_auto (FidMap) map = { 0 };

  g_assert_false (fid_map_learn (keyframes, &options, &map, &error));
  g_assert_null (map.board);
  assert_contains (error->message, why);
}

static const FidMapMarker *
find (const FidMap *map, gint id)
{
  for (guint i = 0; i < map->markers->len; i++)
    if (g_array_index (map->markers, FidMapMarker, i).id == id)
      return &g_array_index (map->markers, FidMapMarker, i);
  g_error ("marker %d is not listed", id);
}

static void
assert_map (const Walk *walk, const FidMap *map, guint n_markers, gdouble most)
{
  g_assert_cmpuint (map->board->markers->len, ==, n_markers);
  g_assert_cmpfloat (walk_compare (walk, map->board), <, most);
}

/* A small room, at few frames a second. */
static void
init_room (Walk *walk, guint32 seed)
{
  walk_init_room (walk, 20, seed);
  walk->rate = 6;
}

static void
test_room (void)
{
  g_auto (Walk) walk = { 0 };

  init_room (&walk, 1);
  g_auto (FidMap) map = learn (&walk, calibrated (&walk));
  assert_map (&walk, &map, 20, 1 * MM);
  g_assert_cmpint (map.origin, ==, 0);
  assert_vec3_near (fid_board_find (map.board, 0)->corners[0],
      fid_vec3 (-0.1, 0.1, 0), 1e-12);
  g_assert_cmpstr (map.board->dictionary, ==, "4x4_250");
  assert_near (map.error, walk.noise * G_SQRT2, 0.3 * walk.noise);
  g_assert_true (fid_camera_equal (&map.camera, &walk.camera));

  FidRigid world = walk_pose (&walk, 0);
  FidRigid seen = fid_rigid_compose (&world, &walk_marker (&walk, 0)->place);
  assert_vec3_near (
      g_array_index (map.path, FidMapViewpoint, 0).pose.translation,
      fid_rigid_inverse (&seen).translation, 20 * MM);
}

static void
test_lens_and_shutter (void)
{
  for (gint sideways = 0; sideways < 2; sideways++) {
    g_auto (Walk) walk = { 0 };

    walk_init_room (&walk, 16, 2);
    walk.rate = 10;
    walk.camera.shutter = (FidShutter){ TRUE, 0.025, sideways };
    g_auto (FidMap) map = learn (&walk, uncalibrated (&walk));
    assert_map (&walk, &map, 16, 3 * MM);
    assert_near (map.camera.fx, walk.camera.fx, 1);
    g_assert_cmpfloat (map.camera.fx, ==, map.camera.fy);
    g_assert_cmpfloat (fid_intrinsics_focal_sigma (&map.camera), >, 0);
    assert_near (map.camera.shutter.readout, 0.025, 0.002);
    g_assert_cmpint (map.camera.shutter.sideways, ==, sideways);
  }
}

/* With this noise, many of a marker's single poses are flipped. */
static void
test_flips (void)
{
  for (guint32 seed = 1; seed <= 2; seed++) {
    g_auto (Walk) walk = { 0 };

    init_room (&walk, seed);
    walk.noise = 0.3;
    for (guint i = 0; i < 20; i++)
      walk_marker (&walk, i)->size = 0.1;
    g_auto (FidMap) map = learn (&walk, calibrated (&walk));
    assert_map (&walk, &map, 20, 15 * MM);
  }
}

static void
test_sigmas (void)
{
  gdouble positions = 0, attitudes = 0, n = 0;

  for (guint32 seed = 1; seed <= 6; seed++) {
    g_auto (Walk) walk = { 0 };

    walk_init_cube (&walk, seed);
    walk.rate = 6;
    walk.noise = 0.2;
    g_auto (FidMap) map = learn (&walk, calibrated (&walk));
    assert_map (&walk, &map, 6, 0.2 * MM);

    FidRigid to_origin = fid_rigid_inverse (&walk_marker (&walk, 0)->place);
    for (gint id = 1; id < 6; id++) {
      const FidMapMarker *marker = find (&map, id);
      FidRigid truth =
          fid_rigid_compose (&to_origin, &walk_marker (&walk, id)->place);

      positions += fid_square (
          fid_vec3_distance (marker->place.translation, truth.translation) /
          marker->position_sigma);
      attitudes += fid_square (fid_vec3_length (fid_quat_between (
                                   marker->place.rotation, truth.rotation)) /
          marker->attitude_sigma);
      n++;
    }
  }
  assert_near (sqrt (positions / n), 0.9, 0.35);
  assert_near (sqrt (attitudes / n), 0.9, 0.35);
}

/* A lens that is a little wrong gives errors that do not average out. */
static void
test_shared_errors (void)
{
  g_auto (Walk) walk = { 0 };

  walk_init_sheet (&walk, 1);
  walk.rate = 30;
  walk.noise = 0.01;

  FidMapOptions options = calibrated (&walk);
  options.camera.distortion[FID_K1] += 0.03;
  g_auto (FidMap) map = learn (&walk, options);
  FidRigid to_origin = fid_rigid_inverse (&walk_marker (&walk, 0)->place);

  for (gint id = 1; id < 6; id++)
    assert_vec3_near (find (&map, id)->place.translation,
        fid_rigid_apply (&to_origin,
            walk_marker (&walk, id)->place.translation),
        2 * find (&map, id)->position_sigma);
}

/* A cube turns before a fixed camera, and two markers hang behind it. */
static void
test_background (void)
{
  g_autoptr (FidMapKeyframes) keyframes = fid_map_keyframes_new (640, 480);
  const FidMarker behind[] = {
    { 20, "4x4_250", { { 50, 50 }, { 100, 52 }, { 101, 101 }, { 49, 100 } } },
    { 21, "4x4_250", { { 140, 50 }, { 190, 52 }, { 191, 101 }, { 139, 100 } } },
    { 3, "apriltag_36h11",
        { { 50, 150 }, { 99, 150 }, { 99, 199 }, { 50, 199 } } },
  };
  g_auto (Walk) walk = { 0 };
  g_auto (FidMap) map = { 0 };

  walk_init_cube (&walk, 1);
  for (gint i = 0; i < 40; i++) {
    g_autoptr (GArray) markers = walk_observe (&walk, i / 6.0);

    g_array_append_vals (markers, behind, G_N_ELEMENTS (behind));
    fid_map_keyframes_add (keyframes, markers, i / 6.0);
  }
  fid_map_keyframes_end_shot (keyframes);

  FidMapOptions options = calibrated (&walk);
  g_assert_true (fid_map_learn (keyframes, &options, &map, NULL));
  assert_map (&walk, &map, 6, 0.1 * MM);
  g_assert_cmpint (find (&map, 20)->status, ==, FID_MAP_MOVED);
  g_assert_cmpuint (map.markers->len, ==, 9);
}

/* So few views that the loop's last marker has one from each end. */
static void
test_photographs (void)
{
  g_auto (Walk) walk = { 0 };

  walk_init_room (&walk, 24, 1);
  walk.rate = 1.3;
  walk.noise = 0.15;
  g_auto (FidMap) map = learn (&walk, uncalibrated (&walk));
  assert_map (&walk, &map, 24, 10 * MM);
  g_assert_false (map.camera.shutter.has_readout);
}

static void
test_moved (void)
{
  g_auto (Walk) walk = { 0 };

  init_room (&walk, 3);
  /* One is nudged while it is in view, and one between two laps. */
  walk_copy_marker (&walk, 8, fid_vec3 (0.02, 0, 0))->from = 3.6;
  walk_marker (&walk, 8)->until = 3.6;
  walk_copy_marker (&walk, 3, fid_vec3 (0, 0.3, 0))->from = 8;
  walk_marker (&walk, 3)->until = 8;

  g_auto (FidMap) map = learn (&walk, calibrated (&walk));
  g_assert_cmpint (find (&map, 8)->status, ==, FID_MAP_MOVED);
  g_assert_cmpint (find (&map, 3)->status, ==, FID_MAP_MOVED);
  assert_map (&walk, &map, 18, 1.5 * MM);
}

static void
test_repeated_and_false (void)
{
  g_auto (Walk) walk = { 0 };
  WalkMarker *ghost;

  init_room (&walk, 4);
  /* Side by side, and on opposite walls. */
  walk_copy_marker (&walk, 6, fid_vec3 (0, 0.4, 0));
  walk_marker (&walk, 12)->id = 2;
  ghost = walk_copy_marker (&walk, 4, fid_vec3 (0.3, 0, 0.5));
  *ghost = (WalkMarker){ 77, 0.07, ghost->place, 0.9, 1.1 };

  g_auto (FidMap) map = learn (&walk, calibrated (&walk));
  g_assert_cmpint (find (&map, 6)->status, ==, FID_MAP_REPEATED);
  g_assert_cmpint (find (&map, 2)->status, ==, FID_MAP_MOVED);
  g_assert_cmpint (find (&map, 77)->status, ==, FID_MAP_RARE);
  assert_map (&walk, &map, 17, 1.5 * MM);
}

static void
test_groups (void)
{
  g_auto (Walk) walk = { 0 };

  init_room (&walk, 5);
  for (guint i = 0; i < 20; i++)
    if (i >= 3 && (i < 9 || i >= 14))
      walk_marker (&walk, i)->until = 0;

  FidMapOptions options = calibrated (&walk);
  g_auto (FidMap) larger = learn (&walk, options);
  assert_map (&walk, &larger, 5, 2 * MM);
  g_assert_cmpint (larger.origin, ==, 9);
  for (gint id = 0; id < 3; id++) {
    g_assert_cmpint (find (&larger, id)->status, ==, FID_MAP_APART);
    g_assert_cmpuint (find (&larger, id)->group, ==, find (&larger, 0)->group);
  }

  options.origin = 1;
  g_auto (FidMap) chosen = learn (&walk, options);
  assert_map (&walk, &chosen, 3, 2 * MM);
  assert_vec3_near (find (&chosen, 1)->place.translation, fid_vec3 (0, 0, 0),
      1e-12);
}

static void
test_sizes (void)
{
  g_autoptr (GArray) sizes = fid_sizes_parse ("2=0.025", NULL);
  g_auto (Walk) walk = { 0 };

  walk_init_sheet (&walk, 1);
  walk_marker (&walk, 2)->size = 0.025;

  FidMapOptions options = calibrated (&walk);
  g_auto (FidMap) without = learn (&walk, options);
  g_assert_cmpint (find (&without, 2)->status, ==, FID_MAP_MOVED);
  assert_map (&walk, &without, 5, 0.1 * MM);

  options.sizes = sizes;
  g_auto (FidMap) with = learn (&walk, options);
  assert_map (&walk, &with, 6, 0.1 * MM);
}

static void
test_flat (void)
{
  g_auto (Walk) sheet = { 0 }, cube = { 0 };

  walk_init_sheet (&sheet, 2);
  sheet.noise = 0.3;
  walk_copy_marker (&sheet, 0, fid_vec3 (0, 0.06, 0.03))->id = 9;

  FidMapOptions options = calibrated (&sheet);
  options.flat = TRUE;
  g_auto (FidMap) map = learn (&sheet, options);
  assert_map (&sheet, &map, 6, 0.1 * MM);
  g_assert_cmpint (find (&map, 9)->status, ==, FID_MAP_OFF_PLANE);
  for (gint i = 0; i < 6 * 4; i++)
    assert_near (fid_board_find (map.board, i / 4)->corners[i % 4].z, 0, 1e-13);

  walk_init_cube (&cube, 1);
  cube.rate = 6;
  assert_fails (&cube, options, cube.lap, "not on one plane");
}

static void
test_extend (void)
{
  g_autoptr (FidBoard) known = fid_board_new ("hall", "4x4_50");
  g_auto (Walk) walk = { 0 };
  FidVec3 corners[4];

  init_room (&walk, 6);
  for (gint id = 0; id < 20; id++) {
    fid_place_square (0.2, &walk_marker (&walk, id)->place, corners);
    if (id < 5 || id == 15)
      fid_board_add (known, id, corners);
  }
  walk_copy_marker (&walk, 2, fid_vec3 (0.05, 0, 0));
  walk_marker (&walk, 2)->until = 0;

  FidMapOptions options = calibrated (&walk);
  options.known = known;
  g_auto (FidMap) map = learn_until (&walk, options, 0.3 * walk.lap);
  g_assert_cmpstr (map.board->name, ==, "hall");
  g_assert_cmpint (find (&map, 2)->status, ==, FID_MAP_MOVED);
  /* One was seen, and one was not. */
  for (gint id = 4; id <= 15; id += 11)
    assert_vec3_near (fid_board_find (map.board, id)->corners[2],
        fid_board_find (known, id)->corners[2], 0);
  assert_vec3_near (find (&map, 8)->place.translation,
      walk_marker (&walk, 8)->place.translation, 3 * MM);
}

static void
test_too_little (void)
{
  g_auto (Walk) walk = { 0 };

  walk_init_sheet (&walk, 3);
  FidMapOptions options = calibrated (&walk);
  assert_fails (&walk, options, 0.01, "one viewpoint only");
  options.origin = 40;
  assert_fails (&walk, options, 1, "marker 40, was not seen");

  /* Two markers, of which one jumps about. */
  options.origin = -1;
  for (guint i = 1; i < 6; i++)
    walk_marker (&walk, i)->until = 0;
  assert_fails (&walk, options, 1, "no picture shows two markers");
  for (gint i = 0; i < 20; i++) {
    WalkMarker *copy =
        walk_copy_marker (&walk, 1, fid_random_vec3 (walk.rand, 0.02));

    copy->from = i / 5.0;
    copy->until = (i + 1) / 5.0;
  }
  assert_fails (&walk, options, 4, "no two markers could be placed");
}

static void
test_thinning (void)
{
  g_auto (Walk) walk = { 0 };

  walk_init_sheet (&walk, 4);
  /* A marker that shows only briefly must keep its views. */
  walk_marker (&walk, 5)->from = 30;
  walk_marker (&walk, 5)->until = 31;

  g_autoptr (FidMapKeyframes) keyframes = walk_film (&walk, 0, 100);
  const GPtrArray *kept = fid_map_keyframes_get (keyframes);
  guint n_brief = 0, n_early = 0;

  for (guint i = 0; i < kept->len; i++) {
    const FidMapKeyframe *keyframe = kept->pdata[i];

    n_brief += keyframe->observations->len == 6;
    n_early += keyframe->time < 50;
  }
  g_assert_cmpuint (kept->len, <=, 256);
  g_assert_cmpuint (n_brief, >=, 12);
  g_assert_cmpuint (n_early, >=, 40);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/map/room", test_room);
  g_test_add_func ("/map/lens-and-shutter", test_lens_and_shutter);
  g_test_add_func ("/map/flips", test_flips);
  g_test_add_func ("/map/sigmas", test_sigmas);
  g_test_add_func ("/map/shared-errors", test_shared_errors);
  g_test_add_func ("/map/background", test_background);
  g_test_add_func ("/map/photographs", test_photographs);
  g_test_add_func ("/map/moved", test_moved);
  g_test_add_func ("/map/repeated-and-false", test_repeated_and_false);
  g_test_add_func ("/map/groups", test_groups);
  g_test_add_func ("/map/sizes", test_sizes);
  g_test_add_func ("/map/flat", test_flat);
  g_test_add_func ("/map/extend", test_extend);
  g_test_add_func ("/map/too-little", test_too_little);
  g_test_add_func ("/map/thinning", test_thinning);
  return g_test_run ();
}
