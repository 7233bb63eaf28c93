/* What arucodetect learns of a simulated camera, against the truth. */
#include "lib/camera/intrinsics.h"
#include "lib/track/learner.h"
#include "tests/support/pipeline.h"

#define FOCAL 340 /* the assumed one is 277 */
#define ASSUMED_FOCAL (160 / tan (FID_CAMERA_ASSUMED_FOV / 2))
#define LENS_OF(focal) \
  "calibration=\"width=320 height=240 fx=" #focal " fy=" #focal \
  " cx=162 cy=117 k1=-0.15 k2=0.05\" "
#define LENS LENS_OF (340)

#define READOUT 0.025
#define ROLLING "readout-time=25000000 "
#define WAVED "motion=tumble distance=0.33 tilt=30 seed=1 "
#define GRID "board=grid:3x2,size=0.05,gap=0.012 "

#define AT(fps) " ! video/x-raw,format=GRAY8,framerate=" #fps "/1 ! "
/* A flip drops the camera's meta, and keeps the truth. */
#define UNKNOWN \
  "videoflip video-direction=vert ! videoflip video-direction=vert ! "
#define DETECT "arucodetect dictionary=4x4_50 "
#define MEASURE " ! planarpose ! ekfangvel"

/* So many frames of a waved marker, with and without their camera's meta. */
#define CLIP(n_frames, options) \
  "markertestsrc num-buffers=" #n_frames " " LENS WAVED options AT (15)
#define FILM(n_frames, options) CLIP (n_frames, options) UNKNOWN

/* One stream, of what the sources that end in "c." give in turn. */
#define IN_TURN " concat name=c ! identity single-segment=true ! " UNKNOWN

static guint
last_of (const TestRun *run)
{
  return run->buffers->len - 1;
}

static const FidCamera *
camera_at (const TestRun *run, guint frame)
{
  return &test_run_camera (run, frame)->camera;
}

static const FidShutter *
last_shutter (const TestRun *run)
{
  return &camera_at (run, last_of (run))->shutter;
}

static gdouble
focal_sigma (const TestRun *run, guint frame)
{
  return fid_intrinsics_sigma (camera_at (run, frame), FID_INTRINSIC_FOCAL);
}

static void
assert_focal_learnt (const TestRun *run, guint frame, gdouble focal)
{
  gdouble error = fabs (log (camera_at (run, frame)->fx / focal));

  g_test_message ("focal length %.1f +- %.2f%% of %.0f",
      camera_at (run, frame)->fx, 100 * focal_sigma (run, frame), focal);
  g_assert_true (camera_at (run, frame)->learnt);
  g_assert_cmpfloat (focal_sigma (run, frame), <, FID_LEARNT_FOCAL_SIGMA);
  g_assert_cmpfloat (error, <, 3 * focal_sigma (run, frame));
  g_assert_cmpfloat (error, <, 0.03);
}

static void
assert_readout_learnt (const TestRun *run, gdouble readout, gboolean sideways)
{
  const FidShutter *shutter = last_shutter (run);
  gdouble sigma = fid_intrinsics_sigma (camera_at (run, last_of (run)),
      FID_INTRINSIC_READOUT);

  g_test_message ("readout %.2f +- %.2f ms of %.0f", 1e3 * shutter->readout,
      1e3 * sigma, 1e3 * readout);
  g_assert_true (shutter->has_readout);
  g_assert_cmpint (shutter->sideways, ==, sideways);
  assert_near (shutter->readout, readout, 0.1 * fabs (readout));
  assert_near (shutter->readout, readout, 3 * sigma);
}

/* Root mean squares. */
typedef struct
{
  gdouble degrees, millimetres, degrees_a_second;
} Errors;

/* From frame @first on, all of which must have a pose. */
static Errors
errors_from (const TestRun *run, guint first)
{
  gdouble n = run->buffers->len - first;
  FidVec3 squares = fid_vec3 (0, 0, 0);
  Errors errors;

  g_assert_cmpfloat (n, >, 0);
  for (guint frame = first; frame <= last_of (run); frame++) {
    const FidMotion *truth = test_run_truth (run, frame);
    const FidRigid *rigid = &test_run_pose (run, frame)->rigid;

    squares.x += fid_square (fid_vec3_length (
        fid_quat_between (rigid->rotation, truth->rigid.rotation)));
    squares.y += fid_square (
        fid_vec3_distance (rigid->translation, truth->rigid.translation));
    squares.z += fid_square (
        fid_vec3_distance (test_run_motion (run, frame)->omega, truth->omega));
  }
  errors = (Errors){ sqrt (squares.x / n) / FID_DEGREE,
    1000 * sqrt (squares.y / n), sqrt (squares.z / n) / FID_DEGREE };
  g_test_message ("off by %.3f deg, %.2f mm and %.2f deg/s", errors.degrees,
      errors.millimetres, errors.degrees_a_second);
  return errors;
}

static void
assert_errors_below (const TestRun *run, guint first, Errors most)
{
  Errors errors = errors_from (run, first);

  g_assert_cmpfloat (errors.degrees, <, most.degrees);
  g_assert_cmpfloat (errors.millimetres, <, most.millimetres);
  g_assert_cmpfloat (errors.degrees_a_second, <, most.degrees_a_second);
}

static GPtrArray *
learnt_messages (const TestRun *run)
{
  GPtrArray *found = g_ptr_array_new ();

  for (guint i = 0; i < run->messages->len; i++)
    if (gst_structure_has_name (run->messages->pdata[i], "camera-learnt"))
      g_ptr_array_add (found, run->messages->pdata[i]);
  g_test_queue_destroy ((GDestroyNotify) g_ptr_array_unref, found);
  return found;
}

static void
test_lens (void)
{
  const TestRun *run = test_run_pipeline (FILM (60, "") DETECT MEASURE);
  FidCamera truth = { 320, 240, FOCAL, FOCAL, 162, 117,
    .distortion = { -0.15, 0.05 } };
  gdouble error[FID_N_INTRINSICS];

  g_assert_false (camera_at (run, 0)->learnt);
  g_assert_false (test_run_camera (run, 59)->calibrated);
  assert_focal_learnt (run, 59, FOCAL);
  fid_intrinsics_subtract (camera_at (run, 59), &truth, error);
  for (gint i = 0; i < FID_N_LENS_INTRINSICS; i++)
    assert_near (error[i], 0,
        3 * fid_intrinsics_sigma (camera_at (run, 59), i));
  assert_errors_below (run, 40, (Errors){ 0.5, 4, 4 });
  g_assert_cmpuint (run->warnings->len, ==, 0);
}

static void
test_message_is_posted_once (void)
{
  GPtrArray *messages =
      learnt_messages (test_run_pipeline (FILM (60, "") DETECT));
  gdouble fx, sigma;

  g_assert_cmpuint (messages->len, ==, 1);
  g_assert_true (gst_structure_get (messages->pdata[0], "fx", G_TYPE_DOUBLE,
      &fx, "focal-sigma", G_TYPE_DOUBLE, &sigma, NULL));
  g_assert_cmpfloat (sigma, <, FID_LEARNT_FOCAL_SIGMA * fx);
  assert_near (fx, FOCAL, 3 * sigma);
}

static void
test_readout (void)
{
  const TestRun *run = test_run_pipeline (FILM (60, ROLLING) DETECT MEASURE);

  assert_readout_learnt (run, READOUT, FALSE);
  assert_focal_learnt (run, 59, FOCAL);
  assert_errors_below (run, 40, (Errors){ 0.5, 4, 4 });
}

static void
test_readout_upward_with_a_calibration (void)
{
  const TestRun *run = test_run_pipeline (
      FILM (60, "readout-time=-25000000") DETECT LENS MEASURE);

  assert_readout_learnt (run, -READOUT, FALSE);
  g_assert_cmpfloat (camera_at (run, 59)->fx, ==, FOCAL);
  assert_errors_below (run, 30, (Errors){ 0.2, 1, 4 });
}

/* A turn to the left takes the top row to the left column. */
static void
test_turned_video (void)
{
  assert_readout_learnt (
      test_run_pipeline (
          FILM (60, ROLLING) "videoflip video-direction=90l ! " DETECT),
      READOUT, TRUE);
  assert_readout_learnt (
      test_run_pipeline (
          FILM (60, ROLLING) "videoflip video-direction=90r ! " DETECT),
      -READOUT, TRUE);
}

static void
test_global_shutter (void)
{
  const TestRun *run = test_run_pipeline (FILM (60, "") DETECT);

  g_assert_false (camera_at (run, 0)->shutter.has_readout);
  g_assert_true (test_run_marker (run, 2)->has_skew);
  for (guint frame = 45; frame < 60; frame++) {
    g_assert_true (camera_at (run, frame)->shutter.has_readout);
    g_assert_cmpfloat (camera_at (run, frame)->shutter.readout, ==, 0);
    g_assert_false (test_run_marker (run, frame)->has_skew);
  }
}

static void
test_board (void)
{
  const TestRun *run = test_run_pipeline (FILM (60, ROLLING GRID "distance=0.4")
          DETECT "! planarpose " GRID "! ekfangvel");

  assert_readout_learnt (run, READOUT, FALSE);
  assert_focal_learnt (run, 59, FOCAL);
  assert_errors_below (run, 40, (Errors){ 0.5, 4, 4 });
}

/* At 30 frames a second, each clip below ends after whole turns. */
#define WHEEL(n_frames, options) \
  "markertestsrc num-buffers=" #n_frames " distance=0.4 " LENS options AT (30)
#define RPM_60 "omega=6.283185 "
#define RPM_600 "omega=62.83185 "

static void
test_fast_wheel (gconstpointer options)
{
  const TestRun *run = test_run_pipeline (
      WHEEL (45, RPM_600 ROLLING "%s") DETECT MEASURE, (const gchar *) options);

  g_assert_true (last_shutter (run)->has_readout);
  assert_near (last_shutter (run)->readout, READOUT, 0.1 * READOUT);
  assert_errors_below (run, 30, (Errors){ 0.5, 4, 5 });
}

static void
assert_exposure (const TestRun *run, guint frame, gdouble exposure)
{
  const FidShutter *shutter = &camera_at (run, frame)->shutter;

  g_test_message ("exposure %.1f ms of %.0f", 1e3 * shutter->exposure,
      1e3 * exposure);
  g_assert_true (shutter->has_exposure);
  assert_near (shutter->exposure, exposure, 0.2 * exposure);
}

static void
test_exposure_is_followed (void)
{
  const TestRun *run = test_run_pipeline ("%s c. %s c." IN_TURN DETECT,
      WHEEL (30, RPM_60 "exposure=25000000"),
      WHEEL (45, RPM_60 "exposure=10000000"));

  assert_exposure (run, 29, 0.025);
  assert_exposure (run, 74, 0.010);
}

/* Blur misleads most about a marker that nearly faces the camera. */
static void
test_blur_is_not_tilt (void)
{
  const gchar *clip = CLIP (30, "tilt=5 exposure=60000000");
  const TestRun *learnt = test_run_pipeline ("%s" DETECT MEASURE, clip);
  const TestRun *ignored =
      test_run_pipeline ("%s" DETECT "learn=none" MEASURE, clip);

  assert_errors_below (learnt, 15, (Errors){ 0.2, 1, 2 });
  g_assert_cmpfloat (errors_from (ignored, 15).degrees, >, 0.4);
}

static void
test_weak_evidence (gconstpointer options)
{
  const TestRun *run = test_run_pipeline ("markertestsrc num-buffers=60 " LENS
                                          "%s" AT (15) UNKNOWN DETECT,
      (const gchar *) options);

  g_assert_cmpint (test_run_marker (run, 59)->id, ==, 7);
  for (guint frame = 0; frame < 60; frame++) {
    g_assert_false (camera_at (run, frame)->learnt);
    assert_near (camera_at (run, frame)->fx, ASSUMED_FOCAL, 1e-9);
    g_assert_cmpfloat (focal_sigma (run, frame), >, 0.2);
  }
  g_assert_cmpuint (learnt_messages (run)->len, ==, 0);
}

/* How many of the components of @error are within two sigma. */
static guint
count_covered (FidVec3 error, const gdouble *variances, gsize stride)
{
  guint count = 0;

  for (gint i = 0; i < 3; i++)
    count += fid_square (error.v[i]) < 4 * variances[i * stride];
  return count;
}

/* The first frames, in which the camera is still far from known. */
static void
test_covariances_cover_the_truth (void)
{
  guint n = 0, turns = 0, places = 0, rates = 0;

  for (guint seed = 1; seed <= 4; seed++) {
    const TestRun *run =
        test_run_pipeline (FILM (20, ROLLING "seed=%u") DETECT MEASURE, seed);

    for (guint frame = 0; frame < 20; frame++, n += 3) {
      const FidMotion *truth = test_run_truth (run, frame);
      const FidMotion *motion = test_run_motion (run, frame);
      const FidPose *pose = test_run_pose (run, frame);
      guint place = count_covered (
          fid_vec3_sub (pose->rigid.translation, truth->rigid.translation),
          &pose->covariance[3 * 7], 7);

      if (frame == 0)
        g_assert_cmpuint (place, ==, 3);
      places += place;
      turns += count_covered (
          fid_quat_between (pose->rigid.rotation, truth->rigid.rotation),
          pose->covariance, 7);
      rates += count_covered (fid_vec3_sub (motion->omega, truth->omega),
          (const gdouble *) &motion->omega_covariance, 4);
    }
  }
  g_test_message ("of %u errors, %u, %u and %u are covered", n, turns, places,
      rates);
  g_assert_cmpfloat (turns, >=, 0.88 * n);
  g_assert_cmpfloat (places, >=, 0.88 * n);
  g_assert_cmpfloat (rates, >=, 0.88 * n);
}

static gdouble
omega_error (const TestRun *run, guint frame)
{
  return fid_vec3_distance (test_run_motion (run, frame)->omega,
      test_run_truth (run, frame)->omega);
}

/* The marker turns on the spot. The first lens that is learnt moves its pose by
 * 6 cm and some degrees, which in one frame would be 2 m/s and 100 deg/s. */
static void
test_better_camera_is_not_motion (void)
{
  const TestRun *run = test_run_pipeline (
      WHEEL (45, "omega=2 tilt=35 distance=0.33") UNKNOWN DETECT MEASURE);
  gdouble largest = 0;

  for (guint frame = 3; frame < 44; frame++) {
    gdouble change = fabs (
        log (camera_at (run, frame)->fx / camera_at (run, frame - 1)->fx));

    largest = MAX (largest, change);
    for (guint after = frame; change > 0 && after <= frame + 1; after++) {
      g_assert_cmpfloat (omega_error (run, after), <,
          omega_error (run, frame - 1) + 2 * FID_DEGREE);
      g_assert_cmpfloat (
          fid_vec3_length (test_run_motion (run, after)->velocity), <, 0.05);
    }
  }
  g_assert_cmpfloat (largest, >, 0.1);
}

static void
test_fisheye (void)
{
  const TestRun *run = test_run_pipeline (
      "markertestsrc num-buffers=60 calibration=\"model=fisheye width=320 "
      "height=240 fx=140 fy=140 cx=161 cy=118 k1=0.01\" " WAVED GRID
      "distance=0.17" AT (15) UNKNOWN DETECT "! planarpose " GRID
                                             "! ekfangvel");

  assert_focal_learnt (run, 59, 140);
  g_assert_cmpint (camera_at (run, 59)->model, ==, FID_LENS_FISHEYE);
  assert_errors_below (run, 40, (Errors){ 0.5, 4, 4 });
}

static void
test_zoom (void)
{
  const TestRun *run = test_run_pipeline ("%s c. %s c." IN_TURN DETECT,
      CLIP (60, ""), CLIP (90, LENS_OF (430) "distance=0.4"));

  assert_focal_learnt (run, 59, FOCAL);
  assert_focal_learnt (run, 149, 430);
  g_assert_cmpuint (learnt_messages (run)->len, ==, 2);
}

static void
test_new_caps (gconstpointer caps)
{
  const TestRun *run =
      test_run_pipeline ("%s c. markertestsrc num-buffers=2 ! "
                         "video/x-raw,format=GRAY8,%s ! c." IN_TURN DETECT,
          CLIP (60, ROLLING), (const gchar *) caps);

  assert_focal_learnt (run, 59, FOCAL);
  g_assert_true (camera_at (run, 59)->shutter.has_readout);
  g_assert_false (camera_at (run, 60)->learnt);
  g_assert_false (camera_at (run, 60)->shutter.has_readout);
  g_assert_cmpfloat (focal_sigma (run, 60), >, 0.2);
}

static void
test_all_refines_a_calibration (void)
{
  const TestRun *run = test_run_pipeline (
      FILM (60, "") DETECT "learn=all " LENS_OF (380) MEASURE);

  g_assert_cmpfloat (camera_at (run, 0)->fx, ==, 380);
  g_assert_true (test_run_camera (run, 59)->calibrated);
  assert_focal_learnt (run, 59, FOCAL);
  assert_errors_below (run, 40, (Errors){ 0.5, 4, 4 });
}

static void
test_wrong_calibration (void)
{
  const TestRun *run =
      test_run_pipeline (FILM (60, "") DETECT LENS_OF (380) MEASURE);
  const gchar *shown;

  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains (run->warnings->pdata[0], "focal length of 380 ");
  shown = strstr (run->warnings->pdata[0], "one of ");
  g_assert_nonnull (shown);
  assert_near (g_ascii_strtod (shown + strlen ("one of "), NULL), FOCAL,
      0.05 * FOCAL);
  for (guint frame = 0; frame < 60; frame++) {
    g_assert_cmpfloat (camera_at (run, frame)->fx, ==, 380);
    g_assert_cmpfloat (camera_at (run, frame)->distortion[FID_K1], ==, -0.15);
    g_assert_false (camera_at (run, frame)->learnt);
  }
}

static void
test_right_calibration (void)
{
  const TestRun *run =
      test_run_pipeline (FILM (60, ROLLING) DETECT LENS MEASURE);

  assert_readout_learnt (run, READOUT, FALSE);
  g_assert_cmpuint (run->warnings->len, ==, 0);
  g_assert_cmpuint (learnt_messages (run)->len, ==, 0);
}

static void
test_none (void)
{
  const TestRun *run =
      test_run_pipeline (FILM (45, ROLLING) DETECT "learn=none" MEASURE);

  for (guint frame = 0; frame < 45; frame++) {
    const FidCamera *camera = camera_at (run, frame);

    g_assert_false (test_run_marker (run, frame)->has_skew);
    g_assert_false (camera->learnt || camera->shutter.has_readout ||
        camera->shutter.has_exposure);
    assert_near (camera->fx, ASSUMED_FOCAL, 1e-9);
  }
  g_assert_cmpuint (learnt_messages (run)->len, ==, 0);
  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains (run->warnings->pdata[0], "No calibration is set");
}

/* Neither is the true one. */
static void
test_given_times_are_kept (void)
{
  const TestRun *run = test_run_pipeline (FILM (45, ROLLING) DETECT
      "readout-time=-10000000 exposure-time=4000000" MEASURE);

  for (guint frame = 0; frame < 45; frame++) {
    const FidCamera *camera = camera_at (run, frame);

    g_assert_true (camera->shutter.has_readout && camera->shutter.has_exposure);
    g_assert_cmpfloat (camera->shutter.readout, ==, -0.01);
    g_assert_cmpfloat (camera->shutter.exposure, ==, 0.004);
    g_assert_cmpfloat (fid_intrinsics_sigma (camera, FID_INTRINSIC_READOUT), ==,
        0);
  }
}

static void
test_given_times_are_used (void)
{
  const TestRun *run =
      test_run_pipeline (WHEEL (15, ROLLING "omega=10 exposure=10000000") DETECT
          "learn=none exposure-time=10000000 " ROLLING MEASURE);

  assert_errors_below (run, 8, (Errors){ 0.2, 1, 4 });
}

static void
test_bad_times (void)
{
  static const gchar *const cases[][2] = {
    { "readout-time", "1000000001" },
    { "readout-time", "-1000000001" },
    { "exposure-time", "1000000001" },
    { "exposure-time", "-2" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    const TestRun *run = test_try_pipeline (FILM (1, "") DETECT "%s=%s",
        cases[i][0], cases[i][1]);

    g_assert_nonnull (run->error);
    assert_contains (run->error, cases[i][0]);
    assert_contains (run->error, cases[i][1]);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/learning/lens", test_lens);
  g_test_add_func ("/learning/message-is-posted-once",
      test_message_is_posted_once);
  g_test_add_func ("/learning/readout", test_readout);
  g_test_add_func ("/learning/readout-upward-with-a-calibration",
      test_readout_upward_with_a_calibration);
  g_test_add_func ("/learning/turned-video", test_turned_video);
  g_test_add_func ("/learning/global-shutter", test_global_shutter);
  g_test_add_func ("/learning/board", test_board);
  g_test_add_data_func ("/learning/fast-wheel", "distance=0.8",
      test_fast_wheel);
  g_test_add_data_func ("/learning/twisted-wheel", "distance=0.55",
      test_fast_wheel);
  g_test_add_func ("/learning/exposure-is-followed", test_exposure_is_followed);
  g_test_add_func ("/learning/blur-is-not-tilt", test_blur_is_not_tilt);
  g_test_add_data_func ("/learning/still-marker", "motion=still",
      test_weak_evidence);
  g_test_add_data_func ("/learning/face-on-marker", "tilt=0",
      test_weak_evidence);
  g_test_add_data_func ("/learning/tiny-marker", "motion=tumble distance=1.8",
      test_weak_evidence);
  g_test_add_func ("/learning/covariances-cover-the-truth",
      test_covariances_cover_the_truth);
  g_test_add_func ("/learning/better-camera-is-not-motion",
      test_better_camera_is_not_motion);
  g_test_add_func ("/learning/fisheye", test_fisheye);
  g_test_add_func ("/learning/zoom", test_zoom);
  g_test_add_data_func ("/learning/new-size",
      "width=240,height=180,framerate=15/1", test_new_caps);
  g_test_add_data_func ("/learning/new-frame-rate",
      "width=320,height=240,framerate=30/1", test_new_caps);
  g_test_add_func ("/learning/all-refines-a-calibration",
      test_all_refines_a_calibration);
  g_test_add_func ("/learning/wrong-calibration", test_wrong_calibration);
  g_test_add_func ("/learning/right-calibration", test_right_calibration);
  g_test_add_func ("/learning/none", test_none);
  g_test_add_func ("/learning/given-times-are-kept", test_given_times_are_kept);
  g_test_add_func ("/learning/given-times-are-used", test_given_times_are_used);
  g_test_add_func ("/learning/bad-times", test_bad_times);
  return g_test_run ();
}
