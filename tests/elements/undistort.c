/* undistort, through its pads. */
#include "gst/elements/common/frame.h"
#include "lib/camera/intrinsics.h"
#include "lib/math/matrix.h"
#include "tests/support/pipeline.h"

#include <string.h>

#define WIDTH 161
#define HEIGHT 121
#define LENS "calibration=160,160,80,62,-0.46,0.28,0.001,0.003"

static const FidCamera lens = { WIDTH, HEIGHT, 160, 160, 80, 62, 0,
  FID_LENS_PINHOLE, 4, { -0.46, 0.28, 0.001, 0.003 } };

static const FidVec2 corners[4] = { { 20, 15 }, { 60, 12 }, { 63, 50 },
  { 18, 55 } };

static void
set_format (GstHarness *harness, GstVideoFormat format, GstVideoInfo *info)
{
  gst_video_info_set_format (info, format, WIDTH, HEIGHT);
  gst_harness_set_src_caps (harness, gst_video_info_to_caps (info));
}

static GstHarness *
harness_new (const gchar *properties, GstVideoInfo *info)
{
  g_autofree gchar *description = g_strconcat ("undistort ", properties, NULL);
  GstHarness *harness = gst_harness_new_parse (description);

  set_format (harness, GST_VIDEO_FORMAT_GRAY8, info);
  return harness;
}

static guint8 *
sample_at (const GstVideoFrame *frame, guint component, gint x, gint y)
{
  return GST_VIDEO_FRAME_COMP_DATA (frame, component) +
      (gssize) y * GST_VIDEO_FRAME_COMP_STRIDE (frame, component) +
      (gssize) x * GST_VIDEO_FRAME_COMP_PSTRIDE (frame, component);
}

static FidVec2
sample_centre (const GstVideoFrame *frame, guint component, gint x, gint y)
{
  const GstVideoFormatInfo *format = frame->info.finfo;

  return fid_vec2 ((x + 0.5) * (1 << format->w_sub[component]) - 0.5,
      (y + 0.5) * (1 << format->h_sub[component]) - 0.5);
}

/* Smooth, and different in each component. */
static gdouble
scene_level (guint component, FidVec2 pixel)
{
  return 128 + 50 * sin (pixel.x / 17 + 2 * component) +
      50 * sin (pixel.y / 11 - component);
}

/* Its rows and planes are padded. */
static GstBuffer *
scene_buffer (const GstVideoInfo *plain)
{
  GstVideoAlignment padding = { .padding_right = 15, .padding_bottom = 7 };
  GstVideoInfo info = *plain;
  GstVideoFrame frame;
  GstBuffer *buffer;

  gst_video_info_align (&info, &padding);
  buffer = gst_buffer_new_allocate (NULL, info.size, NULL);
  gst_buffer_memset (buffer, 0, 0, info.size);
  gst_buffer_add_video_meta_full (buffer, 0, GST_VIDEO_INFO_FORMAT (&info),
      info.width, info.height, info.finfo->n_planes, info.offset, info.stride);

  g_assert_true (gst_video_frame_map (&frame, &info, buffer, GST_MAP_WRITE));
  for (guint i = 0; i < info.finfo->n_components; i++)
    for (gint y = 0; y < GST_VIDEO_FRAME_COMP_HEIGHT (&frame, i); y++)
      for (gint x = 0; x < GST_VIDEO_FRAME_COMP_WIDTH (&frame, i); x++)
        *sample_at (&frame, i, x, y) =
            lrint (scene_level (i, sample_centre (&frame, i, x, y)));
  gst_video_frame_unmap (&frame);
  return buffer;
}

static GstBuffer *
marked_buffer (const GstVideoInfo *info)
{
  GstBuffer *buffer = scene_buffer (info);
  FidMarker marker = { .id = 7, .has_covariance = TRUE };

  memcpy (marker.corners, corners, sizeof (corners));
  fid_matrix_set_identity (marker.covariance, 8);
  GST_BUFFER_PTS (buffer) = GST_SECOND;
  g_array_append_val (
      gst_buffer_add_fiducial_marker_meta (buffer, WIDTH, HEIGHT)->markers,
      marker);
  return buffer;
}

static const GstFiducialCamera *
camera_of (GstBuffer *buffer)
{
  g_assert_nonnull (gst_buffer_get_fiducial_camera_meta (buffer));
  return &gst_buffer_get_fiducial_camera_meta (buffer)->value;
}

static GArray *
markers_of (GstBuffer *buffer)
{
  return gst_buffer_get_fiducial_marker_meta (buffer)->markers;
}

/* Where the lens saw what @buffer's camera shows at @pixel. */
static FidVec2
to_lens (GstBuffer *buffer, FidVec2 pixel)
{
  FidVec2 ray;

  g_assert_true (
      fid_camera_pixel_to_ray (&camera_of (buffer)->camera, pixel, &ray));
  return fid_camera_ray_to_pixel (&lens, ray, NULL);
}

static gint
black_level (const GstVideoInfo *info, guint component)
{
  if (GST_VIDEO_INFO_IS_YUV (info))
    return component == GST_VIDEO_COMP_Y ? 16 : 128;
  return component == GST_VIDEO_COMP_A ? 255 : 0;
}

static void
assert_component (const GstVideoFrame *frame, guint i)
{
  for (gint y = 0; y < GST_VIDEO_FRAME_COMP_HEIGHT (frame, i); y++) {
    for (gint x = 0; x < GST_VIDEO_FRAME_COMP_WIDTH (frame, i); x++) {
      FidVec2 at = to_lens (frame->buffer, sample_centre (frame, i, x, y));
      gdouble depth =
          fmin (fmin (at.x, WIDTH - 1 - at.x), fmin (at.y, HEIGHT - 1 - at.y));

      if (depth > 1.5)
        assert_near (*sample_at (frame, i, x, y), scene_level (i, at), 1.6);
      if (depth < -1)
        g_assert_cmpint (*sample_at (frame, i, x, y), ==,
            black_level (&frame->info, i));
    }
  }
}

static void
assert_picture (GstBuffer *buffer, GstVideoInfo *info)
{
  GstVideoFrame frame;

  g_assert_true (gst_video_frame_map (&frame, info, buffer, GST_MAP_READ));
  for (guint i = 0; i < info->finfo->n_components; i++)
    assert_component (&frame, i);
  gst_video_frame_unmap (&frame);
}

static void
assert_rectified (GstBuffer *buffer)
{
  const GstFiducialCamera *camera = camera_of (buffer);

  g_assert_true (camera->calibrated && camera->rectified);
  g_assert_false (fid_camera_has_distortion (&camera->camera));
}

static void
assert_same_memory (GstBuffer *a, GstBuffer *b)
{
  g_assert_true (
      gst_buffer_peek_memory (a, 0) == gst_buffer_peek_memory (b, 0));
}

/* The caps and the threads change while it plays. */
static void
test_formats (void)
{
  GstVideoInfo info;
  g_autoptr (GstHarness) harness = harness_new (LENS " alpha=1", &info);
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_FIDUCIAL_VIDEO_CAPS);
  const GValue *formats =
      gst_structure_get_value (gst_caps_get_structure (caps, 0), "format");

  for (guint i = 0; i < gst_value_list_get_size (formats); i++) {
    const gchar *name =
        g_value_get_string (gst_value_list_get_value (formats, i));
    g_autoptr (GstBuffer) out = NULL;

    g_test_message ("%s", name);
    gst_harness_set (harness, "undistort", "n-threads", i % 4, NULL);
    set_format (harness, gst_video_format_from_string (name), &info);
    out = gst_harness_push_and_pull (harness, scene_buffer (&info));
    assert_rectified (out);
    assert_picture (out, &info);
  }
}

static void
test_alpha_changes (void)
{
  GstVideoInfo info;
  g_autoptr (GstHarness) harness = harness_new (LENS, &info);
  gdouble focal_length = INFINITY;

  for (gint i = 0; i < 3; i++) {
    g_autoptr (GstBuffer) out = NULL;

    gst_harness_set (harness, "undistort", "alpha", i / 2.0, NULL);
    out = gst_harness_push_and_pull (harness, scene_buffer (&info));
    assert_picture (out, &info);
    g_assert_cmpfloat (camera_of (out)->camera.fx, <, focal_length);
    focal_length = camera_of (out)->camera.fx;
  }
}

/* Carried back through the lens, a corner's covariance is the identity. */
static void
assert_corner (GstBuffer *buffer, const FidMarker *marker, gsize i)
{
  const gdouble *c = marker->covariance + 2 * i * 8 + 2 * i;
  FidVec2 at = marker->corners[i], back = to_lens (buffer, at);
  FidVec2 right = to_lens (buffer, fid_vec2 (at.x + 1e-3, at.y));
  FidVec2 down = to_lens (buffer, fid_vec2 (at.x, at.y + 1e-3));
  gdouble jacobian[4] = { right.x - back.x, down.x - back.x, right.y - back.y,
    down.y - back.y };
  gdouble block[4] = { c[0], c[1], c[8], c[9] }, carried[4];

  assert_vec2_near (back, corners[i], 1e-6);
  fid_matrix_propagate (jacobian, block, 2, 2, carried);
  for (gint k = 0; k < 4; k++)
    assert_near (carried[k] * 1e6, k % 3 == 0, 1e-3);
}

/* The buffer is shared, as after a tee, and the other holder sees no change. */
static void
test_markers (gconstpointer properties)
{
  GstVideoInfo info;
  g_autoptr (GstHarness) harness = harness_new (properties, &info);
  g_autoptr (GstBuffer) in = marked_buffer (&info);
  g_autoptr (GstBuffer) out =
      gst_harness_push_and_pull (harness, gst_buffer_ref (in));

  assert_rectified (out);
  g_assert_cmpuint (GST_BUFFER_PTS (out), ==, GST_SECOND);
  g_assert_cmpuint (markers_of (out)->len, ==, 1);
  for (gint i = 0; i < 4; i++) {
    assert_corner (out, &g_array_index (markers_of (out), FidMarker, 0), i);
    assert_vec2_near (g_array_index (markers_of (in), FidMarker, 0).corners[i],
        corners[i], 0);
  }
  if (strstr (properties, "points"))
    assert_same_memory (in, out);
}

static void
test_skew (void)
{
  GstVideoInfo info;
  g_autoptr (GstHarness) harness = harness_new (LENS, &info);

  /* The shutter changes while the lens stays. */
  for (gint step = 1; step <= 2; step++) {
    GstBuffer *in = marked_buffer (&info);
    FidMarker *marker = &g_array_index (markers_of (in), FidMarker, 0);
    GstFiducialCamera seen = { lens, TRUE };
    gdouble readout = 0.01 * step;

    seen.camera.shutter = (FidShutter){ TRUE, readout };
    fid_intrinsics_assume_readout (&seen.camera);
    gst_buffer_add_fiducial_camera_meta (in, seen);
    marker->has_skew = TRUE;
    for (gint i = 0; i < 4; i++)
      marker->skew[i] = fid_vec2 (-4000, -3000);

    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (harness, in);
    marker = &g_array_index (markers_of (out), FidMarker, 0);
    assert_rectified (out);
    g_assert_cmpfloat (camera_of (out)->camera.shutter.readout, ==, readout);
    g_assert_cmpmem (camera_of (out)->camera.covariance,
        sizeof (lens.covariance), seen.camera.covariance,
        sizeof (lens.covariance));
    for (gint i = 0; i < 4; i++) {
      assert_vec2_near (to_lens (out, marker->corners[i]), corners[i], 1e-6);
      assert_vec2_near (to_lens (out, fid_marker_deskew (marker, i, readout)),
          fid_vec2_add (corners[i], fid_vec2 (40 * step, 30 * step)), 1e-6);
    }
  }
}

static GstBuffer *
push_with_camera (GstHarness *harness, const GstVideoInfo *info,
    GstFiducialCamera camera)
{
  GstBuffer *buffer = marked_buffer (info);

  gst_buffer_add_fiducial_camera_meta (buffer, camera);
  return gst_harness_push_and_pull (harness, buffer);
}

static GstFiducialCamera
learnt_camera (gboolean calibrated)
{
  static const gdouble change[FID_N_INTRINSICS] = { 0.05, 0.005, -0.005, 0.02 };
  GstFiducialCamera camera = { lens, calibrated };

  camera.camera.learnt = TRUE;
  fid_intrinsics_add (&camera.camera, change);
  fid_intrinsics_assume_lens (&camera.camera);
  return camera;
}

static void
test_refined_lens (void)
{
  GstVideoInfo info;
  GstFiducialCamera refined = learnt_camera (TRUE);
  g_autoptr (GstHarness) harness = harness_new ("", &info);
  g_autoptr (GstBuffer) before =
      push_with_camera (harness, &info, (GstFiducialCamera){ lens, TRUE });
  g_autoptr (GstBuffer) after = push_with_camera (harness, &info, refined);
  guint8 pixels[WIDTH];
  const FidCamera *camera = &camera_of (after)->camera;

  gst_buffer_extract (before, 0, pixels, WIDTH);
  g_assert_cmpint (gst_buffer_memcmp (after, 0, pixels, WIDTH), ==, 0);
  g_assert_true (camera->learnt && camera_of (after)->rectified);
  assert_near (log (camera->fx / camera_of (before)->camera.fx), 0.05, 0.005);
  assert_near (fid_intrinsics_sigma (camera, FID_INTRINSIC_FOCAL), 0.3, 0.03);

  for (gint i = 0; i < 4; i++) {
    FidVec2 corner =
                g_array_index (markers_of (after), FidMarker, 0).corners[i],
            ray;

    assert_vec2_near (corner,
        g_array_index (markers_of (before), FidMarker, 0).corners[i], 0.5);
    g_assert_true (fid_camera_pixel_to_ray (camera, corner, &ray));
    assert_vec2_near (fid_camera_ray_to_pixel (&refined.camera, ray, NULL),
        corners[i], 1e-6);
  }
}

static void
test_learnt_lens (void)
{
  GstVideoInfo info;
  GstFiducialCamera learnt = learnt_camera (FALSE);
  g_autoptr (GstHarness) harness = harness_new ("", &info);
  g_autoptr (GstBuffer) out = push_with_camera (harness, &info, learnt);

  g_assert_true (fid_camera_equal (&camera_of (out)->camera, &learnt.camera));
  g_assert_true (fid_intrinsics_are_uncertain (&camera_of (out)->camera));
  assert_vec2_near (g_array_index (markers_of (out), FidMarker, 0).corners[0],
      corners[0], 0);
}

static void
test_points_before_detector (void)
{
  GstVideoInfo info;
  g_autoptr (GstHarness) harness = harness_new (LENS " mode=points", &info);
  g_autoptr (GstBuffer) in = scene_buffer (&info);
  g_autoptr (GstBuffer) out =
      gst_harness_push_and_pull (harness, gst_buffer_ref (in));

  assert_same_memory (in, out);
  g_assert_false (camera_of (out)->rectified);
  g_assert_true (fid_camera_equal (&camera_of (out)->camera, &lens));
}

static void
test_twice (void)
{
  GstVideoInfo info;
  g_autoptr (GstHarness) harness =
      harness_new (LENS " ! undistort " LENS, &info);
  g_autoptr (GstBuffer) out =
      gst_harness_push_and_pull (harness, marked_buffer (&info));

  assert_rectified (out);
  assert_picture (out, &info);
  assert_corner (out, &g_array_index (markers_of (out), FidMarker, 0), 0);
}

static void
test_corner_without_ray (void)
{
  GstVideoInfo info;
  g_autoptr (GstHarness) harness =
      harness_new ("calibration=100,100,80,62,-0.5,0,0,0", &info);
  g_autoptr (GstBuffer) out =
      gst_harness_push_and_pull (harness, marked_buffer (&info));

  g_assert_cmpuint (markers_of (out)->len, ==, 0);
}

static void
test_other_metas (void)
{
  GstVideoInfo info;
  g_autoptr (GstHarness) harness = harness_new (LENS, &info);
  g_autoptr (GstBuffer) out = NULL;
  GstBuffer *in = scene_buffer (&info);
  GstVideoRegionOfInterestMeta *region;

  gst_buffer_add_fiducial_pose_meta (in);
  gst_buffer_add_video_affine_transformation_meta (in);
  gst_buffer_add_video_region_of_interest_meta (in, "cropped", 0, 0, 2, 2);
  gst_buffer_add_video_region_of_interest_meta (in, "kept", 20, 20, 30, 20)
      ->id = 5;
  out = gst_harness_push_and_pull (harness, in);

  g_assert_nonnull (gst_buffer_get_fiducial_pose_meta (out));
  g_assert_null (gst_buffer_get_video_affine_transformation_meta (out));
  g_assert_cmpuint (
      gst_buffer_get_n_meta (out, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE),
      ==, 1);
  region = gst_buffer_get_video_region_of_interest_meta_id (out, 5);
  assert_vec2_near (to_lens (out, fid_vec2 (region->x - 0.5, region->y - 0.5)),
      fid_vec2 (19.5, 19.5), 1.5);
  assert_vec2_near (
      to_lens (out,
          fid_vec2 (region->x + region->w - 0.5, region->y + region->h - 0.5)),
      fid_vec2 (49.5, 39.5), 1.5);
}

static void
test_short_buffer (void)
{
  GstVideoInfo info, small;
  g_autoptr (GstHarness) harness = harness_new (LENS, &info);

  gst_video_info_set_format (&small, GST_VIDEO_FORMAT_GRAY8, 16, 16);
  g_test_expect_message ("GStreamer-Video", G_LOG_LEVEL_CRITICAL, "*width*");
  g_assert_cmpint (gst_harness_push (harness, scene_buffer (&small)), ==,
      GST_FLOW_ERROR);
  g_test_assert_expected_messages ();
}

static void
test_uncalibrated (void)
{
  const TestRun *run =
      test_run_pipeline ("videotestsrc num-buffers=3 ! undistort");

  g_assert_cmpuint (run->buffers->len, ==, 3);
  g_assert_null (gst_buffer_get_fiducial_camera_meta (run->buffers->pdata[0]));
  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains (run->warnings->pdata[0], "No calibration");
}

static void
test_bad_settings (void)
{
  static const gchar *const cases[][2] = {
    { LENS " alpha=1.5", "alpha is 1.5, but must be at most 1" },
    { LENS " alpha=-1", "alpha is -1, but must be at least 0" },
    { "calibration=absent.yaml", "absent.yaml" },
    { "calibration=900,900,960,540", "320x240" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const TestRun *run = test_try_pipeline (
        "videotestsrc num-buffers=1 ! undistort %s", cases[i][0]);

    g_assert_nonnull (run->error);
    assert_contains (run->error, cases[i][1]);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/undistort/formats", test_formats);
  g_test_add_func ("/undistort/alpha-changes", test_alpha_changes);
  g_test_add_data_func ("/undistort/markers/image", LENS, test_markers);
  g_test_add_data_func ("/undistort/markers/points", LENS " mode=points",
      test_markers);
  g_test_add_func ("/undistort/points-before-detector",
      test_points_before_detector);
  g_test_add_func ("/undistort/skew", test_skew);
  g_test_add_func ("/undistort/refined-lens", test_refined_lens);
  g_test_add_func ("/undistort/learnt-lens", test_learnt_lens);
  g_test_add_func ("/undistort/twice", test_twice);
  g_test_add_func ("/undistort/corner-without-ray", test_corner_without_ray);
  g_test_add_func ("/undistort/other-metas", test_other_metas);
  g_test_add_func ("/undistort/short-buffer", test_short_buffer);
  g_test_add_func ("/undistort/uncalibrated", test_uncalibrated);
  g_test_add_func ("/undistort/bad-settings", test_bad_settings);
  return g_test_run ();
}
