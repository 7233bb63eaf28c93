/* The intrinsics as a vector, and the derivatives of pixels and of poses by
 * them, against finite differences. */
#include "lib/camera/intrinsics.h"
#include "lib/math/random.h"
#include "tests/support/poses.h"

#define N FID_N_INTRINSICS

static FidCamera
camera_of (FidLensModel model)
{
  return (FidCamera){ 640, 480, 520, 530, 325, 236, .skew = 3, .model = model,
    .n_distortion = 4, .distortion = { -0.12, 0.04, 0.002, -0.001 },
    .shutter = { TRUE, 0.02 } };
}

static FidCamera
nudged (FidCamera camera, gint which, gdouble step)
{
  gdouble change[N] = { 0 };

  change[which] = step;
  fid_intrinsics_add (&camera, change);
  return camera;
}

static void
test_subtract_undoes_add (gconstpointer model)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera from = camera_of (GPOINTER_TO_INT (model));
  gdouble change[N], found[N];

  for (gint trial = 0; trial < 20; trial++) {
    FidCamera to = from, small_to, small_from;

    for (gint i = 0; i < N; i++)
      change[i] = fid_random_normal (rand, 0.1);
    fid_intrinsics_add (&to, change);
    g_assert_true (fid_intrinsics_subtract (&to, &from, found));
    for (gint i = 0; i < N; i++)
      assert_near (found[i], change[i], 1e-12);

    small_to = fid_camera_resize (&to, 160, 120);
    small_from = fid_camera_resize (&from, 160, 120);
    g_assert_true (fid_intrinsics_subtract (&small_to, &small_from, found));
    for (gint i = 0; i < N; i++)
      assert_near (found[i], change[i], 1e-12);
    g_assert_false (fid_intrinsics_subtract (&small_to, &from, found));
  }
  g_assert_false (fid_intrinsics_subtract (&from, &from, found));
}

/* Near the axis, the change turns a pinhole into the fisheye's double. */
static void
test_subtract_across_models (void)
{
  FidCamera pinhole = fid_camera_from_fov (640, 480, 1), fisheye = pinhole;
  FidVec2 ray = { 0.16, 0.12 };
  gdouble change[N];

  fisheye.model = FID_LENS_FISHEYE;
  fisheye =
      nudged (nudged (fisheye, FID_INTRINSIC_K1, 0.1), FID_INTRINSIC_K2, -0.05);
  g_assert_true (fid_intrinsics_subtract (&pinhole, &fisheye, change));
  for (gint i = 0; i < N; i++)
    pinhole = nudged (pinhole, i, -change[i]);
  assert_vec2_near (fid_camera_ray_to_pixel (&pinhole, ray, NULL),
      fid_camera_ray_to_pixel (&fisheye, ray, NULL), 0.002);
}

static void
test_pixel_jacobian (gconstpointer model)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera camera = camera_of (GPOINTER_TO_INT (model));

  for (gint trial = 0; trial < 50; trial++) {
    FidVec3 point = fid_random_vec3 (rand, trial ? 0.3 : 0);
    FidVec2 ray = { point.x, point.y }, slopes[FID_N_LENS_INTRINSICS];

    fid_intrinsics_jacobian (&camera, ray, slopes);
    for (gint i = 0; i < FID_N_LENS_INTRINSICS; i++) {
      FidCamera more = nudged (camera, i, 1e-5);
      FidCamera less = nudged (camera, i, -1e-5);

      assert_vec2_near (fid_vec2_scale (slopes[i], 2e-5),
          fid_vec2_sub (fid_camera_ray_to_pixel (&more, ray, NULL),
              fid_camera_ray_to_pixel (&less, ray, NULL)),
          1e-10);
    }
  }
}

static void
test_uncertainty (void)
{
  FidCamera camera = camera_of (FID_LENS_PINHOLE), other = camera;
  gdouble focal;

  g_assert_false (fid_intrinsics_are_uncertain (&camera));
  fid_intrinsics_assume_lens (&camera);
  g_assert_true (fid_intrinsics_are_uncertain (&camera));
  g_assert_cmpfloat (fid_intrinsics_sigma (&camera, FID_INTRINSIC_READOUT), ==,
      0);
  focal = fid_intrinsics_sigma (&camera, FID_INTRINSIC_FOCAL);
  assert_near (fid_intrinsics_focal_sigma (&camera), 520 * focal, 1e-9);

  other.shutter.readout = -0.01;
  other.covariance[N * N - 1] = 4e-6;
  camera.covariance[FID_INTRINSIC_READOUT] = 1e-5;
  fid_intrinsics_take_shutter (&camera, &other);
  g_assert_cmpfloat (camera.shutter.readout, ==, -0.01);
  g_assert_cmpfloat (camera.covariance[FID_INTRINSIC_READOUT], ==, 0);
  assert_near (fid_intrinsics_sigma (&camera, FID_INTRINSIC_READOUT), 0.002,
      1e-12);
  assert_near (fid_intrinsics_sigma (&camera, FID_INTRINSIC_FOCAL), focal,
      1e-12);
}

/* Each corner has a skew and a variance of its own. */
static void
roll_shutter (GArray *markers, GRand *rand, gdouble readout)
{
  for (guint i = 0; i < markers->len; i++) {
    FidMarker *marker = &g_array_index (markers, FidMarker, i);

    marker->has_skew = marker->has_covariance = TRUE;
    for (gint k = 0; k < 4; k++) {
      FidVec3 skew = fid_random_vec3 (rand, 50);

      marker->skew[k] = fid_vec2 (skew.x, skew.y);
      marker->corners[k] = fid_vec2_add (marker->corners[k],
          fid_vec2_scale (marker->skew[k], readout));
    }
    for (gsize k = 0; k < 8; k++)
      marker->covariance[9 * k] = g_rand_double_range (rand, 0.005, 0.05);
  }
}

static FidPose
solve_with (TestRig *rig, const GArray *markers, FidCamera camera)
{
  const FidPose *pose;

  rig->camera = camera;
  rig->time = NAN;
  g_array_set_size (rig->markers, 0);
  g_array_append_vals (rig->markers, markers->data, markers->len);
  pose = test_rig_solve (rig);
  g_assert_nonnull (pose);
  return *pose;
}

/* Compares the three rows of @pose's Jacobian from @row on with a @difference
 * over twice the @step. */
static void
assert_column (const FidPose *pose, gsize row, gint column, FidVec3 difference,
    gdouble step)
{
  const gdouble *j = pose->camera_jacobian + row * N + column;
  FidVec3 wanted = fid_vec3_scale (difference, 0.5 / step);

  assert_vec3_near (fid_vec3 (j[0], j[N], j[2 * N]), wanted,
      0.01 * fid_vec3_length (wanted));
}

static void
check_pose_jacobian (TestRig *rig, FidCamera camera, const FidRigid *truth)
{
  g_autoptr (GArray) markers = NULL;
  FidPose pose;

  rig->camera = camera;
  test_rig_see (rig, truth);
  roll_shutter (rig->markers, rig->rand, camera.shutter.readout);
  markers = g_array_copy (rig->markers);
  g_assert_false (solve_with (rig, markers, camera).has_camera_jacobian);

  fid_intrinsics_assume_lens (&camera);
  fid_intrinsics_assume_readout (&camera);
  pose = solve_with (rig, markers, camera);
  g_assert_true (pose.has_camera_jacobian);
  assert_rotation_near (pose.rigid.rotation, truth->rotation, 1e-5);

  for (gint i = 0; i < N; i++) {
    gdouble step = 0.02 * fid_intrinsics_sigma (&camera, i);
    FidRigid more = solve_with (rig, markers, nudged (camera, i, step)).rigid;
    FidRigid less = solve_with (rig, markers, nudged (camera, i, -step)).rigid;

    assert_column (&pose, 0, i, fid_quat_between (less.rotation, more.rotation),
        step);
    assert_column (&pose, 3, i,
        fid_vec3_sub (more.translation, less.translation), step);
  }
}

static void
test_pose_jacobian (gconstpointer boards)
{
  g_autoptr (TestRig) rig = test_rig_new (boards);

  for (gint trial = 0; trial < 20; trial++) {
    FidRigid truth = test_facing_pose (fid_vec3_add (fid_vec3 (0.5, -0.3, 0),
                                           fid_random_vec3 (rig->rand, 0.1)),
        fid_vec3_add (fid_vec3 (0.06, -0.04, 0.5),
            fid_random_vec3 (rig->rand, 0.02)));

    check_pose_jacobian (rig,
        camera_of (trial % 2 ? FID_LENS_FISHEYE : FID_LENS_PINHOLE), &truth);
  }
}

int
main (int argc, char **argv)
{
  gconstpointer pinhole = GINT_TO_POINTER (FID_LENS_PINHOLE);
  gconstpointer fisheye = GINT_TO_POINTER (FID_LENS_FISHEYE);

  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/intrinsics/subtract/pinhole", pinhole,
      test_subtract_undoes_add);
  g_test_add_data_func ("/intrinsics/subtract/fisheye", fisheye,
      test_subtract_undoes_add);
  g_test_add_func ("/intrinsics/subtract/across-models",
      test_subtract_across_models);
  g_test_add_data_func ("/intrinsics/pixel-jacobian/pinhole", pinhole,
      test_pixel_jacobian);
  g_test_add_data_func ("/intrinsics/pixel-jacobian/fisheye", fisheye,
      test_pixel_jacobian);
  g_test_add_func ("/intrinsics/uncertainty", test_uncertainty);
  g_test_add_data_func ("/intrinsics/pose-jacobian/marker", "",
      test_pose_jacobian);
  g_test_add_data_func ("/intrinsics/pose-jacobian/board",
      "grid:3x2,size=0.05,gap=0.012", test_pose_jacobian);
  return g_test_run ();
}
