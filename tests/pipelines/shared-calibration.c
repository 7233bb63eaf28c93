/* A calibration is set once, on any element of the chain. */
#include "lib/camera/intrinsics.h"
#include "tests/support/pipeline.h"

#define LENS \
  "calibration=\"width=640,height=480,fx=560,fy=560,cx=322,cy=236,k1=-0.3,k2=" \
  "0.1\""

/* Two flips take the simulated camera's meta off, as a real camera has none. */
#define BARE " ! videoflip video-direction=180 ! videoflip video-direction=180"
#define SOURCE "markertestsrc num-buffers=15 " LENS BARE

static void
test_set_on (gconstpointer chain)
{
  const TestRun *run =
      test_run_pipeline (SOURCE " ! %s ! ekfangvel", (const gchar *) chain);

  test_run_assert_truth (run, 15, 0.15, 0.3, 1.5);
  g_assert_cmpuint (run->warnings->len, ==, 0);
}

static gdouble
focal_length (GstBuffer *buffer)
{
  const GstFiducialCameraMeta *meta =
      gst_buffer_get_fiducial_camera_meta (buffer);

  return meta && meta->value.calibrated ? meta->value.camera.fx : 0;
}

static void
test_reaches_upstream (void)
{
  const TestRun *run = test_run_pipeline (
      SOURCE " ! arucodetect ! tee name=t ! queue ! planarpose " LENS
             " ! fakesink t. ! queue");

  assert_near (focal_length (run->buffers->pdata[0]), 560, 1e-9);
}

static void
test_none (void)
{
  const TestRun *learning =
      test_run_pipeline (SOURCE " ! arucodetect ! planarpose");
  const TestRun *run =
      test_run_pipeline (SOURCE " ! arucodetect learn=none ! planarpose");

  g_assert_false (test_run_pose (learning, 0)->calibrated);
  g_assert_cmpuint (learning->warnings->len, ==, 0);
  g_assert_false (test_run_pose (run, 0)->calibrated);
  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains (run->warnings->pdata[0], "60");
}

/* The source's meta has the lens and no shutter. */
static void
test_shutter (gconstpointer format)
{
  g_autoptr (GString) chain = g_string_new (format);
  const TestRun *run;

  g_string_replace (chain, "SET",
      "calibration=\"fx=560,fy=560,cx=322,cy=236,readout_time=-0.02\"", 0);
  run = test_run_pipeline ("markertestsrc num-buffers=3 %s", chain->str);
  for (guint i = 0; i < 3; i++) {
    const FidCamera *camera =
        &gst_buffer_get_fiducial_camera_meta (run->buffers->pdata[i])
             ->value.camera;

    g_assert_true (camera->shutter.has_readout);
    g_assert_cmpfloat (camera->shutter.readout, ==, -0.02);
    g_assert_false (fid_intrinsics_are_uncertain (camera));
  }
}

static void
test_errors (void)
{
  const TestRun *run =
      test_try_pipeline ("videotestsrc ! video/x-raw,width=1280,height=720 ! "
                         "arucodetect ! planarpose " LENS);

  assert_contains (run->error, "640x480");
  assert_contains (run->error, "1280x720");
  assert_contains (
      test_try_pipeline ("videotestsrc ! arucodetect calibration=absent.yaml")
          ->error,
      "absent.yaml");
}

static void
test_change_while_playing (void)
{
  g_autoptr (GstHarness) harness =
      gst_harness_new_parse ("arucodetect ! tee name=t ! planarpose ! fakesink "
                             "async=false t. ! identity");
  g_autoptr (GstElement) pose =
      gst_harness_find_element (harness, "planarpose");
  static const struct
  {
    const gchar *calibration;
    gdouble fx;
  } steps[] = { { NULL, 0 }, { "fx=50,fy=50,cx=32,cy=24", 50 },
    { "absent.yaml", 50 }, { "fx=70,fy=70,cx=32,cy=24", 70 }, { NULL, 0 } };

  gst_harness_set_src_caps_str (harness,
      "video/x-raw,format=GRAY8,width=64,height=48,framerate=30/1");
  for (guint i = 0; i < G_N_ELEMENTS (steps); i++) {
    g_autoptr (GstBuffer) result = NULL;

    g_object_set (pose, "calibration", steps[i].calibration, NULL);
    result = gst_harness_push_and_pull (harness,
        gst_buffer_new_wrapped (g_malloc0 (64 * 48), 64 * 48));
    assert_near (focal_length (result), steps[i].fx, 1e-9);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/calibration/on-the-detector",
      "arucodetect " LENS " ! planarpose", test_set_on);
  g_test_add_data_func ("/calibration/on-the-solver",
      "arucodetect ! queue ! planarpose " LENS, test_set_on);
  g_test_add_data_func ("/calibration/rescaled",
      "videoscale ! video/x-raw,width=960,height=720 ! arucodetect ! "
      "planarpose " LENS,
      test_set_on);
  g_test_add_func ("/calibration/reaches-upstream", test_reaches_upstream);
  g_test_add_data_func ("/calibration/shutter/on-the-detector",
      "! arucodetect SET ! planarpose", test_shutter);
  g_test_add_data_func ("/calibration/shutter/on-the-solver",
      BARE " ! arucodetect ! planarpose SET", test_shutter);
  g_test_add_func ("/calibration/none", test_none);
  g_test_add_func ("/calibration/errors", test_errors);
  g_test_add_func ("/calibration/change-while-playing",
      test_change_while_playing);
  return g_test_run ();
}
