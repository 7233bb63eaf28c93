#include "lib/calibrate/bundle.h"
#include "lib/calibrate/calibrate.h"
#include "lib/io/calibration/calibration-file.h"
#include "lib/io/calibration/write.h"
#include "lib/io/file.h"
#include "lib/math/random.h"
#include "tests/support/opencv-calibration.h"
#include "tests/support/support.h"
#include "tests/support/views.h"

#include <unistd.h>

#define NOISE 0.23
#define TILT (45 * FID_DEGREE)

static const FidCalibrateOptions usual = { .k3 = TRUE, .tangential = TRUE };

static const struct
{
  FidCalibrateOptions options;
  FidCamera camera;
} lenses[] = {
  { { FID_CALIBRATE_PINHOLE, TRUE, TRUE, TRUE },
      { 1920, 1080, 1400, 1390, 980, 520, 2, FID_LENS_PINHOLE, 5,
          { 0.12, -0.3, 0.001, -0.002, 0.15 } } },
  { { FID_CALIBRATE_PINHOLE },
      { 1280, 960, 4000, 4000, 650, 470, 0, FID_LENS_PINHOLE, 5, { -0.2 } } },
  { { FID_CALIBRATE_PINHOLE, FALSE, TRUE, TRUE },
      { 720, 576, 500, 680, 400, 250, 0, FID_LENS_PINHOLE, 5,
          { -0.3, 0.11, 0, 0, -0.015 } } },
  { { FID_CALIBRATE_RATIONAL, FALSE, TRUE, TRUE },
      { 1280, 720, 600, 600, 630, 370, 0, FID_LENS_PINHOLE, 8,
          { 0.5, 0.05, 0.001, 0.001, 0.001, 0.85, 0.15, 0.005 } } },
  { { FID_CALIBRATE_FISHEYE, FALSE, TRUE, TRUE },
      { 512, 512, 191, 190, 255, 257, 0, FID_LENS_FISHEYE, 4,
          { 0.0035, 0.0007, -0.002, 0.0002 } } },
};

static FidCalibration
calibrate (GPtrArray *views, const FidCamera *size,
    const FidCalibrateOptions *options)
{
  g_autoptr (GError) error = NULL;
  FidCalibration result;

  fid_calibrate (views, size->width, size->height, options, &result, &error);
  g_assert_no_error (error);
  return result;
}

/* The sum of the squared errors of the first @n parameters, in sigmas. */
static gdouble
assert_within_sigmas (FidCalibration result, FidCamera truth, guint n)
{
  gdouble sum = 0;

  for (guint i = 0; i < n; i++) {
    gdouble error = *fid_bundle_parameter (&result.camera, i) -
        *fid_bundle_parameter (&truth, i);

    g_assert_cmpfloat (fabs (error), <=, 4 * result.sigmas[i]);
    sum += error != 0 ? fid_square (error / result.sigmas[i]) : 0;
  }
  return sum;
}

static FidVec2
residual_after (FidBundle bundle, FidRigid pose, const FidViewPoint *point,
    guint column, gdouble step)
{
  gdouble rows[2][FID_BUNDLE_ROW];
  FidVec3 turn = { { 0 } };

  if (column < bundle.n_free)
    *fid_bundle_parameter (&bundle.camera, bundle.free[column]) += step;
  else if (column < bundle.n_free + 3)
    turn.v[column - bundle.n_free] = step;
  else
    pose.translation.v[column - bundle.n_free - 3] += step;
  pose.rotation = fid_quat_turn (pose.rotation, turn);

  g_assert_true (fid_bundle_linearize_point (&bundle, &pose, point, rows));
  return fid_vec2 (rows[0][bundle.n_free + 6], rows[1][bundle.n_free + 6]);
}

static void
test_jacobian (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  const FidViewPoint point = { .model = { 0.08, -0.05 },
    .pixel = { 100, 150 },
    .velocity = { 300, -500 } };
  const gdouble step = 1e-6;

  for (guint i = 0; i < G_N_ELEMENTS (lenses); i++) {
    FidBundle bundle = { .camera = lenses[i].camera };
    FidRigid pose =
        test_random_pattern_pose (rand, &bundle.camera, 0.2, 0.2, TILT);
    gdouble rows[2][FID_BUNDLE_ROW];

    bundle.camera.shutter = (FidShutter){ TRUE, 0.03, .sideways = i == 1 };
    for (guint k = i % 2; k < FID_BUNDLE_N_PARAMETERS; k++)
      bundle.free[bundle.n_free++] = k;
    g_assert_true (fid_bundle_linearize_point (&bundle, &pose, &point, rows));

    for (guint k = 0; k < bundle.n_free + 6; k++) {
      FidVec2 fall =
          fid_vec2_sub (residual_after (bundle, pose, &point, k, -step),
              residual_after (bundle, pose, &point, k, step));

      assert_vec2_near (fid_vec2_scale (fall, 0.5 / step),
          fid_vec2 (rows[0][k], rows[1][k]), 1e-4);
    }
  }
}

static void
test_thesis_lens (void)
{
  const guint n_trials = 12, n_fitted = 9;
  FidCamera truth = test_thesis_camera ();
  gdouble sum = 0;

  for (guint seed = 1; seed <= n_trials; seed++) {
    g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
    g_autoptr (GPtrArray) views =
        test_random_views (rand, &truth, 50, TILT, NOISE);
    FidCalibration result = calibrate (views, &truth, &usual);

    sum += assert_within_sigmas (result, truth, FID_N_PARAMETERS);
    assert_near (result.error, NOISE * G_SQRT2, 0.02);
    g_assert_cmpuint (result.n_points, ==, 50 * 70);
    g_assert_cmpfloat (result.coverage.share, >, 0.75);
    g_assert_null (fid_calibration_warnings (&result));
  }
  /* The sigmas are not too cautious either. */
  assert_near (sqrt (sum / (n_trials * n_fitted)), 1, 0.3);
}

static void
test_lenses (void)
{
  for (guint trial = 0;
       trial < (g_test_thorough () ? 200 : 3) * G_N_ELEMENTS (lenses);
       trial++) {
    g_autoptr (GRand) rand = g_rand_new_with_seed (trial);
    const FidCamera *truth = &lenses[trial % G_N_ELEMENTS (lenses)].camera;
    g_autoptr (GPtrArray) views =
        test_random_views (rand, truth, 20, TILT, 0.1);
    FidCalibration result = calibrate (views, truth,
        &lenses[trial % G_N_ELEMENTS (lenses)].options);

    /* Different coefficients can describe one rational lens. */
    assert_within_sigmas (result, *truth,
        truth->n_distortion == 8 ? FID_PARAMETER_DISTORTION : FID_N_PARAMETERS);
    assert_near (result.error, 0.1 * G_SQRT2, 0.012);
    g_assert_cmpuint (result.n_views, ==, 20);
    g_assert_cmpint (result.camera.model, ==, truth->model);
    g_assert_cmpuint (result.camera.n_distortion, ==, truth->n_distortion);
  }
}

static void
test_exact_points (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera truth = test_thesis_camera ();
  g_autoptr (GPtrArray) views = test_random_views (rand, &truth, 4, TILT, 0);
  FidCalibration result = calibrate (views, &truth, &usual);

  assert_near (result.camera.fx, truth.fx, 1e-6);
  g_assert_cmpuint (result.n_points, ==, 4 * 70);
}

static void
test_agrees_with_opencv (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera opencv = test_thesis_camera ();
  g_autoptr (GPtrArray) views =
      test_random_views (rand, &opencv, 8, TILT, NOISE);
  FidCalibration result = calibrate (views, &opencv, &usual);

  assert_near (result.error, test_opencv_calibrate (views, &opencv), 1e-5);
  for (guint i = 0; i < FID_N_PARAMETERS; i++)
    assert_near (*fid_bundle_parameter (&result.camera, i),
        *fid_bundle_parameter (&opencv, i), 2e-3);
}

static void
shake (GRand *rand, FidView *view, guint every, gdouble sigma)
{
  for (guint i = 0; i < view->points->len; i += every) {
    FidVec3 error = fid_random_vec3 (rand, sigma);

    fid_view_point (view, i)->pixel.x +=
        error.x + (every > 1 ? copysign (3, error.x) : 0);
    fid_view_point (view, i)->pixel.y += error.y;
  }
}

static void
test_bad_views_and_points (void)
{
  FidCamera truth = test_thesis_camera ();

  for (guint seed = 1; seed <= (g_test_thorough () ? 200 : 3); seed++) {
    g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
    g_autoptr (GPtrArray) views =
        test_random_views (rand, &truth, 20, TILT, NOISE);

    shake (rand, views->pdata[0], 1, 2);
    shake (rand, views->pdata[1], 1, 100);
    g_array_set_size (((FidView *) views->pdata[2])->points, 10); /* one row */
    shake (rand, views->pdata[3], 10, 1);
    shake (rand, views->pdata[4], 10, 60);

    FidCalibration result = calibrate (views, &truth, &usual);
    assert_within_sigmas (result, truth, FID_N_PARAMETERS);
    for (guint i = 0; i < views->len; i++)
      g_assert_cmpint (((FidView *) views->pdata[i])->used, ==, i > 2);
    g_assert_cmpuint (result.n_points_left_out, ==, 14);
  }
}

static void
assert_refused (GPtrArray *views, const gchar *cause)
{
  g_autoptr (GError) error = NULL;
  FidCalibration result;

  g_assert_false (fid_calibrate (views, 640, 480, &usual, &result, &error));
  assert_contains (error->message, cause);
  assert_contains (error->message, "tilt the pattern more");
}

static void
test_undetermined (void)
{
  FidCamera truth = test_thesis_camera ();

  for (guint seed = 1; seed <= (g_test_thorough () ? 200 : 3); seed++) {
    g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
    g_autoptr (GPtrArray) views =
        test_random_views (rand, &truth, 20, 0, NOISE);

    assert_refused (views, "determine");

    /* Tilted, but all in the same way. */
    g_ptr_array_set_size (views, 0);
    for (guint i = 0; i < 20; i++) {
      FidRigid pose = { fid_quat_exp (fid_vec3 (2.6, 0, 0)),
        fid_vec3_add (fid_vec3 (0, 0, 0.5), fid_random_vec3 (rand, 0.03)) };

      g_ptr_array_add (views, test_view_at (rand, &truth, &pose, NOISE));
    }
    assert_refused (views, "tilt varies by only");

    g_ptr_array_set_size (views, 2);
    assert_refused (views, "2 different views");
    g_ptr_array_set_size (views, 0);
    assert_refused (views, "0 different views");
  }
}

static void
test_too_far (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera truth = test_thesis_camera ();
  g_autoptr (GPtrArray) views = test_random_views (rand, &truth, 0, 0, 0);

  for (guint i = 0; i < 6; i++) {
    FidRigid pose = test_random_pattern_pose (rand, &truth, 0.25, 0.175, TILT);

    pose.translation = fid_vec3_scale (pose.translation, 9);
    g_ptr_array_add (views, test_view_at (rand, &truth, &pose, NOISE));
  }
  assert_refused (views, "hold it nearer");
}

static void
test_no_camera_fits (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera truth = test_thesis_camera ();
  g_autoptr (GPtrArray) views = test_random_views (rand, &truth, 30, TILT, 4);
  g_autoptr (GError) error = NULL;
  FidCalibration result;

  g_assert_false (fid_calibrate (views, 640, 480, &usual, &result, &error));
  assert_contains (error->message, "no camera fits");
}

static void
test_warnings (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera truth = test_thesis_camera ();
  g_autoptr (GPtrArray) few = test_random_views (rand, &truth, 4, TILT, NOISE);
  g_autoptr (GPtrArray) noisy = test_random_views (rand, &truth, 30, TILT, 1);
  FidCalibration result = calibrate (few, &truth, &usual);
  g_autofree gchar *of_few = fid_calibration_warnings (&result);

  assert_contains (of_few, "only 4 views");
  result = calibrate (noisy, &truth, &usual);
  g_autofree gchar *of_noisy = fid_calibration_warnings (&result);
  assert_contains (of_noisy, "error is large");
}

static void
test_coverage (void)
{
  g_autoptr (FidView) view = fid_view_new ();
  g_autoptr (GPtrArray) views = g_ptr_array_new ();
  const FidVec2 pixels[] = { { 0, 0 }, { 320, 480 }, { 100, 100 }, { 0, 480 },
    { 320, 0 } };

  for (guint i = 0; i < G_N_ELEMENTS (pixels); i++) {
    fid_view_add (view, pixels[i], pixels[i]);
    fid_view_point (view, i)->used = TRUE;
  }
  view->used = TRUE;
  g_ptr_array_add (views, view);

  FidCoverage coverage = fid_coverage_measure (views, 640, 480);
  g_autofree gchar *advice = fid_coverage_advise (coverage.missing);
  assert_near (coverage.share, 0.5, 1e-9);
  g_assert_cmpstr (advice, ==,
      "tilt the pattern more, every way, and move it into the picture's top "
      "right and bottom right");
}

static GArray *
read_points (const gchar *folder, const gchar *name)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL);
  g_autofree gchar *text = NULL;
  GArray *points = g_array_new (FALSE, FALSE, sizeof (FidVec2));

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  for (gchar *next = g_strchomp (text); *next;) {
    FidVec2 point;

    point.x = g_ascii_strtod (next, &next);
    point.y = g_ascii_strtod (next, &next);
    g_array_append_val (points, point);
  }
  return points;
}

static void
test_zhang (void)
{
  const gchar *folder = test_data_path ("zhang-calibration");
  const FidCamera size = { .width = 640, .height = 480 };

  if (!folder)
    return;

  g_autoptr (GArray) model = read_points (folder, "Model.txt");
  g_autoptr (GPtrArray) views =
      g_ptr_array_new_with_free_func ((GDestroyNotify) fid_view_free);
  for (guint i = 0; i < 5; i++) {
    g_autofree gchar *name = g_strdup_printf ("data%u.txt", i + 1);
    g_autoptr (GArray) pixels = read_points (folder, name);

    g_ptr_array_add (views, fid_view_new ());
    for (guint k = 0; k < model->len; k++)
      fid_view_add (views->pdata[i], g_array_index (model, FidVec2, k),
          g_array_index (pixels, FidVec2, k));
  }

  FidCalibration result =
      calibrate (views, &size, &(FidCalibrateOptions){ .skew = TRUE });
  const FidCamera *camera = &result.camera;
  g_test_message ("fx %.3f fy %.3f cx %.3f cy %.3f, %u points", camera->fx,
      camera->fy, camera->cx, camera->cy, result.n_points);
  assert_vec2_near (fid_vec2 (camera->fx, camera->fy), fid_vec2 (832.5, 832.53),
      0.05);
  assert_vec2_near (fid_vec2 (camera->cx, camera->cy),
      fid_vec2 (303.959, 206.585), 0.05);
  assert_near (camera->skew, 0.204, 0.01);
  assert_near (camera->distortion[FID_K1], -0.2286, 1e-3);
  assert_near (camera->distortion[FID_K2], 0.1904, 1e-3);
}

static void
test_files (void)
{
  for (guint i = 0; i < 2 * G_N_ELEMENTS (lenses); i++) {
    FidCalibration calibration = { .camera = lenses[i / 2].camera,
      .sigmas = { 1e-5, 2 } };
    g_autofree gchar *text =
        fid_calibration_to_text (&calibration, i % 2, "camera.yaml");
    const gchar *path = test_write_file ("camera.yaml", text);
    FidCamera read;

    g_assert_true (fid_calibration_load (path, NULL, &read, NULL, NULL));
    g_assert_true (fid_camera_equal (&read, &calibration.camera));
    if (i % 2 == FID_CALIBRATION_FORMAT_ROS) {
      assert_contains (text, "projection_matrix:\n  rows: 3\n  cols: 4\n");
      continue;
    }
    assert_contains (text, "fx: 1.0e-05\n");
    read = test_opencv_read_calibration (path);
    read.model = calibration.camera.model;
    g_assert_true (fid_camera_equal (&read, &calibration.camera));
  }
}

static void
assert_holds (const gchar *path, const gchar *expected)
{
  g_autofree gchar *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  g_assert_cmpstr (text, ==, expected);
}

static void
test_replace (void)
{
  const gchar *path = test_write_file ("camera.yaml", "earlier");
  const gchar *kept = test_scratch_path ("kept"),
              *alias = test_scratch_path ("alias");
  g_autofree gchar *folder = g_path_get_dirname (path);
  g_autoptr (GError) error = NULL;

  /* A second name for the earlier file shows that it is never written to. */
  g_assert_no_errno (link (path, kept));
  g_assert_no_errno (symlink (path, alias));
  g_assert_true (fid_file_replace (alias, "new", 3, NULL));
  assert_holds (path, "new");
  assert_holds (kept, "earlier");

  g_assert_false (fid_file_replace (folder, "new", 3, &error));
  assert_contains (error->message, "not a regular file");
  g_assert_false (
      fid_file_check_replaceable (test_scratch_path ("no/such"), NULL));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/calibrate/jacobian", test_jacobian);
  g_test_add_func ("/calibrate/thesis-lens", test_thesis_lens);
  g_test_add_func ("/calibrate/lenses", test_lenses);
  g_test_add_func ("/calibrate/exact-points", test_exact_points);
  g_test_add_func ("/calibrate/agrees-with-opencv", test_agrees_with_opencv);
  g_test_add_func ("/calibrate/bad-views-and-points",
      test_bad_views_and_points);
  g_test_add_func ("/calibrate/undetermined", test_undetermined);
  g_test_add_func ("/calibrate/too-far", test_too_far);
  g_test_add_func ("/calibrate/no-camera-fits", test_no_camera_fits);
  g_test_add_func ("/calibrate/warnings", test_warnings);
  g_test_add_func ("/calibrate/coverage", test_coverage);
  g_test_add_func ("/calibrate/zhang", test_zhang);
  g_test_add_func ("/calibrate/files", test_files);
  g_test_add_func ("/calibrate/replace", test_replace);
  return g_test_run ();
}
