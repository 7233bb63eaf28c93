#include "tests/support/stage.h"

#include "lib/opencv/dictionaries.h"
#include "lib/render/subject.h"

#define PIXELS_PER_THING 6000
#define GLYPHS 6 /* in a label, each of 3 by 5 cells with one around it */
#define LABEL_COLUMNS (4 * GLYPHS + 1)
#define LABEL_ROWS 7

void
stage_init_with_camera (Stage *stage, const FidCamera *camera,
    const FidSensor *sensor)
{
  static const FidSensor ordinary = { 0.7, 0.025, 2.2, 1 };

  *stage =
      (Stage){ *camera, fid_renderer_new (camera, sensor ? sensor : &ordinary),
        g_malloc0 ((gsize) camera->width * camera->height) };
  stage->image = (FidImage){ stage->pixels, camera->width, camera->height,
    camera->width, 1 };
}

void
stage_init (Stage *stage, gint width, gint height, const FidSensor *sensor)
{
  FidCamera camera = fid_camera_from_fov (width, height, 60 * FID_DEGREE);

  stage_init_with_camera (stage, &camera, sensor);
}

void
stage_clear (Stage *stage)
{
  fid_renderer_free (stage->renderer);
  g_free (stage->pixels);
}

/* Upright, and at the depth where a unit is a pixel. */
static FidRigid
pose_at (const Stage *stage, gdouble x, gdouble y)
{
  gdouble depth = stage->camera.fx;
  FidVec2 ray = { 0 };

  g_assert_true (
      fid_camera_pixel_to_ray (&stage->camera, fid_vec2 (x, y), &ray));
  return (FidRigid){ fid_quat (0, 1, 0, 0),
    fid_vec3 (ray.x * depth, ray.y * depth, depth) };
}

static void
paint_cells (Stage *stage, const FidRigid *pose, gdouble width, gdouble height,
    gint columns, gint rows, const gfloat *cells)
{
  FidPatch patch = { fid_vec3 (-width / 2, height / 2, 0),
    fid_vec3 (width / 2, height / 2, 0), fid_vec3 (-width / 2, -height / 2, 0),
    columns, rows, cells };

  fid_renderer_paint (stage->renderer, &patch, pose);
}

/* The tilt counts from the line of sight. */
static FidRigid
pose_of (const Stage *stage, const Actor *actor)
{
  FidRigid pose = pose_at (stage, actor->x, actor->y);
  FidVec3 sight = fid_vec3_normalize (pose.translation);
  gdouble lean = actor->lean * FID_DEGREE, tilt = actor->tilt * FID_DEGREE;
  const FidVec3 turns[] = { fid_vec3 (-sight.y, -sight.x, 0),
    fid_vec3 (tilt * cos (lean), tilt * sin (lean), 0),
    fid_vec3 (0, 0, actor->turn * FID_DEGREE) };

  for (gsize i = 0; i < G_N_ELEMENTS (turns); i++)
    pose.rotation = fid_quat_turn (pose.rotation, turns[i]);
  return pose;
}

void
stage_paint (Stage *stage, Actor *actor)
{
  const FidDictionary *dictionary =
      fid_dictionary_lookup (actor->dictionary, NULL);
  const FidLayout *layout = dictionary->layout;
  FidMarkerPattern pattern = fid_layout_draw (layout,
      dictionary->codes[actor->id] ^ actor->flips, FALSE);
  gint rings = MAX (layout->rings, !actor->bare),
       side = layout->side + 2 * rings;
  gfloat cells[(FID_LAYOUT_MAX_WIDTH + 2) * (FID_LAYOUT_MAX_WIDTH + 2)];
  gdouble width = actor->size * side / layout->side;
  FidRigid pose = pose_of (stage, actor);
  FidVec3 corners[4];

  for (gint i = 0; i < side * side; i++)
    cells[i] =
        fid_cell_set_has (&pattern.bright, i / side - rings, i % side - rings)
        ? FID_PAPER
        : FID_TONER;
  paint_cells (stage, &pose, width, width, side, side, cells);

  fid_place_square (actor->size, &pose, corners);
  for (gint i = 0; i < 4; i++)
    fid_camera_project (&stage->camera, corners[i], &actor->corners[i], NULL);
}

void
stage_paint_box (Stage *stage, gdouble x, gdouble y, gdouble width,
    gdouble height, gdouble turn, gfloat reflectance)
{
  FidRigid pose = pose_at (stage, x, y);

  pose.rotation =
      fid_quat_turn (pose.rotation, fid_vec3 (0, 0, turn * FID_DEGREE));
  paint_cells (stage, &pose, width, height, 1, 1, &reflectance);
}

static void
paint_label (Stage *stage, GRand *rand, gdouble x, gdouble y, gfloat ink)
{
  /* The digits, a row to an octal figure. */
  static const guint digits[] = { 075557, 022222, 071747, 071717, 055711,
    074717, 074757, 071111, 075757, 075717 };
  gfloat cells[LABEL_ROWS][LABEL_COLUMNS];
  gdouble pitch = g_rand_double_range (rand, 2, 6);
  FidRigid pose = pose_at (stage, x, y);

  for (gint row = 0; row < LABEL_ROWS; row++)
    for (gint column = 0; column < LABEL_COLUMNS; column++)
      cells[row][column] = FID_BACKDROP;
  for (gint glyph = 0; glyph < GLYPHS; glyph++) {
    guint digit = digits[g_rand_int_range (rand, 0, 10)];

    for (gint i = 0; i < 15; i++)
      if (digit >> (14 - i) & 1)
        cells[1 + i / 3][1 + 4 * glyph + i % 3] = ink;
  }
  paint_cells (stage, &pose, pitch * LABEL_COLUMNS, pitch * LABEL_ROWS,
      LABEL_COLUMNS, LABEL_ROWS, &cells[0][0]);
}

void
stage_paint_clutter (Stage *stage, guint32 seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  gint width = stage->camera.width, height = stage->camera.height;

  for (gint i = 0; i < width * height / PIXELS_PER_THING; i++) {
    gdouble x = g_rand_double_range (rand, 0, width);
    gdouble y = g_rand_double_range (rand, 0, height);
    gdouble length = g_rand_double_range (rand, 10, 130);
    gdouble breadth = g_rand_double_range (rand, 10, 130);
    gdouble turn = g_rand_double_range (rand, 0, 180);
    gfloat shade = fid_square (g_rand_double_range (rand, 0.1, 0.9));

    if (i % 3 == 0)
      stage_paint_box (stage, x, y, length, breadth, turn, shade);
    else if (i % 3 == 1)
      stage_paint_box (stage, x, y, 2 * length, 1 + breadth / 40, turn, shade);
    else
      paint_label (stage, rand, x, y, shade);
  }
}

void
stage_shoot (Stage *stage)
{
  fid_renderer_expose (stage->renderer);
  fid_renderer_develop (stage->renderer, stage->frame++, stage->pixels);
}

gdouble
actor_error (const Actor *actor, const FidMarker *marker)
{
  gdouble squares = 0;

  for (gint i = 0; i < 4; i++)
    squares +=
        fid_square (fid_vec2_distance (actor->corners[i], marker->corners[i]));
  return marker->id == actor->id ? sqrt (squares / 4) : INFINITY;
}

const FidMarker *
actor_find (const Actor *actor, const GArray *markers)
{
  for (guint i = 0; i < markers->len; i++)
    if (actor_error (actor, &g_array_index (markers, FidMarker, i)) < 3)
      return &g_array_index (markers, FidMarker, i);
  return NULL;
}
