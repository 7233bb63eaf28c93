#include "tests/support/walk.h"

#include "lib/io/records/text.h"
#include "lib/math/decompose.h"
#include "lib/math/random.h"

#include <stdio.h>

#define SPACING 0.6 /* metres between a room's markers */
#define WALL_DISTANCE 2.0
#define LEAST_SIDE 12 /* pixels */
#define LEAST_FACING 0.3 /* the cosine of the angle of view */

static FidQuat
degrees (gdouble x, gdouble y, gdouble z)
{
  return fid_quat_exp (fid_vec3_scale (fid_vec3 (x, y, z), FID_DEGREE));
}

static void
init (Walk *walk, WalkKind kind, gdouble lap, guint32 seed)
{
  *walk = (Walk){ kind, g_array_new (FALSE, FALSE, sizeof (WalkMarker)),
    { 640, 480, 450, 450, 323, 236, .n_distortion = 5,
        .distortion = { -0.17, 0.05 } },
    .noise = 0.05, .rate = 15, .lap = lap,
    .rand = g_rand_new_with_seed (seed) };
}

/* At @centre of a face that is turned by @face, and that looks along -z before
 * that. @slip is the sigma of its tilt, in degrees. */
static void
stick (Walk *walk, gdouble size, FidQuat face, FidVec3 centre, gdouble slip)
{
  FidVec3 turn = fid_random_vec3 (walk->rand, slip * FID_DEGREE);
  WalkMarker marker = { (gint) walk->markers->len, size, .from = -INFINITY,
    .until = INFINITY };

  turn.z = fid_random_normal (walk->rand, 10 * FID_DEGREE);
  marker.place.rotation =
      fid_quat_turn (fid_quat_multiply (face, degrees (180, 0, 0)), turn);
  marker.place.translation = fid_quat_rotate (face, centre);
  g_array_append_val (walk->markers, marker);
}

void
walk_init_room (Walk *walk, guint n_markers, guint32 seed)
{
  guint a_wall = n_markers / 4;

  init (walk, WALK_ROOM, 0.6 * n_markers, seed);
  walk->width = (a_wall + 0.6) * SPACING;
  for (guint i = 0; i < n_markers; i++) {
    guint wall = i / a_wall;

    stick (walk, 0.2, degrees (0, 90.0 * wall, 0),
        fid_vec3 ((i % a_wall - (a_wall - 1) / 2.0) * SPACING,
            (i % 2 - 0.5) * g_rand_double_range (walk->rand, 0.4, 1),
            walk->width / 2),
        2);
  }
}

void
walk_init_cube (Walk *walk, guint32 seed)
{
  init (walk, WALK_CUBE, 6, seed);
  for (gint i = 0; i < 6; i++)
    stick (walk, 0.04,
        i < 4 ? degrees (0, 90 * i, 0) : degrees (180 * i - 90, 0, 0),
        fid_vec3_add (fid_vec3 (0, 0, -0.03),
            fid_random_vec3 (walk->rand, 0.001)),
        1);
}

void
walk_init_sheet (Walk *walk, guint32 seed)
{
  init (walk, WALK_SHEET, 4, seed);
  for (gint row = 0; row < 2; row++)
    for (gint column = 0; column < 3; column++)
      stick (walk, 0.04, fid_quat_identity (),
          fid_vec3 (0.07 * (column - 1), 0.07 * (row - 0.5), 0), 0);
}

void
walk_clear (Walk *walk)
{
  g_clear_pointer (&walk->markers, g_array_unref);
  g_clear_pointer (&walk->rand, g_rand_free);
}

WalkMarker *
walk_copy_marker (Walk *walk, guint index, FidVec3 shift)
{
  WalkMarker copy = *walk_marker (walk, index);

  copy.place.translation = fid_rigid_apply (&copy.place, shift);
  g_array_append_val (walk->markers, copy);
  return walk_marker (walk, walk->markers->len - 1);
}

/* Along each wall and then a quarter turn, in the corner. */
static FidRigid
patrol (const Walk *walk, gdouble time)
{
  gdouble straight = fmax (walk->width - 2 * WALL_DISTANCE, 0);
  gdouble bend = G_PI / 2 * WALL_DISTANCE, wall = floor (4 * time / walk->lap);
  gdouble along = (4 * time / walk->lap - wall) * (straight + bend);
  FidVec3 at = { { fmin (along, straight) - straight / 2, 0, straight / 2 } };

  return (FidRigid){ degrees (0,
                         90 * (wall + fmax (along - straight, 0) / bend), 0),
    fid_quat_rotate (degrees (0, 90 * wall, 0), at) };
}

static FidRigid
orbit (FidQuat attitude, gdouble distance)
{
  return (FidRigid){ attitude,
    fid_quat_rotate (attitude, fid_vec3 (0, 0, -distance)) };
}

FidRigid
walk_pose (const Walk *walk, gdouble time)
{
  gdouble angle = 2 * G_PI * time / walk->lap;
  FidVec3 sway = { { sin (1.1 * time), 0.6 * sin (0.8 * time + 1),
      0.7 * sin (0.6 * time + 2) } };
  FidRigid camera;

  if (walk->kind == WALK_ROOM)
    camera = patrol (walk, time);
  else if (walk->kind == WALK_CUBE)
    camera = orbit (fid_quat_multiply (degrees (0, angle / FID_DEGREE, 0),
                        degrees (55 * sin (2.3 * angle), 0, 0)),
        0.25);
  else
    camera = orbit (degrees (30 * sin (angle), 30 * cos (angle), 0), 0.35);

  camera.translation = fid_rigid_apply (&camera,
      fid_vec3_scale (sway, walk->kind == WALK_ROOM ? 0.45 : 0.04));
  camera.rotation = fid_quat_multiply (camera.rotation,
      degrees (6 * sin (2.1 * time), 4 * sin (1.7 * time), 8 * sin (time)));
  return fid_rigid_inverse (&camera);
}

/* Each row has its own time, so the pixel is found by iteration. */
static gboolean
project (const Walk *walk, gdouble time, FidVec3 point, FidVec2 *pixel)
{
  const FidCamera *camera = &walk->camera;
  gdouble delay = 0;

  for (gint i = camera->shutter.readout != 0 ? 3 : 1; i > 0; i--) {
    FidRigid pose = walk_pose (walk, time + delay);
    FidVec3 seen = fid_rigid_apply (&pose, point);

    if (!(fmax (fabs (seen.x), fabs (seen.y)) < seen.z) ||
        !fid_camera_project (camera, seen, pixel, NULL))
      return FALSE;
    delay = camera->shutter.readout *
        fid_shutter_phase (camera->shutter.sideways, camera->width,
            camera->height, *pixel);
  }
  return pixel->x > 0 && pixel->x < camera->width && pixel->y > 0 &&
      pixel->y < camera->height;
}

static gboolean
may_be_seen (const Walk *walk, const WalkMarker *marker, const FidRigid *pose)
{
  FidRigid seen = fid_rigid_compose (pose, &marker->place);
  gdouble distance = fid_vec3_length (seen.translation);

  return walk->camera.fx * marker->size / distance > LEAST_SIDE &&
      -fid_vec3_dot (fid_quat_rotate (seen.rotation, fid_vec3 (0, 0, 1)),
          seen.translation) > LEAST_FACING * distance;
}

GArray *
walk_observe (Walk *walk, gdouble time)
{
  GArray *markers = g_array_new (FALSE, FALSE, sizeof (FidMarker));
  FidRigid pose = walk_pose (walk, time);

  for (guint i = 0; i < walk->markers->len; i++) {
    const WalkMarker *truth = walk_marker (walk, i);
    FidVec3 corners[4];
    gint k = 0;

    if (time < truth->from || time >= truth->until ||
        !may_be_seen (walk, truth, &pose))
      continue;

    FidMarker marker = { truth->id, "4x4_250", .confidence = 1 };
    fid_place_square (truth->size, &truth->place, corners);
    for (; k < 4 && project (walk, time, corners[k], &marker.corners[k]); k++) {
      marker.corners[k].x += fid_random_normal (walk->rand, walk->noise);
      marker.corners[k].y += fid_random_normal (walk->rand, walk->noise);
    }
    if (k == 4)
      g_array_append_val (markers, marker);
  }
  return markers;
}

FidMapKeyframes *
walk_film (Walk *walk, gdouble start, gdouble end)
{
  FidMapKeyframes *keyframes =
      fid_map_keyframes_new (walk->camera.width, walk->camera.height);

  for (guint i = 0; start + i / walk->rate < end; i++) {
    g_autoptr (GArray) markers = walk_observe (walk, start + i / walk->rate);

    fid_map_keyframes_add (keyframes, markers, start + i / walk->rate);
  }
  fid_map_keyframes_end_shot (keyframes);
  return keyframes;
}

void
walk_write_records (Walk *walk, gdouble start, gdouble end, const gchar *path)
{
  g_autoptr (GString) line = g_string_new (NULL);
  FILE *file = fopen (path, "we");

  g_assert_nonnull (file);
  for (guint i = 0; start + i / walk->rate < end; i++) {
    g_autoptr (GArray) markers = walk_observe (walk, start + i / walk->rate);
    FidRecord record = { i, (guint64) (1e9 * i / walk->rate), FID_RECORD_NONE,
      walk->camera.width, walk->camera.height, .markers = markers };

    fid_record_write_json (&record, g_string_truncate (line, 0));
    g_assert_cmpint (fputs (line->str, file), >=, 0);
  }
  g_assert_cmpint (fclose (file), ==, 0);
}

static void
centre (FidVec3 *points, guint n)
{
  FidVec3 sum = { { 0 } };

  for (guint i = 0; i < n; i++)
    sum = fid_vec3_add (sum, points[i]);
  for (guint i = 0; i < n; i++)
    points[i] = fid_vec3_add_scaled (points[i], sum, -1.0 / n);
}

/* The best turn q minimises the sum of |q a - b q|^2, whose least value is an
 * eigenvalue. */
gdouble
walk_compare (const Walk *walk, const FidBoard *board)
{
  guint n = 4 * board->markers->len;
  g_autofree FidVec3 *ours = g_new (FidVec3, n), *truth = g_new (FidVec3, n);
  gdouble form[4 * 4] = { 0 }, values[4], vectors[4 * 4];

  for (gsize i = 0; i < board->markers->len; i++) {
    FidBoardMarker *marker = &g_array_index (board->markers, FidBoardMarker, i);
    const WalkMarker *real = walk_marker (walk, 0);

    while (real->id != marker->id)
      real++;
    memcpy (&ours[4 * i], marker->corners, sizeof marker->corners);
    fid_place_square (real->size, &real->place, &truth[4 * i]);
  }
  centre (ours, n);
  centre (truth, n);
  for (guint i = 0; i < n; i++) {
    FidVec3 d = fid_vec3_sub (ours[i], truth[i]);
    FidVec3 s = fid_vec3_add (ours[i], truth[i]);
    const gdouble rows[4][4] = { { 0, -d.x, -d.y, -d.z }, { d.x, 0, s.z, -s.y },
      { d.y, -s.z, 0, s.x }, { d.z, s.y, -s.x, 0 } };

    for (gint k = 0; k < 4 * 4 * 4; k++)
      form[k % 16] += rows[k / 16][k % 16 / 4] * rows[k / 16][k % 4];
  }
  g_assert_true (fid_symmetric_eigen (form, 4, values, vectors));
  return sqrt (fmax (values[0], 0) / n);
}
