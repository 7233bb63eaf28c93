/* What holds for the properties of every element. */
#include "tests/support/pipeline.h"

#include <glib/gstdio.h>

#define CAPS "video/x-raw,format=GRAY8,width=64,height=48,framerate=30/1"
#define LENS "fx=50,fy=50,cx=32,cy=24"
#define ABSENT "/dev/null/absent"

typedef struct
{
  GstHarness *harness;
  GstBus *bus;
  guint n_frames;
} Rig;

static void
rig_clear (Rig *rig)
{
  gst_element_set_bus (rig->harness->element, NULL);
  gst_harness_teardown (rig->harness);
  gst_object_unref (rig->bus);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rig, rig_clear)

static GstBuffer *
play_frame (Rig *rig)
{
  GstBuffer *buffer = gst_buffer_new_wrapped (g_malloc0 (64 * 48), 64 * 48);

  GST_BUFFER_PTS (buffer) = rig->n_frames++ * GST_SECOND / 30;
  gst_buffer_add_fiducial_marker_meta (buffer, 64, 48);
  g_assert_cmpint (gst_harness_push (rig->harness, buffer), ==, GST_FLOW_OK);
  buffer = gst_harness_pull (rig->harness);
  g_test_queue_destroy ((GDestroyNotify) gst_mini_object_unref, buffer);
  return buffer;
}

static Rig
rig_new (const gchar *description)
{
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_parse_launch (description, NULL));
  Rig rig = { gst_harness_new_with_element (element, "sink", "src"),
    gst_bus_new () };

  gst_element_set_bus (element, rig.bus);
  gst_harness_set_src_caps_str (rig.harness, CAPS);
  return rig;
}

static void
set (Rig *rig, const gchar *name, const gchar *text)
{
  gst_util_set_object_arg (G_OBJECT (rig->harness->element), name, text);
}

static gchar *
get (Rig *rig, const gchar *name)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (rig->harness->element), name, &value);
  return g_strdup_value_contents (&value);
}

static void
assert_no_error (Rig *rig)
{
  g_assert_null (gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ERROR));
}

static void
assert_refused (Rig *rig, const gchar *name, const gchar *text,
    const gchar *cause)
{
  g_autofree gchar *before = get (rig, name), *after = NULL;
  g_autoptr (GstMessage) message = NULL;
  g_autoptr (GError) error = NULL;

  play_frame (rig);
  set (rig, name, text);
  message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ERROR);
  g_assert_nonnull (message);
  gst_message_parse_error (message, &error, NULL);
  g_assert_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS);
  assert_contains (error->message, cause);

  after = get (rig, name);
  g_assert_cmpstr (after, ==, before);
  play_frame (rig);
  assert_no_error (rig);
}

static void
test_bad_live_values (void)
{
  static const gchar *const cases[][4] = {
    { "arucodetect ids=3", "ids", "7,x", "ids: " },
    { "arucodetect", "dictionary", "4x4_51", "4x4_51" },
    { "arucodetect", "dictionary-file", ABSENT, ABSENT },
    { "arucodetect calibration=" LENS, "calibration", ABSENT, ABSENT },
    { "planarpose calibration=" LENS, "calibration", "900,900,960,540",
        "64x48" },
    { "planarpose calibration=" LENS, "calibration-camera", "left", "left" },
    { "planarpose", "marker-size", "0", "must be positive" },
    { "planarpose marker-sizes=7=1", "marker-sizes", "7", "marker-sizes: " },
    { "planarpose", "board", ABSENT, ABSENT },
    { "planarpose", "time-constant", "3600000000001", "at most 3600000000000" },
    { "ekfangvel", "process-noise", "-1",
        "process-noise is -1, but must be at least 0" },
    { "ekfangvel", "time-scale", "nan", "must be a number" },
    { "undistort alpha=0.5", "alpha", "1.01",
        "alpha is 1.01, but must be at most 1" },
    { "poseoverlay", "plot-span", "0", "plot-span is 0" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Rig) rig = rig_new (cases[i][0]);

    assert_refused (&rig, cases[i][1], cases[i][2], cases[i][3]);
  }
}

static void
test_bad_live_location (void)
{
  g_autofree gchar *description =
      g_strconcat ("planarcalibrate board=chessboard:9x6 location=",
          test_scratch_path ("camera.yaml"), NULL);
  g_auto (Rig) rig = rig_new (description);

  assert_refused (&rig, "location", ABSENT, ABSENT);
}

static void
test_tolerated_values (void)
{
  g_auto (Rig) rig = rig_new ("undistort n-threads=100");
  g_autofree gchar *n_threads = get (&rig, "n-threads");

  g_assert_cmpstr (n_threads, ==, "64");
  g_test_expect_message (NULL, G_LOG_LEVEL_WARNING, "blur is 100*ignored");
  test_run_pipeline ("markertestsrc num-buffers=1 blur=100");
  g_test_assert_expected_messages ();
}

static gboolean
is_calibrated (GstBuffer *buffer)
{
  return gst_fiducial_camera_meta_is_calibrated (
      gst_buffer_get_fiducial_camera_meta (buffer));
}

static void
test_files_are_read_once (void)
{
  const gchar *dictionary = test_write_file ("own.yml",
      "nmarkers: 1\nmarkersize: 4\nmarker_0: \"1011010100110010\"\n");
  const gchar *lens = test_write_file ("lens.txt", "50 0 32\n0 50 24\n0 0 1\n");
  g_autofree gchar *description = g_strdup_printf (
      "arucodetect dictionary-file=%s calibration=%s", dictionary, lens);
  g_auto (Rig) rig = rig_new (description);

  g_assert_no_errno (g_unlink (dictionary));
  g_assert_no_errno (g_unlink (lens));
  set (&rig, "ids", "0");
  set (&rig, "inverted", "true");
  g_assert_true (is_calibrated (play_frame (&rig)));
  assert_no_error (&rig);
  assert_refused (&rig, "dictionary-file", dictionary, "own.yml");
}

static GstPadProbeReturn
answer_query (GstPad *pad, GstPadProbeInfo *info, gpointer bytes)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);

  if (GST_QUERY_TYPE (query) != GST_QUERY_CUSTOM)
    return GST_PAD_PROBE_OK;
  gst_structure_set (gst_query_writable_structure (query), "camera",
      G_TYPE_BYTES, bytes, NULL);
  return GST_PAD_PROBE_HANDLED;
}

static gboolean
takes_answer (FidCamera camera, gsize size)
{
  g_auto (Rig) rig = rig_new ("arucodetect");
  g_autoptr (GstMessage) warning = NULL;
  gboolean taken;

  gst_pad_add_probe (rig.harness->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM,
      answer_query, g_bytes_new (&camera, size),
      (GDestroyNotify) g_bytes_unref);
  taken = is_calibrated (play_frame (&rig));
  warning = gst_bus_pop_filtered (rig.bus, GST_MESSAGE_WARNING);
  g_assert_cmpint (warning == NULL, ==, taken);
  return taken;
}

static void
test_calibration_query (void)
{
  FidCamera good = fid_camera_from_fov (64, 48, 1);
  FidCamera bad[11];

  good.shutter = (FidShutter){ TRUE, -0.02, TRUE, TRUE, 0.01 };
  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++)
    bad[i] = good;
  bad[0].fx = 0;
  bad[1].distortion[3] = NAN;
  bad[2].n_distortion = FID_CAMERA_MAX_DISTORTION + 1;
  bad[3].model = FID_LENS_FISHEYE + 1;
  bad[4].shutter.readout = NAN;
  bad[5].shutter.exposure = -0.01;
  bad[6].shutter.sideways = 2;
  bad[7].shutter.has_readout = FALSE;
  bad[8].covariance[1] = INFINITY;
  bad[9].covariance[0] = 1;
  bad[10].learnt = TRUE;

  g_assert_true (takes_answer (good, sizeof (good)));
  g_assert_false (takes_answer (good, sizeof (good) - 1));
  g_assert_false (takes_answer (good, 0));
  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++)
    g_assert_false (takes_answer (bad[i], sizeof (good)));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/properties/bad-live-values", test_bad_live_values);
  g_test_add_func ("/properties/bad-live-location", test_bad_live_location);
  g_test_add_func ("/properties/tolerated-values", test_tolerated_values);
  g_test_add_func ("/properties/files-are-read-once", test_files_are_read_once);
  g_test_add_func ("/properties/calibration-query", test_calibration_query);
  return g_test_run ();
}
