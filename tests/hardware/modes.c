/* Which mode the elements make a live source take, and what they say of it. */
#include "tests/support/pipeline.h"

#include <gst/base/gstpushsrc.h>
#include <gst/video/video.h>

#define WEBCAM "webcam num-buffers=2 ! "
#define ANY_SIZE "videotestsrc num-buffers=1 is-live=true ! "

#define LENS(across, down) \
  "calibration=\"fx=200,fy=200,cx=80,cy=60,width=" #across ",height=" #down "\""

/* A live source that takes the first mode it can, and negotiates anew after
 * each frame. */
typedef GstPushSrc Webcam;
typedef GstPushSrcClass WebcamClass;

GType webcam_get_type (void);
G_DEFINE_TYPE (Webcam, webcam, GST_TYPE_PUSH_SRC)

static GstStaticPadTemplate webcam_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS (
        "video/x-raw,format=GRAY8,width=640,height=360,framerate=2/1;"
        "video/x-raw,format=GRAY8,width=160,height=120,framerate={15/1,60/1};"
        "video/x-raw,format=GRAY8,width=320,height=180,framerate={15/1,30/1}"));

static GstFlowReturn
webcam_create (GstPushSrc *webcam, GstBuffer **frame)
{
  const gsize largest = (gsize) 640 * 360;

  *frame = gst_buffer_new_wrapped (g_malloc0 (largest), largest);
  gst_pad_mark_reconfigure (GST_BASE_SRC_PAD (webcam));
  return GST_FLOW_OK;
}

/* Most sources ask with their modes as the filter. v4l2src gives none. */
static gboolean
webcam_negotiate (GstBaseSrc *webcam)
{
  g_autoptr (GstCaps) modes =
      gst_static_pad_template_get_caps (&webcam_template);
  g_autoptr (GstCaps) wishes = gst_pad_peer_query_caps (webcam->srcpad,
      g_str_equal (GST_OBJECT_NAME (webcam), "filtering") ? modes : NULL);
  g_autoptr (GstCaps) mode = gst_caps_fixate (
      gst_caps_intersect_full (wishes, modes, GST_CAPS_INTERSECT_FIRST));

  return gst_base_src_set_caps (webcam, mode);
}

static void
webcam_class_init (WebcamClass *klass)
{
  GST_BASE_SRC_CLASS (klass)->negotiate = webcam_negotiate;
  klass->create = webcam_create;
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass),
      &webcam_template);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Webcam",
      "Source/Video", "A stand-in for a webcam", "gst-fiducial");
}

static void
webcam_init (Webcam *webcam)
{
  gst_base_src_set_live (GST_BASE_SRC (webcam), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (webcam), GST_FORMAT_TIME);
  gst_base_src_set_do_timestamp (GST_BASE_SRC (webcam), TRUE);
}

static void
assert_mode (const gchar *description, gint width, gint fps)
{
  g_autofree gchar *whole =
      g_strconcat (description, " ! fakesink name=sink", NULL);
  g_autoptr (GstElement) pipeline =
      gst_object_ref_sink (gst_parse_launch (whole, NULL));
  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstMessage) end = NULL;
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo info;

  g_test_message ("%s", description);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline), 60 * GST_SECOND,
      GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  caps = gst_pad_get_current_caps (sink->sinkpads->data);
  gst_element_set_state (pipeline, GST_STATE_NULL);

  g_assert_true (end && GST_MESSAGE_TYPE (end) == GST_MESSAGE_EOS);
  g_assert_true (gst_video_info_from_caps (&info, caps));
  g_assert_cmpint (info.width, ==, width);
  g_assert_cmpint (info.fps_n, ==, fps);
}

static void
test_largest_smooth_picture (void)
{
  assert_mode (WEBCAM "identity", 640, 2);
  assert_mode (WEBCAM "arucodetect ! planarpose ! ekfangvel", 320, 30);
  assert_mode (WEBCAM "videoconvert ! videoscale ! queue ! arucodetect", 320,
      30);
  assert_mode ("webcam name=filtering num-buffers=2 ! arucodetect", 320, 30);
  assert_mode (WEBCAM "jpegenc ! jpegdec ! arucodetect", 320, 30);
  assert_mode (WEBCAM "video/x-raw,framerate=[1/1,20/1] ! arucodetect", 320,
      15);
}

static void
test_calibration (void)
{
  assert_mode (WEBCAM "arucodetect " LENS (160, 120), 160, 60);
  assert_mode (WEBCAM "arucodetect ! queue ! planarpose " LENS (160, 120), 160,
      60);
  assert_mode (WEBCAM "undistort " LENS (160, 120), 160, 60);
  /* The same aspect ratio, and no size but the principal point's. */
  assert_mode (WEBCAM "arucodetect " LENS (200, 150), 160, 60);
  assert_mode (WEBCAM "arucodetect calibration=\"fx=200,fy=200,cx=83,cy=58\"",
      160, 60);
  /* A camera that takes any size. */
  assert_mode (ANY_SIZE "arucodetect " LENS (200, 150), 200, 30);
}

static void
test_what_is_left_alone (void)
{
  assert_mode (WEBCAM "video/x-raw,width=640 ! arucodetect", 640, 2);
  assert_mode (WEBCAM "arucodetect ! video/x-raw,width=160", 160, 60);
  assert_mode (ANY_SIZE "arucodetect", 320, 30);
  assert_mode ("videotestsrc num-buffers=1 ! arucodetect " LENS (200, 150), 320,
      30);
  assert_mode (WEBCAM
      "video/x-raw,width=640 ! videocrop right=20 ! videoscale ! arucodetect",
      620, 2);
}

/* The intervals alternate between @first and @second milliseconds, but for one
 * outage. */
static guint
count_warnings (gboolean live, const gchar *rate, guint first, guint second)
{
  g_autoptr (GstHarness) h = gst_harness_new ("arucodetect");
  g_autoptr (GstBus) bus = gst_bus_new ();
  g_autofree gchar *caps = g_strconcat (
      "video/x-raw,format=GRAY8,width=16,height=16,framerate=", rate, NULL);
  GstClockTime time = 0;
  guint count = 0;

  gst_element_set_bus (h->element, bus);
  gst_harness_set_live (h, live);
  gst_harness_set_src_caps_str (h, caps);
  for (guint i = 0; i < 50; i++) {
    GstBuffer *buffer = gst_buffer_new_wrapped (g_malloc0 (256), 256);

    GST_BUFFER_PTS (buffer) = time;
    time += (i == 5 ? 10000 : i % 2 ? first : second) * GST_MSECOND;
    g_assert_cmpint (gst_harness_push (h, buffer), ==, GST_FLOW_OK);
  }
  for (GstMessage *message;
       (message = gst_bus_pop_filtered (bus, GST_MESSAGE_WARNING)); count++)
    gst_message_unref (message);
  gst_element_set_bus (h->element, NULL);
  return count;
}

static void
test_slow_source (void)
{
  g_assert_cmpuint (count_warnings (TRUE, "5/1", 200, 200), ==, 1);
  g_assert_cmpuint (count_warnings (TRUE, "30/1", 133, 133), ==, 1);
  g_assert_cmpuint (count_warnings (TRUE, "0/1", 100, 150), ==, 1);
  g_assert_cmpuint (count_warnings (TRUE, "10/1", 97, 103), ==, 0);
  g_assert_cmpuint (count_warnings (TRUE, "0/1", 1, 130), ==, 0);
  g_assert_cmpuint (count_warnings (FALSE, "5/1", 200, 200), ==, 0);
}

static void
test_oversized (void)
{
  const TestRun *run =
      test_try_pipeline ("videotestsrc num-buffers=1 ! "
                         "video/x-raw,format=GRAY8,width=16400,height=2 ! "
                         "pngenc ! decodebin ! arucodetect");

  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains (run->warnings->pdata[0], "the limit is 16384 pixels");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  gst_element_register (NULL, "webcam", GST_RANK_NONE, webcam_get_type ());
  g_test_add_func ("/modes/largest-smooth-picture",
      test_largest_smooth_picture);
  g_test_add_func ("/modes/calibration", test_calibration);
  g_test_add_func ("/modes/left-alone", test_what_is_left_alone);
  g_test_add_func ("/modes/slow-source", test_slow_source);
  g_test_add_func ("/modes/oversized", test_oversized);
  return g_test_run ();
}
