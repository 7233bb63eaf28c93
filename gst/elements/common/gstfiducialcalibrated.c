#include "gst/elements/common/gstfiducialcalibrated.h"

#include "gst/elements/common/frame.h"
#include "gst/elements/elements.h"
#include "lib/io/calibration/calibration-file.h"

/* The query is answered with a FidCamera as bytes. The event travels upstream
 * and says that the answer has changed. */
#define QUERY_NAME "fiducial-calibration"
#define CHANGED_EVENT_NAME "fiducial-calibration-changed"

enum
{
  PROP_CALIBRATION = 1,
  PROP_CALIBRATION_CAMERA,
};

typedef struct
{
  gboolean known;
  FidCamera camera;
} Calibration;

typedef struct
{
  /* Under the object lock. */
  gchar *description;
  gchar *pick;
  guint generation; /* counts changes, so that a slow load cannot undo one */
  gboolean running;
  Calibration own;

  gint must_ask; /* atomic */
  Calibration downstream; /* the streaming thread's */
} GstFiducialCalibratedPrivate;

#define parent_class gst_fiducial_calibrated_parent_class
G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (GstFiducialCalibrated,
    gst_fiducial_calibrated, GST_TYPE_BASE_TRANSFORM);

static GstFiducialCalibratedPrivate *
private_of (gpointer self)
{
  return gst_fiducial_calibrated_get_instance_private (self);
}

static Calibration
own_calibration (gpointer self)
{
  Calibration own;

  GST_OBJECT_LOCK (self);
  own = private_of (self)->own;
  GST_OBJECT_UNLOCK (self);
  return own;
}

/* A failure leaves the earlier calibration in place. */
static gboolean
load (GstFiducialCalibrated *self)
{
  GstFiducialCalibratedPrivate *priv = private_of (self);
  g_autofree gchar *description = NULL;
  g_autofree gchar *pick = NULL;
  g_autofree gchar *notice = NULL;
  g_autoptr (GError) error = NULL;
  Calibration loaded = { 0 };
  guint generation;

  GST_OBJECT_LOCK (self);
  description = g_strdup (priv->description);
  pick = g_strdup (priv->pick);
  generation = priv->generation;
  GST_OBJECT_UNLOCK (self);

  loaded.known = description && *description;
  if (loaded.known &&
      !fid_calibration_load (description, pick, &loaded.camera, &notice,
          &error)) {
    GST_FIDUCIAL_SETTINGS_ERROR (self, error);
    return FALSE;
  }
  if (notice)
    GST_FIDUCIAL_POST_TEXT (GST_ELEMENT_INFO, self, RESOURCE, SETTINGS, notice);

  GST_OBJECT_LOCK (self);
  if (generation == priv->generation)
    priv->own = loaded;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static Calibration
ask_downstream (GstFiducialCalibrated *self)
{
  g_autoptr (GstQuery) query = gst_query_new_custom (GST_QUERY_CUSTOM,
      gst_structure_new_empty (QUERY_NAME));
  g_autoptr (GBytes) bytes = NULL;
  Calibration answer = { 0 };

  if (gst_pad_peer_query (GST_BASE_TRANSFORM_SRC_PAD (self), query) &&
      gst_structure_get (gst_query_get_structure (query), "camera",
          G_TYPE_BYTES, &bytes, NULL)) {
    answer.known = TRUE;
    answer.camera = *(const FidCamera *) g_bytes_get_data (bytes, NULL);
  }
  return answer;
}

static gboolean
answer_upstream (GstBaseTransform *trans, GstQuery *query)
{
  Calibration own = own_calibration (trans);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (trans->sinkpad);
  g_autoptr (GBytes) bytes = NULL;

  if (!own.known)
    return FALSE;

  /* A file that gives no size is meant for this element's frames. */
  if (own.camera.width == 0 && caps) {
    const GstStructure *video = gst_caps_get_structure (caps, 0);

    gst_structure_get_int (video, "width", &own.camera.width);
    gst_structure_get_int (video, "height", &own.camera.height);
  }

  bytes = g_bytes_new (&own.camera, sizeof (own.camera));
  gst_structure_set (gst_query_writable_structure (query), "camera",
      G_TYPE_BYTES, bytes, NULL);
  return TRUE;
}

static gboolean
fit_own (GstFiducialCalibrated *self, const FidCamera *own, gint width,
    gint height, FidCamera *camera)
{
  g_autoptr (GError) error = NULL;

  if (fid_camera_fit (own, width, height, camera, &error))
    return TRUE;

  GST_OBJECT_LOCK (self);
  g_prefix_error (&error,
      "%s: ", GST_STR_NULL (private_of (self)->description));
  GST_OBJECT_UNLOCK (self);
  gst_fiducial_let_application_start (self);
  GST_FIDUCIAL_SETTINGS_ERROR (self, error);
  return FALSE;
}

/* If it does not fit, the element that owns it is the one to say so. */
static gboolean
fit_downstream (GstFiducialCalibrated *self, gint width, gint height,
    FidCamera *camera)
{
  GstFiducialCalibratedPrivate *priv = private_of (self);

  if (g_atomic_int_exchange (&priv->must_ask, FALSE))
    priv->downstream = ask_downstream (self);

  return priv->downstream.known &&
      fid_camera_fit (&priv->downstream.camera, width, height, camera, NULL);
}

gboolean
gst_fiducial_calibrated_get_camera (GstFiducialCalibrated *self,
    GstBuffer *buffer, gint width, gint height, GstFiducialCamera *camera)
{
  const GstFiducialCameraMeta *meta =
      gst_buffer_get_fiducial_camera_meta (buffer);
  Calibration own = own_calibration (self);

  if (meta && meta->value.calibrated && meta->value.camera.width == width &&
      meta->value.camera.height == height &&
      (meta->value.rectified || !own.known)) {
    *camera = meta->value;
    return TRUE;
  }

  *camera = (GstFiducialCamera){ .calibrated = TRUE };
  if (own.known)
    return fit_own (self, &own.camera, width, height, &camera->camera);

  if (!fit_downstream (self, width, height, &camera->camera)) {
    camera->camera =
        fid_camera_from_fov (width, height, FID_CAMERA_ASSUMED_FOV);
    camera->calibrated = FALSE;
  }
  return TRUE;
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

  return GST_BASE_TRANSFORM_CLASS (parent_class)
      ->query (trans, direction, query);
}

static gboolean
gst_fiducial_calibrated_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS)
    g_atomic_int_set (&private_of (trans)->must_ask, TRUE);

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

static gboolean
gst_fiducial_calibrated_propose_allocation (GstBaseTransform *trans,
    GstQuery *decide_query, GstQuery *query)
{
  gboolean answered = GST_BASE_TRANSFORM_CLASS (parent_class)
                          ->propose_allocation (trans, decide_query, query);

  gst_fiducial_refuse_crop_meta (query);
  return answered;
}

static void
set_running (GstFiducialCalibrated *self, gboolean running)
{
  GST_OBJECT_LOCK (self);
  private_of (self)->running = running;
  GST_OBJECT_UNLOCK (self);
}

static GstStateChangeReturn
gst_fiducial_calibrated_change_state (GstElement *element,
    GstStateChange transition)
{
  GstFiducialCalibrated *self = GST_FIDUCIAL_CALIBRATED (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    g_atomic_int_set (&private_of (self)->must_ask, TRUE);
    set_running (self, TRUE);
    if (!load (self)) {
      set_running (self, FALSE);
      return GST_STATE_CHANGE_FAILURE;
    }
  } else if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    set_running (self, FALSE);
  }
  return GST_ELEMENT_CLASS (parent_class)->change_state (element, transition);
}

static gchar **
string_property (gpointer self, guint id)
{
  return id == PROP_CALIBRATION ? &private_of (self)->description
                                : &private_of (self)->pick;
}

static void
gst_fiducial_calibrated_set_property (GObject *object, guint id,
    const GValue *value, GParamSpec *pspec)
{
  GstFiducialCalibrated *self = GST_FIDUCIAL_CALIBRATED (object);
  gchar **field = string_property (self, id);
  gboolean running;

  GST_OBJECT_LOCK (self);
  g_free (*field);
  *field = g_value_dup_string (value);
  private_of (self)->generation++;
  running = private_of (self)->running;
  GST_OBJECT_UNLOCK (self);

  if (running && load (self))
    gst_pad_push_event (GST_BASE_TRANSFORM_SINK_PAD (self),
        gst_event_new_custom (GST_EVENT_CUSTOM_UPSTREAM,
            gst_structure_new_empty (CHANGED_EVENT_NAME)));
}

static void
gst_fiducial_calibrated_get_property (GObject *object, guint id, GValue *value,
    GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  g_value_set_string (value, *string_property (object, id));
  GST_OBJECT_UNLOCK (object);
}

static void
gst_fiducial_calibrated_finalize (GObject *object)
{
  g_free (private_of (object)->description);
  g_free (private_of (object)->pick);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_fiducial_calibrated_class_init (GstFiducialCalibratedClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->set_property = gst_fiducial_calibrated_set_property;
  object_class->get_property = gst_fiducial_calibrated_get_property;
  object_class->finalize = gst_fiducial_calibrated_finalize;
  GST_ELEMENT_CLASS (klass)->change_state =
      gst_fiducial_calibrated_change_state;
  trans_class->query = gst_fiducial_calibrated_query;
  trans_class->sink_event = gst_fiducial_calibrated_sink_event;
  trans_class->src_event = gst_fiducial_calibrated_src_event;
  trans_class->propose_allocation = gst_fiducial_calibrated_propose_allocation;

  g_object_class_install_property (object_class, PROP_CALIBRATION,
      g_param_spec_string ("calibration", "Calibration",
          "The camera's calibration: a file, or its numbers. Set it on any one "
          "element of the chain",
          NULL, GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (object_class, PROP_CALIBRATION_CAMERA,
      g_param_spec_string ("calibration-camera", "Calibration camera",
          "Which of several cameras in the calibration file to use (default: "
          "the first)",
          NULL, GST_FIDUCIAL_PARAM_LIVE));

  gst_type_mark_as_plugin_api (GST_TYPE_FIDUCIAL_CALIBRATED, 0);
}

static void
gst_fiducial_calibrated_init (GstFiducialCalibrated *self)
{
}
