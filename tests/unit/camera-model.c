#include "lib/base/error.h"
#include "tests/support/opencv-camera.h"
#include "tests/support/support.h"

#define N_TRIALS 300
#define STEP 1e-6

static const FidCamera lenses[] = {
  { 640, 480, 630, 634, 318, 255, 0, FID_LENS_PINHOLE, 5,
      { -0.46, 0.28, 0.0008, 0.0027, 0.01 } },
  { 640, 480, 630, 634, 318, 255, 0, FID_LENS_PINHOLE, 8,
      { 0.3, -0.1, 0.001, -0.002, 0.02, 0.6, -0.05, 0.01 } },
  { 640, 480, 630, 634, 318, 255, 0, FID_LENS_PINHOLE, 14,
      { 0.1, -0.1, 0.001, -0.002, 0.02, 0.2, -0.05, 0.01, 0.003, -0.002, 0.004,
          0.001, 0.03, -0.05 } },
  { 512, 512, 191, 190, 255, 257, 0.4, FID_LENS_FISHEYE, 4,
      { -0.012, 0.054, -0.075, 0.037 } },
};

static FidVec3
random_point (GRand *rand)
{
  gdouble z = g_rand_double_range (rand, 0.2, 5);
  gdouble x = g_rand_double_range (rand, -0.55, 0.55);

  return fid_vec3 (x * z, g_rand_double_range (rand, -0.45, 0.45) * z, z);
}

static FidVec2
project (const FidCamera *camera, FidVec3 point)
{
  FidVec2 pixel;

  g_assert_true (fid_camera_project (camera, point, &pixel, NULL));
  return pixel;
}

static FidVec2
slope (FidVec2 before, FidVec2 after)
{
  return fid_vec2_scale (fid_vec2_sub (after, before), 0.5 / STEP);
}

static FidCamera
skewed_lens (guint trial)
{
  FidCamera camera = lenses[trial % G_N_ELEMENTS (lenses)];

  camera.skew = 1.5;
  return camera;
}

static void
test_projects_as_opencv (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (guint i = 0; i < N_TRIALS; i++) {
    const FidCamera *camera = &lenses[i % G_N_ELEMENTS (lenses)];
    FidVec3 point = i < 4 ? fid_vec3 (0, 0, 1) : random_point (rand);

    assert_vec2_near (project (camera, point),
        test_opencv_project (camera, point), 1e-9);
  }
}

static void
test_point_jacobian (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);

  for (guint i = 0; i < N_TRIALS; i++) {
    FidCamera camera = skewed_lens (i);
    FidVec3 point = i < 4 ? fid_vec3 (0, 0, 1) : random_point (rand);
    gdouble jacobian[6];
    FidVec2 pixel;

    g_assert_true (fid_camera_project (&camera, point, &pixel, jacobian));
    for (gint k = 0; k < 3; k++) {
      FidVec3 before = point, after = point;

      before.v[k] -= STEP;
      after.v[k] += STEP;
      assert_vec2_near (fid_vec2 (jacobian[k], jacobian[3 + k]),
          slope (project (&camera, before), project (&camera, after)), 1e-5);
    }
  }
}

static FidVec2
project_nudged (FidCamera camera, gint parameter, gdouble step, FidVec3 point)
{
  gdouble *matrix[] = { &camera.fx, &camera.fy, &camera.cx, &camera.cy,
    &camera.skew };

  if (parameter < FID_PARAMETER_DISTORTION)
    *matrix[parameter] += step;
  else
    camera.distortion[parameter - FID_PARAMETER_DISTORTION] += step;
  return project (&camera, point);
}

static void
test_parameter_jacobian (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);

  for (guint i = 0; i < N_TRIALS; i++) {
    FidCamera camera = skewed_lens (i);
    FidVec3 point = random_point (rand);
    gdouble jacobian[2 * FID_N_PARAMETERS];

    fid_camera_parameter_jacobian (&camera,
        fid_vec2 (point.x / point.z, point.y / point.z), jacobian);
    for (gint k = 0; k < FID_N_PARAMETERS; k++)
      assert_vec2_near (fid_vec2 (jacobian[k], jacobian[FID_N_PARAMETERS + k]),
          slope (project_nudged (camera, k, -STEP, point),
              project_nudged (camera, k, STEP, point)),
          1e-5);
  }
}

static void
test_inverse (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (4);

  for (guint i = 0; i < N_TRIALS; i++) {
    FidCamera camera = skewed_lens (i);
    FidVec3 point = random_point (rand);
    FidVec2 ray;

    if (camera.model == FID_LENS_FISHEYE)
      point.z /= 8;
    g_assert_true (
        fid_camera_pixel_to_ray (&camera, project (&camera, point), &ray));
    assert_vec2_near (ray, fid_vec2 (point.x / point.z, point.y / point.z),
        1e-9);
  }
}

/* r (1 - 0.5 r^2 + 0.05 r^4) peaks at 0.5657, where r is 0.874, and rises
 * again from r = 2.29. */
static void
test_inverse_at_the_fold (void)
{
  FidCamera camera = { 1000, 1000, 500, 500, 0, 0, .n_distortion = 5,
    .distortion = { -0.5, 0.05 } };
  FidVec2 ray;

  for (gint x = 0; x < 1000; x++) {
    gboolean found = fid_camera_pixel_to_ray (&camera, fid_vec2 (x, 0), &ray);

    g_assert_cmpint (found, ==, x <= 282);
    if (found) {
      g_assert_cmpfloat (ray.x, <, 0.875);
      assert_near (fid_camera_ray_to_pixel (&camera, ray, NULL).x, x, 1e-8);
    }
  }
  g_assert_false (fid_camera_pixel_to_ray (&camera, fid_vec2 (NAN, 0), &ray));
  g_assert_false (fid_camera_covers_ray (&camera, fid_vec2 (3, 0)));
}

/* Both polynomials suit the picture. One folds at r = 1.03, and one soars. */
static void
test_beyond_the_picture (void)
{
  for (gint sign = -1; sign <= 1; sign += 2) {
    FidCamera camera = { 640, 480, 600, 600, 320, 240, .n_distortion = 5,
      .distortion = { 0.1, -0.05, 0, 0, 0.12 * sign } };

    for (gint step = 1; step < 60; step++) {
      FidVec2 ray = { 0.04 * step, -0.03 * step }, back;
      FidVec2 further = { ray.x + STEP, ray.y };
      gdouble j[4];
      FidVec2 pixel = fid_camera_ray_to_pixel (&camera, ray, j);

      further = fid_camera_ray_to_pixel (&camera, further, NULL);
      assert_vec2_near (
          fid_vec2_scale (fid_vec2_sub (further, pixel), 1 / STEP),
          fid_vec2 (j[0], j[2]), 0.01);
      assert_near (j[0], 600, 100);
      g_assert_true (fid_camera_pixel_to_ray (&camera, pixel, &back));
      assert_vec2_near (back, ray, 1e-9);
    }
  }
}

static void
test_behind_the_camera (void)
{
  FidVec2 pixel;

  g_assert_false (
      fid_camera_project (lenses, fid_vec3 (0, 0, 0), &pixel, NULL));
  g_assert_false (
      fid_camera_project (lenses, fid_vec3 (1, 1, -1), &pixel, NULL));
}

static void
test_fit_rescales (void)
{
  FidVec3 point = fid_vec3 (0.3, -0.2, 1);
  FidCamera camera = skewed_lens (0), hd = fid_camera_from_fov (1920, 1080, 1);
  FidVec2 pixel = project (&camera, point);

  g_assert_true (fid_camera_fit (&camera, 1280, 960, &camera, NULL));
  assert_vec2_near (project (&camera, point),
      fid_vec2 (2 * pixel.x + 0.5, 2 * pixel.y + 0.5), 1e-9);
  g_assert_true (fid_camera_fit (&hd, 854, 480, &camera, NULL));
  g_assert_false (fid_camera_fit (&hd, 1920, 1088, &camera, NULL));
}

static void
test_fit_refuses (void)
{
  g_autoptr (GError) error = NULL;
  FidCamera camera, sizeless = lenses[0];

  g_assert_false (fid_camera_fit (lenses, 1280, 720, &camera, &error));
  assert_contains (error->message, "640x480");
  assert_contains (error->message, "1280x720");
  g_clear_error (&error);

  sizeless.width = sizeless.height = 0;
  g_assert_false (fid_camera_fit (&sizeless, 160, 120, &camera, &error));
  assert_contains (error->message, "principal point");
  assert_contains (error->message, "160x120");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/camera/projects-as-opencv", test_projects_as_opencv);
  g_test_add_func ("/camera/point-jacobian", test_point_jacobian);
  g_test_add_func ("/camera/parameter-jacobian", test_parameter_jacobian);
  g_test_add_func ("/camera/inverse", test_inverse);
  g_test_add_func ("/camera/inverse-at-the-fold", test_inverse_at_the_fold);
  g_test_add_func ("/camera/beyond-the-picture", test_beyond_the_picture);
  g_test_add_func ("/camera/behind-the-camera", test_behind_the_camera);
  g_test_add_func ("/camera/fit-rescales", test_fit_rescales);
  g_test_add_func ("/camera/fit-refuses", test_fit_refuses);
  return g_test_run ();
}
