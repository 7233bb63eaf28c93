#include "lib/render/scene.h"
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

/* A wheel at 600 rpm that faces a camera with no distortion. */
#define WHEEL_RATE (20 * G_PI)
#define WHEEL_TIME 0.013
#define WHEEL_WIDTH 200
#define WHEEL_HEIGHT 160
#define GRID "grid:2x2,size=0.04,gap=0.02"

typedef struct
{
  gchar *board;
  gdouble readout, exposure;
  gboolean sideways;
} Wheel;

static const guint8 *
render_wheel (const Wheel *wheel, gdouble time)
{
  FidSceneSettings settings = { "4x4_50", 7, 0.1, wheel->board,
    FID_TRAJECTORY_SPIN, WHEEL_RATE, "0,0,1", .sensor.gamma = 1,
    .exposure = wheel->exposure };
  FidCamera camera = fid_camera_from_fov (WHEEL_WIDTH, WHEEL_HEIGHT, 1);
  FidScene *scene = fid_scene_new (&settings, NULL);
  FidMotion truth;
  const guint8 *pixels;

  g_assert_nonnull (scene);
  g_test_queue_destroy ((GDestroyNotify) fid_scene_free, scene);
  camera.shutter = (FidShutter){ TRUE, wheel->readout, wheel->sideways };
  fid_scene_set_camera (scene, &camera);
  pixels = fid_scene_render (scene, time, &truth);
  assert_near (truth.angle, WHEEL_RATE * time, 1e-9);
  return pixels;
}

/* What a pixel sees at @time, from a picture of the wheel at time 0: the wheel
 * turns anticlockwise about the picture's centre. */
static gdouble
look_up (const guint8 *rest, gint x, gint y, gdouble time)
{
  gdouble cx = (WHEEL_WIDTH - 1) / 2.0, cy = (WHEEL_HEIGHT - 1) / 2.0;
  gdouble c = cos (WHEEL_RATE * time), s = sin (WHEEL_RATE * time);
  gdouble u = CLAMP (cx + c * (x - cx) - s * (y - cy), 0, WHEEL_WIDTH - 2);
  gdouble v = CLAMP (cy + s * (x - cx) + c * (y - cy), 0, WHEEL_HEIGHT - 2);
  const guint8 *near = &rest[(gint) v * WHEEL_WIDTH + (gint) u];

  u -= floor (u);
  v -= floor (v);
  return (1 - v) * ((1 - u) * near[0] + u * near[1]) +
      v * ((1 - u) * near[WHEEL_WIDTH] + u * near[WHEEL_WIDTH + 1]);
}

/* The root mean square by which @pixels differ from what they should be if the
 * middle line were read at @time. */
static gdouble
wheel_error (const Wheel *wheel, const guint8 *pixels, gdouble time)
{
  const guint8 *rest = render_wheel (&(Wheel){ wheel->board }, 0);
  gint n_steps = wheel->exposure > 0 ? 20 : 1;
  gdouble squares = 0;

  for (gint y = 0; y < WHEEL_HEIGHT; y++) {
    for (gint x = 0; x < WHEEL_WIDTH; x++) {
      gdouble share =
          wheel->sideways ? (x + 0.5) / WHEEL_WIDTH : (y + 0.5) / WHEEL_HEIGHT;
      gdouble middle = time + (share - 0.5) * wheel->readout, sum = 0;

      for (gint i = 0; i < n_steps; i++)
        sum += look_up (rest, x, y,
            middle + ((i + 0.5) / n_steps - 0.5) * wheel->exposure);
      squares += fid_square (sum / n_steps - pixels[y * WHEEL_WIDTH + x]);
    }
  }
  return sqrt (squares / (WHEEL_WIDTH * WHEEL_HEIGHT));
}

static void
test_each_line_has_its_own_time (void)
{
  static const Wheel wheels[] = {
    { NULL, 0.03 },
    { NULL, -0.03 },
    { NULL, 0.03, .sideways = TRUE },
    { NULL, 0.03, 0.008 },
    { GRID, 0.03 },
    { GRID, -0.02, 0.002, TRUE },
  };

  for (guint i = 0; i < G_N_ELEMENTS (wheels); i++) {
    const Wheel *wheel = &wheels[i];
    const guint8 *pixels = render_wheel (wheel, WHEEL_TIME);
    gdouble half_line = wheel->readout / WHEEL_HEIGHT / 2;
    gdouble error = wheel_error (wheel, pixels, WHEEL_TIME);

    g_test_message ("wheel %u is off by %.2f grey levels", i, error);
    g_assert_cmpfloat (error, <, 6); /* from interpolating sharp edges */
    g_assert_cmpfloat (error, <,
        wheel_error (wheel, pixels, WHEEL_TIME - half_line));
    g_assert_cmpfloat (error, <,
        wheel_error (wheel, pixels, WHEEL_TIME + half_line));
  }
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
  g_test_add_func ("/render/each-line-has-its-own-time",
      test_each_line_has_its_own_time);
  g_test_add_func ("/render/trajectories-are-consistent",
      test_trajectories_are_consistent);
  return g_test_run ();
}
