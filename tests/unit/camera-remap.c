/* The ideal camera of a lens, and resampling pictures into it. */
#include "lib/camera/remap/remap.h"
#include "tests/support/opencv-remap.h"
#include "tests/support/support.h"

#include <string.h>

#define GUARD 0xa5

static const FidCamera lenses[] = {
  { 640, 480, 634, 634, 319, 255, 0, FID_LENS_PINHOLE, 5,
      { -0.46, 0.28, 0.001, 0.003 } },
  { 640, 480, 700, 690, 300, 230, 0, FID_LENS_PINHOLE, 4, { 0.3, 0.1 } },
  { 640, 480, 400, 400, 330, 240, 0, FID_LENS_PINHOLE, 14,
      { 0.4, 0.02, 0.001, -0.002, 0.001, 0.7, 0.1, 0.005, 0.002, 0, -0.001, 0,
          0.01, -0.02 } },
  { 640, 480, 330, 330, 320, 240, 0, FID_LENS_FISHEYE, 4, { -0.01, 0.02 } },
  /* It sees further than 90 degrees. */
  { 640, 480, 190, 190, 320, 240, 0, FID_LENS_FISHEYE, 4, { 0.003, 0.001 } },
  /* Its polynomial turns back before the picture's corners. */
  { 640, 480, 500, 500, 320, 240, 0, FID_LENS_PINHOLE, 4, { -0.35 } },
};

#define N_WHOLE_LENSES 4 /* whose every pixel has a usable ray */
#define N_UNFOLDED_LENSES 5

/* How far inside a picture @pixel lies. */
static gdouble
depth (const FidCamera *camera, FidVec2 pixel)
{
  return fmin (fmin (pixel.x, camera->width - 1 - pixel.x),
      fmin (pixel.y, camera->height - 1 - pixel.y));
}

/* The least depth of one picture's outline in the other. */
static gdouble
outline_depth (const FidRectifier *rectifier, gboolean of_ideal)
{
  const FidCamera *lens = &rectifier->lens;
  gdouble least = INFINITY;

  for (gint y = 0; y < lens->height; y++) {
    gint step = y % (lens->height - 1) == 0 ? 1 : lens->width - 1;

    for (gint x = 0; x < lens->width; x += step) {
      FidVec2 at = { x, y };

      g_assert_true (of_ideal
              ? fid_rectifier_to_lens (rectifier, at, &at)
              : fid_rectifier_to_ideal (rectifier, at, &at, NULL));
      least = MIN (least, depth (lens, at));
    }
  }
  return least;
}

static void
test_alpha (void)
{
  for (gsize i = 0; i < G_N_ELEMENTS (lenses); i++) {
    FidRectifier cropped = fid_rectifier (&lenses[i], 0);
    FidRectifier whole = fid_rectifier (&lenses[i], 1);

    g_assert_false (fid_camera_has_distortion (&cropped.ideal));
    assert_near (cropped.ideal.fx / cropped.ideal.fy,
        lenses[i].fx / lenses[i].fy, 1e-12);
    g_assert_cmpfloat (whole.ideal.fx, <, cropped.ideal.fx);
    g_assert_cmpfloat (outline_depth (&cropped, TRUE), >, -0.02);
    if (i < N_WHOLE_LENSES) {
      g_assert_cmpfloat (outline_depth (&cropped, TRUE), <, 1);
      assert_near (outline_depth (&whole, FALSE), 0, 0.02);
    }
  }
}

static void
test_ideal_already (void)
{
  FidCamera camera = fid_camera_from_fov (640, 480, 1);
  FidRectifier rectifier = fid_rectifier (&camera, 0.3);

  g_assert_true (fid_camera_equal (&rectifier.ideal, &camera));
  camera.skew = 5;
  g_assert_cmpfloat (fid_rectifier (&camera, 0).ideal.skew, ==, 0);
}

static void
test_round_trip (void)
{
  for (gsize i = 0; i < G_N_ELEMENTS (lenses); i++) {
    FidCamera lens = lenses[i];
    FidVec2 pixel = { 170, 330 }, ideal, back, right, down;
    FidRectifier rectifier;
    gdouble j[4];

    lens.skew = 3;
    rectifier = fid_rectifier (&lens, 0.5);
    g_assert_true (fid_rectifier_to_ideal (&rectifier, pixel, &ideal, j));
    g_assert_true (fid_rectifier_to_lens (&rectifier, ideal, &back));
    assert_vec2_near (back, pixel, 1e-6);

    fid_rectifier_to_ideal (&rectifier, fid_vec2 (170.001, 330), &right, NULL);
    fid_rectifier_to_ideal (&rectifier, fid_vec2 (170, 330.001), &down, NULL);
    assert_vec2_near (fid_vec2_scale (fid_vec2_sub (right, ideal), 1000),
        fid_vec2 (j[0], j[2]), 1e-4);
    assert_vec2_near (fid_vec2_scale (fid_vec2_sub (down, ideal), 1000),
        fid_vec2 (j[1], j[3]), 1e-4);
  }
}

static FidPlaneLayout
packed_layout (gint channels, gint black)
{
  FidPlaneLayout layout = { channels };

  for (gint i = 0; i < channels; i++) {
    layout.bytes[i].step = channels;
    layout.bytes[i].black = black;
  }
  return layout;
}

/* Remaps between padded copies, in bands, and checks that the padding stays. */
static void
remap_padded (const FidRectifier *rectifier, const FidPlaneLayout *layout,
    GRand *rand, const guint8 *source, guint8 *out)
{
  g_autoptr (FidRemap) remap = fid_remap_new (rectifier, layout);
  gsize height = rectifier->lens.height;
  gsize row = (gsize) rectifier->lens.width * layout->period;
  gsize from_stride = row + g_rand_int_range (rand, 0, 9);
  gsize to_stride = row + g_rand_int_range (rand, 0, 9);
  gsize size = (height - 1) * to_stride + row;
  g_autofree guint8 *from = g_malloc0 ((height - 1) * from_stride + row);
  g_autofree guint8 *to = memset (g_malloc (size), GUARD, size);
  guint n_bands = g_rand_int_range (rand, 1, 5);

  for (gsize y = 0; y < height; y++)
    memcpy (from + y * from_stride, source + y * row, row);
  for (guint band = n_bands; band-- > 0;)
    fid_remap_run (remap, band, n_bands, from, from_stride, to, to_stride);

  for (gsize i = 0; i < size; i++) {
    if (i % to_stride < row)
      out[i / to_stride * row + i % to_stride] = to[i];
    else
      g_assert_cmpint (to[i], ==, GUARD);
  }
}

/* Noise is the hardest picture: a position that is a 32nd of a pixel off makes
 * a difference of several levels. */
static void
compare_with_opencv (const FidCamera *lens, gdouble alpha, gint channels,
    GRand *rand)
{
  FidRectifier rectifier = fid_rectifier (lens, alpha);
  g_autoptr (TestOpencvRemap) opencv =
      test_opencv_remap_new (lens, &rectifier.ideal);
  FidPlaneLayout layout = packed_layout (channels, 16);
  gsize size = (gsize) lens->width * lens->height * channels;
  g_autofree guint8 *source = g_malloc (size), *wanted = g_malloc (size);
  g_autofree guint8 *got = g_malloc0 (size);

  for (gsize i = 0; i < size; i++)
    source[i] = g_rand_int (rand);
  test_opencv_remap_run (opencv, channels, 16, source, wanted);
  remap_padded (&rectifier, &layout, rand, source, got);
  for (gsize i = 0; i < size; i++)
    g_assert_cmpint (abs (got[i] - wanted[i]), <=, 1);
}

static void
test_opencv (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (gint trial = 0; trial < 240; trial++) {
    gint most = trial % 3 ? 160 : 24;
    gint width = g_rand_int_range (rand, 1, most);
    gint height = g_rand_int_range (rand, 1, most);
    FidCamera lens =
        fid_camera_resize (&lenses[trial % N_UNFOLDED_LENSES], width, height);

    compare_with_opencv (&lens, g_rand_int_range (rand, 0, 3) / 2.0,
        1 + trial % 4, rand);
  }
}

static void
test_largest_sides (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera wide = fid_camera_resize (lenses, FID_REMAP_MAX_SIDE, 8);
  FidCamera tall = fid_camera_resize (lenses, 8, FID_REMAP_MAX_SIDE);

  compare_with_opencv (&wide, 1, 4, rand);
  compare_with_opencv (&tall, 1, 4, rand);
}

/* Past the fold, the polynomial would show the picture a second time. */
static void
test_fold_is_black (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera lens = fid_camera_resize (&lenses[N_UNFOLDED_LENSES], 64, 48);
  FidRectifier rectifier = fid_rectifier (&lens, 1);
  FidPlaneLayout layout = packed_layout (1, 16);
  guint8 source[48][64], out[48][64] = { { 0 } };

  memset (source, 200, sizeof (source));
  remap_padded (&rectifier, &layout, rand, (guint8 *) source, (guint8 *) out);
  g_assert_cmpint (out[24][32], ==, 200);
  g_assert_cmpint (out[0][0], ==, 16);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/rectify/alpha", test_alpha);
  g_test_add_func ("/rectify/ideal-already", test_ideal_already);
  g_test_add_func ("/rectify/round-trip", test_round_trip);
  g_test_add_func ("/remap/opencv", test_opencv);
  g_test_add_func ("/remap/largest-sides", test_largest_sides);
  g_test_add_func ("/remap/fold-is-black", test_fold_is_black);
  return g_test_run ();
}
