/* Our metas through stock elements: right, or gone. */
#include "tests/support/pipeline.h"

#include <gst/video/video.h>

#define SOURCE \
  "markertestsrc num-buffers=15 ! " \
  "video/x-raw,format=I420,width=640,height=480,framerate=30/1"
#define DETECT SOURCE " ! arucodetect"

/* The corners and the camera together must still tell the truth. */
static void
test_survives (gconstpointer elements)
{
  const TestRun *run = test_run_pipeline (
      DETECT " ! %s ! planarpose ! ekfangvel", (const gchar *) elements);

  test_run_assert_truth (run, 15, 0.2, 0.3, 2);
  g_assert_true (test_run_pose (run, 0)->calibrated);
}

static void
test_pixels_are_dropped (gconstpointer elements)
{
  const TestRun *run = test_run_pipeline (
      DETECT " ! planarpose ! ekfangvel ! %s", (const gchar *) elements);

  g_assert_null (gst_buffer_get_fiducial_marker_meta (run->buffers->pdata[0]));
  g_assert_null (gst_buffer_get_fiducial_camera_meta (run->buffers->pdata[0]));
  test_run_assert_truth (run, 15, 0.2, 0.3, 2);
}

static void
test_scaled_corners_match_the_picture (void)
{
  const gchar *scale =
      "videoscale method=lanczos ! video/x-raw,width=400,height=300";
  const FidMarker *original = test_run_marker (test_run_pipeline (DETECT), 3);
  const FidMarker *scaled =
      test_run_marker (test_run_pipeline (DETECT " ! %s", scale), 3);
  const FidMarker *found = test_run_marker (
      test_run_pipeline (SOURCE " ! %s ! arucodetect", scale), 3);

  for (gint i = 0; i < 4; i++)
    assert_vec2_near (scaled->corners[i], found->corners[i], 0.1);
  g_assert_cmpfloat (original->covariance[9], >, 0);
  assert_near (scaled->covariance[9] / original->covariance[9],
      fid_square (400.0 / 640), 1e-12);
}

static void
test_videorate_repeats (void)
{
  const TestRun *run = test_run_pipeline (
      DETECT " ! videorate ! video/x-raw,framerate=60/1 ! videoconvert ! "
             "video/x-raw,format=RGB ! planarpose ! ekfangvel");
  guint n_repeats = 0;

  for (guint i = 10; i < run->buffers->len; i++) {
    GstBuffer *buffer = run->buffers->pdata[i];

    n_repeats += ABS (GST_CLOCK_DIFF (
                     gst_buffer_get_fiducial_pose_meta (buffer)->capture_time,
                     GST_BUFFER_PTS (buffer))) > GST_MSECOND;
    assert_vec3_near (test_run_motion (run, i)->omega,
        test_run_truth (run, i)->omega, 2 * FID_DEGREE);
  }
  g_assert_cmpuint (n_repeats, >=, 9);
}

static void
test_caps_change (void)
{
  const TestRun *run = test_run_pipeline (
      "markertestsrc num-buffers=15 ! "
      "video/x-raw,format=YUY2,width=640,height=480 ! both. "
      "markertestsrc num-buffers=15 ! "
      "video/x-raw,format=BGR,width=800,height=450 ! both. "
      "concat name=both ! arucodetect ! planarpose ! ekfangvel ! poseoverlay");

  g_assert_cmpuint (run->buffers->len, ==, 30);
  for (guint i = 0; i < 30; i++) {
    g_assert_cmpint (
        gst_buffer_get_fiducial_marker_meta (run->buffers->pdata[i])->width, ==,
        i < 15 ? 640 : 800);
    assert_vec3_near (test_run_pose (run, i)->rigid.translation,
        test_run_truth (run, i)->rigid.translation, 3e-4);
  }
  assert_vec3_near (test_run_motion (run, 29)->omega,
      test_run_truth (run, 29)->omega, FID_DEGREE);
}

/* A sink that takes crop metas would have videocrop leave the pixels alone. */
static void
test_crop_meta_is_not_offered (void)
{
  static const gchar *const elements[] = { "arucodetect", "poseoverlay" };

  for (guint i = 0; i < G_N_ELEMENTS (elements); i++) {
    g_autoptr (GstHarness) harness = gst_harness_new (elements[i]);
    g_autoptr (GstCaps) caps = gst_caps_from_string (
        "video/x-raw,format=GRAY8,width=64,height=48,framerate=30/1");
    g_autoptr (GstQuery) query = gst_query_new_allocation (caps, FALSE);

    gst_harness_add_propose_allocation_meta (harness, GST_VIDEO_META_API_TYPE,
        NULL);
    gst_harness_add_propose_allocation_meta (harness,
        GST_VIDEO_CROP_META_API_TYPE, NULL);
    gst_harness_set_src_caps (harness, gst_caps_ref (caps));
    g_assert_true (gst_pad_peer_query (harness->srcpad, query));
    g_assert_true (
        gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL));
    g_assert_false (gst_query_find_allocation_meta (query,
        GST_VIDEO_CROP_META_API_TYPE, NULL));
  }
}

static void
test_one_of_a_kind (void)
{
  const TestRun *run = test_run_pipeline (DETECT
      " ! planarpose ! ekfangvel ! arucodetect ! planarpose ! ekfangvel");
  GType apis[] = { GST_FIDUCIAL_MARKER_META_API_TYPE,
    GST_FIDUCIAL_POSE_META_API_TYPE, GST_FIDUCIAL_MOTION_META_API_TYPE,
    GST_FIDUCIAL_CAMERA_META_API_TYPE };

  for (guint i = 0; i < G_N_ELEMENTS (apis); i++)
    g_assert_cmpuint (gst_buffer_get_n_meta (run->buffers->pdata[0], apis[i]),
        ==, 1);
}

static void
test_unknown_transform_is_declined (void)
{
  GstBuffer *buffer = test_run_pipeline (DETECT)->buffers->pdata[0];
  GstMeta *metas[] = { &gst_buffer_get_fiducial_marker_meta (buffer)->meta,
    &gst_buffer_get_fiducial_camera_meta (buffer)->meta };
  g_autoptr (GstBuffer) copy = gst_buffer_new ();

  for (guint i = 0; i < G_N_ELEMENTS (metas); i++) {
    g_assert_false (metas[i]->info->transform_func (copy, metas[i], buffer,
        g_quark_from_string ("gst-video-matrix"), NULL));
    g_assert_null (gst_buffer_get_meta (copy, metas[i]->info->api));
  }
}

/* An element before has changed the picture, and copied them regardless. */
static void
test_stale_metas_are_not_scaled (void)
{
  GstBuffer *buffer = test_run_pipeline (DETECT)->buffers->pdata[0];
  GstMeta *meta = &gst_buffer_get_fiducial_marker_meta (buffer)->meta;
  g_autoptr (GstBuffer) copy = gst_buffer_new ();
  GstVideoInfo in, out;

  gst_video_info_set_format (&in, GST_VIDEO_FORMAT_I420, 400, 300);
  gst_video_info_set_format (&out, GST_VIDEO_FORMAT_I420, 200, 150);
  g_assert_false (meta->info->transform_func (copy, meta, buffer,
      gst_video_meta_transform_scale_get_quark (),
      &(GstVideoMetaTransform){ &in, &out }));
}

static void
test_tags (void)
{
  static const gchar *const tags[] = { GST_META_TAG_VIDEO_STR,
    GST_META_TAG_VIDEO_SIZE_STR, GST_META_TAG_VIDEO_ORIENTATION_STR };

  for (guint i = 0; i < G_N_ELEMENTS (tags); i++) {
    GQuark tag = g_quark_from_static_string (tags[i]);

    g_assert_true (
        gst_meta_api_type_has_tag (GST_FIDUCIAL_MARKER_META_API_TYPE, tag));
    g_assert_true (
        gst_meta_api_type_has_tag (GST_FIDUCIAL_CAMERA_META_API_TYPE, tag));
  }
}

/* A buffer may lack a meta, and a caller may forget that. */
static void
test_absent_meta (void)
{
  for (gint i = 0; i < 3; i++)
    g_test_expect_message (NULL, G_LOG_LEVEL_CRITICAL, "*meta != NULL*");
  g_assert_cmpuint (gst_fiducial_marker_meta_get_n_markers (NULL), ==, 0);
  g_assert_null (gst_fiducial_pose_meta_get_pose (NULL, 0));
  g_assert_null (gst_fiducial_motion_meta_find_motion (NULL, "7"));
  g_test_assert_expected_messages ();
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/metas/survive/tee",
      "tee name=t ! queue ! fakesink t. ! queue", test_survives);
  g_test_add_data_func ("/metas/survive/convert",
      "videoconvert ! video/x-raw,format=RGB", test_survives);
  g_test_add_data_func ("/metas/survive/scale",
      "videoscale ! video/x-raw,width=320,height=240", test_survives);
  g_test_add_data_func ("/metas/survive/stretch",
      "videoscale ! video/x-raw,width=500,height=700", test_survives);
  g_test_add_data_func ("/metas/dropped/flip",
      "videoflip video-direction=horiz", test_pixels_are_dropped);
  g_test_add_data_func ("/metas/dropped/turn", "videoflip video-direction=90r",
      test_pixels_are_dropped);
  g_test_add_data_func ("/metas/dropped/crop", "videocrop left=32",
      test_pixels_are_dropped);
  g_test_add_data_func ("/metas/dropped/box", "videobox left=-32",
      test_pixels_are_dropped);
  g_test_add_data_func ("/metas/dropped/letterbox",
      "videoscale ! video/x-raw,width=320,height=320,pixel-aspect-ratio=1/1",
      test_pixels_are_dropped);
  g_test_add_data_func ("/metas/dropped/pillarbox",
      "videoscale ! video/x-raw,width=642,height=480,pixel-aspect-ratio=1/1",
      test_pixels_are_dropped);
  g_test_add_func ("/metas/scaled-corners-match-the-picture",
      test_scaled_corners_match_the_picture);
  g_test_add_func ("/metas/videorate-repeats", test_videorate_repeats);
  g_test_add_func ("/metas/caps-change", test_caps_change);
  g_test_add_func ("/metas/crop-meta-is-not-offered",
      test_crop_meta_is_not_offered);
  g_test_add_func ("/metas/one-of-a-kind", test_one_of_a_kind);
  g_test_add_func ("/metas/unknown-transform-is-declined",
      test_unknown_transform_is_declined);
  g_test_add_func ("/metas/stale-metas-are-not-scaled",
      test_stale_metas_are_not_scaled);
  g_test_add_func ("/metas/tags", test_tags);
  g_test_add_func ("/metas/absent", test_absent_meta);
  return g_test_run ();
}
