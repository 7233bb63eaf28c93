/* Deep and Bayer video. The 8-bit formats are in arucodetect.c. */
#include "gst/elements/common/brightness.h"
#include "tests/support/pipeline.h"
#include "tests/support/process.h"
#include "tests/support/stage.h"

#define WIDTH 162
#define HEIGHT 121
#define SIZE "width=162,height=121,framerate=30/1"

typedef struct
{
  Stage stage;
  Actor actor;
  GstHarness *harness;
} Fixture;

static void
set_up (Fixture *f, gconstpointer data)
{
  f->actor = (Actor){ "6x6_50", 7, 80, 60, 60, 20, 30 };
  stage_init (&f->stage, WIDTH, HEIGHT, NULL);
  stage_paint (&f->stage, &f->actor);
  stage_shoot (&f->stage);
  f->harness = gst_harness_new_parse ("arucodetect ! planarpose ! ekfangvel");
}

static void
tear_down (Fixture *f, gconstpointer data)
{
  gst_harness_teardown (f->harness);
  stage_clear (&f->stage);
}

static void
assert_found (Fixture *f, GstBuffer *in, gdouble tolerance)
{
  g_autoptr (GstBuffer) out = NULL;
  const GArray *markers;

  GST_BUFFER_PTS (in) = gst_harness_buffers_received (f->harness) * GST_SECOND;
  out = gst_harness_push_and_pull (f->harness, in);
  markers = gst_buffer_get_fiducial_marker_meta (out)->markers;
  g_assert_cmpuint (markers->len, ==, 1);
  g_assert_cmpfloat (
      actor_error (&f->actor, &g_array_index (markers, FidMarker, 0)), <,
      tolerance);
  g_assert_cmpuint (gst_buffer_get_fiducial_pose_meta (out)->poses->len, ==, 1);
}

/* The picture in the luma or the green alone, using the lowest @bits of 16. */
static GstBuffer *
make_deep_frame (Fixture *f, GstVideoFormat format, gint bits)
{
  guint16 row[WIDTH + 8][4] = { { 0 } };
  GstVideoInfo info;
  GstVideoFrame frame;
  GstBuffer *buffer;

  gst_video_info_set_format (&info, format, WIDTH, HEIGHT);
  gst_harness_set_src_caps (f->harness, gst_video_info_to_caps (&info));
  buffer = gst_buffer_new_wrapped (g_malloc0 (info.size), info.size);
  g_assert_true (gst_video_frame_map (&frame, &info, buffer, GST_MAP_WRITE));
  for (gint y = 0; y < HEIGHT; y++) {
    for (gint x = 0; x < WIDTH; x++)
      row[x][GST_VIDEO_INFO_IS_RGB (&info) ? 2 : 1] =
          fid_image_at (&f->stage.image, x, y) << (bits - 8);
    info.finfo->pack_func (info.finfo, GST_VIDEO_PACK_FLAG_NONE, row, 0,
        frame.data, info.stride, info.chroma_site, y, WIDTH);
  }
  gst_video_frame_unmap (&frame);
  return buffer;
}

static void
test_deep (Fixture *f, gconstpointer data)
{
  g_auto (GStrv) names = g_strsplit (GST_FIDUCIAL_DEEP_FORMATS, ", ", -1);

  for (gchar **name = names; *name; name++) {
    g_test_message ("%s", *name);
    assert_found (f,
        make_deep_frame (f, gst_video_format_from_string (*name), 16), 0.06);
  }
}

/* In any order, and with a frame counter and a hot pixel. */
static void
test_depth (Fixture *f, gconstpointer data)
{
  static const gint depths[] = { 10, 16, 8, 12, 11, 14 };

  for (guint i = 0; i < G_N_ELEMENTS (depths); i++) {
    GstBuffer *in = make_deep_frame (f, GST_VIDEO_FORMAT_GRAY16_LE, depths[i]);

    gst_buffer_memset (in, 0, 0xff, 40);
    gst_buffer_memset (in, 2 * (16 * WIDTH + 5), 0xff, 2);
    assert_found (f, in, 0.06);
  }
}

/* Without white balance: red and blue are much darker than green. */
static GstBuffer *
make_bayer_frame (Fixture *f, const gchar *format, gsize padding)
{
  gint bits = format[4] ? g_ascii_strtoll (format + 4, NULL, 10) : 8;
  gsize step = bits > 8 ? 2 : 1, stride = WIDTH * step + padding;
  guint8 *data = g_malloc0 (stride * HEIGHT);
  g_autofree gchar *caps =
      g_strdup_printf ("video/x-bayer,format=%s," SIZE, format);

  gst_harness_set_src_caps_str (f->harness, caps);
  for (gint y = 0; y < HEIGHT; y++) {
    for (gint x = 0; x < WIDTH; x++) {
      gchar colour = format[y % 2 * 2 + x % 2];
      gdouble gain = colour == 'g' ? 1 : colour == 'r' ? 0.6 : 0.35;
      guint value = gain * (fid_image_at (&f->stage.image, x, y) << (bits - 8));
      guint8 *at = data + y * stride + x * step;

      if (step == 1)
        *at = value;
      else if (g_str_has_suffix (format, "le"))
        GST_WRITE_UINT16_LE (at, value);
      else
        GST_WRITE_UINT16_BE (at, value);
    }
  }
  return gst_buffer_new_wrapped (data, stride * HEIGHT);
}

static void
test_bayer (Fixture *f, gconstpointer data)
{
  g_autoptr (GstCaps) caps =
      gst_caps_from_string (GST_FIDUCIAL_BRIGHTNESS_CAPS);
  const GValue *formats =
      gst_structure_get_value (gst_caps_get_structure (caps, 1), "format");

  for (guint i = 0; i < gst_value_list_get_size (formats); i++)
    assert_found (f,
        make_bayer_frame (f,
            g_value_get_string (gst_value_list_get_value (formats, i)),
            i % 3 * 14),
        0.08);
}

static void
test_bayer_layout (Fixture *f, gconstpointer data)
{
  gsize offsets[GST_VIDEO_MAX_PLANES] = { 7 };
  gint strides[GST_VIDEO_MAX_PLANES] = { WIDTH + 10 };
  GstBuffer *in = gst_buffer_append (gst_buffer_new_wrapped (g_malloc0 (7), 7),
      make_bayer_frame (f, "rggb", 10));

  gst_buffer_add_video_meta_full (in, 0, GST_VIDEO_FORMAT_ENCODED, WIDTH,
      HEIGHT, 1, offsets, strides);
  assert_found (f, in, 0.08);

  in = make_bayer_frame (f, "rggb", 0);
  gst_buffer_set_size (in, (gssize) (WIDTH - 1) * HEIGHT);
  g_assert_cmpint (gst_harness_push (f->harness, in), ==, GST_FLOW_ERROR);
}

static void
test_tiny_bayer (void)
{
  for (gint side = 1; side <= 3; side++)
    test_run_pipeline ("videotestsrc num-buffers=1 ! "
                       "video/x-bayer,width=%d,height=%d ! arucodetect",
        side, side);
}

static void
assert_measured (GstBuffer *buffer, const gchar *caps)
{
  const gchar *path = test_scratch_path ("frame.raw");
  TestOutput output;
  GstMapInfo map;

  g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_READ));
  g_assert_true (
      g_file_set_contents (path, (gchar *) map.data, map.size, NULL));
  output =
      test_shell ("fiducial measure --format json --video %s 'gst:filesrc "
                  "location=%s blocksize=%" G_GSIZE_FORMAT " ! %s," SIZE "'",
          test_scratch_path ("frame.mp4"), path, map.size, caps);
  assert_contains (output.out, "\"id\": 7");
  gst_buffer_unmap (buffer, &map);
  gst_buffer_unref (buffer);
}

static void
test_command (Fixture *f, gconstpointer data)
{
  assert_measured (make_deep_frame (f, GST_VIDEO_FORMAT_GRAY16_BE, 10),
      "video/x-raw,format=GRAY16_BE");
  assert_measured (make_bayer_frame (f, "grbg12le", 0),
      "video/x-bayer,format=grbg12le");
}

static void
add (const gchar *path, void (*test) (Fixture *, gconstpointer))
{
  g_test_add (path, Fixture, NULL, set_up, test, tear_down);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  add ("/arucodetect/deep", test_deep);
  add ("/arucodetect/depth", test_depth);
  add ("/arucodetect/bayer", test_bayer);
  add ("/arucodetect/bayer-layout", test_bayer_layout);
  add ("/arucodetect/command", test_command);
  g_test_add_func ("/arucodetect/tiny-bayer", test_tiny_bayer);
  return g_test_run ();
}
