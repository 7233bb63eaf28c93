/* Wherever undistort stands in the chain, the poses are the true ones. */
#include "tests/support/pipeline.h"

#define FRAMES 4
#define BARREL "634,634,319,255,-0.46,0.28,0.001,0.003"
#define FISHEYE "\"fx=420 fy=420 cx=320 cy=240 k1=0.03 model=fisheye\""

static const gchar *const chains[] = {
  "arucodetect",
  "undistort ! arucodetect",
  "undistort alpha=1 ! arucodetect",
  "undistort mode=points ! arucodetect",
  "arucodetect ! undistort",
  "arucodetect ! undistort mode=points",
  "undistort ! arucodetect ! undistort",
};

/* The source's camera meta is dropped with the flips, so that the calibration
 * has to travel upstream from planarpose. */
static void
test_poses_agree (gconstpointer lens)
{
  for (gsize i = 0; i < G_N_ELEMENTS (chains); i++) {
    const TestRun *run = test_run_pipeline (
        "markertestsrc num-buffers=%d motion=tumble calibration=%s ! "
        "video/x-raw,format=YUY2,width=640,height=480,framerate=2/1 ! "
        "videoflip video-direction=180 ! videoflip video-direction=180 ! %s ! "
        "planarpose calibration=%s",
        FRAMES, (const gchar *) lens, chains[i], (const gchar *) lens);

    g_test_message ("%s", chains[i]);
    for (guint frame = 0; frame < FRAMES; frame++) {
      const FidMotion *truth = test_run_truth (run, frame);
      const FidPose *pose = test_run_pose (run, frame);

      assert_rotation_near (pose->rigid.rotation, truth->rigid.rotation,
          0.3 * FID_DEGREE);
      assert_vec3_near (pose->rigid.translation, truth->rigid.translation,
          0.0005);
    }
  }
}

#define ROLLING_FRAMES 60

static const TestRun *
run_rolling (const gchar *lens, const gchar *detector, const gchar *between)
{
  return test_run_pipeline ("markertestsrc num-buffers=%d motion=tumble "
                            "readout-time=30000000 calibration=%s ! "
                            "arucodetect %s ! %s ! planarpose ! ekfangvel",
      ROLLING_FRAMES, lens, detector, between);
}

static const FidCamera *
camera_at (const TestRun *run, guint frame)
{
  return &gst_buffer_get_fiducial_camera_meta (run->buffers->pdata[frame])
              ->value.camera;
}

typedef struct
{
  const gchar *lens, *detector;
  gboolean refined;
} Rolling;

/* A refined lens's uncertainty is only approximated after undistort, and a
 * corner's bias is in pixels of another size. */
static void
test_rolling (gconstpointer data)
{
  const Rolling *c = data;
  const TestRun *plain = run_rolling (c->lens, c->detector, "identity");
  const TestRun *run = run_rolling (c->lens, c->detector, "undistort");
  const FidCamera *last = camera_at (run, ROLLING_FRAMES - 1);
  gdouble omega_sigmas = 0;

  g_assert_cmpfloat (last->shutter.readout, >, 0.01);
  g_assert_cmpint (last->learnt, ==, c->refined);
  for (guint frame = 0; frame < ROLLING_FRAMES; frame++) {
    const FidPose *pose = test_run_pose (run, frame);
    const FidPose *wanted = test_run_pose (plain, frame);
    const FidMotion *motion = test_run_motion (run, frame);

    assert_rotation_near (pose->rigid.rotation, wanted->rigid.rotation, 1e-6);
    assert_vec3_near (pose->rigid.translation, wanted->rigid.translation, 1e-6);
    for (gint i = 0; i < 6 * 6; i += 7)
      assert_near (log (pose->covariance[i] / wanted->covariance[i]) / 2, 0,
          c->refined ? G_LN2 : 0.15);
    omega_sigmas += fid_vec3_distance (motion->omega,
                        test_run_motion (plain, frame)->omega) /
        fid_vec3_length (motion->omega_sigma);
  }
  g_assert_cmpfloat (omega_sigmas / ROLLING_FRAMES, <, c->refined ? 1 : 0.01);
}

int
main (int argc, char **argv)
{
  static const Rolling given = { BARREL, "" };
  static const Rolling refined = { BARREL,
    "learn=all calibration=600,600,322,248,-0.4,0.2,0,0", TRUE };
  static const Rolling fisheye = { FISHEYE,
    "learn=all calibration=\"fx=400 fy=400 cx=323 cy=237 model=fisheye\"",
    TRUE };

  test_init (&argc, &argv);
  g_test_add_data_func ("/undistort/rolling/given", &given, test_rolling);
  g_test_add_data_func ("/undistort/rolling/refined", &refined, test_rolling);
  g_test_add_data_func ("/undistort/rolling/fisheye", &fisheye, test_rolling);
  g_test_add_data_func ("/undistort/poses/barrel", BARREL, test_poses_agree);
  g_test_add_data_func ("/undistort/poses/fisheye", FISHEYE, test_poses_agree);
  return g_test_run ();
}
