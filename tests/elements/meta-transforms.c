/* The calls that GStreamer 1.20's videoscale makes for each meta: a scale, and
 * if that succeeds, a copy of the original to the same buffer. */
#include "lib/camera/intrinsics.h"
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

static GstBuffer *
learnt_buffer (void)
{
  GstBuffer *buffer = gst_buffer_new ();
  GstFiducialCamera camera = { test_thesis_camera (), .given_focal = 0.9 };
  FidMarker marker = { .corners = { { 100.5, 60.5 } },
    .has_skew = TRUE,
    .skew = { { 1000, -500 } } };

  camera.camera.learnt = TRUE;
  camera.camera.shutter = (FidShutter){ TRUE, -0.02, TRUE, TRUE, 0.01 };
  fid_intrinsics_assume_lens (&camera.camera);
  gst_buffer_add_fiducial_camera_meta (buffer, camera);
  g_array_append_val (
      gst_buffer_add_fiducial_marker_meta (buffer, 640, 480)->markers, marker);
  return buffer;
}

static void
assert_learnt (GstBuffer *buffer, gdouble scale)
{
  const GstFiducialCameraMeta *meta =
      gst_buffer_get_fiducial_camera_meta (buffer);
  GstFiducialReadoutAxis axis;
  gdouble readout, exposure;
  FidVec2 corner;

  g_assert_true (gst_fiducial_camera_meta_is_learnt (meta));
  g_assert_true (gst_fiducial_camera_meta_get_readout (meta, &readout, &axis));
  g_assert_true (gst_fiducial_camera_meta_get_exposure (meta, &exposure));
  g_assert_cmpfloat (readout, ==, -0.02);
  g_assert_cmpint (axis, ==, GST_FIDUCIAL_READOUT_AXIS_HORIZONTAL);
  g_assert_cmpfloat (exposure, ==, 0.01);
  g_assert_cmpfloat (meta->value.given_focal, ==, 0.9);
  assert_near (gst_fiducial_camera_meta_get_focal_sigma (meta),
      0.3 * scale * test_thesis_camera ().fx, 1e-9);

  gst_fiducial_camera_meta_deskew_corner (meta,
      gst_fiducial_marker_meta_get_marker (
          gst_buffer_get_fiducial_marker_meta (buffer), 0),
      0, &corner.x, &corner.y);
  assert_vec2_near (corner, fid_vec2 (121 * scale - 0.5, 51 * scale - 0.5),
      1e-9);
}

static void
test_learnt_camera (void)
{
  g_autoptr (GstBuffer) buffer = learnt_buffer ();
  g_autoptr (GstBuffer) copy = gst_buffer_copy (buffer);
  g_autoptr (GstBuffer) scaled = gst_buffer_new ();

  scale_and_copy (buffer, scaled);
  assert_learnt (copy, 1);
  assert_learnt (scaled, 0.5);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/meta-transforms/copy-after-scale", test_copy_after_scale);
  g_test_add_func ("/meta-transforms/learnt-camera", test_learnt_camera);
  return g_test_run ();
}
