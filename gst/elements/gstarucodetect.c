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
#include "gst/elements/common/boards.h"
#include "gst/elements/common/brightness.h"
#include "gst/elements/common/format.h"
#include "gst/elements/common/gstfiducialcalibrated.h"
#include "gst/elements/common/log.h"
#include "gst/elements/common/properties.h"
#include "gst/elements/common/slow-source.h"
#include "gst/elements/elements.h"
#include "lib/camera/check.h"
#include "lib/camera/intrinsics.h"
#include "lib/detect/decode/codebook.h"
#include "lib/io/dictionary-file.h"
#include "lib/motion/timing/clock-recovery.h"
#include "lib/opencv/dictionaries.h"
#include "lib/track/capture-clock.h"
#include "lib/track/tracker.h"

GST_DEBUG_CATEGORY_STATIC (arucodetect_debug);
#define GST_CAT_DEFAULT arucodetect_debug

#define MAX_THREADS 64
#define LEARN_TIME (-1)
#define MAX_TIME ((gint64) (FID_SHUTTER_MAX_TIME * GST_SECOND))
#define REGION_TYPE "fiducial-marker"

typedef struct
{
  FidDetectorSettings detector;
  gchar *dictionary_file;
  FidLearnMode learn;
  FidDuplicateMode duplicates;
  gint64 readout_time, exposure_time; /* or LEARN_TIME */
} Settings;

#define FIELD(name) G_STRUCT_OFFSET (Settings, name)

#define GST_TYPE_ARUCO_DETECT (gst_aruco_detect_get_type ())
G_DECLARE_FINAL_TYPE (GstArucoDetect, gst_aruco_detect, GST, ARUCO_DETECT,
    GstFiducialCalibrated)

struct _GstArucoDetect
{
  GstFiducialCalibrated parent;

  /* Under the object lock. */
  Settings settings;
  FidDictionary *own; /* from the file */
  gboolean changed;

  gint must_ask_boards; /* atomic */

  /* The streaming thread's. */
  FidDetector *detector;
  FidMarkerTracker *tracker;
  FidCaptureClock *clock;
  FidBoardGuide *guide; /* NULL without boards */
  GArray *chessboard_corners; /* of the last frame that was no duplicate */
  GstClockTime capture_time; /* of the last frame that was no duplicate */
  FidCamera camera; /* likewise */
  GstFiducialBrightness brightness;
  gboolean must_reset;
  gboolean told_interlaced;
  GstFiducialSlowSource slow;
};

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

static GQuark region_type;

static gboolean
check_codebook (gpointer element, gconstpointer data, GError **error)
{
  const FidDetectorSettings *settings = &((const Settings *) data)->detector;

  return fid_codebook_check (settings->dictionaries, settings->ids, error);
}

static gboolean
load_dictionary (gpointer element, gconstpointer data, GError **error)
{
  GstArucoDetect *self = element;
  const gchar *file = ((const Settings *) data)->dictionary_file;
  FidDictionary *own = NULL;

  if (file && *file && !(own = fid_dictionary_load (file, error)))
    return FALSE;

  GST_OBJECT_LOCK (self);
  g_clear_pointer (&self->own, fid_dictionary_free);
  self->own = own;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static void
mark_changed (gpointer element)
{
  GST_OBJECT_LOCK (element);
  GST_ARUCO_DETECT (element)->changed = TRUE;
  GST_OBJECT_UNLOCK (element);
}

static void
mark_inverted_set (gpointer element)
{
  GST_OBJECT_LOCK (element);
  GST_ARUCO_DETECT (element)->settings.detector.inverted_is_set = TRUE;
  GST_OBJECT_UNLOCK (element);
  mark_changed (element);
}

static FidDictionary *
copy_dictionary (const FidDictionary *dictionary)
{
  FidDictionary *copy = g_memdup2 (dictionary, sizeof (*dictionary));

  copy->codes = g_memdup2 (copy->codes, copy->n_codes * sizeof (*copy->codes));
  return copy;
}

/* Hands any new settings to the detector. Posts an error if that fails. */
static gboolean
configure (GstArucoDetect *self)
{
  g_autofree gchar *dictionaries = NULL;
  g_autofree gchar *ids = NULL;
  g_autoptr (GError) error = NULL;
  FidDetectorSettings settings;
  FidDictionary *own;

  GST_OBJECT_LOCK (self);
  if (!self->changed) {
    GST_OBJECT_UNLOCK (self);
    return TRUE;
  }
  settings = self->settings.detector;
  dictionaries = g_strdup (settings.dictionaries);
  ids = g_strdup (settings.ids);
  own = self->own ? copy_dictionary (self->own) : NULL;
  self->changed = FALSE;
  GST_OBJECT_UNLOCK (self);

  g_atomic_int_set (&self->must_ask_boards, TRUE);
  settings.dictionaries = dictionaries;
  settings.ids = ids;
  fid_marker_tracker_interrupt (self->tracker);
  fid_capture_clock_interrupt (self->clock);
  if (fid_detector_configure (self->detector, &settings, own, &error))
    return TRUE;

  GST_FIDUCIAL_SETTINGS_ERROR (self, error);
  return FALSE;
}

/* The detail tells a program why there are no markers. */
#define WARN_LEFT_OUT(self, domain, code, reason, text) \
  GST_ELEMENT_WARNING_WITH_DETAILS (self, domain, code, text, (NULL), \
      ("left-out", G_TYPE_STRING, reason, NULL))

static void
post_events (GstArucoDetect *self, const FidDetectorEvents *events)
{
  if (events->dictionaries)
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_element (GST_OBJECT (self),
            gst_structure_new ("dictionary-found", "dictionary", G_TYPE_STRING,
                events->dictionaries, NULL)));
  if (events->fitting)
    WARN_LEFT_OUT (self, RESOURCE, SETTINGS, "dictionary",
        ("The markers in view are not of the dictionary that is set; "
         "dictionary=%s fits them",
            events->fitting));
  if (events->inverted)
    WARN_LEFT_OUT (self, RESOURCE, SETTINGS, "inverted",
        ("The markers in view are white on black; inverted=true finds them"));
  if (events->unknown)
    WARN_LEFT_OUT (self, RESOURCE, SETTINGS, "unknown",
        ("Square markers are in view, but none decodes. They may be of a "
         "dictionary that is not built in; give its codes with "
         "dictionary-file"));
  if (events->mirrored)
    WARN_LEFT_OUT (self, STREAM, FORMAT, "mirrored",
        ("The picture looks mirrored, so its markers are left out. Turn the "
         "camera's mirroring off, or add videoflip video-direction=horiz"));
  if (events->crowded)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("More than %d markers are in view; the largest are kept",
            FID_DETECTOR_MAX_MARKERS),
        (NULL));
}

static void
post_timing (GstArucoDetect *self, const FidCaptureEvents *events)
{
  if (events->duplicates)
    GST_ELEMENT_WARNING (self, STREAM, FORMAT,
        ("The video repeats frames, so each picture is measured once. If the "
         "markers really move in steps, set duplicate-frames=none"),
        (NULL));
  if (events->bunches)
    GST_ELEMENT_WARNING (self, STREAM, FORMAT, (FID_BUNCHES_WARNING), (NULL));
}

static void
post_learning (GstArucoDetect *self, const FidCamera *given,
    const FidLearnerEvents *events, const FidCamera *camera)
{
  if (events->learnt)
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_element (GST_OBJECT (self),
            gst_structure_new ("camera-learnt", "fx", G_TYPE_DOUBLE, camera->fx,
                "fy", G_TYPE_DOUBLE, camera->fy, "cx", G_TYPE_DOUBLE,
                camera->cx, "cy", G_TYPE_DOUBLE, camera->cy, "focal-sigma",
                G_TYPE_DOUBLE, fid_intrinsics_focal_sigma (camera), NULL)));
  if (events->contradiction > 0)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("The calibration has a focal length of %.0f pixels, but the markers "
         "show one of %.0f. It may be for another camera, zoom or resolution",
            given->fx, events->contradiction),
        (NULL));
}

static gboolean
remove_region (GstBuffer *buffer, GstMeta **meta, gpointer data)
{
  if ((*meta)->info->api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE &&
      ((GstVideoRegionOfInterestMeta *) *meta)->roi_type == region_type &&
      !GST_META_FLAG_IS_SET (*meta, GST_META_FLAG_LOCKED))
    *meta = NULL;
  return TRUE;
}

/* The box of the pixels that the marker touches. */
static void
add_region (GstBuffer *buffer, const FidImage *image, const FidMarker *marker)
{
  gint left = image->width - 1, top = image->height - 1, right = 0, bottom = 0;

  for (gint i = 0; i < 4; i++) {
    gint x = CLAMP (marker->corners[i].x + 0.5, 0, image->width - 1);
    gint y = CLAMP (marker->corners[i].y + 0.5, 0, image->height - 1);

    left = MIN (left, x);
    right = MAX (right, x);
    top = MIN (top, y);
    bottom = MAX (bottom, y);
  }
  gst_buffer_add_video_region_of_interest_meta_id (buffer, region_type, left,
      top, right - left + 1, bottom - top + 1)
      ->id = marker->id;
}

/* The markers of an earlier detector make way, but its capture time stays. */
static GstFiducialMarkerMeta *
add_marker_meta (GstBuffer *buffer, const FidImage *image)
{
  GstFiducialMarkerMeta *meta = gst_buffer_get_fiducial_marker_meta (buffer);
  GstClockTime time = meta ? meta->capture_time : GST_BUFFER_PTS (buffer);

  if (meta)
    gst_buffer_foreach_meta (buffer, remove_region, NULL);
  meta =
      gst_buffer_add_fiducial_marker_meta (buffer, image->width, image->height);
  meta->capture_time = time;
  return meta;
}

static FidTrackingSettings
tracking_settings (GstArucoDetect *self, const GstFiducialCamera *camera)
{
  FidTrackingSettings tracking = { .camera = camera->camera,
    .calibrated = camera->calibrated };
  FidPictureFormat picture =
      gst_fiducial_pad_get_format (GST_BASE_TRANSFORM_SINK_PAD (self),
          camera->camera.width, camera->camera.height);
  FidShutter *shutter = &tracking.shutter;

  /* What an earlier detector has learnt changes too often to start from. */
  if (!camera->calibrated)
    tracking.camera = fid_camera_assume (&picture);

  GST_OBJECT_LOCK (self);
  /* OpenCV's detector is a reference, so its corners stay as they are. */
  tracking.learn = self->settings.detector.kind == FID_DETECTOR_OPENCV
      ? FID_LEARN_NONE
      : self->settings.learn;
  shutter->has_readout = self->settings.readout_time != LEARN_TIME;
  shutter->has_exposure = self->settings.exposure_time != LEARN_TIME;
  if (shutter->has_readout)
    shutter->readout = (gdouble) self->settings.readout_time / GST_SECOND;
  if (shutter->has_exposure)
    shutter->exposure = (gdouble) self->settings.exposure_time / GST_SECOND;
  GST_OBJECT_UNLOCK (self);

  /* The readout that was set is of the sensor's rows. */
  if (shutter->has_readout && picture.orientation != FID_ORIENTATION_STORED) {
    *shutter = fid_orientation_turn_shutter (picture.orientation, *shutter);
    tracking.camera.shutter.sideways = shutter->sideways;
  }
  return tracking;
}

/* An assumed camera with square pixels, of which nothing is being learnt, is
 * not worth a meta. */
static void
add_camera_meta (GstBuffer *buffer, GstFiducialCamera camera,
    const FidCamera *found)
{
  camera.given_focal = camera.camera.fx / camera.camera.width;
  camera.camera = *found;
  if (camera.calibrated || found->fx != found->fy ||
      fid_intrinsics_are_uncertain (found) || found->shutter.has_readout ||
      found->shutter.has_exposure)
    gst_buffer_add_fiducial_camera_meta (buffer, camera);
}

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
  FidTrackingSettings settings = tracking_settings (self, camera);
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

  post_events (self, &result.detector);
  post_timing (self, &timing);
  if (result.other_model)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("%s. It is taken for one from now on",
            fid_lens_model_get_remedy (result.camera.model)),
        (NULL));
  post_learning (self, &settings.camera, &result.learner,
      fid_marker_tracker_get_camera (self->tracker));
  return TRUE;
}

static gboolean
detect (GstArucoDetect *self, GstBuffer *buffer, const FidImage *image,
    const GstFiducialCamera *camera)
{
  GstFiducialMarkerMeta *meta = add_marker_meta (buffer, image);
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
    add_region (buffer, image, &g_array_index (markers, FidMarker, i));
  GST_DEBUG_OBJECT (self, "%u markers at %" GST_TIME_FORMAT, markers->len,
      GST_TIME_ARGS (GST_BUFFER_PTS (buffer)));
  add_camera_meta (buffer, *camera, &self->camera);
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

  if (!configure (self) ||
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
  mark_changed (self);
  if (configure (self))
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
install_properties (gpointer klass)
{
  static const GEnumValue detectors[] = {
    { FID_DETECTOR_NATIVE, "Fast, with exact corners and their covariance",
        "native" },
    { FID_DETECTOR_OPENCV, "OpenCV's, as a reference", "opencv" },
    { 0 },
  };
  static const GEnumValue modes[] = {
    { FID_LEARN_AUTO, "The shutter, and the lens unless a calibration is set",
        "auto" },
    { FID_LEARN_ALL, "The shutter and the lens, even a calibrated one", "all" },
    { FID_LEARN_NONE, "Nothing", "none" },
    { 0 },
  };
  static const GEnumValue duplicates[] = {
    { FID_DUPLICATES_AUTO, "Those in which the motion and the noise stop",
        "auto" },
    { FID_DUPLICATES_NONE, "None: every frame is a new exposure", "none" },
    { FID_DUPLICATES_STILL, "Those in which the motion stops, even with noise",
        "still" },
    { 0 },
  };
  const GstFiducialProperty properties[] = {
    { FIELD (detector.dictionaries),
        g_param_spec_string ("dictionary", "Dictionary",
            "auto, or names joined by commas, such as 4x4_50, aruco_original "
            "or apriltag_36h11",
            "auto", GST_FIDUCIAL_PARAM_LIVE),
        check_codebook, mark_changed },
    { FIELD (detector.ids),
        g_param_spec_string ("ids", "Ids",
            "The ids to report, such as 3,10-19 (default: all)", NULL,
            GST_FIDUCIAL_PARAM_LIVE),
        check_codebook, mark_changed },
    { FIELD (dictionary_file),
        g_param_spec_string ("dictionary-file", "Dictionary file",
            "A dictionary in OpenCV's format. It replaces auto, or joins the "
            "named ones",
            NULL, GST_FIDUCIAL_PARAM_LIVE),
        load_dictionary, mark_changed },
    { FIELD (detector.kind),
        g_param_spec_enum ("detector", "Detector", "Which detector to use",
            gst_fiducial_enum_register ("GstArucoDetectDetector", detectors),
            FID_DETECTOR_NATIVE, GST_FIDUCIAL_PARAM_LIVE),
        .changed = mark_changed },
    { FIELD (detector.inverted),
        g_param_spec_boolean ("inverted", "Inverted",
            "Find white markers on black as well. Until this is set, "
            "dictionary=auto finds them too",
            FALSE, GST_FIDUCIAL_PARAM_LIVE),
        .changed = mark_inverted_set },
    { FIELD (detector.tracking),
        g_param_spec_boolean ("tracking", "Tracking",
            "Follow known markers, and spread the search for new ones over "
            "four frames",
            TRUE, GST_FIDUCIAL_PARAM_LIVE),
        .changed = mark_changed },
    { FIELD (detector.n_threads),
        g_param_spec_uint ("n-threads", "Threads",
            "Threads that share a frame's work (0: one for each processor)", 0,
            MAX_THREADS, 1, GST_FIDUCIAL_PARAM_LIVE | G_PARAM_LAX_VALIDATION),
        .changed = mark_changed },
    { FIELD (learn),
        g_param_spec_enum ("learn", "Learn",
            "What to learn of the camera from the markers",
            gst_fiducial_enum_register ("GstArucoDetectLearn", modes),
            FID_LEARN_AUTO, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (duplicates),
        g_param_spec_enum ("duplicate-frames", "Duplicate frames",
            "Which frames are taken to repeat the one before",
            gst_fiducial_enum_register ("GstArucoDetectDuplicateFrames",
                duplicates),
            FID_DUPLICATES_AUTO, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (readout_time),
        g_param_spec_int64 ("readout-time", "Readout time",
            "Nanoseconds from the first row to the last: 0 for a global "
            "shutter, and negative from bottom to top (-1: learn it)",
            -MAX_TIME, MAX_TIME, LEARN_TIME, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (exposure_time),
        g_param_spec_int64 ("exposure-time", "Exposure time",
            "How long the shutter is open, in nanoseconds (-1: learn it)",
            LEARN_TIME, MAX_TIME, LEARN_TIME, GST_FIDUCIAL_PARAM_LIVE) },
  };

  gst_fiducial_properties_install (klass,
      G_STRUCT_OFFSET (GstArucoDetect, settings), sizeof (Settings), properties,
      G_N_ELEMENTS (properties));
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

  install_properties (object_class);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Marker detector",
      "Filter/Analyzer/Video",
      "Finds ArUco markers and AprilTags, and attaches their corners",
      GST_FIDUCIAL_AUTHOR);
  region_type = g_quark_from_static_string (REGION_TYPE);
}

static void
gst_aruco_detect_init (GstArucoDetect *self)
{
  gst_fiducial_properties_init (self);
  gst_base_transform_set_in_place (GST_BASE_TRANSFORM (self), TRUE);
}
