#include "tests/support/views.h"

#include "lib/math/random.h"
#include "lib/render/renderer.h"
#include "tests/support/support.h"

#define COLUMNS 10
#define ROWS 7
#define SQUARE 0.025
#define MARGIN 4

static gboolean
sees (const FidCamera *camera, FidVec3 point)
{
  FidVec2 pixel;

  return fid_camera_project (camera, point, &pixel, NULL) &&
      fid_camera_covers_ray (camera,
          fid_vec2 (point.x / point.z, point.y / point.z)) &&
      pixel.x > MARGIN && pixel.y > MARGIN &&
      pixel.x < camera->width - MARGIN && pixel.y < camera->height - MARGIN;
}

static gboolean
sees_pattern (const FidCamera *camera, const FidRigid *pose, gdouble width,
    gdouble height)
{
  gboolean seen =
      fid_vec3_dot (fid_quat_rotate (pose->rotation, fid_vec3 (0, 0, -1)),
          fid_vec3_normalize (pose->translation)) > 0.5;

  for (gint row = -1; row <= 1; row++)
    for (gint column = -1; column <= 1; column++)
      seen &= sees (camera,
          fid_rigid_apply (pose,
              fid_vec3 (column * width / 2, row * height / 2, 0)));
  return seen;
}

FidRigid
test_random_pattern_pose (GRand *rand, const FidCamera *camera, gdouble width,
    gdouble height, gdouble tilt)
{
  for (;;) {
    gdouble share = g_rand_double_range (rand, 0.35, 0.75);
    gdouble axis = g_rand_double_range (rand, 0, 2 * G_PI);
    gdouble angle = tilt * sqrt (g_rand_double (rand));
    gdouble x = g_rand_double (rand), y = g_rand_double (rand);
    FidQuat facing = fid_quat_turn (fid_quat (0, 1, 0, 0),
        fid_vec3 (angle * cos (axis), angle * sin (axis), 0));
    FidRigid pose = { .rotation = fid_quat_turn (facing,
                          fid_vec3 (0, 0, fid_random_normal (rand, 0.3))) };
    FidVec2 ray;

    if (!fid_camera_pixel_to_ray (camera,
            fid_vec2 (x * camera->width, y * camera->height), &ray))
      continue;
    pose.translation =
        fid_vec3_scale (fid_vec3_normalize (fid_vec3 (ray.x, ray.y, 1)),
            camera->fx * width / (share * camera->width));
    if (sees_pattern (camera, &pose, width, height))
      return pose;
  }
}

FidView *
test_view_at (GRand *rand, const FidCamera *camera, const FidRigid *pose,
    gdouble noise)
{
  FidView *view = fid_view_new ();

  for (gint row = 0; row < ROWS; row++) {
    for (gint column = 0; column < COLUMNS; column++) {
      FidVec2 model = { (column - (COLUMNS - 1) / 2.0) * SQUARE,
        ((ROWS - 1) / 2.0 - row) * SQUARE };
      FidVec3 error = fid_random_vec3 (rand, noise);
      FidVec2 pixel;

      if (fid_camera_project (camera,
              fid_rigid_apply (pose, fid_vec3 (model.x, model.y, 0)), &pixel,
              NULL))
        fid_view_add (view, model,
            fid_vec2 (pixel.x + error.x, pixel.y + error.y));
    }
  }
  return view;
}

GPtrArray *
test_random_views (GRand *rand, const FidCamera *camera, guint n, gdouble tilt,
    gdouble noise)
{
  GPtrArray *views =
      g_ptr_array_new_with_free_func ((GDestroyNotify) fid_view_free);

  for (guint i = 0; i < n; i++) {
    FidRigid pose = test_random_pattern_pose (rand, camera,
        (COLUMNS - 1) * SQUARE, (ROWS - 1) * SQUARE, tilt);

    g_ptr_array_add (views, test_view_at (rand, camera, &pose, noise));
  }
  return views;
}

FidCamera
test_small_camera (void)
{
  FidCamera camera = test_thesis_camera ();

  return fid_camera_resize (&camera, 320, 240);
}

static FidPatch
centred_patch (gdouble width, gdouble height, gint columns, gint rows,
    const gfloat *cells)
{
  return (FidPatch){ fid_vec3 (-width / 2, height / 2, 0),
    fid_vec3 (width / 2, height / 2, 0), fid_vec3 (-width / 2, -height / 2, 0),
    columns, rows, cells };
}

GBytes *
test_render_rolling_chessboard (const FidCamera *camera, const FidRigid *pose,
    const FidRigid *moves, gdouble blur)
{
  const FidSensor sensor = { .blur = blur,
    .noise = 0.01,
    .gamma = 2.2,
    .seed = 1 };
  g_autoptr (FidRenderer) renderer = fid_renderer_new (camera, &sensor);
  gsize size = (gsize) camera->width * camera->height;
  guint8 *pixels = g_malloc (size);
  gfloat white = FID_PAPER, cells[8 * 5];
  FidPatch paper = centred_patch (TEST_CHESSBOARD_WIDTH, TEST_CHESSBOARD_HEIGHT,
      1, 1, &white);
  FidPatch squares = centred_patch (8 * 0.03, 5 * 0.03, 8, 5, cells);

  for (guint i = 0; i < G_N_ELEMENTS (cells); i++)
    cells[i] = (i % 8 + i / 8) % 2 ? FID_PAPER : FID_TONER;
  if (moves)
    fid_renderer_roll (renderer, moves);
  fid_renderer_paint (renderer, &paper, pose);
  fid_renderer_paint (renderer, &squares, pose);
  fid_renderer_expose (renderer);
  fid_renderer_develop (renderer, 0, pixels);
  return g_bytes_new_take (pixels, size);
}

GBytes *
test_render_chessboard (const FidCamera *camera, const FidRigid *pose,
    gdouble blur)
{
  return test_render_rolling_chessboard (camera, pose, NULL, blur);
}

GBytes *
test_render_random_chessboard (GRand *rand, const FidCamera *camera,
    gdouble blur)
{
  FidRigid pose =
      test_random_pattern_pose (rand, camera, 0.8 * TEST_CHESSBOARD_WIDTH,
          0.8 * TEST_CHESSBOARD_HEIGHT, 40 * FID_DEGREE);

  return test_render_chessboard (camera, &pose, blur);
}
