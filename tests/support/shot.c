#include "tests/support/shot.h"

#include "lib/math/random.h"
#include "lib/model/dictionary.h"
#include "tests/support/support.h"

#include <string.h>

#define INSTANTS 9 /* of a smeared picture */

static const FidVec3 unit_corners[4] = { { { -0.5, 0.5, 0 } },
  { { 0.5, 0.5, 0 } }, { { 0.5, -0.5, 0 } }, { { -0.5, -0.5, 0 } } };

static Scene
with_defaults (Scene scene)
{
  scene.size = scene.size ? scene.size : 70;
  scene.tilt = scene.tilt ? scene.tilt : 30;
  scene.bits = scene.bits ? scene.bits : 6;
  scene.blur = scene.blur ? scene.blur : 0.7;
  scene.noise = scene.noise ? scene.noise : 0.02;
  scene.gamma = scene.gamma ? scene.gamma : 2.2;
  scene.roughness = scene.roughness ? scene.roughness : 1;
  return scene;
}

void
shot_init (Shot *shot, Scene scene)
{
  const Scene full = with_defaults (scene);
  FidSensor sensor = { full.blur, full.noise, full.gamma, 1 };
  FidCamera camera = test_thesis_camera ();

  if (full.fisheye) {
    camera.model = FID_LENS_FISHEYE;
    camera.fx = camera.fy = 300;
    memset (camera.distortion, 0, sizeof (camera.distortion));
    camera.distortion[0] = 0.03;
  }
  if (full.size < 150)
    camera = fid_camera_resize (&camera, 320, 240);

  *shot = (Shot){ full, camera, fid_renderer_new (&camera, &sensor),
    g_rand_new_with_seed (1), g_malloc ((gsize) camera.width * camera.height) };
  shot->image =
      (FidImage){ shot->pixels, camera.width, camera.height, camera.width, 1 };
}

void
shot_clear (Shot *shot)
{
  fid_renderer_free (shot->renderer);
  g_rand_free (shot->rand);
  g_free (shot->pixels);
}

/* A square of cells whose top-left corner is at (-@corner, @corner). */
static void
paint_square (Shot *shot, const FidRigid *pose, gdouble corner, gdouble size,
    gint side, const gfloat *cells)
{
  FidPatch patch = { fid_vec3 (-corner, corner, 0),
    fid_vec3 (size - corner, corner, 0), fid_vec3 (-corner, corner - size, 0),
    side, side, cells };

  fid_renderer_paint (shot->renderer, &patch, pose);
}

static void
paint_trim (Shot *shot, const FidRigid *pose, gdouble cell)
{
  static const gfloat paper = FID_PAPER;
  gdouble outer = 0.5 + cell / 2;
  FidPatch patch = { fid_vec3 (-outer, outer, 0),
    fid_vec3 (shot->scene.trim * cell - 0.5, outer, 0),
    fid_vec3 (-outer, -outer, 0), 1, 1, &paper };

  fid_renderer_paint (shot->renderer, &patch, pose);
}

/* The marker, whose side is 1, and one cell of paper around it. */
static void
paint (Shot *shot, const Scene *scene, const FidRigid *pose)
{
  gint bits = scene->bits, side = bits + 4;
  gdouble cell = 1.0 / (bits + 2), inner_cell = cell * (1 - scene->slack);
  gfloat cells[(FID_LAYOUT_MAX_SQUARE + 4) * (FID_LAYOUT_MAX_SQUARE + 4)];

  for (gint i = 0; i < side * side; i++) {
    gint rows_in = MIN (i / side, side - 1 - i / side);
    gint columns_in = MIN (i % side, side - 1 - i % side);
    gboolean white = MIN (rows_in, columns_in) == 0 &&
        !(scene->touching && rows_in == columns_in);

    cells[i] = white != scene->inverted ? FID_PAPER : FID_TONER;
  }
  for (gint i = 0; i < side * side && scene->ground; i++)
    cells[i] = cells[i] == FID_PAPER ? scene->ground : cells[i];
  paint_square (shot, pose, 0.5 + cell, side * cell, side, cells);
  if (scene->trim)
    paint_trim (shot, pose, cell);

  for (gint i = 0; i < bits * bits; i++)
    cells[i] = (gboolean) (shot->code >> i & 1) != scene->inverted ? FID_PAPER
                                                                   : FID_TONER;
  paint_square (shot, pose, 0.5 - inner_cell, bits * inner_cell, bits, cells);
  fid_renderer_expose (shot->renderer);
}

static FidRigid
random_pose (Shot *shot, const Scene *scene)
{
  gdouble distance = shot->camera.fx / scene->size;
  gdouble room = MAX (0.5 * shot->camera.height / scene->size - 0.9, 0);
  FidQuat attitude = fid_quat (0, 1, 0, 0);

  for (gint i = 0; i < 3; i++)
    attitude = fid_quat_turn (attitude,
        i == 1 ? fid_vec3 (scene->tilt * FID_DEGREE, 0, 0)
               : fid_vec3 (0, 0, g_rand_double_range (shot->rand, 0, 7)));
  return (FidRigid){ attitude,
    fid_vec3 (room * g_rand_double_range (shot->rand, -1, 1),
        room * g_rand_double_range (shot->rand, -1, 1), distance) };
}

void
shot_take (Shot *shot)
{
  const Scene *scene = &shot->scene;
  FidRigid pose = random_pose (shot, scene);
  gint instants = scene->smear ? INSTANTS : 1;

  shot->code = (guint64) g_rand_int (shot->rand) << 32;
  shot->code |= g_rand_int (shot->rand);
  shot->code >>= 64 - scene->bits * scene->bits;
  for (gint i = 0; i < instants; i++) {
    FidRigid moved = pose;

    moved.translation.x +=
        scene->smear / scene->size * (i - 0.5 * (instants - 1)) / instants;
    paint (shot, scene, &moved);
  }
  fid_renderer_develop (shot->renderer, g_rand_int (shot->rand), shot->pixels);

  shot->marker = (FidMarker){ 0 };
  for (gint i = 0; i < 4; i++) {
    FidVec3 off = fid_random_vec3 (shot->rand, scene->roughness);
    FidVec3 found = unit_corners[i];
    FidVec2 *corner = &shot->marker.corners[i];

    g_assert_true (fid_camera_project (&shot->camera,
        fid_rigid_apply (&pose, unit_corners[i]), &shot->truth[i], NULL));
    found.x += found.x < 0 ? scene->trim / (scene->bits + 2) : 0;
    g_assert_true (fid_camera_project (&shot->camera,
        fid_rigid_apply (&pose, found), corner, NULL));
    *corner = fid_vec2_add (*corner, fid_vec2 (off.x, off.y));
  }
  if (scene->spoil)
    scene->spoil (shot);
  shot->photometry = (FidPhotometry){ 0 };
}

gboolean
shot_refine (Shot *shot, FidRefiner *refiner)
{
  const Scene *scene = &shot->scene;
  FidMarkerPattern pattern = fid_layout_draw (
      fid_layout_get_square (scene->bits), shot->code, scene->inverted);
  FidRefinement refinement;

  return fid_refiner_refine_again (refiner, &shot->image,
      scene->lens_unknown ? NULL : &shot->camera, &pattern, NULL,
      &shot->photometry, &shot->marker, &refinement);
}
