/* The refinement, on simulated pictures whose corners are known. */
#include "lib/detect/refine/refine.h"
#include "lib/math/homography.h"
#include "lib/math/matrix.h"
#include "lib/math/random.h"
#include "tests/support/shot.h"
#include "tests/support/support.h"

#include <string.h>

#define TRIALS 12

/* Whatever the outcome, it is a whole one. */
static gboolean
refine (Shot *shot)
{
  g_autoptr (FidRefiner) refiner = fid_refiner_new ();
  FidMarker before = shot->marker;
  gboolean done = shot_refine (shot, refiner);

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
cast_shadow (Shot *shot)
{
  gdouble middle = (shot->truth[0].x + shot->truth[2].x) / 2;

  for (gint i = 0; i < shot->image.width * shot->image.height; i++)
    shot->pixels[i] *=
        CLAMP (0.65 + (i % shot->image.width - middle) / 4, 0.3, 1);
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

/* A followed marker that has swerved starts a third of a cell away. */
static void
misplace (Shot *shot)
{
  FidVec2 diagonal = fid_vec2_sub (shot->truth[2], shot->truth[0]);

  for (gint i = 0; i < 4; i++)
    shot->marker.corners[i] =
        fid_vec2_add (shot->truth[i], fid_vec2_scale (diagonal, 0.35 / 7));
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

typedef struct
{
  const gchar *name;
  gdouble most_error; /* rms over corners and trials, pixels */
  Scene scene;
} Case;

static const Case cases[] = {
  { "ordinary", 0.03, { 0 } },
  { "linear", 0.03, { .gamma = 1 } },
  { "sharp", 0.03, { .blur = 0.2 } },
  { "noisy", 0.12, { .noise = 0.15 } },
  { "rough-start", 0.03, { .roughness = 2 } },
  { "tiny", 0.1, { .size = 12, .bits = 4, .tilt = 10, .roughness = 0.5 } },
  { "mispredicted", 0.03,
      { .size = 75, .bits = 5, .blur = 0.2, .spoil = misplace } },
  { "small", 0.05, { .size = 25, .bits = 4 } },
  { "most-bits", 0.03, { .bits = 8 } },
  { "steep", 0.03, { .size = 90, .tilt = 65 } },
  { "whole-frame", 0.03, { .size = 330, .tilt = 10, .roughness = 3 } },
  { "out-of-focus", 0.15, { .size = 250, .blur = 6, .roughness = 5 } },
  { "smeared", 0.18, { .size = 100, .smear = 10, .roughness = 2 } },
  { "slack", 0.03, { .bits = 5, .slack = 0.02 } },
  { "slack-large", 0.03,
      { .size = 330, .tilt = 10, .bits = 5, .slack = 0.02 } },
  { "slack-small", 0.06, { .size = 25, .bits = 5, .slack = 0.02 } },
  { "inverted", 0.03, { .inverted = TRUE } },
  { "touching-tiny", 0.05,
      { .size = 16, .bits = 4, .roughness = 0.5, .touching = TRUE } },
  { "touching", 0.03, { .size = 35, .bits = 5, .touching = TRUE } },
  { "inverted-touching", 0.03,
      { .size = 35, .bits = 5, .touching = TRUE, .inverted = TRUE } },
  { "fisheye", 0.03, { .size = 200, .fisheye = TRUE } },
  { "lens-unknown", 0.08, { .lens_unknown = TRUE } },
  { "fisheye-unknown", 0.8,
      { .size = 200, .fisheye = TRUE, .lens_unknown = TRUE } },
  { "glare", 0.04, { .spoil = glare } },
  { "corner-covered", 0.05, { .spoil = cover_corner } },
  { "side-covered", 0.03, { .spoil = cover_side } },
  { "uneven-light", 0.04, { .spoil = light_unevenly } },
  { "shadow", 0.06, { .spoil = cast_shadow } },
  { "grey-ground", 0.07, { .ground = 0.2 } },
  { "grey-ground-small", 0.4, { .size = 22, .bits = 4, .ground = 0.2 } },
  { "light-ground", 0.05, { .ground = 0.5 } },
  { "trimmed-by-a-half", 0.05, { .bits = 4, .trim = 0.5 } },
  { "trimmed-by-a-third", 0.05, { .trim = 0.3 } },
  { "trimmed-by-a-fifth", 0.05, { .size = 120, .bits = 4, .trim = 0.2 } },
  { "trimmed-small", 0.15, { .size = 30, .bits = 4, .trim = 0.4 } },
  { "overexposed", 0.03, { .spoil = overexpose } },
  { "dim", 0.12, { .spoil = dim } },
  { "sharpened", 0.06, { .spoil = sharpen } },
  { "frame-edge", 0.03, { .spoil = crop } },
};

static void
test_scene (gconstpointer data)
{
  const Case *test = data;
  g_auto (Shot) shot = { 0 };
  Squares sum = { 0 };
  gdouble pixels, sigmas;

  shot_init (&shot, test->scene);
  for (gint i = 0; i < TRIALS; i++) {
    shot_take (&shot);
    g_assert_true (refine (&shot));
    add_errors (&shot, &sum);
  }
  pixels = sqrt (sum.pixels / TRIALS);
  sigmas = sqrt (sum.sigmas / TRIALS);
  g_test_message ("%.3f px, %.2f sigmas", pixels, sigmas);
  g_assert_cmpfloat (pixels, <, test->most_error);
  g_assert_cmpfloat (sigmas, >,
      shot.scene.spoil || shot.scene.ground ? 0.5 : 0.7);
  g_assert_cmpfloat (sigmas, <,
      shot.scene.spoil || shot.scene.smear || shot.scene.ground ? 3 : 1.8);
}

/* The samples in between are noise, and nothing follows the last one. */
static void
test_layouts (void)
{
  g_auto (Shot) shot = { 0 };
  FidMarker rough, wanted;
  FidImage plain;

  shot_init (&shot, (Scene){ .spoil = crop });
  shot_take (&shot);
  plain = shot.image;
  rough = shot.marker;
  g_assert_true (refine (&shot));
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
    shot.photometry = (FidPhotometry){ 0 };
    g_assert_true (refine (&shot));
    for (gint i = 0; i < 4; i++)
      assert_vec2_near (shot.marker.corners[i], wanted.corners[i], 0);
  }
}

static void
test_lens_that_falls_short (void)
{
  g_auto (Shot) shot = { 0 };

  shot_init (&shot, (Scene){ 0 });
  shot_take (&shot);
  shot.camera.distortion[FID_K1] = -100;
  shot.camera.distortion[FID_K2] = 0;
  g_assert_true (refine (&shot));
  for (gint i = 0; i < 4; i++)
    assert_vec2_near (shot.marker.corners[i], shot.truth[i], 0.2);
}

static void
test_no_marker (void)
{
  g_auto (Shot) shot = { 0 };

  shot_init (&shot, (Scene){ 0 });
  for (gint trial = 0; trial < TRIALS; trial++) {
    gint count = shot.image.width * shot.image.height;

    shot_take (&shot);
    shot.scene.inverted = TRUE;
    g_assert_false (refine (&shot));
    shot.scene.inverted = FALSE;
    for (gint i = 0; i < count; i++)
      shot.pixels[i] = g_rand_int (shot.rand);
    g_assert_false (refine (&shot));
    memset (shot.pixels, trial * 255 / (TRIALS - 1), count);
    g_assert_false (refine (&shot));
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
  g_auto (Shot) shot = { 0 };

  shot_init (&shot, (Scene){ 0 });
  shot_take (&shot);
  for (gsize i = 0; i < 2 * G_N_ELEMENTS (starts); i++) {
    shot.scene.lens_unknown = i % 2;
    memcpy (shot.marker.corners, starts[i / 2], sizeof (starts[0]));
    g_assert_false (refine (&shot));
  }
}

static void
test_right_or_refused (void)
{
  g_auto (Shot) shot = { 0 };
  gint refined = 0;

  shot_init (&shot, (Scene){ .roughness = 6 });
  for (gint trial = 0; trial < 4 * TRIALS; trial++) {
    shot_take (&shot);
    if (!refine (&shot))
      continue;
    refined++;
    for (gint i = 0; i < 4; i++)
      assert_vec2_near (shot.marker.corners[i], shot.truth[i], 0.1);
  }
  g_assert_cmpint (refined, >, TRIALS);
}

static void
nudge (Shot *shot)
{
  for (gint i = 0; i < 4; i++)
    shot->marker.corners[i].x += 0.3;
}

/* Whatever has changed since, a fit that was promised an exact start and the
 * same look is as right as a fresh one. */
static void
test_again (void)
{
  static void (*const changes[]) (
      Shot *) = { nudge, misplace, cover_corner, cast_shadow, overexpose };
  g_auto (Shot) shot = { 0 };

  shot_init (&shot, (Scene){ 0 });
  for (gsize i = 0; i < 3 * G_N_ELEMENTS (changes); i++) {
    FidPhotometry photometry;
    FidMarker start, fresh;

    shot_take (&shot);
    g_assert_true (refine (&shot));
    photometry = shot.photometry;
    g_assert_cmpfloat (photometry.contrast, >, 0);

    changes[i % G_N_ELEMENTS (changes)](&shot);
    start = shot.marker;
    shot.photometry = (FidPhotometry){ 0 };
    g_assert_true (refine (&shot));
    fresh = shot.marker;

    shot.marker = start;
    shot.photometry = photometry;
    shot.photometry.miss = 0;
    g_assert_true (refine (&shot));
    g_assert_cmpint (shot.marker.partial, ==, fresh.partial);
    for (gint k = 0; k < 4; k++)
      assert_vec2_near (shot.marker.corners[k], shot.truth[k], 0.05);
  }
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
  g_test_add_func ("/refine/again", test_again);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *path = g_strconcat ("/refine/", cases[i].name, NULL);

    g_test_add_data_func (path, &cases[i], test_scene);
  }
  return g_test_run ();
}
