#include "lib/render/renderer.h"
#include "lib/render/trajectory.h"
#include "tests/support/support.h"

static const gfloat white = 1;
static const FidPatch speck = { { { -0.004, 0.004, 0 } },
  { { 0.004, 0.004, 0 } }, { { -0.004, -0.004, 0 } }, 1, 1, &white };

static guint8 *
render (const FidSensor *sensor, const FidRigid *poses, guint n_instants,
    guint64 frame)
{
  FidCamera camera = test_thesis_camera ();
  g_autoptr (FidRenderer) renderer = fid_renderer_new (&camera, sensor);
  guint8 *pixels = g_malloc (640 * 480);

  for (guint i = 0; i < n_instants; i++) {
    fid_renderer_paint (renderer, &speck, &poses[i]);
    fid_renderer_expose (renderer);
  }
  fid_renderer_develop (renderer, frame, pixels);
  g_test_queue_free (pixels);
  return pixels;
}

/* x and y of the centroid of what is brighter than the backdrop, and its sum.
 */
static FidVec3
measure_speck (const guint8 *pixels)
{
  FidVec3 sum = fid_vec3 (0, 0, 0);

  for (gint y = 0; y < 480; y++)
    for (gint x = 0; x < 640; x++)
      sum = fid_vec3_add_scaled (sum, fid_vec3 (x, y, 1),
          pixels[y * 640 + x] - pixels[0]);
  return fid_vec3 (sum.x / sum.z, sum.y / sum.z, sum.z);
}

static void
test_light_lands_where_the_lens_says (void)
{
  FidSensor sensor = { .blur = 1, .gamma = 1 };
  FidCamera camera = test_thesis_camera ();
  FidRigid poses[] = { { fid_quat (0, 1, 0, 0), fid_vec3 (0.2, -0.13, 0.5) },
    { fid_quat (0, 1, 0, 0), fid_vec3 (0.201, -0.13, 0.5) } };
  FidVec3 still = measure_speck (render (&sensor, poses, 1, 0));
  FidVec3 moving = measure_speck (render (&sensor, poses, 2, 0));
  FidVec2 pixel;

  g_assert_true (
      fid_camera_project (&camera, poses[0].translation, &pixel, NULL));
  assert_vec2_near (fid_vec2 (still.x, still.y), pixel, 0.03);
  g_assert_true (fid_camera_project (&camera, fid_vec3 (0.2005, -0.13, 0.5),
      &pixel, NULL));
  assert_vec2_near (fid_vec2 (moving.x, moving.y), pixel, 0.03);
  assert_near (moving.z / still.z, 1, 0.01);
}

static void
test_backs_are_invisible (void)
{
  FidSensor sensor = { .gamma = 1 };
  FidRigid poses[] = { { fid_quat_identity (), fid_vec3 (0, 0, 0.5) },
    { fid_quat_identity (), fid_vec3 (0, 0, -0.5) } };

  assert_near (measure_speck (render (&sensor, poses, 2, 0)).z, 0, 0.5);
}

static void
test_noise (void)
{
  FidSensor sensor = { .noise = 0.05, .gamma = 1, .seed = 3 };
  const guint8 *first = render (&sensor, NULL, 0, 0);
  const guint8 *second = render (&sensor, NULL, 0, 1);
  gdouble squares = 0;

  g_assert_cmpmem (first, 640 * 480, render (&sensor, NULL, 0, 0), 640 * 480);
  for (gint i = 0; i < 640 * 480; i++)
    squares += fid_square (first[i] - second[i]);
  assert_near (sqrt (squares / (2 * 640 * 480)),
      255 * 0.05 * sqrt (FID_BACKDROP + 0.02), 0.2);
}

/* Integrating the true rates must lead to the true poses. */
static void
test_trajectories_are_consistent (void)
{
  const gdouble step = 1e-3;

  for (gint kind = FID_TRAJECTORY_STILL; kind <= FID_TRAJECTORY_APPROACH;
       kind++) {
    FidTrajectory path = { kind, fid_vec3 (0.1, 0, 0), 0.5, 0.4,
      fid_vec3 (0.1, 0.2, 3) };
    FidRigid pose, end;

    fid_trajectory_seed (&path, kind);
    pose = fid_trajectory_pose (&path, 0);
    for (gint i = 0; i < 2000; i++) {
      FidMotion motion = fid_trajectory_motion (&path, (i + 0.5) * step);

      pose.rotation =
          fid_quat_turn (pose.rotation, fid_vec3_scale (motion.omega, step));
      pose.translation =
          fid_vec3_add_scaled (pose.translation, motion.velocity, step);
    }
    end = fid_trajectory_pose (&path, 2000 * step);
    assert_rotation_near (pose.rotation, end.rotation, 1e-5);
    assert_vec3_near (pose.translation, end.translation, 1e-5);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/render/light-lands-where-the-lens-says",
      test_light_lands_where_the_lens_says);
  g_test_add_func ("/render/backs-are-invisible", test_backs_are_invisible);
  g_test_add_func ("/render/noise", test_noise);
  g_test_add_func ("/render/trajectories-are-consistent",
      test_trajectories_are_consistent);
  return g_test_run ();
}
