/* The flow of a marker's picture, and the warp through a rolling shutter. */
#include "lib/detect/refine/warp.h"
#include "lib/math/homography.h"
#include "lib/math/random.h"
#include "tests/support/support.h"

#define CELLS 6
#define N_TRIALS 100

/* A turn by @angle, with a shift, a stretch and some perspective. */
static FidMat3
random_rate (GRand *rand, gdouble angle)
{
  FidMat3 rate = fid_mat3_skew (fid_vec3 (0, 0, angle));

  for (gint i = 0; i < 8; i++)
    rate.v[i] += fid_random_normal (rand, i == 2 || i == 5 ? 0.5 : 0.01);
  rate.v[8] = -rate.v[0] - rate.v[4];
  return rate;
}

static void
assert_matrices_near (FidMat3 a, FidMat3 b, gdouble most)
{
  for (gint i = 0; i < 9; i++)
    assert_near (a.v[i], b.v[i], most);
}

static FidMat3
turn_by (gdouble angle)
{
  return fid_quat_to_matrix (fid_quat_exp (fid_vec3 (0, 0, angle)));
}

static void
test_homography_of_a_turn (void)
{
  FidFlow flow = { fid_mat3_skew (fid_vec3 (0, 0, 3)),
    fid_mat3_skew (fid_vec3 (0, 0, 2)) };

  for (gint i = -8; i <= 8; i++) {
    gdouble time = i / 4.0;

    assert_matrices_near (fid_flow_homography (&flow, time),
        turn_by (3 * time + time * time), 1e-5);
  }
  assert_near (fid_flow_deformation (flow.velocity), 3, 1e-12);
}

static void
test_carry (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (gint i = 0; i < N_TRIALS; i++) {
    FidFlow flow = { random_rate (rand, 0.8), random_rate (rand, 0.3) };
    gdouble time = g_rand_double_range (rand, -1, 1);
    FidVec3 point = fid_vec3 (1, -0.5, 1);

    assert_vec3_near (fid_flow_carry (&flow, point, time),
        fid_mat3_apply (fid_flow_homography (&flow, time), point), 1e-4);
  }
}

/* A homography's scale means nothing. */
static void
test_logarithm (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (gint degrees = -170; degrees <= 170; degrees++) {
    FidFlow flow = { random_rate (rand, degrees * FID_DEGREE) };
    FidMat3 found;

    g_assert_true (
        fid_flow_logarithm (fid_mat3_scale (fid_flow_homography (&flow, 1),
                                g_rand_double_range (rand, 0.1, 10)),
            &found));
    assert_matrices_near (found, flow.velocity, 1e-4);
  }
}

static void
test_no_logarithm (void)
{
  const FidMat3 bad[] = {
    { { { -1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } },
    { { { -1, 0, 0 }, { 0, 1, 0.5 }, { 0, -0.1, 1 } } },
    { { { 0, 1.2, 0.3 }, { 0.9, 0, -0.4 }, { 0, 0, 1 } } },
    { { { -1, 0, 0 }, { 0, -1, 0 }, { 0, 0, 1 } } },
    { { { 1, 0, 0 }, { 0, 0, 0 }, { 0, 0, 1 } } },
    { { { 1, 0, NAN }, { 0, 1, 0 }, { 0, 0, 1 } } },
  };
  FidMat3 found;

  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++)
    g_assert_false (fid_flow_logarithm (bad[i], &found));
}

/* A marker of about 100 pixels that turns at up to 600 rpm, through a shutter
 * that rolls in any of the four directions. @camera may be NULL. */
static FidWarp
random_warp (GRand *rand, const FidCamera *camera, FidVec2 corners[4])
{
  gdouble angle = g_rand_double_range (rand, 0, 2 * G_PI);
  FidMarkerMotion motion = {
    { fid_mat3_scale (random_rate (rand, g_rand_double_range (rand, -3, 3)),
          20),
        fid_mat3_scale (random_rate (rand, 1), 100) },
    fid_vec2_scale (
        fid_shutter_phase_gradient (g_rand_boolean (rand), 640, 480),
        g_rand_boolean (rand) ? 0.03 : -0.03),
  };
  FidWarp warp;

  for (gint i = 0; i < 4; i++)
    corners[i] = fid_vec2 (380 + 70 * cos (angle + i * G_PI_2) +
            fid_random_normal (rand, 3),
        200 + 70 * sin (angle + i * G_PI_2) + fid_random_normal (rand, 3));
  g_assert_true (fid_warp_init (&warp, camera, 640, 480, CELLS, corners));
  g_assert_true (fid_warp_set_motion (&warp, &motion, corners));
  return warp;
}

static FidVec2
random_position (GRand *rand)
{
  gdouble u = g_rand_double_range (rand, -0.5 * CELLS, 0.5 * CELLS);

  return fid_vec2 (u, g_rand_double_range (rand, -0.5 * CELLS, 0.5 * CELLS));
}

static FidVec2
pixel_at_time (const FidWarp *warp, FidVec2 position, gdouble time)
{
  FidMat3 flow = fid_flow_homography (&warp->motion.flow, time);
  FidVec2 carried =
      fid_homography_apply (&flow, fid_vec2_scale (position, 2.0 / CELLS));
  FidVec2 flat = fid_homography_apply (&warp->homography,
      fid_vec2_scale (carried, CELLS / 2.0));

  return warp->camera ? fid_camera_ray_to_pixel (warp->camera, flat, NULL)
                      : flat;
}

/* Finds the time at which the shutter meets @position by bisection. */
static FidVec2
pixel_seen (const FidWarp *warp, FidVec2 position)
{
  gdouble early = -0.01, late = 0.01;
  FidVec2 pixel;

  for (gint i = 0; i < 40; i++) {
    gdouble time = (early + late) / 2;

    pixel = pixel_at_time (warp, position, time);
    *(fid_warp_delay (warp, pixel) > time ? &early : &late) = time;
  }
  return pixel;
}

static void
test_rolling_warp (gconstpointer camera)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (gint i = 0; i < N_TRIALS; i++) {
    FidVec2 corners[4], position = random_position (rand);
    FidWarp warp = random_warp (rand, camera, corners);

    for (gint k = 0; k < 4; k++)
      assert_vec2_near (pixel_seen (&warp, fid_warp_corner (&warp, k)),
          corners[k], 1e-3);
    assert_vec2_near (fid_warp_at (&warp, position).pixel,
        pixel_seen (&warp, position), 0.01);
  }
}

static void
assert_slope (FidVec2 slope, FidVec2 after, FidVec2 before, gdouble step)
{
  FidVec2 wanted = fid_vec2_scale (fid_vec2_sub (after, before), 0.5 / step);

  assert_vec2_near (slope, wanted, 0.02 * fid_vec2_length (wanted));
}

static void
test_derivatives (gconstpointer camera)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);

  for (gint i = 0; i < N_TRIALS; i++) {
    FidVec2 corners[4], at = random_position (rand);
    FidWarp warp = random_warp (rand, camera, corners);
    FidWarpPoint point = fid_warp_at (&warp, at);

    assert_slope (point.by_u, pixel_seen (&warp, fid_vec2 (at.x + 0.01, at.y)),
        pixel_seen (&warp, fid_vec2 (at.x - 0.01, at.y)), 0.01);
    assert_slope (point.by_v, pixel_seen (&warp, fid_vec2 (at.x, at.y + 0.01)),
        pixel_seen (&warp, fid_vec2 (at.x, at.y - 0.01)), 0.01);
    assert_slope (fid_warp_at_time (&warp, at, 0.002).velocity,
        pixel_at_time (&warp, at, 0.0021), pixel_at_time (&warp, at, 0.0019),
        0.0001);
  }
}

static void
test_correction (gconstpointer camera)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);

  for (gint i = 0; i < N_TRIALS; i++) {
    FidVec2 corners[4];
    FidWarp before = random_warp (rand, camera, corners), after = before;
    FidMat3 change = fid_mat3_add_scaled (fid_mat3_identity (),
        random_rate (rand, 0.1), 0.2);

    g_assert_true (fid_warp_correct (&after, change));
    for (gint k = 0; k < 4; k++) {
      FidVec2 corner = fid_warp_corner (&before, k);

      assert_vec2_near (pixel_seen (&after, corner),
          pixel_seen (&before, fid_homography_apply (&change, corner)), 0.01);
    }
  }
}

int
main (int argc, char **argv)
{
  FidCamera lens = test_thesis_camera ();

  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/flow/homography-of-a-turn", test_homography_of_a_turn);
  g_test_add_func ("/flow/carry", test_carry);
  g_test_add_func ("/flow/logarithm", test_logarithm);
  g_test_add_func ("/flow/no-logarithm", test_no_logarithm);
  g_test_add_data_func ("/warp/rolling", NULL, test_rolling_warp);
  g_test_add_data_func ("/warp/rolling-with-a-lens", &lens, test_rolling_warp);
  g_test_add_data_func ("/warp/derivatives", NULL, test_derivatives);
  g_test_add_data_func ("/warp/derivatives-with-a-lens", &lens,
      test_derivatives);
  g_test_add_data_func ("/warp/correction", &lens, test_correction);
  return g_test_run ();
}
