/* A marker's trajectory, from exact corners that a rolling shutter has read. */
#include "lib/track/trajectory.h"
#include "tests/support/corners.h"

#define PERIOD (1.0 / 30)
#define HALF_SIDE 0.03 /* metres */
#define ARM 0.05 /* from the axle to the marker's centre */
#define SIGMA 1e-3 /* pixels */

typedef struct
{
  FidCamera camera;
  gdouble omega;
  FidImageTrajectory trajectory;
} Wheel;

static Wheel
wheel_of (gdouble rpm, gdouble readout, gboolean sideways)
{
  Wheel wheel = { test_thesis_camera (), rpm * G_PI / 30 };

  wheel.camera.shutter = (FidShutter){ TRUE, readout, sideways };
  return wheel;
}

static FidVec2
corner_at (const Wheel *wheel, gint corner, gdouble time)
{
  FidRigid pose =
      test_facing_pose (fid_vec3 (0.4, 0.2, 0), fid_vec3 (0.03, -0.04, 0.6));
  FidVec3 point = fid_vec3 (ARM + HALF_SIDE * (corner % 3 ? 1 : -1),
      HALF_SIDE * (corner < 2 ? 1 : -1), 0);
  FidVec2 pixel;

  pose.rotation =
      fid_quat_turn (pose.rotation, fid_vec3 (0, 0, wheel->omega * time));
  g_assert_true (fid_camera_project (&wheel->camera,
      fid_rigid_apply (&pose, point), &pixel, NULL));
  return pixel;
}

static gdouble
phase_of (const FidCamera *camera, FidVec2 pixel)
{
  return fid_shutter_phase (camera->shutter.sideways, camera->width,
      camera->height, pixel);
}

static FidMarker
photograph (const Wheel *wheel, gdouble time)
{
  const FidCamera *camera = &wheel->camera;
  FidMarker marker = { .has_covariance = TRUE };

  for (gint i = 0; i < 4; i++)
    for (gint k = 0; k < 50; k++)
      marker.corners[i] = corner_at (wheel, i,
          time +
              camera->shutter.readout * phase_of (camera, marker.corners[i]));
  for (gsize i = 0; i < 8; i++)
    marker.covariance[9 * i] = SIGMA * SIGMA;
  return marker;
}

static void
follow (Wheel *wheel, FidMarker *marker, gdouble time)
{
  FidImageTrajectory past = wheel->trajectory;
  FidTimedCorners seen = fid_timed_corners (marker, time);

  fid_image_trajectory_extend (&past, &wheel->camera, &seen,
      &wheel->trajectory);
  fid_image_trajectory_set_skew (&wheel->trajectory, NULL, marker);
}

static FidMarker
take_frame (Wheel *wheel, gdouble time)
{
  FidMarker marker = photograph (wheel, time);

  follow (wheel, &marker, time);
  return marker;
}

static void
check_wheel (Wheel wheel)
{
  gdouble readout = wheel.camera.shutter.readout, worst = 0, skew = 0;

  for (gint frame = 0; frame < 30; frame++) {
    gdouble time = frame * PERIOD;
    FidMarker marker = take_frame (&wheel, time);
    FidMarker next = photograph (&wheel, time + PERIOD);
    FidVec2 predicted[4];
    FidMarkerMotion motion;

    g_assert_cmpint (marker.has_skew, ==, frame > 0);
    if (frame < 10)
      continue;

    fid_image_trajectory_predict (&wheel.trajectory, time + PERIOD, predicted,
        &motion);
    for (gint i = 0; i < 4; i++) {
      FidVec2 truth = corner_at (&wheel, i, time);

      skew = fmax (skew, fid_vec2_distance (marker.corners[i], truth));
      worst = fmax (worst,
          fid_vec2_distance (fid_marker_deskew (&marker, i, readout), truth));
      assert_vec2_near (predicted[i], next.corners[i], 0.1);
    }
  }
  g_test_message ("%.4f pixels are left of %.1f", worst, skew);
  g_assert_cmpfloat (skew, >, 1);
  g_assert_cmpfloat (worst, <, 0.001);
}

static void
test_steady_wheel (void)
{
  static const gdouble speeds[] = { 45, -190, 410, -600 };

  for (gsize i = 0; i < G_N_ELEMENTS (speeds); i++)
    for (gint way = 0; way < 4; way++)
      check_wheel (wheel_of (speeds[i], way % 2 ? 0.025 : -0.025, way / 2));
}

/* With no readout yet, the skew is the corners' derivative by it. */
static void
test_unknown_readout (void)
{
  Wheel wheel = wheel_of (190, 0, FALSE), rolling = wheel_of (190, 1e-6, FALSE);
  FidMarker marker, rolled = photograph (&rolling, 4 * PERIOD);

  for (gint frame = 0; frame <= 4; frame++)
    marker = take_frame (&wheel, frame * PERIOD);
  for (gint i = 0; i < 4; i++)
    assert_vec2_near (marker.skew[i],
        fid_vec2_scale (fid_vec2_sub (rolled.corners[i], marker.corners[i]),
            1e6),
        0.01);
}

static void
test_rest (void)
{
  Wheel wheel = wheel_of (0, 0.025, FALSE);

  for (gint frame = 0; frame < 10; frame++) {
    FidMarker marker = take_frame (&wheel, frame * PERIOD);

    for (gint i = 0; i < 4; i++)
      assert_vec2_near (marker.skew[i], fid_vec2 (0, 0), 1e-6);
  }
  assert_near (fid_image_trajectory_get_speed (&wheel.trajectory), 0, 1e-9);
  assert_near (fid_image_trajectory_get_bend (&wheel.trajectory), 0, 1e-9);
}

static void
test_noise_is_not_skew (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autoptr (GArray) markers = g_array_set_size (test_new_markers (), 1);
  FidMarker *marker = &g_array_index (markers, FidMarker, 0);
  Wheel wheel = wheel_of (0, 0.025, FALSE);
  gdouble squares = 0;

  for (gint frame = 0; frame < 200; frame++) {
    *marker = photograph (&wheel, 0);
    test_add_noise (markers, rand, 0.1, 0.1);
    follow (&wheel, marker, frame * PERIOD);
    for (gint i = 0; i < 4; i++)
      squares += fid_square (0.025 * fid_vec2_length (marker->skew[i]));
  }
  g_test_message ("%.4f pixels", sqrt (squares / 800));
  g_assert_cmpfloat (sqrt (squares / 800), <, 0.01);
}

/* The new trajectory has no speed, which widens the marker's covariance. */
static void
test_odd_times_start_again (void)
{
  const gdouble times[] = { 3 * PERIOD, PERIOD, 1, 1e300, INFINITY, NAN };

  for (gsize i = 0; i < G_N_ELEMENTS (times); i++) {
    Wheel wheel = wheel_of (45, 0.025, FALSE);
    FidMarker marker = photograph (&wheel, 4 * PERIOD);

    for (gint frame = 0; frame <= 3; frame++)
      take_frame (&wheel, frame * PERIOD);
    g_assert_cmpuint (wheel.trajectory.n_frames, ==, FID_TRAJECTORY_SPAN);
    follow (&wheel, &marker, times[i]);
    g_assert_cmpuint (wheel.trajectory.n_frames, ==, 1);
    g_assert_false (marker.has_skew);
    g_assert_cmpfloat (marker.covariance[0], >, 100 * SIGMA * SIGMA);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/trajectory/steady-wheel", test_steady_wheel);
  g_test_add_func ("/trajectory/unknown-readout", test_unknown_readout);
  g_test_add_func ("/trajectory/rest", test_rest);
  g_test_add_func ("/trajectory/noise-is-not-skew", test_noise_is_not_skew);
  g_test_add_func ("/trajectory/odd-times-start-again",
      test_odd_times_start_again);
  return g_test_run ();
}
