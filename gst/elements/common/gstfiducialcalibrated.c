#include "gst/elements/common/gstfiducialcalibrated.h"

#include "gst/elements/common/calibration.h"
#include "gst/elements/common/format.h"
#include "gst/elements/common/frame.h"
#include "gst/elements/common/negotiation.h"
#include "gst/elements/common/properties.h"
#include "lib/camera/check.h"
#include "lib/camera/intrinsics.h"

/* The query is answered with a FidCamera as bytes. The event travels upstream
 * and says that the answer has changed. */
#define QUERY_NAME "fiducial-calibration"
#define CHANGED_EVENT_NAME "fiducial-calibration-changed"

#define SAME_FOCAL 1e-9 /* what resizing a camera may change by rounding */

typedef struct
{
  gchar *description;
  gchar *pick;
} Settings;

#define FIELD(name) G_STRUCT_OFFSET (Settings, name)

typedef struct
{
  /* Under the object lock. */
  Settings settings;
  GstFiducialCalibration own;
  FidPictureFormat picture; /* that it has to fit; 0 until a frame tells */
  gboolean told_size, told_turn;

  gint must_ask; /* atomic */
  GstFiducialCalibration downstream; /* the streaming thread's */
} GstFiducialCalibratedPrivate;

#define parent_class gst_fiducial_calibrated_parent_class
G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (GstFiducialCalibrated,
    gst_fiducial_calibrated, GST_TYPE_BASE_TRANSFORM);

static GstFiducialCalibratedPrivate *
private_of (gpointer self)
{
  return gst_fiducial_calibrated_get_instance_private (self);
}

static GstFiducialCalibration
own_calibration (gpointer self)
{
  GstFiducialCalibration own;

  GST_OBJECT_LOCK (self);
  own = private_of (self)->own;
  GST_OBJECT_UNLOCK (self);
  return own;
}

static gboolean
can_fit (const FidCamera *calibration, const FidPictureFormat *picture,
    GError **error)
{
  FidCamera camera = fid_camera_adapt (calibration, picture, NULL);

  return fid_camera_fit (&camera, picture->width, picture->height, &camera,
      error);
}

static gboolean
load (gpointer self, gconstpointer data, GError **error)
{
  GstFiducialCalibratedPrivate *priv = private_of (self);
  const Settings *settings = data;
  GstFiducialCalibration loaded;
  gboolean fits;

  if (!gst_fiducial_calibration_load (self, settings->description,
          settings->pick, &loaded, error))
    return FALSE;

  GST_OBJECT_LOCK (self);
  fits = !loaded.known || priv->picture.width == 0 ||
      can_fit (&loaded.camera, &priv->picture, error);
  if (fits) {
    priv->own = loaded;
    priv->told_size = priv->told_turn = FALSE;
  } else {
    g_prefix_error (error, "%s: ", settings->description);
  }
  GST_OBJECT_UNLOCK (self);
  return fits;
}

/* @picture is NULL while there is none to fit. */
static void
set_picture (gpointer self, const FidPictureFormat *picture)
{
  GST_OBJECT_LOCK (self);
  private_of (self)->picture = picture ? *picture : (FidPictureFormat){ 0 };
  GST_OBJECT_UNLOCK (self);
}

static void
tell_upstream (gpointer self)
{
  GstPad *pad = GST_BASE_TRANSFORM_SINK_PAD (self);

  if (gst_pad_is_active (pad))
    gst_pad_push_event (pad,
        gst_event_new_custom (GST_EVENT_CUSTOM_UPSTREAM,
            gst_structure_new_empty (CHANGED_EVENT_NAME)));
}

/* Whether @camera is one that a calibration file could give. */
static gboolean
is_given (const FidCamera *camera)
{
  const FidShutter *shutter = &camera->shutter;

  return !camera->learnt && !fid_intrinsics_are_uncertain (camera) &&
      (shutter->has_readout || shutter->readout == 0) &&
      (shutter->has_exposure || shutter->exposure == 0) &&
      (shutter->sideways == FALSE || shutter->sideways == TRUE);
}

/* Any element may answer the query, and so may another version of this one. */
static gboolean
read_camera (GBytes *bytes, FidCamera *camera)
{
  if (!bytes || g_bytes_get_size (bytes) != sizeof (*camera))
    return FALSE;

  memcpy (camera, g_bytes_get_data (bytes, NULL), sizeof (*camera));
  return fid_camera_check (camera, NULL) && is_given (camera);
}

/* FALSE if no element answers. */
static gboolean
query_downstream (gpointer self, GstFiducialCalibration *answer)
{
  g_autoptr (GstQuery) query = gst_query_new_custom (GST_QUERY_CUSTOM,
      gst_structure_new_empty (QUERY_NAME));
  g_autoptr (GBytes) bytes = NULL;

  if (!gst_pad_peer_query (GST_BASE_TRANSFORM_SRC_PAD (self), query))
    return FALSE;

  gst_structure_get (gst_query_get_structure (query), "camera", G_TYPE_BYTES,
      &bytes, NULL);
  answer->known = read_camera (bytes, &answer->camera);
  return TRUE;
}

static GstFiducialCalibration
ask_downstream (GstFiducialCalibrated *self)
{
  GstFiducialCalibration answer = { 0 };

  if (query_downstream (self, &answer) && !answer.known)
    GST_ELEMENT_WARNING (self, CORE, NEGOTIATION,
        ("An element downstream offers a calibration that is malformed, so it "
         "is not used"),
        (NULL));
  return answer;
}

static gboolean
answer_upstream (GstBaseTransform *trans, GstQuery *query)
{
  GstFiducialCalibration own = own_calibration (trans);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (trans->sinkpad);
  g_autoptr (GBytes) bytes = NULL;
  gint width, height;

  if (!own.known || !gst_query_is_writable (query))
    return FALSE;

  if (caps &&
      gst_structure_get (gst_caps_get_structure (caps, 0), "width", G_TYPE_INT,
          &width, "height", G_TYPE_INT, &height, NULL)) {
    FidPictureFormat picture =
        gst_fiducial_pad_get_format (trans->sinkpad, width, height);

    own.camera = fid_camera_adapt (&own.camera, &picture, NULL);
    if (fid_camera_check_size (&own.camera, width, height) == FID_SIZE_WRONG)
      return FALSE;
    /* A file that gives no size is meant for this element's frames. */
    if (own.camera.width == 0) {
      own.camera.width = width;
      own.camera.height = height;
    }
  }

  bytes = g_bytes_new (&own.camera, sizeof (own.camera));
  gst_structure_set (gst_query_writable_structure (query), "camera",
      G_TYPE_BYTES, bytes, NULL);
  return TRUE;
}

/* If it does not fit, the element that owns it is the one to say so. */
static gboolean
fit_downstream (GstFiducialCalibrated *self, const FidPictureFormat *picture,
    FidCamera *camera)
{
  GstFiducialCalibratedPrivate *priv = private_of (self);

  if (g_atomic_int_compare_and_exchange (&priv->must_ask, TRUE, FALSE))
    priv->downstream = ask_downstream (self);
  if (!priv->downstream.known)
    return FALSE;

  *camera = fid_camera_adapt (&priv->downstream.camera, picture, NULL);
  return fid_camera_check_size (camera, picture->width, picture->height) !=
      FID_SIZE_WRONG &&
      fid_camera_fit (camera, picture->width, picture->height, camera, NULL);
}

static void
adapt (GstFiducialCalibrated *self, const FidPictureFormat *picture,
    FidCamera *calibration)
{
  const gchar *from = fid_orientation_name (calibration->orientation);
  const gchar *to = fid_orientation_name (picture->orientation);
  gboolean guessed, tell;

  *calibration = fid_camera_adapt (calibration, picture, &guessed);

  GST_OBJECT_LOCK (self);
  tell = guessed && !private_of (self)->told_turn;
  private_of (self)->told_turn |= guessed;
  GST_OBJECT_UNLOCK (self);
  if (tell)
    GST_ELEMENT_INFO (self, RESOURCE, SETTINGS,
        ("The calibration is turned with the picture, from %s to %s. If it was "
         "made of pictures that were turned already, give it "
         "\"applied_orientation: %s\"",
            from, to, to),
        (NULL));
}

/* FALSE if the element's own @calibration is plainly for frames of another
 * size. A principal point outside the frame is left for the fit to refuse. */
static gboolean
check_size (GstFiducialCalibrated *self, const FidCamera *calibration,
    gint width, gint height)
{
  FidSizeCheck check = fid_camera_check_size (calibration, width, height);
  FidCamera fitted;
  gboolean told;

  if (check == FID_SIZE_PLAUSIBLE ||
      !fid_camera_fit (calibration, width, height, &fitted, NULL))
    return TRUE;

  GST_OBJECT_LOCK (self);
  told = private_of (self)->told_size;
  private_of (self)->told_size = TRUE;
  GST_OBJECT_UNLOCK (self);
  if (!told)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("The calibration gives no image size, and its principal point suits "
         "frames of about %.0fx%.0f, but these are %dx%d, so %s. Add the "
         "width and height that it was made at",
            2 * calibration->cx + 1, 2 * calibration->cy + 1, width, height,
            check == FID_SIZE_WRONG ? "it is not used"
                                    : "distances may be wrong"),
        (NULL));
  return check != FID_SIZE_WRONG;
}

/* Whether @seen is @lens, as the detector has refined it or found it to be a
 * fisheye. A lens that is named a fisheye stays one. */
static gboolean
is_refinement (const GstFiducialCamera *seen, const FidCamera *lens)
{
  FidCamera other = *lens;

  if (!seen->calibrated)
    return FALSE;
  if (seen->camera.learnt)
    return fabs (seen->given_focal * lens->width / lens->fx - 1) < SAME_FOCAL;
  return fid_camera_get_other_model (lens, &other.model) &&
      other.model == FID_LENS_FISHEYE &&
      fid_camera_equal (&seen->camera, &other);
}

/* Markers' skew belongs to the shutter that they were measured with. */
static gboolean
needs_shutter_of_meta (GstBuffer *buffer, const FidShutter *given)
{
  return gst_buffer_get_fiducial_marker_meta (buffer) ||
      !(given->has_readout || given->has_exposure);
}

gboolean
gst_fiducial_calibrated_get_camera (GstFiducialCalibrated *self,
    GstBuffer *buffer, gint width, gint height, GstFiducialCamera *camera)
{
  const GstFiducialCameraMeta *meta =
      gst_buffer_get_fiducial_camera_meta (buffer);
  const GstFiducialCamera *seen = meta && meta->value.camera.width == width &&
          meta->value.camera.height == height
      ? &meta->value
      : NULL;
  gboolean rectified = seen && seen->calibrated && seen->rectified;
  FidPictureFormat picture = gst_fiducial_pad_get_format (
      GST_BASE_TRANSFORM_SINK_PAD (self), width, height);
  GstFiducialCalibration own;

  set_picture (self, rectified ? NULL : &picture);
  own = own_calibration (self);
  if (own.known && !rectified) {
    adapt (self, &picture, &own.camera);
    own.known = check_size (self, &own.camera, width, height);
  }
  if (rectified || (seen && seen->calibrated && !own.known)) {
    *camera = *seen;
    return TRUE;
  }

  *camera = (GstFiducialCamera){ .calibrated = TRUE };
  if (own.known) {
    if (!gst_fiducial_calibration_fit (self, &own, width, height,
            &camera->camera))
      return FALSE;
  } else if (!fit_downstream (self, &picture, &camera->camera)) {
    *camera =
        seen ? *seen : (GstFiducialCamera){ fid_camera_assume (&picture) };
    return TRUE;
  }

  if (seen && is_refinement (seen, &camera->camera))
    *camera = *seen;
  else if (meta && needs_shutter_of_meta (buffer, &camera->camera.shutter))
    fid_intrinsics_take_shutter (&camera->camera, &meta->value.camera);
  return TRUE;
}

static void
amend_answer (GstBaseTransform *trans, GstQuery *query)
{
  GstFiducialCalibration calibration = own_calibration (trans);

  if (!calibration.known && GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    query_downstream (trans, &calibration);
  gst_fiducial_amend_answer (trans, query,
      calibration.known ? &calibration.camera : NULL);
}

static gboolean
gst_fiducial_calibrated_query (GstBaseTransform *trans,
    GstPadDirection direction, GstQuery *query)
{
  if (direction == GST_PAD_SINK && GST_QUERY_TYPE (query) == GST_QUERY_CUSTOM &&
      gst_query_get_structure (query) &&
      gst_structure_has_name (gst_query_get_structure (query), QUERY_NAME) &&
      answer_upstream (trans, query))
    return TRUE;

  if (!GST_BASE_TRANSFORM_CLASS (parent_class)->query (trans, direction, query))
    return FALSE;
  if (direction == GST_PAD_SINK)
    amend_answer (trans, query);
  return TRUE;
}

static gboolean
gst_fiducial_calibrated_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    g_atomic_int_set (&private_of (trans)->must_ask, TRUE);
    set_picture (trans, NULL);
  }

  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (trans, event);
}

static gboolean
gst_fiducial_calibrated_src_event (GstBaseTransform *trans, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_RECONFIGURE ||
      gst_event_has_name (event, CHANGED_EVENT_NAME))
    g_atomic_int_set (&private_of (trans)->must_ask, TRUE);

  return GST_BASE_TRANSFORM_CLASS (parent_class)->src_event (trans, event);
}

static GstStateChangeReturn
gst_fiducial_calibrated_change_state (GstElement *element,
    GstStateChange transition)
{
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    g_atomic_int_set (&private_of (element)->must_ask, TRUE);
    set_picture (element, NULL);
    if (!gst_fiducial_properties_start (element))
      return GST_STATE_CHANGE_FAILURE;
  }
  return GST_ELEMENT_CLASS (parent_class)->change_state (element, transition);
}

static void
install_properties (gpointer klass)
{
  const GstFiducialProperty properties[] = {
    { FIELD (description),
        g_param_spec_string ("calibration", "Calibration",
            "The camera's calibration: a file, or its numbers. Set it on any "
            "one element of the chain",
            NULL, GST_FIDUCIAL_PARAM_LIVE),
        load, tell_upstream },
    { FIELD (pick),
        g_param_spec_string ("calibration-camera", "Calibration camera",
            "Which of several cameras in the calibration file to use (default: "
            "the first)",
            NULL, GST_FIDUCIAL_PARAM_LIVE),
        load, tell_upstream },
  };

  gst_fiducial_properties_install (klass,
      G_PRIVATE_OFFSET (GstFiducialCalibrated, settings), sizeof (Settings),
      properties, G_N_ELEMENTS (properties));
}

static void
gst_fiducial_calibrated_class_init (GstFiducialCalibratedClass *klass)
{
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  GST_ELEMENT_CLASS (klass)->change_state =
      gst_fiducial_calibrated_change_state;
  trans_class->query = gst_fiducial_calibrated_query;
  trans_class->sink_event = gst_fiducial_calibrated_sink_event;
  trans_class->src_event = gst_fiducial_calibrated_src_event;
  trans_class->propose_allocation = gst_fiducial_propose_allocation;

  install_properties (klass);
  gst_type_mark_as_plugin_api (GST_TYPE_FIDUCIAL_CALIBRATED, 0);
}

static void
gst_fiducial_calibrated_init (GstFiducialCalibrated *self)
{
}
