#include "gst/elements/arucodetect/settings.h"

#include "gst/elements/common/format.h"
#include "gst/elements/common/properties.h"
#include "gst/elements/elements.h"
#include "lib/camera/check.h"
#include "lib/detect/decode/codebook.h"
#include "lib/io/dictionary-file.h"

#define GST_CAT_DEFAULT arucodetect_debug

#define MAX_THREADS 64
#define LEARN_TIME (-1)
#define MAX_TIME ((gint64) (FID_SHUTTER_MAX_TIME * GST_SECOND))

#define FIELD(name) G_STRUCT_OFFSET (GstArucoDetectSettings, name)

static gboolean
check_codebook (gpointer element, gconstpointer data, GError **error)
{
  const FidDetectorSettings *settings =
      &((const GstArucoDetectSettings *) data)->detector;

  return fid_codebook_check (settings->dictionaries, settings->ids, error);
}

static gboolean
load_dictionary (gpointer element, gconstpointer data, GError **error)
{
  GstArucoDetect *self = element;
  const gchar *file = ((const GstArucoDetectSettings *) data)->dictionary_file;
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

gboolean
gst_aruco_detect_configure (GstArucoDetect *self)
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

FidTrackingSettings
gst_aruco_detect_get_tracking_settings (GstArucoDetect *self,
    const GstFiducialCamera *camera)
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

void
gst_aruco_detect_install_properties (gpointer klass)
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
      G_STRUCT_OFFSET (GstArucoDetect, settings),
      sizeof (GstArucoDetectSettings), properties, G_N_ELEMENTS (properties));
}
