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

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/undistort/poses/barrel", BARREL, test_poses_agree);
  g_test_add_data_func ("/undistort/poses/fisheye", FISHEYE, test_poses_agree);
  return g_test_run ();
}
