/* The refinement, on simulated pictures whose corners are known. */
#include "lib/detect/dictionary.h"
#include "lib/detect/refine.h"
#include "lib/math/homography.h"
#include "lib/math/matrix.h"
#include "lib/math/random.h"
#include "lib/render/renderer.h"
#include "tests/support/support.h"

#include <string.h>

#define TRIALS 12
#define INSTANTS 9 /* of a smeared picture */

typedef struct _Shot Shot;

/* Fields that are left out take the value of an ordinary picture. */
typedef struct
{
  const gchar *name;
  gdouble most_error; /* rms over corners and trials, pixels */
  gdouble size, tilt; /* pixels a side; degrees */
  guint bits;
  gdouble blur, noise, gamma;
  gdouble smear; /* pixels that it moves during the exposure */
  gdouble roughness; /* sigma of the starting corners, pixels */
  gboolean inverted, touching, fisheye, lens_unknown;
  void (*spoil) (Shot *shot);
} Scene;

struct _Shot
{
  FidCamera camera;
  FidRenderer *renderer;
  GRand *rand;
  guint8 *pixels;
  FidImage image;
  guint64 code;
  FidVec2 truth[4];
  FidMarker marker; /* with rough corners */
};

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

static void
shot_init (Shot *shot, const Scene *scene)
{
  FidSensor sensor = { scene->blur, scene->noise, scene->gamma, 1 };
  FidCamera camera = test_thesis_camera ();

  if (scene->fisheye) {
    camera.model = FID_LENS_FISHEYE;
    camera.fx = camera.fy = 300;
    memset (camera.distortion, 0, sizeof (camera.distortion));
    camera.distortion[0] = 0.03;
  }
  if (scene->size < 150)
    camera = fid_camera_resize (&camera, 320, 240);

  *shot = (Shot){ camera, fid_renderer_new (&camera, &sensor),
    g_rand_new_with_seed (1), g_malloc ((gsize) camera.width * camera.height) };
  shot->image =
      (FidImage){ shot->pixels, camera.width, camera.height, camera.width, 1 };
}

static void
shot_clear (Shot *shot)
{
  fid_renderer_free (shot->renderer);
  g_rand_free (shot->rand);
  g_free (shot->pixels);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Shot, shot_clear)

/* The marker, whose side is 1, and one cell of paper around it. */
static void
paint (Shot *shot, const Scene *scene, const FidRigid *pose)
{
  gint side = scene->bits + 4;
  gdouble half = 0.5 * side / (side - 2);
  gfloat cells[(FID_DICTIONARY_MAX_BITS + 4) * (FID_DICTIONARY_MAX_BITS + 4)];
  FidPatch patch = { fid_vec3 (-half, half, 0), fid_vec3 (half, half, 0),
    fid_vec3 (-half, -half, 0), side, side, cells };

  for (gint i = 0; i < side * side; i++) {
    gint row = i / side, column = i % side;
    gint rows_in = MIN (row, side - 1 - row);
    gint columns_in = MIN (column, side - 1 - column);
    gboolean white = MIN (rows_in, columns_in) == 0 &&
        !(scene->touching && rows_in == columns_in);

    if (MIN (rows_in, columns_in) > 1)
      white = fid_code_is_white (shot->code, scene->bits, row - 2, column - 2);
    cells[i] = white != scene->inverted ? FID_PAPER : FID_TONER;
  }
  fid_renderer_paint (shot->renderer, &patch, pose);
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

/* A new code in a new pose. */
static void
shoot (Shot *shot, const Scene *scene)
{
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

    g_assert_true (fid_camera_project (&shot->camera,
        fid_rigid_apply (&pose, unit_corners[i]), &shot->truth[i], NULL));
    shot->marker.corners[i] =
        fid_vec2_add (shot->truth[i], fid_vec2 (off.x, off.y));
  }
  if (scene->spoil)
    scene->spoil (shot);
}

/* Whatever the outcome, it is a whole one. */
static gboolean
refine (Shot *shot, const Scene *scene)
{
  g_autoptr (FidRefiner) refiner = fid_refiner_new ();
  FidMarker before = shot->marker;
  gboolean done = fid_refiner_refine (refiner, &shot->image,
      scene->lens_unknown ? NULL : &shot->camera, shot->code, scene->bits,
      scene->inverted, &shot->marker);

  g_assert_cmpint (shot->marker.has_covariance, ==, done);
  if (!done)
    g_assert_cmpmem (shot->marker.corners, sizeof (before.corners),
        before.corners, sizeof (before.corners));
  return done;
}

typedef struct
{
  gdouble pixels; /* a corner */
  gdouble sigmas; /* by the covariance; 1 is expected */
} Squares;

static void
add_errors (const Shot *shot, Squares *sum)
{
  gdouble error[8], factor[8 * 8];

  for (gsize i = 0; i < 4; i++) {
    error[2 * i] = shot->marker.corners[i].x - shot->truth[i].x;
    error[2 * i + 1] = shot->marker.corners[i].y - shot->truth[i].y;
  }
  for (gint i = 0; i < 8; i++)
    sum->pixels += fid_square (error[i]) / 4;

  memcpy (factor, shot->marker.covariance, sizeof (factor));
  g_assert_true (fid_cholesky_factor (factor, 8));
  fid_cholesky_whiten (factor, 8, error);
  for (gint i = 0; i < 8; i++)
    sum->sigmas += fid_square (error[i]) / 8;
}

/* Blends the pixels within @radius sides of the marker's point @at, from 0 to
 * 1, toward @level; fully within @core of that radius. */
static void
blot (Shot *shot, FidVec2 at, gdouble radius, gdouble core, gint level)
{
  FidMat3 to_pixels, to_marker;

  g_assert_true (fid_homography_from_square (shot->truth, &to_pixels));
  g_assert_true (fid_mat3_invert (to_pixels, &to_marker));
  for (gint i = 0; i < shot->image.width * shot->image.height; i++) {
    gint x = i % shot->image.width, y = i / shot->image.width;
    gdouble out = fid_vec2_distance (at,
        fid_homography_apply (&to_marker, fid_vec2 (x, y)));

    shot->pixels[i] += CLAMP ((1 - out / radius) / (1 - core), 0, 1) *
        (level - shot->pixels[i]);
  }
}

static void
glare (Shot *shot)
{
  blot (shot, fid_vec2 (0.3, 0.2), 0.3, 0.3, 255);
}

static void
cover_corner (Shot *shot)
{
  blot (shot, fid_vec2 (0, 0), 0.3, 0.95, 170);
}

static void
cover_side (Shot *shot)
{
  blot (shot, fid_vec2 (0.5, -0.2), 0.3, 0.95, 50);
}

static void
light_unevenly (Shot *shot)
{
  for (gint i = 0; i < shot->image.width * shot->image.height; i++) {
    gdouble right = i % shot->image.width - shot->truth[0].x;

    shot->pixels[i] *= CLAMP (0.65 + right / 250, 0.2, 1);
  }
}

static void
overexpose (Shot *shot)
{
  for (gint i = 0; i < shot->image.width * shot->image.height; i++)
    shot->pixels[i] = MIN (shot->pixels[i] * 1.45, 255);
}

static void
dim (Shot *shot)
{
  for (gint i = 0; i < shot->image.width * shot->image.height; i++)
    shot->pixels[i] = lrint (shot->pixels[i] * 0.1 + 10 +
        CLAMP (fid_random_normal (shot->rand, 2), -10, 10));
}

static void
sharpen (Shot *shot)
{
  gint width = shot->image.width, count = width * shot->image.height;
  g_autofree guint8 *soft = g_memdup2 (shot->pixels, count);

  for (gint i = 2 * width; i < count - 2 * width; i++) {
    gint around =
        soft[i - 2] + soft[i + 2] + soft[i - 2 * width] + soft[i + 2 * width];

    shot->pixels[i] = CLAMP (2 * soft[i] - around / 4, 0, 255);
  }
}

/* The frame ends right beside the marker's rightmost corner. */
static void
crop (Shot *shot)
{
  gdouble right = 0;

  for (gint i = 0; i < 4; i++)
    right = MAX (right, shot->truth[i].x);
  shot->image.width = right + 1;
}

static const Scene scenes[] = {
  { "ordinary", 0.03 },
  { "linear", 0.03, .gamma = 1 },
  { "sharp", 0.03, .blur = 0.2 },
  { "noisy", 0.12, .noise = 0.15 },
  { "rough-start", 0.03, .roughness = 2 },
  { "tiny", 0.1, .size = 12, .bits = 4, .tilt = 10, .roughness = 0.5 },
  { "small", 0.05, .size = 25, .bits = 4 },
  { "most-bits", 0.03, .bits = 8 },
  { "steep", 0.03, .size = 90, .tilt = 65 },
  { "whole-frame", 0.03, .size = 330, .tilt = 10, .roughness = 3 },
  { "out-of-focus", 0.15, .size = 250, .blur = 6, .roughness = 5 },
  { "smeared", 0.18, .size = 100, .smear = 10, .roughness = 2 },
  { "inverted", 0.03, .inverted = TRUE },
  { "touching", 0.03, .size = 35, .bits = 5, .touching = TRUE },
  { "inverted-touching", 0.03, .size = 35, .bits = 5, .touching = TRUE,
      .inverted = TRUE },
  { "fisheye", 0.03, .size = 200, .fisheye = TRUE },
  { "lens-unknown", 0.08, .lens_unknown = TRUE },
  { "fisheye-unknown", 0.8, .size = 200, .fisheye = TRUE,
      .lens_unknown = TRUE },
  { "glare", 0.25, .spoil = glare },
  { "corner-covered", 0.15, .spoil = cover_corner },
  { "side-covered", 0.03, .spoil = cover_side },
  { "uneven-light", 0.04, .spoil = light_unevenly },
  { "overexposed", 0.03, .spoil = overexpose },
  { "dim", 0.12, .spoil = dim },
  { "sharpened", 0.06, .spoil = sharpen },
  { "frame-edge", 0.03, .spoil = crop },
};

static void
test_scene (gconstpointer data)
{
  Scene scene = with_defaults (*(const Scene *) data);
  g_auto (Shot) shot = { 0 };
  Squares sum = { 0 };
  gdouble pixels, sigmas;

  shot_init (&shot, &scene);
  for (gint i = 0; i < TRIALS; i++) {
    shoot (&shot, &scene);
    g_assert_true (refine (&shot, &scene));
    add_errors (&shot, &sum);
  }
  pixels = sqrt (sum.pixels / TRIALS);
  sigmas = sqrt (sum.sigmas / TRIALS);
  g_test_message ("%.3f px, %.2f sigmas", pixels, sigmas);
  g_assert_cmpfloat (pixels, <, scene.most_error);
  g_assert_cmpfloat (sigmas, >, 0.7);
  g_assert_cmpfloat (sigmas, <, scene.spoil || scene.smear ? 2.5 : 1.7);
}

/* The samples in between are noise, and nothing follows the last one. */
static void
test_layouts (void)
{
  Scene scene = with_defaults ((Scene){ .spoil = crop });
  g_auto (Shot) shot = { 0 };
  FidMarker rough, wanted;
  FidImage plain;

  shot_init (&shot, &scene);
  shoot (&shot, &scene);
  plain = shot.image;
  rough = shot.marker;
  g_assert_true (refine (&shot, &scene));
  wanted = shot.marker;

  for (gint step = 1; step <= 4; step++) {
    gssize stride = (gssize) plain.width * step + 7;
    gsize size = stride * (plain.height - 1) + (plain.width - 1) * step + 1;
    g_autofree guint8 *data = g_malloc (size);

    for (gsize i = 0; i < size; i++)
      data[i] = g_rand_int (shot.rand);
    for (gint y = 0; y < plain.height; y++)
      for (gint x = 0; x < plain.width; x++)
        data[y * stride + x * step] = fid_image_at (&plain, x, y);

    shot.image = (FidImage){ data, plain.width, plain.height, stride, step };
    shot.marker = rough;
    g_assert_true (refine (&shot, &scene));
    for (gint i = 0; i < 4; i++)
      assert_vec2_near (shot.marker.corners[i], wanted.corners[i], 0);
  }
}

static void
test_lens_that_falls_short (void)
{
  Scene scene = with_defaults ((Scene){ 0 });
  g_auto (Shot) shot = { 0 };

  shot_init (&shot, &scene);
  shoot (&shot, &scene);
  shot.camera.distortion[FID_K1] = -100;
  shot.camera.distortion[FID_K2] = 0;
  g_assert_true (refine (&shot, &scene));
  for (gint i = 0; i < 4; i++)
    assert_vec2_near (shot.marker.corners[i], shot.truth[i], 0.2);
}

static void
test_no_marker (void)
{
  Scene scene = with_defaults ((Scene){ 0 }), opposite = scene;
  g_auto (Shot) shot = { 0 };

  opposite.inverted = TRUE;
  shot_init (&shot, &scene);
  for (gint trial = 0; trial < TRIALS; trial++) {
    gint count = shot.image.width * shot.image.height;

    shoot (&shot, &scene);
    g_assert_false (refine (&shot, &opposite));
    for (gint i = 0; i < count; i++)
      shot.pixels[i] = g_rand_int (shot.rand);
    g_assert_false (refine (&shot, &scene));
    memset (shot.pixels, trial * 255 / (TRIALS - 1), count);
    g_assert_false (refine (&shot, &scene));
  }
}

static void
test_impossible_corners (void)
{
  static const FidVec2 starts[][4] = {
    { { 9, 9 }, { 9, 9 }, { 9, 9 }, { 9, 9 } },
    { { 9, 9 }, { 10, 9 }, { 10, 10 }, { 9, 10 } },
    { { 0, 0 }, { 20, 20 }, { 40, 40 }, { 0, 60 } },
    { { 0, 0 }, { 90, 90 }, { 90, 0 }, { 0, 90 } },
    { { -90, -90 }, { -9, -90 }, { -9, -9 }, { -90, -9 } },
    { { -1e12, -1e12 }, { 1e12, -1e12 }, { 1e12, 1e12 }, { -1e12, 1e12 } },
    { { NAN, 0 }, { 90, 0 }, { 90, 90 }, { 0, 90 } },
    { { 0, 0 }, { 90, 0 }, { INFINITY, 90 }, { 0, 90 } },
  };
  Scene scene = with_defaults ((Scene){ 0 });
  g_auto (Shot) shot = { 0 };

  shot_init (&shot, &scene);
  shoot (&shot, &scene);
  for (gsize i = 0; i < 2 * G_N_ELEMENTS (starts); i++) {
    scene.lens_unknown = i % 2;
    memcpy (shot.marker.corners, starts[i / 2], sizeof (starts[0]));
    g_assert_false (refine (&shot, &scene));
  }
}

static void
test_right_or_refused (void)
{
  Scene scene = with_defaults ((Scene){ .roughness = 6 });
  g_auto (Shot) shot = { 0 };
  gint refined = 0;

  shot_init (&shot, &scene);
  for (gint trial = 0; trial < 4 * TRIALS; trial++) {
    shoot (&shot, &scene);
    if (!refine (&shot, &scene))
      continue;
    refined++;
    for (gint i = 0; i < 4; i++)
      assert_vec2_near (shot.marker.corners[i], shot.truth[i], 0.1);
  }
  g_assert_cmpint (refined, >, TRIALS);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/refine/layouts", test_layouts);
  g_test_add_func ("/refine/lens-that-falls-short", test_lens_that_falls_short);
  g_test_add_func ("/refine/no-marker", test_no_marker);
  g_test_add_func ("/refine/impossible-corners", test_impossible_corners);
  g_test_add_func ("/refine/right-or-refused", test_right_or_refused);
  for (gsize i = 0; i < G_N_ELEMENTS (scenes); i++) {
    g_autofree gchar *path = g_strconcat ("/refine/", scenes[i].name, NULL);

    g_test_add_data_func (path, &scenes[i], test_scene);
  }
  return g_test_run ();
}
