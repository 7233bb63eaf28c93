/**
 * SECTION:element-planarpose
 * @title: planarpose
 * @see_also: arucodetect, ekfangvel
 *
 * Turns the corners of a buffer's #GstFiducialMarkerMeta into poses, and
 * attaches them as a #GstFiducialPoseMeta. The markers of each
 * #GstPlanarPose:board make one target; any other marker is a target of its
 * own, named by its id. It reads no pixels, and so takes any caps.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2src ! arucodetect ! planarpose marker-size=0.05 \
 *     calibration=camera.yaml ! poseexport ! fdsink
 * ]|
 */
#include "gst/elements/gstplanarpose.h"

#include "gst/elements/common/log.h"
#include "gst/elements/elements.h"
#include "lib/base/error.h"
#include "lib/io/board/board-file.h"
#include "lib/model/sizes.h"
#include "lib/pose/tracker.h"

GST_DEBUG_CATEGORY_STATIC (planarpose_debug);
#define GST_CAT_DEFAULT planarpose_debug

enum
{
  PROP_MARKER_SIZE = 1,
  PROP_MARKER_SIZES,
  PROP_BOARD,
  PROP_METHOD,
  PROP_NORMAL,
  PROP_SMOOTH_ROTATION,
  PROP_TIME_CONSTANT,
};

typedef struct
{
  FidPoseSettings pose;
  gdouble marker_size;
  gboolean marker_size_given;
  gchar *marker_sizes;
  gchar *board;
  guint changed; /* a bit for each property that the stream has yet to take */
} Properties;

struct _GstPlanarPose
{
  GstFiducialCalibrated parent;

  Properties properties; /* under the object lock */

  /* The streaming thread's. */
  FidTrackerSettings settings;
  FidPoseTracker *tracker;
  gboolean told_uncalibrated;
  gboolean told_no_markers;
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

#define parent_class gst_planar_pose_parent_class
G_DEFINE_TYPE_WITH_CODE (GstPlanarPose, gst_planar_pose,
    GST_TYPE_FIDUCIAL_CALIBRATED,
    GST_DEBUG_CATEGORY_INIT (planarpose_debug, "planarpose", 0,
        "Poses from corners"));
GST_ELEMENT_REGISTER_DEFINE (planarpose, "planarpose", GST_RANK_NONE,
    GST_TYPE_PLANAR_POSE);

static void
properties_clear (Properties *properties)
{
  g_free (properties->marker_sizes);
  g_free (properties->board);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Properties, properties_clear)

/* FALSE, and @copy is untouched, if nothing has changed. */
static gboolean
take_properties (GstPlanarPose *self, Properties *copy)
{
  GST_OBJECT_LOCK (self);
  if (self->properties.changed) {
    *copy = self->properties;
    copy->marker_sizes = g_strdup (copy->marker_sizes);
    copy->board = g_strdup (copy->board);
    self->properties.changed = 0;
  }
  GST_OBJECT_UNLOCK (self);
  return copy->changed != 0;
}

static gboolean
apply_numbers (GstPlanarPose *self, const Properties *properties,
    GError **error)
{
  if (!fid_check_length (properties->marker_size, "marker-size", error))
    return FALSE;

  self->settings.pose = properties->pose;
  self->settings.marker_size = properties->marker_size;
  return TRUE;
}

static gboolean
apply_sizes (GstPlanarPose *self, const Properties *properties, GError **error)
{
  GArray *sizes = fid_sizes_parse (
      properties->marker_sizes ? properties->marker_sizes : "", error);

  if (!sizes) {
    g_prefix_error (error, "marker-sizes: ");
    return FALSE;
  }
  g_clear_pointer (&self->settings.sizes, g_array_unref);
  self->settings.sizes = sizes;
  return TRUE;
}

static gboolean
apply_boards (GstPlanarPose *self, const Properties *properties, GError **error)
{
  g_autoptr (GPtrArray) boards =
      fid_board_load_list (properties->board ? properties->board : "", error);

  if (!boards) {
    g_prefix_error (error, "board: ");
    return FALSE;
  }
  g_clear_pointer (&self->tracker, fid_pose_tracker_free);
  self->tracker = fid_pose_tracker_new (boards);

  for (guint i = 0; i < boards->len; i++) {
    const FidBoard *board = boards->pdata[i];

    if (board->unscaled && !properties->marker_size_given)
      GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
          ("The board \"%s\" is measured in pixels, so its distances are a "
           "guess. Set marker-size to the side of its printed markers",
              board->name),
          (NULL));
  }
  return TRUE;
}

/* A bad value is posted as an error, and leaves the earlier one in force. */
static gboolean
apply_properties (GstPlanarPose *self)
{
  static const struct
  {
    guint properties;
    gboolean (*apply) (GstPlanarPose *, const Properties *, GError **);
  } steps[] = {
    { ~(1U << PROP_MARKER_SIZES | 1U << PROP_BOARD), apply_numbers },
    { 1U << PROP_MARKER_SIZES, apply_sizes },
    { 1U << PROP_BOARD, apply_boards },
  };
  g_auto (Properties) properties = { 0 };
  gboolean applied = TRUE;

  if (!take_properties (self, &properties))
    return TRUE;

  for (gsize i = 0; i < G_N_ELEMENTS (steps); i++) {
    g_autoptr (GError) error = NULL;

    if ((properties.changed & steps[i].properties) &&
        !steps[i].apply (self, &properties, &error)) {
      GST_FIDUCIAL_SETTINGS_ERROR (self, error);
      applied = FALSE;
    }
  }
  return applied;
}

static gboolean
gst_planar_pose_stop (GstBaseTransform *trans)
{
  GstPlanarPose *self = GST_PLANAR_POSE (trans);

  g_clear_pointer (&self->tracker, fid_pose_tracker_free);
  g_clear_pointer (&self->settings.sizes, g_array_unref);
  return TRUE;
}

static gboolean
gst_planar_pose_start (GstBaseTransform *trans)
{
  GstPlanarPose *self = GST_PLANAR_POSE (trans);

  self->told_uncalibrated = self->told_no_markers = FALSE;
  GST_OBJECT_LOCK (self);
  self->properties.changed = G_MAXUINT;
  GST_OBJECT_UNLOCK (self);

  if (apply_properties (self))
    return TRUE;
  gst_planar_pose_stop (trans);
  return FALSE;
}

static gboolean
gst_planar_pose_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  /* A new segment follows every seek, and begins every new stream. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT)
    fid_pose_tracker_reset (GST_PLANAR_POSE (trans)->tracker);

  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (trans, event);
}

static void
warn_once (GstPlanarPose *self, gboolean *told, const gchar *text)
{
  if (!*told)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS, ("%s", text), (NULL));
  *told = TRUE;
}

/* Seconds that go up from frame to frame, in reverse playback too. */
static gdouble
frame_time (GstBaseTransform *trans, GstClockTime time)
{
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return NAN;
  return copysign ((gdouble) time / GST_SECOND, trans->segment.rate);
}

static void
attach_poses (GstPlanarPose *self, GstBuffer *buffer,
    GstFiducialMarkerMeta *markers, const GstFiducialCamera *camera)
{
  GstFiducialPoseMeta *meta = gst_buffer_add_fiducial_pose_meta (buffer);
  gchar *warning;
  GST_FIDUCIAL_LOG_SCOPE (self);

  if (GST_CLOCK_TIME_IS_VALID (markers->capture_time))
    meta->capture_time = markers->capture_time;

  fid_pose_tracker_process (self->tracker, &self->settings, &camera->camera,
      frame_time (GST_BASE_TRANSFORM (self), meta->capture_time),
      markers->markers, meta->poses);
  for (guint i = 0; i < meta->poses->len; i++)
    g_array_index (meta->poses, FidPose, i).calibrated = camera->calibrated;
  GST_DEBUG_OBJECT (self, "%u poses at %" GST_TIME_FORMAT, meta->poses->len,
      GST_TIME_ARGS (meta->capture_time));

  while ((warning = fid_pose_tracker_pop_warning (self->tracker))) {
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS, ("%s", warning), (NULL));
    g_free (warning);
  }
}

static GstFlowReturn
gst_planar_pose_transform_ip (GstBaseTransform *trans, GstBuffer *buffer)
{
  GstPlanarPose *self = GST_PLANAR_POSE (trans);
  GstFiducialMarkerMeta *markers = gst_buffer_get_fiducial_marker_meta (buffer);
  GstFiducialCamera camera;

  apply_properties (self);
  if (!markers) {
    if (!gst_buffer_get_fiducial_pose_meta (buffer))
      warn_once (self, &self->told_no_markers,
          "The buffers carry no marker meta. Put arucodetect upstream, after "
          "any element that crops or turns the picture");
    return GST_FLOW_OK;
  }
  self->told_no_markers = TRUE;

  if (!gst_fiducial_calibrated_get_camera (GST_FIDUCIAL_CALIBRATED (self),
          buffer, markers->width, markers->height, &camera))
    return GST_FLOW_ERROR;
  if (!camera.calibrated)
    warn_once (self, &self->told_uncalibrated,
        "No calibration is set, so a horizontal field of view of 60 degrees is "
        "assumed, and distances and tilts are rough. Make one with "
        "`fiducial calibrate`");

  gst_buffer_add_fiducial_camera_meta (buffer, camera);
  attach_poses (self, buffer, markers, &camera);
  return GST_FLOW_OK;
}

static void
gst_planar_pose_set_property (GObject *object, guint id, const GValue *value,
    GParamSpec *pspec)
{
  Properties *properties = &GST_PLANAR_POSE (object)->properties;

  GST_OBJECT_LOCK (object);
  properties->changed |= 1U << id;
  switch (id) {
    case PROP_MARKER_SIZE:
      properties->marker_size = g_value_get_double (value);
      properties->marker_size_given = TRUE;
      break;
    case PROP_MARKER_SIZES:
      g_free (properties->marker_sizes);
      properties->marker_sizes = g_value_dup_string (value);
      break;
    case PROP_BOARD:
      g_free (properties->board);
      properties->board = g_value_dup_string (value);
      break;
    case PROP_METHOD:
      properties->pose.method = g_value_get_enum (value);
      break;
    case PROP_NORMAL:
      properties->pose.algebraic.normal = g_value_get_enum (value);
      break;
    case PROP_SMOOTH_ROTATION:
      properties->pose.algebraic.smooth_rotation = g_value_get_boolean (value);
      break;
    case PROP_TIME_CONSTANT:
      properties->pose.algebraic.time_constant =
          (gdouble) g_value_get_uint64 (value) / GST_SECOND;
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (object);
}

static void
gst_planar_pose_get_property (GObject *object, guint id, GValue *value,
    GParamSpec *pspec)
{
  const Properties *properties = &GST_PLANAR_POSE (object)->properties;

  GST_OBJECT_LOCK (object);
  switch (id) {
    case PROP_MARKER_SIZE:
      g_value_set_double (value, properties->marker_size);
      break;
    case PROP_MARKER_SIZES:
      g_value_set_string (value, properties->marker_sizes);
      break;
    case PROP_BOARD:
      g_value_set_string (value, properties->board);
      break;
    case PROP_METHOD:
      g_value_set_enum (value, properties->pose.method);
      break;
    case PROP_NORMAL:
      g_value_set_enum (value, properties->pose.algebraic.normal);
      break;
    case PROP_SMOOTH_ROTATION:
      g_value_set_boolean (value, properties->pose.algebraic.smooth_rotation);
      break;
    case PROP_TIME_CONSTANT:
      g_value_set_uint64 (value,
          llround (properties->pose.algebraic.time_constant * GST_SECOND));
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (object);
}

static void
gst_planar_pose_finalize (GObject *object)
{
  properties_clear (&GST_PLANAR_POSE (object)->properties);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static GType
register_enum (const gchar *name, const GEnumValue *values)
{
  GType type = g_enum_register_static (name, values);

  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

static void
install_target_properties (GObjectClass *klass)
{
  g_object_class_install_property (klass, PROP_MARKER_SIZE,
      g_param_spec_double ("marker-size", "Marker size",
          "The side of a lone marker's black square, in metres", -G_MAXDOUBLE,
          G_MAXDOUBLE, FID_DEFAULT_MARKER_SIZE, GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (klass, PROP_MARKER_SIZES,
      g_param_spec_string ("marker-sizes", "Marker sizes",
          "Lone markers of other sizes, by id, as in 7=0.05,10-19=0.2", NULL,
          GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (klass, PROP_BOARD,
      g_param_spec_string ("board", "Board",
          "A board file, or a pattern such as grid:5x7,size=0.04,gap=0.01 or "
          "charuco:8x6,square=0.03,size=0.022. Semicolons part several",
          NULL, GST_FIDUCIAL_PARAM_LIVE));
}

static void
install_method_properties (GObjectClass *klass)
{
  static const GEnumValue methods[] = {
    { FID_METHOD_AUTO, "Least squares, guided by the target's past", "auto" },
    { FID_METHOD_ALGEBRAIC, "Bouazza, Hamel and Samson's", "algebraic" },
    { FID_METHOD_HOMOGRAPHY, "Least squares from a homography", "homography" },
    { 0 },
  };
  static const GEnumValue normals[] = {
    { FID_NORMAL_WEIGHTED, "Weighted mean", "weighted" },
    { FID_NORMAL_EIGEN, "Least eigenvector", "eigen" },
    { FID_NORMAL_SMOOTH, "Smoothed over time", "smooth" },
    { FID_NORMAL_SEQUENTIAL, "Smoothed, a set at a time", "sequential" },
    { 0 },
  };

  g_object_class_install_property (klass, PROP_METHOD,
      g_param_spec_enum ("method", "Method", "How a pose is found",
          register_enum ("GstPlanarPoseMethod", methods), FID_METHOD_AUTO,
          GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (klass, PROP_NORMAL,
      g_param_spec_enum ("normal", "Normal",
          "How method=algebraic merges the normals of sets of four corners",
          register_enum ("GstPlanarPoseNormal", normals), FID_NORMAL_WEIGHTED,
          GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (klass, PROP_SMOOTH_ROTATION,
      g_param_spec_boolean ("smooth-rotation", "Smooth rotation",
          "Whether method=algebraic smooths the turn about the normal", FALSE,
          GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (klass, PROP_TIME_CONSTANT,
      g_param_spec_uint64 ("time-constant", "Time constant",
          "Of the smoothing of method=algebraic, in nanoseconds", 0,
          3600 * GST_SECOND, llround (FID_DEFAULT_TIME_CONSTANT * GST_SECOND),
          GST_FIDUCIAL_PARAM_LIVE));
}

static void
gst_planar_pose_class_init (GstPlanarPoseClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->set_property = gst_planar_pose_set_property;
  object_class->get_property = gst_planar_pose_get_property;
  object_class->finalize = gst_planar_pose_finalize;
  install_target_properties (object_class);
  install_method_properties (object_class);

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Planar pose",
      "Filter/Analyzer/Video",
      "Finds the poses of markers, boards and rigid bodies from their corners",
      GST_FIDUCIAL_AUTHOR);

  trans_class->start = gst_planar_pose_start;
  trans_class->stop = gst_planar_pose_stop;
  trans_class->sink_event = gst_planar_pose_sink_event;
  trans_class->transform_ip = gst_planar_pose_transform_ip;
}

static void
gst_planar_pose_init (GstPlanarPose *self)
{
  self->properties.marker_size = FID_DEFAULT_MARKER_SIZE;
  self->properties.pose.algebraic.time_constant = FID_DEFAULT_TIME_CONSTANT;

  gst_base_transform_set_in_place (GST_BASE_TRANSFORM (self), TRUE);
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}
