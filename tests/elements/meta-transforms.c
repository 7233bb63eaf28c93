/* The calls that GStreamer 1.20's videoscale makes for each meta: a scale, and
 * if that succeeds, a copy of the original to the same buffer. */
#include "tests/support/pipeline.h"

#include <gst/video/video.h>

static void
scale_and_copy (GstBuffer *from, GstBuffer *to)
{
  GstVideoInfo large, small;
  GstVideoMetaTransform scale = { &large, &small };
  GstMetaTransformCopy copy = { FALSE, 0, -1 };
  gpointer state = NULL;
  GstMeta *meta;

  gst_video_info_set_format (&large, GST_VIDEO_FORMAT_GRAY8, 640, 480);
  gst_video_info_set_format (&small, GST_VIDEO_FORMAT_GRAY8, 320, 240);
  while ((meta = gst_buffer_iterate_meta (from, &state)))
    if (meta->info->transform_func (to, meta, from,
            gst_video_meta_transform_scale_get_quark (), &scale))
      meta->info->transform_func (to, meta, from, _gst_meta_transform_copy,
          &copy);
}

static void
test_copy_after_scale (void)
{
  const TestRun *run = test_run_pipeline (
      "markertestsrc num-buffers=1 ! arucodetect ! planarpose ! ekfangvel");
  const GType apis[] = { GST_FIDUCIAL_MARKER_META_API_TYPE,
    GST_FIDUCIAL_CAMERA_META_API_TYPE, GST_FIDUCIAL_POSE_META_API_TYPE,
    GST_FIDUCIAL_MOTION_META_API_TYPE };
  g_autoptr (GstBuffer) scaled = gst_buffer_new ();
  const GstFiducialMarkerMeta *markers;

  scale_and_copy (run->buffers->pdata[0], scaled);
  for (gsize i = 0; i < G_N_ELEMENTS (apis); i++)
    g_assert_cmpuint (gst_buffer_get_n_meta (scaled, apis[i]), ==, 1);

  markers = gst_buffer_get_fiducial_marker_meta (scaled);
  g_assert_cmpint (markers->width, ==, 320);
  assert_near (g_array_index (markers->markers, FidMarker, 0).corners[0].x,
      test_run_marker (run, 0)->corners[0].x / 2 - 0.25, 1e-9);
  g_assert_cmpint (
      gst_buffer_get_fiducial_camera_meta (scaled)->value.camera.width, ==,
      320);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/meta-transforms/copy-after-scale", test_copy_after_scale);
  return g_test_run ();
}
