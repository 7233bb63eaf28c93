#include "lib/draw/plots/history.h"
#include "tests/support/pipeline.h"

#define MEASURED(caps) \
  "markertestsrc num-buffers=12 noise=0 ! video/x-raw,format=RGB" caps \
  " ! arucodetect ! planarpose ! ekfangvel"

typedef gboolean (*IsColour) (const guint8 *rgb);

static gboolean
is_green (const guint8 *rgb)
{
  return rgb[1] > 200 && rgb[0] < 120 && rgb[2] < 160;
}

static gboolean
is_yellow (const guint8 *rgb)
{
  return rgb[0] > 200 && rgb[1] > 160 && rgb[2] < 90;
}

/* In the last frame, from row @top down. */
static guint
count_pixels (const TestRun *run, gint width, gint top, IsColour is_colour)
{
  GstBuffer *buffer = run->buffers->pdata[run->buffers->len - 1];
  GstMapInfo map;
  guint count = 0;

  g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_READ));
  for (gsize at = (gsize) top * width * 3; at < map.size; at += 3)
    count += is_colour (map.data + at);
  gst_buffer_unmap (buffer, &map);
  return count;
}

static void
test_outline_and_vector (void)
{
  const TestRun *run =
      test_run_pipeline (MEASURED ("") " ! poseoverlay plot=false");

  for (gint i = 0; i < 4; i++) {
    FidVec2 corner = test_run_marker (run, 11)->corners[i];
    guint8 rgb[3];

    gst_buffer_extract (run->buffers->pdata[11],
        3 * (lround (corner.y) * 640 + lround (corner.x)), rgb, 3);
    g_assert_cmpint (rgb[1] - rgb[0], >, 60);
  }
  g_assert_cmpuint (count_pixels (run, 640, 0, is_yellow), >, 50);
  g_assert_cmpuint (count_pixels (run, 640, 400, is_yellow), ==, 0);
}

static const guint8 *
colour_at (const TestRun *run, FidVec3 point, guint8 rgb[3])
{
  GstBuffer *buffer = run->buffers->pdata[11];
  FidVec3 seen = fid_rigid_apply (&test_run_truth (run, 11)->rigid, point);
  gdouble x, y;

  gst_fiducial_camera_meta_project (
      gst_buffer_get_fiducial_camera_meta (buffer), seen.v, &x, &y);
  gst_buffer_extract (buffer, 3 * (lround (y) * 640 + lround (x)), rgb, 3);
  return rgb;
}

/* The marker turns anticlockwise, so omega points along z, and beyond it. */
static void
test_arrows_point_the_right_way (void)
{
  const TestRun *run =
      test_run_pipeline (MEASURED ("") " ! poseoverlay plot=false");
  guint8 rgb[3];

  for (gint axis = 0; axis < 3; axis++) {
    FidVec3 point = fid_vec3 (0, 0, 0);

    point.v[axis] = 0.035;
    colour_at (run, point, rgb);
    g_assert_cmpint (rgb[axis], >,
        50 + MAX (rgb[(axis + 1) % 3], rgb[(axis + 2) % 3]));
  }
  g_assert_true (is_yellow (colour_at (run, fid_vec3 (0, 0, 0.075), rgb)));
}

static GstBuffer *
draw_in_units (gint width, gint height, const gchar *units)
{
  const TestRun *run = test_run_pipeline (
      MEASURED (",width=%d,height=%d") " ! poseoverlay plot=false units=%s",
      width, height, units);

  return gst_buffer_ref (run->buffers->pdata[run->buffers->len - 1]);
}

/* The height of the label, however the system's fonts are rendered. */
static gint
rows_that_units_change (gint width, gint height, const gchar *units)
{
  g_autoptr (GstBuffer) degrees = draw_in_units (width, height, "degrees");
  g_autoptr (GstBuffer) other = draw_in_units (width, height, units);
  gsize stride = 3 * width;
  g_autofree guint8 *row = g_malloc (stride);
  gint count = 0;

  for (gint y = 0; y < height; y++) {
    gst_buffer_extract (degrees, y * stride, row, stride);
    count += gst_buffer_memcmp (other, y * stride, row, stride) != 0;
  }
  return count;
}

static void
test_units (void)
{
  g_assert_cmpint (rows_that_units_change (640, 480, "degrees"), ==, 0);
  g_assert_cmpint (rows_that_units_change (640, 480, "rpm"), >, 5);
}

/* Only the label's last line is green below a marker that ends above it. */
static void
test_label_stays_off_the_plot (void)
{
  for (gint plot = 0; plot < 2; plot++) {
    const TestRun *run = test_run_pipeline (
        "markertestsrc num-buffers=4 noise=0 omega=0 tilt=0 distance=0.24 ! "
        "video/x-raw,format=RGB ! arucodetect ! planarpose ! ekfangvel ! "
        "poseoverlay plot=%d",
        plot);

    g_assert_cmpfloat (test_run_marker (run, 3)->corners[2].y, <, 360);
    g_assert_cmpint (count_pixels (run, 640, 375, is_green) > 0, ==, !plot);
  }
}

static void
test_history_forgets (void)
{
  g_autoptr (GArray) points = g_array_new (FALSE, FALSE, sizeof (FidPlotPoint));
  FidRateHistory history = { .points = points };

  for (gint second = 0; second < 20; second++)
    fid_rate_history_add (&history, &(FidRecord){ .time = second * GST_SECOND },
        NULL, 4.5);
  g_assert_cmpuint (points->len, ==, 5);

  fid_rate_history_add (&history, &(FidRecord){ .time = 18 * GST_SECOND }, NULL,
      4.5);
  g_assert_cmpuint (points->len, ==, 1);
}

static void
test_plot_follows_its_target (void)
{
  g_assert_cmpuint (count_pixels (test_run_pipeline (MEASURED (
                                      "") " ! poseoverlay plot-span=400000000"),
                        640, 400, is_yellow),
      >, 200);
  g_assert_cmpuint (
      count_pixels (test_run_pipeline (MEASURED (
                        "") " ! poseoverlay plot-span=400000000 plot-target=8"),
          640, 400, is_yellow),
      ==, 0);
}

static void
test_text_grows_with_the_picture (void)
{
  gdouble small = rows_that_units_change (640, 480, "rpm");
  gdouble large = rows_that_units_change (1920, 1440, "rpm");

  g_assert_cmpfloat_with_epsilon (large / small, 3, 0.6);
}

static void
test_flipped_picture_gets_no_outline (void)
{
  const TestRun *run = test_run_pipeline (MEASURED (
      "") " ! videoflip video-direction=horiz ! poseoverlay plot=false");

  g_assert_cmpuint (count_pixels (run, 640, 60, is_green), ==, 0);
  g_assert_cmpuint (count_pixels (run, 640, 0, is_green), >, 0);
}

/* Ten targets 8 pixels apart, or only the first of them. */
static GstBuffer *
draw_crowd (gint count)
{
  g_autoptr (GstHarness) harness = gst_harness_new ("poseoverlay");
  GstBuffer *buffer = gst_buffer_new_wrapped (g_malloc0 (640 * 480), 640 * 480);
  GArray *motions = gst_buffer_add_fiducial_motion_meta (buffer)->motions;

  gst_buffer_add_fiducial_camera_meta (buffer,
      (GstFiducialCamera){ fid_camera_from_fov (640, 480, G_PI_2) });
  for (gint i = 0; i < count; i++) {
    FidMotion motion = { .target = { 'a' + i },
      .rigid = { fid_quat (1, 0, 0, 0), fid_vec3 (0, i / 40.0, 1) } };

    g_array_append_val (motions, motion);
  }
  gst_harness_set_src_caps_str (harness,
      "video/x-raw,format=GRAY8,width=640,height=480,framerate=30/1");
  return gst_harness_push_and_pull (harness, buffer);
}

/* Neither arrows nor later labels may cover the first label's text. */
static void
test_crowd (void)
{
  g_autoptr (GstBuffer) alone = draw_crowd (1);
  g_autoptr (GstBuffer) crowded = draw_crowd (10);
  guint n_text = 0;

  for (gsize at = 640 * 270; at < 640 * 285; at++) {
    guint8 before, after;

    gst_buffer_extract (alone, at, &before, 1);
    gst_buffer_extract (crowded, at, &after, 1);
    n_text += before > 200;
    g_assert_cmpint (after, >=, before > 200 ? before - 1 : 0);
  }
  g_assert_cmpuint (n_text, >, 20);
}

static void
test_shared_frame_is_left_alone (void)
{
  static const gdouble corners[] = { -1e30, 5, 30, 5, 30, 30, 5, 1e30 };
  g_autoptr (GstHarness) harness = gst_harness_new ("poseoverlay");
  g_autofree guint8 *black = g_malloc0 (64 * 48);
  g_autoptr (GstBuffer) bare = gst_buffer_new_memdup (black, 64 * 48);
  g_autoptr (GstBuffer) marked = gst_buffer_copy (bare);
  g_autoptr (GstBuffer) bare_out = NULL;
  g_autoptr (GstBuffer) marked_out = NULL;

  gst_fiducial_marker_meta_add_marker (
      gst_buffer_add_fiducial_marker_meta (marked, 64, 48), 1, "4x4_50",
      corners);
  gst_harness_set_src_caps_str (harness,
      "video/x-raw,format=GRAY8,width=64,height=48,framerate=30/1");
  bare_out = gst_harness_push_and_pull (harness, gst_buffer_ref (bare));
  marked_out = gst_harness_push_and_pull (harness, gst_buffer_ref (marked));

  g_assert_cmpint (gst_buffer_memcmp (bare_out, 0, black, 64 * 48), ==, 0);
  g_assert_cmpint (gst_buffer_memcmp (marked, 0, black, 64 * 48), ==, 0);
  g_assert_cmpint (gst_buffer_memcmp (marked_out, 0, black, 64 * 48), !=, 0);
}

static void
test_other_pictures_corners (void)
{
  static const gdouble corners[] = { 5, 5, 30, 5, 30, 30, 5, 30 };
  g_autoptr (GstHarness) harness = gst_harness_new ("poseoverlay");
  g_autofree guint8 *black = g_malloc0 (64 * 48);
  g_autoptr (GstBuffer) out = NULL;
  GstBuffer *in = gst_buffer_new_memdup (black, 64 * 48);

  gst_fiducial_marker_meta_add_marker (
      gst_buffer_add_fiducial_marker_meta (in, 128, 96), 1, "4x4_50", corners);
  gst_harness_set_src_caps_str (harness,
      "video/x-raw,format=GRAY8,width=64,height=48,framerate=30/1");
  out = gst_harness_push_and_pull (harness, in);
  g_assert_cmpint (gst_buffer_memcmp (out, 0, black, 64 * 48), ==, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/poseoverlay/outline-and-vector", test_outline_and_vector);
  g_test_add_func ("/poseoverlay/arrows-point-the-right-way",
      test_arrows_point_the_right_way);
  g_test_add_func ("/poseoverlay/units", test_units);
  g_test_add_func ("/poseoverlay/history-forgets", test_history_forgets);
  g_test_add_func ("/poseoverlay/other-pictures-corners",
      test_other_pictures_corners);
  g_test_add_func ("/poseoverlay/plot-follows-its-target",
      test_plot_follows_its_target);
  g_test_add_func ("/poseoverlay/text-grows-with-the-picture",
      test_text_grows_with_the_picture);
  g_test_add_func ("/poseoverlay/flipped-picture-gets-no-outline",
      test_flipped_picture_gets_no_outline);
  g_test_add_func ("/poseoverlay/crowd", test_crowd);
  g_test_add_func ("/poseoverlay/shared-frame-is-left-alone",
      test_shared_frame_is_left_alone);
  g_test_add_func ("/poseoverlay/label-stays-off-the-plot",
      test_label_stays_off_the_plot);
  return g_test_run ();
}
