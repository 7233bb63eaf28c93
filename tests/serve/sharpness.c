#include "lib/camera/sharpness.h"

#include "lib/render/scene.h"
#include "tests/support/support.h"

#define WIDTH 160
#define HEIGHT 120

typedef struct
{
  gdouble blur; /* pixels */
  gdouble gain, noise; /* the noise is in grey levels */
  gdouble turn; /* radians */
} Shot;

/* A marker of some 55 pixels. */
static gdouble
measure (Shot shot)
{
  const FidSceneSettings settings = { .dictionary = "4x4_50",
    .id = 7,
    .marker_size = 0.1,
    .motion = FID_TRAJECTORY_SPIN,
    .rate = 1,
    .axis = "0,0,1",
    .distance = 0.3,
    .sensor = { .blur = shot.blur, .gamma = 2.2 } };
  const FidCamera camera = { .width = WIDTH,
    .height = HEIGHT,
    .fx = 170,
    .fy = 170,
    .cx = 80,
    .cy = 60 };
  g_autoptr (FidScene) scene = fid_scene_new (&settings, NULL);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  guint8 pixels[WIDTH * HEIGHT];
  const guint8 *clean;
  FidMotion truth;

  fid_scene_set_camera (scene, &camera);
  clean = fid_scene_render (scene, shot.turn, &truth);
  for (gint i = 0; i < WIDTH * HEIGHT; i++)
    pixels[i] = lround (20 + shot.gain * clean[i] +
        shot.noise * sqrt (3) * g_rand_double_range (random, -1, 1));
  return fid_sharpness (&(FidImage){ pixels, WIDTH, HEIGHT, WIDTH, 1 });
}

static void
test_falls_with_blur (void)
{
  const gdouble blurs[] = { 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5 };
  gdouble last = INFINITY;

  for (guint i = 0; i < G_N_ELEMENTS (blurs); i++) {
    gdouble bright = measure ((Shot){ blurs[i], 1, 0, 0.3 });
    gdouble dim = measure ((Shot){ blurs[i], 0.4, 3, 0.3 });

    g_test_message ("blur %.1f: %.3f, dim and noisy %.3f", blurs[i], bright,
        dim);
    g_assert_cmpfloat (bright, <, 0.95 * last);
    assert_near (dim, bright, 0.05);
    last = bright;
  }
}

static void
test_ignores_the_markers_turn (void)
{
  gdouble upright = measure ((Shot){ 0.8, 1, 0, 0.05 });

  for (gint step = 1; step <= 3; step++)
    assert_near (measure ((Shot){ 0.8, 1, 0, step * G_PI / 12 }), upright,
        0.03);
}

static void
test_needs_edges (void)
{
  const guint8 pixels[] = { 0, 255, 0, 255 };

  g_assert_true (isnan (measure ((Shot){ 1, 0, 0 })));
  g_assert_true (isnan (measure ((Shot){ 1, 0, 5 })));
  g_assert_true (isnan (fid_sharpness (&(FidImage){ pixels, 2, 2, 2, 1 })));
}

static void
test_scale (void)
{
  guint8 step[60 * 2], ramp[60 * 2];

  /* Every other byte, and one row for all. */
  for (gint i = 0; i < 60 * 2; i++) {
    step[i] = i % 2 ? 255 : i < 60 ? 40 : 200;
    ramp[i] = i % 2 ? 255 : i;
  }
  assert_near (fid_sharpness (&(FidImage){ step, 60, 600, 0, 2 }), 1, 0.03);
  assert_near (fid_sharpness (&(FidImage){ ramp, 60, 600, 0, 2 }), 0, 1e-9);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/sharpness/falls-with-blur", test_falls_with_blur);
  g_test_add_func ("/sharpness/ignores-the-markers-turn",
      test_ignores_the_markers_turn);
  g_test_add_func ("/sharpness/needs-edges", test_needs_edges);
  g_test_add_func ("/sharpness/scale", test_scale);
  return g_test_run ();
}
