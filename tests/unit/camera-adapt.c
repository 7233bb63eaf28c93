#include "lib/camera/adapt.h"
#include "lib/camera/check.h"
#include "lib/io/calibration/calibration-file.h"
#include "lib/io/calibration/write.h"
#include "tests/support/support.h"

#define CLOCKWISE (FID_ORIENTATION_TRANSPOSE | FID_ORIENTATION_FLIP_X)
#define HALF_TURN (FID_ORIENTATION_FLIP_X | FID_ORIENTATION_FLIP_Y)

static const FidCamera sensor = { 640, 480, 600, 610, 330, 230,
  .n_distortion = 14,
  .distortion = { -0.2, 0.05, 0.002, -0.004, 0, 0, 0, 0, 0.001, 0.002, -0.003,
      0.004 },
  .shutter = { TRUE, 0.02 } };

static FidVec2
turn_pixel (FidOrientation turn, FidVec2 pixel)
{
  FidVec2 centre = { 319.5, 239.5 };

  return fid_vec2_add (
      fid_orientation_apply (turn, fid_vec2_sub (pixel, centre)),
      fid_orientation_apply (turn & FID_ORIENTATION_TRANSPOSE, centre));
}

static gdouble
delay (const FidCamera *camera, FidVec2 pixel)
{
  return camera->shutter.readout *
      fid_shutter_phase (camera->shutter.sideways, camera->width,
          camera->height, pixel);
}

static FidVec2
ray_of (const FidCamera *camera, FidVec2 pixel)
{
  FidVec2 ray;

  g_assert_true (fid_camera_pixel_to_ray (camera, pixel, &ray));
  return ray;
}

static void
test_turned_pixels_keep_their_rays_and_times (void)
{
  FidVec2 pixel = { 600, 40 };

  assert_vec2_near (turn_pixel (fid_orientation_from_exif (6), fid_vec2 (0, 0)),
      fid_vec2 (479, 0), 0);
  for (guint turn = 0; turn < FID_N_ORIENTATIONS; turn++) {
    FidCamera turned = fid_camera_turn (&sensor, turn);

    assert_vec2_near (ray_of (&turned, turn_pixel (turn, pixel)),
        fid_orientation_apply (turn, ray_of (&sensor, pixel)), 1e-10);
    assert_near (delay (&turned, turn_pixel (turn, pixel)),
        delay (&sensor, pixel), 1e-12);
  }
}

/* The axes roll a little, which leaves the angles between rays as they are. */
static void
test_skew_and_tilt (void)
{
  FidVec2 a = { 600, 40 }, b = { 100, 90 };
  FidCamera camera = sensor;

  camera.skew = 3;
  camera.distortion[FID_TAU_X] = 0.04;
  camera.distortion[FID_TAU_Y] = -0.06;
  for (guint turn = 0; turn < FID_N_ORIENTATIONS; turn++) {
    FidCamera turned = fid_camera_turn (&camera, turn);
    FidVec2 ray = ray_of (&turned, turn_pixel (turn, a));

    assert_near (fid_vec2_dot (ray, ray_of (&turned, turn_pixel (turn, b))),
        fid_vec2_dot (ray_of (&camera, a), ray_of (&camera, b)), 1e-10);
    assert_vec2_near (ray, fid_orientation_apply (turn, ray_of (&camera, a)),
        0.005);
  }
}

static void
test_between (void)
{
  FidVec2 v = { 1, 2 };

  for (guint from = 0; from < FID_N_ORIENTATIONS; from++)
    for (guint to = 0; to < FID_N_ORIENTATIONS; to++)
      assert_vec2_near (
          fid_orientation_apply (fid_orientation_between (from, to),
              fid_orientation_apply (from, v)),
          fid_orientation_apply (to, v), 0);
}

static void
assert_adapts (const FidCamera *calibration, FidPictureFormat picture,
    gdouble fx, gdouble cx, gboolean is_guess)
{
  gboolean guessed;
  FidCamera camera = fid_camera_adapt (calibration, &picture, &guessed);

  g_assert_true (
      fid_camera_fit (&camera, picture.width, picture.height, &camera, NULL));
  assert_near (camera.fx, fx, 1e-9);
  assert_near (camera.cx, cx, 1e-9);
  g_assert_cmpint (guessed, ==, is_guess);
}

static void
test_which_calibrations_turn (void)
{
  const FidPictureFormat portrait = { 480, 640, 1, TRUE, CLOCKWISE };
  const FidPictureFormat inverted = { 640, 480, 1, TRUE, HALF_TURN };
  const FidPictureFormat large = { 1440, 1920, 1, TRUE, CLOCKWISE };
  FidCamera sizeless = sensor, upright = fid_camera_turn (&sensor, CLOCKWISE);
  g_autofree gchar *text = NULL;

  sizeless.width = sizeless.height = 0;
  assert_adapts (&sensor, portrait, 610, 249, FALSE);
  assert_adapts (&sizeless, portrait, 610, 249, FALSE);
  assert_adapts (&upright, portrait, 610, 249, FALSE);
  assert_adapts (&sensor, inverted, 600, 309, TRUE);
  assert_adapts (&sensor, (FidPictureFormat){ 640, 480, 1 }, 600, 330, FALSE);

  sizeless = fid_camera_adapt (&sizeless, &large, NULL);
  g_assert_cmpint (fid_camera_check_size (&sizeless, 1440, 1920), ==,
      FID_SIZE_WRONG);

  upright = fid_camera_adapt (&sensor, &portrait, NULL);
  text = fid_camera_to_text (&upright, "camera.yaml");
  g_assert_true (fid_calibration_load (text, NULL, &upright, NULL, NULL));
  assert_adapts (&upright, inverted, 600, 309, FALSE);
  assert_adapts (&upright, (FidPictureFormat){ 640, 480, 1 }, 600, 330, FALSE);
}

static void
test_pixel_aspect (void)
{
  const FidPictureFormat anamorphic = { 480, 480, 4.0 / 3 };
  FidCamera sizeless = sensor, own = fid_camera_resize (&sensor, 480, 480);

  sizeless.width = sizeless.height = 0;
  assert_adapts (&sensor, anamorphic, 450, own.cx, FALSE);
  assert_adapts (&sizeless, anamorphic, 450, own.cx, FALSE);
  assert_adapts (&own, anamorphic, 450, own.cx, FALSE);
  assert_adapts (&sensor, (FidPictureFormat){ 480, 480, 0.75, TRUE, CLOCKWISE },
      610, 249, FALSE);
}

static void
test_assumed_field_spans_the_longer_side (void)
{
  gdouble focal = 320 * sqrt (3);
  FidCamera tall = fid_camera_assume (&(FidPictureFormat){ 480, 640, 1 });
  FidCamera wide =
      fid_camera_assume (&(FidPictureFormat){ 400, 480, 640.0 / 400 });

  assert_near (tall.fx, focal, 1e-9);
  assert_near (tall.fy, focal, 1e-9);
  assert_near (wide.fx, focal * 400 / 640, 1e-9);
  assert_near (wide.fy, focal, 1e-9);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/adapt/turn", test_turned_pixels_keep_their_rays_and_times);
  g_test_add_func ("/adapt/skew-and-tilt", test_skew_and_tilt);
  g_test_add_func ("/adapt/between", test_between);
  g_test_add_func ("/adapt/which-turn", test_which_calibrations_turn);
  g_test_add_func ("/adapt/pixel-aspect", test_pixel_aspect);
  g_test_add_func ("/adapt/assumed", test_assumed_field_spans_the_longer_side);
  return g_test_run ();
}
