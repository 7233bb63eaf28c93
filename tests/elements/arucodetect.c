#include "gst/elements/common/frame.h"
#include "tests/support/pipeline.h"
#include "tests/support/stage.h"

#include <string.h>

#define WIDTH 322
#define HEIGHT 241
#define SOURCE "markertestsrc num-buffers=6 ! video/x-raw,width=320,height=240"

/* Two markers, and an element to show them to. */
typedef struct
{
  Stage stage;
  Actor actors[2];
  GstHarness *harness;
} Fixture;

static void
set_up (Fixture *f, gconstpointer data)
{
  f->actors[0] = (Actor){ "4x4_50", 7, 80, 120, 60, 20 };
  f->actors[1] = (Actor){ "6x6_50", 12, 272, 192, 60 };
  stage_init (&f->stage, WIDTH, HEIGHT, NULL);
  for (gint i = 0; i < 2; i++)
    stage_paint (&f->stage, &f->actors[i]);
  stage_shoot (&f->stage);
  f->harness = gst_harness_new ("arucodetect");
}

static void
tear_down (Fixture *f, gconstpointer data)
{
  gst_harness_teardown (f->harness);
  stage_clear (&f->stage);
}

/* The picture in the luma or the green alone, with padding on all sides. */
static GstBuffer *
make_frame (Fixture *f, GstVideoFormat format)
{
  GstVideoAlignment padding = { 2, 6, 4, 12 };
  GstVideoInfo info;
  GstVideoFrame frame;
  GstBuffer *buffer;
  gint component;

  gst_video_info_set_format (&info, format, WIDTH, HEIGHT);
  gst_harness_set_src_caps (f->harness, gst_video_info_to_caps (&info));
  g_assert_true (gst_video_info_align (&info, &padding));
  buffer = gst_buffer_new_wrapped (g_malloc0 (info.size), info.size);
  gst_buffer_add_video_meta_full (buffer, 0, format, WIDTH, HEIGHT,
      info.finfo->n_planes, info.offset, info.stride);

  component =
      GST_VIDEO_INFO_IS_RGB (&info) ? GST_VIDEO_COMP_G : GST_VIDEO_COMP_Y;
  g_assert_true (gst_video_frame_map (&frame, &info, buffer, GST_MAP_WRITE));
  for (gint y = 0; y < HEIGHT; y++) {
    guint8 *row = GST_VIDEO_FRAME_COMP_DATA (&frame, component) +
        y * GST_VIDEO_FRAME_COMP_STRIDE (&frame, component);

    for (gint x = 0; x < WIDTH; x++)
      row[x * GST_VIDEO_FRAME_COMP_PSTRIDE (&frame, component)] =
          fid_image_at (&f->stage.image, x, y);
  }
  gst_video_frame_unmap (&frame);
  return buffer;
}

static GArray *
markers_of (GstBuffer *buffer)
{
  return gst_buffer_get_fiducial_marker_meta (buffer)->markers;
}

/* The tracks of the two markers, 0 for one that is missing, as "1 0". */
static void
assert_tracks (Fixture *f, const gchar *wanted)
{
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (f->harness,
      make_frame (f, GST_VIDEO_FORMAT_GRAY8));
  const FidMarker *first = actor_find (&f->actors[0], markers_of (out));
  const FidMarker *second = actor_find (&f->actors[1], markers_of (out));
  g_autofree gchar *got = g_strdup_printf ("%u %u", first ? first->track : 0,
      second ? second->track : 0);

  g_assert_cmpstr (got, ==, wanted);
}

static void
test_formats (Fixture *f, gconstpointer data)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_FIDUCIAL_VIDEO_CAPS);
  const GValue *formats =
      gst_structure_get_value (gst_caps_get_structure (caps, 0), "format");

  g_object_set (f->harness->element, "tracking", FALSE, NULL);
  gst_util_set_object_arg (G_OBJECT (f->harness->element), "detector", data);
  for (guint i = 0; i < gst_value_list_get_size (formats); i++) {
    const gchar *name =
        g_value_get_string (gst_value_list_get_value (formats, i));
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (f->harness,
        make_frame (f, gst_video_format_from_string (name)));

    g_assert_cmpuint (markers_of (out)->len, ==, 2);
    for (gint k = 0; k < 2; k++)
      g_assert_cmpfloat (actor_error (&f->actors[k],
                             actor_find (&f->actors[k], markers_of (out))),
          <, g_str_equal (data, "native") ? 0.1 : 1);
  }
}

static void
test_shared_buffer (Fixture *f, gconstpointer data)
{
  g_autoptr (GstBuffer) in = make_frame (f, GST_VIDEO_FORMAT_YUY2);
  g_autoptr (GstBuffer) out =
      gst_harness_push_and_pull (f->harness, gst_buffer_ref (in));

  g_assert_cmpuint (markers_of (out)->len, ==, 2);
  g_assert_null (gst_buffer_get_fiducial_marker_meta (in));
  g_assert_true (
      gst_buffer_peek_memory (in, 0) == gst_buffer_peek_memory (out, 0));
}

/* A second detector replaces the first one's boxes, and leaves others alone. */
static void
test_regions (Fixture *f, gconstpointer data)
{
  GstBuffer *in = make_frame (f, GST_VIDEO_FORMAT_GRAY8);
  g_autoptr (GstBuffer) out = NULL;
  const GstVideoRegionOfInterestMeta *region;
  const FidVec2 *corners = f->actors[0].corners;

  gst_buffer_add_video_region_of_interest_meta (in, "face", 1, 2, 3, 4);
  out = gst_harness_push_and_pull (f->harness,
      gst_harness_push_and_pull (f->harness, in));
  g_assert_cmpuint (
      gst_buffer_get_n_meta (out, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE),
      ==, 3);

  region = gst_buffer_get_video_region_of_interest_meta_id (out, 7);
  g_assert_cmpstr (g_quark_to_string (region->roi_type), ==, "fiducial-marker");
  assert_near (region->x, corners[0].x, 0.6);
  assert_near (region->y, corners[1].y, 0.6);
  assert_near (region->x + region->w - 1, corners[2].x, 0.6);
  assert_near (region->y + region->h - 1, corners[3].y, 0.6);
}

static void
test_live_properties (Fixture *f, gconstpointer data)
{
  GstElement *element = f->harness->element;

  g_object_set (element, "ids", "3, 5-8", NULL);
  assert_tracks (f, "1 0");
  g_object_set (element, "ids", "", "n-threads", 2, NULL);
  assert_tracks (f, "1 2");
  g_object_set (element, "dictionary", "DICT_6X6_50, aruco_original", NULL);
  assert_tracks (f, "0 2");
  gst_util_set_object_arg (G_OBJECT (element), "detector", "opencv");
  g_object_set (element, "dictionary", "auto", NULL);
  assert_tracks (f, "1 2");

  g_object_set (element, "dictionary", "4x4_51", NULL);
  assert_tracks (f, "1 2");
}

static void
test_seek_ends_tracks (Fixture *f, gconstpointer data)
{
  GstSegment segment;

  assert_tracks (f, "1 2");
  assert_tracks (f, "1 2");
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (f->harness, gst_event_new_flush_start ());
  gst_harness_push_event (f->harness, gst_event_new_flush_stop (TRUE));
  gst_harness_push_event (f->harness, gst_event_new_segment (&segment));
  assert_tracks (f, "3 4");
}

static void
test_short_buffer (Fixture *f, gconstpointer data)
{
  GstBuffer *buffer = make_frame (f, GST_VIDEO_FORMAT_GRAY8);

  gst_buffer_remove_meta (buffer,
      (GstMeta *) gst_buffer_get_video_meta (buffer));
  gst_buffer_set_size (buffer, 100);
  g_assert_cmpint (gst_harness_push (f->harness, buffer), ==, GST_FLOW_ERROR);
}

static void
test_size_limit (Fixture *f, gconstpointer data)
{
  GstPad *pad = f->harness->element->sinkpads->data;

  for (gint excess = 0; excess < 2; excess++) {
    g_autoptr (GstCaps) caps =
        gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING, "GRAY8",
            "width", G_TYPE_INT, GST_FIDUCIAL_MAX_SIDE + excess, "height",
            G_TYPE_INT, 8192, "framerate", GST_TYPE_FRACTION, 1, 1, NULL);

    g_assert_cmpint (gst_pad_query_accept_caps (pad, caps), ==, !excess);
  }
}

static void
test_message (void)
{
  const TestRun *run = test_run_pipeline (
      "markertestsrc num-buffers=6 dictionary=5x5_250 id=200 ! arucodetect");

  g_assert_cmpuint (run->messages->len, ==, 1);
  g_assert_true (
      gst_structure_has_name (run->messages->pdata[0], "dictionary-found"));
  g_assert_cmpstr (
      gst_structure_get_string (run->messages->pdata[0], "dictionary"), ==,
      "5x5_250");
  g_assert_cmpuint (run->warnings->len, ==, 0);
}

#define NEGATIVE "videoconvert ! coloreffects preset=xray ! videoconvert"

static void
test_warnings (void)
{
  static const gchar *const cases[][2] = {
    { "arucodetect dictionary=6x6_250", "dictionary=4x4_50" },
    { "videoflip video-direction=horiz ! arucodetect", "mirrored" },
    { NEGATIVE " ! arucodetect inverted=false", "white on black" },
    { NEGATIVE " ! arucodetect dictionary=4x4_50", "inverted=true" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const TestRun *run = test_run_pipeline (SOURCE " ! %s", cases[i][0]);

    g_assert_cmpuint (run->warnings->len, ==, 1);
    assert_contains (run->warnings->pdata[0], cases[i][1]);
    g_assert_cmpuint (markers_of (run->buffers->pdata[5])->len, ==, 0);
  }
}

static void
test_inverted_under_auto (void)
{
  const TestRun *run =
      test_run_pipeline (SOURCE " ! " NEGATIVE " ! arucodetect");

  g_assert_cmpuint (run->warnings->len, ==, 0);
  g_assert_cmpuint (markers_of (run->buffers->pdata[0])->len, ==, 1);
}

static void
test_newer_families (void)
{
  static const gchar *const names[] = { "tagStandard41h12", "tagCircle49h12",
    "aprilgrid" };

  for (gsize i = 0; i < G_N_ELEMENTS (names); i++)
    test_run_assert_truth (
        test_run_pipeline ("markertestsrc num-buffers=14 dictionary=%s ! "
                           "arucodetect ! planarpose ! ekfangvel",
            names[i]),
        14, 0.3, 1, 3);
}

static void
test_bad_settings (void)
{
  static const gchar *const cases[][2] = {
    { "dictionary=4x4_50,nope", "dictionary: unknown dictionary \"nope\"" },
    { "! planarpose board=\"grid:2x2,size=1,gap=1,dictionary=4x4_51\"",
        "unknown dictionary \"4x4_51\"" },
    { "ids=3,x", "ids: \"x\"" },
    { "ids=-3", "ids: \"-3\"" },
    { "ids=9-3", "ids: the range 9-3" },
    { "dictionary-file=/none/mine.yml", "/none/mine.yml" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const TestRun *run =
        test_try_pipeline (SOURCE " ! arucodetect %s", cases[i][0]);

    g_assert_nonnull (run->error);
    assert_contains (run->error, cases[i][1]);
  }
}

/* The file's second marker is the first of 4x4_50. */
static void
test_dictionary_file (gconstpointer detector)
{
  const gchar *path = test_write_file ("mine.yml",
      "nmarkers: 2\nmarkersize: 4\nmarker_0: \"0110100101110001\"\nmarker_1: "
      "\"1011010100110010\"\n");
  const TestRun *run =
      test_run_pipeline ("markertestsrc num-buffers=1 id=0 ! arucodetect "
                         "detector=%s dictionary-file=%s",
          (const gchar *) detector, path);

  g_assert_cmpint (test_run_marker (run, 0)->id, ==, 1);
  g_assert_cmpstr (test_run_marker (run, 0)->dictionary, ==, "mine");
}

static void
test_photographs (void)
{
  static const struct
  {
    const gchar *file, *dictionary_file;
    guint least, last_id;
  } cases[] = {
    { "opencv-aruco-tutorial/choriginal.jpg", NULL, 17, 16 },
    { "opencv-aruco-tutorial/gboriginal.png",
        "opencv-aruco-tutorial/tutorial_dict.yml", 35, 34 },
    { "apriltag-testdata/34085369442_304b6bafd9_c.jpg", NULL, 25, 0 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const gchar *path = test_data_path (cases[i].file);
    const gchar *own = cases[i].dictionary_file;
    const TestRun *run;
    GArray *markers;

    if (!path)
      return;
    run = test_run_pipeline ("filesrc location=%s ! decodebin ! videoconvert ! "
                             "arucodetect dictionary-file=\"%s\"",
        path, own ? test_data_path (own) : "");
    markers = markers_of (run->buffers->pdata[0]);
    g_assert_cmpuint (markers->len, >=, cases[i].least);
    for (guint k = 0; k < markers->len; k++)
      g_assert_cmpuint (g_array_index (markers, FidMarker, k).id, <=,
          cases[i].last_id);
  }
}

static void
add (const gchar *path, gconstpointer data,
    void (*test) (Fixture *, gconstpointer))
{
  g_test_add (path, Fixture, data, set_up, test, tear_down);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  add ("/arucodetect/formats/native", "native", test_formats);
  add ("/arucodetect/formats/opencv", "opencv", test_formats);
  add ("/arucodetect/shared-buffer", NULL, test_shared_buffer);
  add ("/arucodetect/regions", NULL, test_regions);
  add ("/arucodetect/live-properties", NULL, test_live_properties);
  add ("/arucodetect/seek", NULL, test_seek_ends_tracks);
  add ("/arucodetect/short-buffer", NULL, test_short_buffer);
  add ("/arucodetect/size-limit", NULL, test_size_limit);
  g_test_add_func ("/arucodetect/message", test_message);
  g_test_add_func ("/arucodetect/warnings", test_warnings);
  g_test_add_func ("/arucodetect/inverted", test_inverted_under_auto);
  g_test_add_func ("/arucodetect/newer-families", test_newer_families);
  g_test_add_func ("/arucodetect/bad-settings", test_bad_settings);
  g_test_add_data_func ("/arucodetect/file/native", "native",
      test_dictionary_file);
  g_test_add_data_func ("/arucodetect/file/opencv", "opencv",
      test_dictionary_file);
  g_test_add_func ("/arucodetect/photographs", test_photographs);
  return g_test_run ();
}
