/* From the camera to angular velocity, against the simulated truth. */
#include "tests/support/pipeline.h"

#include <gst/video/video.h>
#include <locale.h>

#define MEASURE "arucodetect ! planarpose ! ekfangvel"
#define LENS "fx=560,fy=560,cx=322,cy=236,k1=-0.25,k2=0.1"

static void
test_format (gconstpointer format)
{
  const TestRun *run = test_run_pipeline (
      "markertestsrc num-buffers=30 ! "
      "video/x-raw,format=%s,width=641,height=479 ! " MEASURE,
      (const gchar *) format);

  test_run_assert_truth (run, 30, 0.2, 0.3, 2);
  g_assert_cmpuint (run->warnings->len, ==, 0);
}

static void
test_tumble (void)
{
  test_run_assert_truth (
      test_run_pipeline ("markertestsrc num-buffers=90 motion=tumble seed=5 "
                         "exposure=4000000 ! " MEASURE),
      90, 0.3, 0.5, 6);
}

static void
test_board (void)
{
  const gchar *board = "board=\"charuco:5x4,square=0.04,size=0.03\"";

  test_run_assert_truth (
      test_run_pipeline ("markertestsrc num-buffers=20 %s axis=0.1,0,1 ! "
                         "arucodetect ! planarpose %s ! ekfangvel",
          board, board),
      20, 0.2, 0.3, 2);
}

static void
test_mjpeg (void)
{
  test_run_assert_truth (test_run_pipeline (
                             "markertestsrc num-buffers=30 calibration=\"" LENS
                             "\" ! video/x-raw,format=Y42B ! jpegenc ! jpegdec "
                             "! arucodetect ! planarpose calibration=\"" LENS
                             "\" ! ekfangvel"),
      30, 0.2, 0.5, 2);
}

/* As a driver lays it out: after an offset, with rows that end in rubbish. */
static GstBuffer *
pad_rows (GstBuffer *tight, gint width, gint height)
{
  gsize offset[GST_VIDEO_MAX_PLANES] = { 64 };
  gint stride[GST_VIDEO_MAX_PLANES] = { 2 * width + 72 };
  gsize size = offset[0] + (gsize) stride[0] * (height + 8);
  guint8 *bytes = memset (g_malloc (size), 0xa5, size);
  GstBuffer *padded = gst_buffer_new_wrapped_full (GST_MEMORY_FLAG_READONLY,
      bytes, size, 0, size, bytes, g_free);

  for (gsize y = 0; y < (gsize) height; y++)
    gst_buffer_extract (tight, 2 * y * width, bytes + offset[0] + y * stride[0],
        2 * width);
  gst_buffer_copy_into (padded, tight, GST_BUFFER_COPY_METADATA, 0, -1);
  gst_buffer_add_video_meta_full (padded, 0, GST_VIDEO_FORMAT_YUY2, width,
      height, 1, offset, stride);
  return padded;
}

static void
test_padded_and_shared_yuy2 (void)
{
  const TestRun *frames = test_run_pipeline (
      "markertestsrc is-live=true num-buffers=20 ! video/x-raw,format=YUY2");
  g_autoptr (GstHarness) harness = gst_harness_new_parse (MEASURE);
  g_autoptr (GPtrArray) results =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);

  gst_harness_set_src_caps_str (harness,
      "video/x-raw,format=YUY2,width=640,height=480,framerate=30/1");
  for (guint i = 0; i < frames->buffers->len; i++) {
    g_autoptr (GstBuffer) shared =
        pad_rows (frames->buffers->pdata[i], 640, 480);
    GstBuffer *result =
        gst_harness_push_and_pull (harness, gst_buffer_ref (shared));

    g_assert_true (gst_buffer_peek_memory (result, 0) ==
        gst_buffer_peek_memory (shared, 0));
    g_assert_null (gst_buffer_get_fiducial_marker_meta (shared));
    g_ptr_array_add (results, result);
  }
  test_run_assert_truth (&(TestRun){ results }, 20, 0.2, 0.3, 2);
}

static gboolean
drop_truth (GstBuffer *buffer, GstMeta **meta, gpointer unused)
{
  if ((*meta)->info->api == GST_FIDUCIAL_TRUTH_META_API_TYPE)
    *meta = NULL;
  return TRUE;
}

static void
test_no_estimator_reads_the_truth (void)
{
  const TestRun *frames = test_run_pipeline (
      "markertestsrc num-buffers=12 ! video/x-raw,format=GRAY8");
  const TestRun *with_truth = test_run_pipeline (
      "markertestsrc num-buffers=12 ! video/x-raw,format=GRAY8 ! " MEASURE);
  g_autoptr (GstHarness) harness = gst_harness_new_parse (MEASURE);

  gst_harness_set_src_caps_str (harness,
      "video/x-raw,format=GRAY8,width=640,height=480,framerate=30/1");
  for (guint i = 0; i < frames->buffers->len; i++) {
    GstBuffer *frame = gst_buffer_copy (frames->buffers->pdata[i]);
    g_autoptr (GstBuffer) result = NULL;

    gst_buffer_foreach_meta (frame, drop_truth, NULL);
    result = gst_harness_push_and_pull (harness, frame);
    g_assert_null (gst_buffer_get_fiducial_truth_meta (result));
    assert_vec3_near (
        g_array_index (gst_buffer_get_fiducial_motion_meta (result)->motions,
            FidMotion, 0)
            .omega,
        test_run_motion (with_truth, i)->omega, 0);
  }
}

static void
test_no_marker_is_normal (void)
{
  const TestRun *run = test_run_pipeline (
      "videotestsrc num-buffers=2 pattern=black ! " MEASURE " ! poseexport");

  assert_contains (test_run_text (run),
      "{\"frame\": 1, \"time\": 0.033333333, \"width\": 320, \"height\": 240");
  assert_contains (test_run_text (run),
      "\"markers\": [], \"poses\": [], \"motions\": []}\n");
}

static void
test_replay_gives_the_same (void)
{
  const gchar *text = test_run_text (test_run_pipeline (
      "markertestsrc num-buffers=15 motion=tumble ! " MEASURE " ! poseexport"));
  const gchar *path = test_write_file ("log.json", text);

  assert_contains (text, "\"tracking\"");
  g_assert_cmpstr (test_run_text (test_run_pipeline (
                       "filesrc location=%s ! poseimport ! poseexport", path)),
      ==, text);
  g_assert_cmpstr (
      test_run_text (test_run_pipeline ("filesrc location=%s ! poseimport ! "
                                        "planarpose ! ekfangvel ! poseexport",
          path)),
      ==, text);
}

/* Numbers in files, in properties' text and in both kinds of record. */
static const gchar *
text_of_everything (const gchar *calibration, const gchar *board)
{
  const gchar *json = test_run_text (test_run_pipeline (
      "markertestsrc num-buffers=5 axis=0.1,0,1 calibration=\"" LENS
      "\" board=\"grid:2x2,size=0.04,gap=0.01,name=pad\" ! "
      "arucodetect ! planarpose calibration=%s board=%s ! ekfangvel ! "
      "poseexport",
      calibration, board));
  const gchar *csv = test_run_text (test_run_pipeline (
      "filesrc location=%s ! poseimport ! poseexport format=csv",
      test_write_file ("log.json", json)));
  gchar *both = g_strconcat (json, csv, NULL);

  g_test_queue_free (both);
  return both;
}

static void
test_decimal_comma (void)
{
  const gchar *calibration = test_write_file ("camera.yaml",
      "camera_matrix: [560.5, 0, 322.5, 0, 560.5, 236.5, 0, 0, 1]\ndist_coeff: "
      "[-0.25, 0.1, 0, 0]\n");
  const gchar *board = test_write_file ("board.json",
      "{\"name\": \"pad\", \"markers\": [{\"id\": 0, \"size\": 0.04, \"x\": "
      "-0.025, \"y\": 0.025}]}");
  const gchar *plain = text_of_everything (calibration, board);
  g_autofree gchar *folder = g_path_get_dirname (board);
  const gchar *locale = test_scratch_path ("de");

  if (test_shell ("localedef -i de_DE -f UTF-8 %s", locale).status != 0) {
    g_test_skip ("localedef cannot make a German locale");
    return;
  }
  g_setenv ("LOCPATH", folder, TRUE);
  g_assert_nonnull (setlocale (LC_NUMERIC, "de"));
  g_assert_cmpstr (localeconv ()->decimal_point, ==, ",");

  assert_contains (plain, ",pad,tracking,");
  g_assert_cmpstr (text_of_everything (calibration, board), ==, plain);
  setlocale (LC_NUMERIC, "C");
  g_unsetenv ("LOCPATH");
  test_shell ("rm -r %s", locale);
}

int
main (int argc, char **argv)
{
  static const gchar *const formats[] = { "GRAY8", "YUY2", "UYVY", "NV12",
    "I420", "BGR", "RGBx" };

  test_init (&argc, &argv);
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autofree gchar *name = g_strconcat ("/spine/format/", formats[i], NULL);

    g_test_add_data_func (name, formats[i], test_format);
  }
  g_test_add_func ("/spine/tumble", test_tumble);
  g_test_add_func ("/spine/board", test_board);
  g_test_add_func ("/spine/mjpeg", test_mjpeg);
  g_test_add_func ("/spine/padded-and-shared-yuy2",
      test_padded_and_shared_yuy2);
  g_test_add_func ("/spine/no-estimator-reads-the-truth",
      test_no_estimator_reads_the_truth);
  g_test_add_func ("/spine/no-marker-is-normal", test_no_marker_is_normal);
  g_test_add_func ("/spine/replay-gives-the-same", test_replay_gives_the_same);
  g_test_add_func ("/spine/decimal-comma", test_decimal_comma);
  return g_test_run ();
}
