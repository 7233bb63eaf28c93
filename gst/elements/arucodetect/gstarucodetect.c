/**
 * SECTION:element-arucodetect
 * @title: arucodetect
 *
 * Finds ArUco markers and AprilTags, and attaches their ids and corners to each
 * frame as a #GstFiducialMarkerMeta, with a #GstVideoRegionOfInterestMeta for
 * each. The frame is only read.
 *
 * With `dictionary=auto`, it posts a `dictionary-found` element message when
 * the dictionaries in view change. Its one field, the string `dictionary`, is a
 * value for the property of that name.
 *
 * It learns the lens and the shutter from the markers, and attaches them as a
 * #GstFiducialCameraMeta. When the focal length is first known to 2%, it posts
 * a `camera-learnt` element message with the doubles `fx`, `fy`, `cx`, `cy` and
 * `focal-sigma`, in pixels.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -q v4l2src ! arucodetect ! poseexport ! fdsink
 * ]|
 */
#include "gst/elements/arucodetect/messages.h"
#include "gst/elements/arucodetect/metas.h"
#include "gst/elements/arucodetect/settings.h"
#include "gst/elements/common/boards.h"
#include "gst/elements/common/format.h"
#include "gst/elements/common/log.h"
#include "gst/elements/common/properties.h"
#include "gst/elements/elements.h"
#include "lib/camera/check.h"
#include "lib/opencv/dictionaries.h"

GST_DEBUG_CATEGORY (arucodetect_debug);
#define GST_CAT_DEFAULT arucodetect_debug

#define parent_class gst_aruco_detect_parent_class
G_DEFINE_TYPE_WITH_CODE (GstArucoDetect, gst_aruco_detect,
    GST_TYPE_FIDUCIAL_CALIBRATED,
    GST_DEBUG_CATEGORY_INIT (arucodetect_debug, "arucodetect", 0,
        "Marker detection"));
GST_ELEMENT_REGISTER_DEFINE (arucodetect, "arucodetect", GST_RANK_NONE,
    GST_TYPE_ARUCO_DETECT);

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_FIDUCIAL_BRIGHTNESS_CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_FIDUCIAL_BRIGHTNESS_CAPS));

static gboolean
is_duplicate (GstArucoDetect *self, const FidImage *image,
    GstFiducialMarkerMeta *meta)
{
  FidDuplicateMode mode;

  GST_OBJECT_LOCK (self);
  mode = self->settings.duplicates;
  GST_OBJECT_UNLOCK (self);
  return fid_capture_clock_is_duplicate (self->clock, mode, image,
      GST_CLOCK_TIME_IS_VALID (meta->capture_time)
          ? (gdouble) meta->capture_time / GST_SECOND
          : NAN,
      meta->markers);
}

static GstClockTime
add_seconds (GstClockTime time, gdouble seconds)
{
  GstClockTimeDiff offset = llround (seconds * GST_SECOND);

  return offset < 0 ? time - MIN (time, (GstClockTime) -offset) : time + offset;
}

/* Only the detector knows whether a dictionary file gives what a board names.
 */
static gboolean
check_boards (GstArucoDetect *self, const GPtrArray *boards)
{
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  for (guint i = 0; boards && i < boards->len && !error; i++)
    fid_dictionary_check_board (boards->pdata[i], self->own, &error);
  GST_OBJECT_UNLOCK (self);

  if (error)
    GST_FIDUCIAL_SETTINGS_ERROR (self, error);
  return !error;
}

/* There is no guide without boards, or for OpenCV's detector. Posts an error if
 * a board cannot be found. */
static gboolean
update_guide (GstArucoDetect *self)
{
  g_autoptr (GPtrArray) boards = NULL;

  if (!g_atomic_int_compare_and_exchange (&self->must_ask_boards, TRUE, FALSE))
    return TRUE;

  boards = gst_fiducial_boards_ask (GST_BASE_TRANSFORM_SRC_PAD (self));
  if (!check_boards (self, boards))
    return FALSE;

  GST_OBJECT_LOCK (self);
  if (self->settings.detector.kind != FID_DETECTOR_NATIVE)
    g_clear_pointer (&boards, g_ptr_array_unref);
  GST_OBJECT_UNLOCK (self);

  if (self->guide && !fid_board_guide_is_for (self->guide, boards))
    g_clear_pointer (&self->guide, fid_board_guide_free);
  if (boards && !self->guide)
    self->guide = fid_board_guide_new (boards);
  return TRUE;
}

/* Finds the markers of a frame that is no duplicate. */
static gboolean
find_markers (GstArucoDetect *self, const FidImage *image,
    const GstFiducialCamera *camera, GstFiducialMarkerMeta *meta)
{
  FidTrackingSettings settings =
      gst_aruco_detect_get_tracking_settings (self, camera);
  gdouble time = fid_capture_clock_predict (self->clock);
  g_autoptr (GError) error = NULL;
  FidTrackingResult result;
  FidCaptureEvents timing;

  if (!update_guide (self))
    return FALSE;
  settings.guide = self->guide;
  if (!fid_marker_tracker_process (self->tracker, self->detector, &settings,
          image, time, meta->markers, &result, &error)) {
    GST_ELEMENT_ERROR (self, LIBRARY, FAILED, ("%s", error->message), (NULL));
    return FALSE;
  }
  g_array_set_size (self->chessboard_corners, 0);
  if (settings.guide)
    fid_board_guide_find_corners (settings.guide, image, &result.camera, time,
        meta->markers, self->chessboard_corners);

  self->camera = result.camera;
  self->capture_time = add_seconds (meta->capture_time,
      fid_capture_clock_finish (self->clock, image, meta->markers, &timing));

  gst_aruco_detect_post_events (self, &result.detector);
  gst_aruco_detect_post_timing (self, &timing);
  if (result.other_model)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("%s. It is taken for one from now on",
            fid_lens_model_get_remedy (result.camera.model)),
        (NULL));
  gst_aruco_detect_post_learning (self, &settings.camera, &result.learner,
      fid_marker_tracker_get_camera (self->tracker));
  return TRUE;
}

static gboolean
detect (GstArucoDetect *self, GstBuffer *buffer, const FidImage *image,
    const GstFiducialCamera *camera)
{
  GstFiducialMarkerMeta *meta =
      gst_aruco_detect_add_marker_meta (buffer, image);
  const GArray *markers = meta->markers;
  GST_FIDUCIAL_LOG_SCOPE (self);

  if (self->must_reset) {
    fid_detector_reset (self->detector);
    fid_marker_tracker_interrupt (self->tracker);
    fid_capture_clock_interrupt (self->clock);
  }
  self->must_reset = FALSE;

  if (!is_duplicate (self, image, meta) &&
      !find_markers (self, image, camera, meta))
    return FALSE;

  meta->capture_time = self->capture_time;
  if (self->chessboard_corners->len > 0)
    meta->chessboard_corners = g_array_copy (self->chessboard_corners);
  for (guint i = 0; i < markers->len; i++)
    gst_aruco_detect_add_region (buffer, image,
        &g_array_index (markers, FidMarker, i));
  GST_DEBUG_OBJECT (self, "%u markers at %" GST_TIME_FORMAT, markers->len,
      GST_TIME_ARGS (GST_BUFFER_PTS (buffer)));
  gst_aruco_detect_add_camera_meta (buffer, *camera, &self->camera);
  return TRUE;
}

static void
check_interlacing (GstArucoDetect *self, GstBuffer *buffer)
{
  if (self->told_interlaced ||
      !gst_fiducial_frame_is_interlaced (&self->brightness.info, buffer))
    return;

  self->told_interlaced = TRUE;
  GST_ELEMENT_WARNING (self, STREAM, FORMAT,
      ("The video is interlaced, so a marker that moves is torn, and seldom "
       "found. Put \"deinterlace method=linear\" before this element, to "
       "measure each field"),
      (NULL));
}

static GstFlowReturn
gst_aruco_detect_transform_ip (GstBaseTransform *trans, GstBuffer *buffer)
{
  GstArucoDetect *self = GST_ARUCO_DETECT (trans);
  const GstVideoInfo *info = &self->brightness.info;
  GstFiducialCamera camera;
  FidImage image;
  gboolean detected;

  if (!gst_aruco_detect_configure (self) ||
      !gst_fiducial_calibrated_get_camera (GST_FIDUCIAL_CALIBRATED (self),
          buffer, info->width, info->height, &camera))
    return GST_FLOW_ERROR;

  if (!gst_fiducial_brightness_map (&self->brightness, buffer, &image)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("A buffer does not hold the frame that the caps describe"), (NULL));
    return GST_FLOW_ERROR;
  }
  check_interlacing (self, buffer);
  gst_fiducial_slow_source_check (&self->slow, trans, info,
      GST_BUFFER_PTS (buffer));
  detected = detect (self, buffer, &image, &camera);
  gst_fiducial_brightness_unmap (&self->brightness);
  return detected ? GST_FLOW_OK : GST_FLOW_ERROR;
}

static gboolean
gst_aruco_detect_set_caps (GstBaseTransform *trans, GstCaps *in, GstCaps *out)
{
  GstArucoDetect *self = GST_ARUCO_DETECT (trans);
  const GstVideoInfo *info = &self->brightness.info, before = *info;

  if (!gst_fiducial_brightness_set_caps (&self->brightness, in))
    return FALSE;

  if (info->width != before.width || info->height != before.height)
    self->must_reset = TRUE;
  /* Another frame rate is another mode of the sensor. */
  if (info->fps_n != before.fps_n || info->fps_d != before.fps_d)
    fid_marker_tracker_forget_camera (self->tracker);
  return TRUE;
}

static gboolean
breaks_the_stream (GstBaseTransform *trans, GstEvent *event)
{
  const GstSegment *segment;

  if (GST_EVENT_TYPE (event) != GST_EVENT_SEGMENT)
    return GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP;

  gst_event_parse_segment (event, &segment);
  return !gst_segment_is_equal (segment, &trans->segment);
}

static gboolean
gst_aruco_detect_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  if (breaks_the_stream (trans, event))
    GST_ARUCO_DETECT (trans)->must_reset = TRUE;

  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (trans, event);
}

static gboolean
gst_aruco_detect_src_event (GstBaseTransform *trans, GstEvent *event)
{
  if (gst_fiducial_boards_may_have_changed (event))
    g_atomic_int_set (&GST_ARUCO_DETECT (trans)->must_ask_boards, TRUE);

  return GST_BASE_TRANSFORM_CLASS (parent_class)->src_event (trans, event);
}

static gboolean
gst_aruco_detect_stop (GstBaseTransform *trans)
{
  g_clear_pointer (&GST_ARUCO_DETECT (trans)->guide, fid_board_guide_free);
  g_clear_pointer (&GST_ARUCO_DETECT (trans)->chessboard_corners,
      g_array_unref);
  g_clear_pointer (&GST_ARUCO_DETECT (trans)->detector, fid_detector_free);
  g_clear_pointer (&GST_ARUCO_DETECT (trans)->tracker, fid_marker_tracker_free);
  g_clear_pointer (&GST_ARUCO_DETECT (trans)->clock, fid_capture_clock_free);
  gst_fiducial_brightness_clear (&GST_ARUCO_DETECT (trans)->brightness);
  return TRUE;
}

static gboolean
gst_aruco_detect_start (GstBaseTransform *trans)
{
  GstArucoDetect *self = GST_ARUCO_DETECT (trans);

  self->chessboard_corners =
      g_array_new (FALSE, FALSE, sizeof (FidChessboardCorner));
  self->told_interlaced = FALSE;
  self->slow = (GstFiducialSlowSource){ 0 };
  self->detector = fid_detector_new ();
  self->tracker = fid_marker_tracker_new ();
  self->clock = fid_capture_clock_new ();
  GST_OBJECT_LOCK (self);
  self->changed = TRUE;
  GST_OBJECT_UNLOCK (self);
  if (gst_aruco_detect_configure (self))
    return TRUE;

  gst_aruco_detect_stop (trans);
  return FALSE;
}

static void
gst_aruco_detect_finalize (GObject *object)
{
  g_clear_pointer (&GST_ARUCO_DETECT (object)->own, fid_dictionary_free);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_aruco_detect_class_init (GstArucoDetectClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->finalize = gst_aruco_detect_finalize;
  trans_class->start = gst_aruco_detect_start;
  trans_class->stop = gst_aruco_detect_stop;
  trans_class->set_caps = gst_aruco_detect_set_caps;
  trans_class->sink_event = gst_aruco_detect_sink_event;
  trans_class->src_event = gst_aruco_detect_src_event;
  trans_class->transform_ip = gst_aruco_detect_transform_ip;

  gst_aruco_detect_install_properties (object_class);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Marker detector",
      "Filter/Analyzer/Video",
      "Finds ArUco markers and AprilTags, and attaches their corners",
      GST_FIDUCIAL_AUTHOR);
}

static void
gst_aruco_detect_init (GstArucoDetect *self)
{
  gst_fiducial_properties_init (self);
  gst_base_transform_set_in_place (GST_BASE_TRANSFORM (self), TRUE);
}
