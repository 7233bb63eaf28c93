/* The command on cameras and decoders as people have them. */
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#define SMALL "video/x-raw,format=GRAY8,width=160,height=120"
#define MARKER "markertestsrc num-buffers=12 ! " SMALL

/* A webcam whose largest picture is slow. */
#define WEBCAM \
  "'gst:markertestsrc is-live=true num-buffers=4 ! " \
  "video/x-raw,width=640,height=360,framerate=2/1;" \
  "video/x-raw,width=160,height=120,framerate=60/1;" \
  "video/x-raw,width=320,height=180,framerate={15/1,30/1}'"

/* A copy of the registry spares a scan of every plugin, and keeps the stand-ins
 * from the other tests. */
static TestOutput
measure_on_stand_ins (const gchar *arguments)
{
  const gchar *registry = test_scratch_path ("registry.bin");

  return test_shell (
      "cp \"$GST_REGISTRY\" %s; GST_REGISTRY=%s "
      "GST_PLUGIN_PATH=\"%s:$GST_PLUGIN_PATH\" timeout -s KILL 60 "
      "fiducial measure --learn none %s",
      registry, registry, g_test_get_filename (G_TEST_BUILT, "hardware", NULL),
      arguments);
}

static void
assert_measures (TestOutput output, const gchar *part)
{
  if (output.status != 0)
    g_assert_cmpstr (output.err, ==, "");
  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.out, part);
}

static void
assert_fails (TestOutput output, const gchar *part)
{
  assert_contains (output.err, part);
  g_assert_cmpint (output.status, ==, 1);
}

static void
test_modes (void)
{
  TestOutput output = test_shell ("fiducial measure " WEBCAM);

  assert_measures (output, "across 320 px");
  assert_contains (output.out, "4 frames in 0.10 s");
  g_assert_null (strstr (output.err, "gives only"));
  assert_measures (test_shell ("fiducial measure --calibration "
                               "fx=140,fy=140,cx=80,cy=60 " WEBCAM),
      "across 160 px");
}

static void
test_resolution (void)
{
  assert_measures (test_shell ("fiducial measure --resolution 160x120 " WEBCAM),
      "across 160 px");
  assert_contains (
      test_shell ("fiducial measure --resolution 640x360 " WEBCAM).err,
      "gives only 2 frames a second at 640x360");
  assert_fails (test_shell ("fiducial measure --resolution 100x100 " WEBCAM),
      "does not offer --resolution 100x100, but 640x360, 160x120, 320x180");
  assert_contains (test_shell ("fiducial measure --resolution 200x150 "
                               "'gst:markertestsrc num-buffers=1 ! videoscale "
                               "! " SMALL "'")
                       .err,
      "gives 160x120");
}

static void
test_small_pool (void)
{
  assert_measures (measure_on_stand_ins ("'gst:" MARKER " ! smallpool'"),
      "12 frames");
}

static void
test_hardware_decoder (void)
{
  assert_measures (
      measure_on_stand_ins ("'gst:" MARKER " ! jpegenc ! decodebin'"),
      "12 frames");
}

static void
test_hardware_memory (void)
{
  assert_measures (measure_on_stand_ins ("'gst:" MARKER " ! hardwareupload'"),
      "12 frames");
  assert_fails (measure_on_stand_ins ("'gst:" MARKER " ! foreignupload'"),
      "hardware memory (memory:Foreign)");
}

static void
test_watch_empty_view (void)
{
  TestOutput output = test_shell (
      "fiducial measure --watch 'gst:videotestsrc num-buffers=60 ! " SMALL "'");

  g_assert_cmpstr (output.out, ==, "   0.50 s  no marker in view\n");
  output =
      test_shell ("fiducial measure --watch 'gst:" MARKER ",framerate=10/1'");
  assert_measures (output, "target 7");
  g_assert_null (strstr (output.out, "in view"));
}

static void
test_no_camera (void)
{
  TestOutput output = test_shell ("fiducial measure /dev/video999");

  assert_fails (output, "/dev/video999: No such file");
  g_assert_true (strstr (output.err, "No camera was found") ||
      strstr (output.err, "These cameras were found:\n  "));
}

static void
test_missing_decoder (void)
{
  assert_fails (
      test_shell (
          "GST_PLUGIN_FEATURE_RANK=avdec_ffvhuff:0 fiducial measure "
          "'gst:videotestsrc num-buffers=1 ! avenc_ffvhuff ! decodebin'"),
      "install the package gstreamer1.0-libav");
  assert_fails (test_shell ("fiducial measure 'gst:fakesrc ! avdec_absent'"),
      "no avdec_absent element; install the package gstreamer1.0-libav");
}

static void
test_oversized (void)
{
  assert_fails (test_shell (
                    "fiducial measure 'gst:videotestsrc num-buffers=1 ! "
                    "video/x-raw,width=16400,height=2 ! pngenc ! "
                    "decodebin'"),
      "16400x2, and the limit is 16384 pixels a side");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/inputs/modes", test_modes);
  g_test_add_func ("/inputs/resolution", test_resolution);
  g_test_add_func ("/inputs/small-pool", test_small_pool);
  g_test_add_func ("/inputs/hardware-decoder", test_hardware_decoder);
  g_test_add_func ("/inputs/hardware-memory", test_hardware_memory);
  g_test_add_func ("/inputs/watch-empty-view", test_watch_empty_view);
  g_test_add_func ("/inputs/no-camera", test_no_camera);
  g_test_add_func ("/inputs/missing-decoder", test_missing_decoder);
  g_test_add_func ("/inputs/oversized", test_oversized);
  return g_test_run ();
}
