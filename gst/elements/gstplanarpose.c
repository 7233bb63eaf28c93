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
 * With #GstPlanarPose:relative-to, the other targets' poses are in the frame of
 * the one that it names.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2src ! arucodetect ! planarpose marker-size=0.05 \
 *     calibration=camera.yaml ! poseexport ! fdsink
 * ]|
 */
#include "gst/elements/common/boards.h"
#include "gst/elements/common/gstfiducialcalibrated.h"
#include "gst/elements/common/log.h"
#include "gst/elements/common/properties.h"
#include "gst/elements/elements.h"
#include "lib/base/error.h"
#include "lib/camera/intrinsics.h"
#include "lib/io/board/board-file.h"
#include "lib/model/sizes.h"
#include "lib/pose/reference-target.h"
#include "lib/pose/tracker.h"

GST_DEBUG_CATEGORY_STATIC (planarpose_debug);
#define GST_CAT_DEFAULT planarpose_debug

#define GST_TYPE_PLANAR_POSE (gst_planar_pose_get_type ())
G_DECLARE_FINAL_TYPE (GstPlanarPose, gst_planar_pose, GST, PLANAR_POSE,
    GstFiducialCalibrated)

/* In metres, as fid_check_length() has them. */
#define MIN_MARKER_SIZE 1e-9
#define MAX_MARKER_SIZE 1e9

/* A larger size was probably meant in another unit. */
#define LIKELY_MARKER_SIZE 2.5

typedef struct
{
  FidPoseSettings pose;
  GstClockTime time_constant;
  gdouble marker_size;
  gchar *marker_sizes;
  gchar *board;
  gchar *relative_to;
} Properties;

#define FIELD(name) G_STRUCT_OFFSET (Properties, name)

struct _GstPlanarPose
{
  GstFiducialCalibrated parent;

  /* Under the object lock. */
  Properties properties;
  gboolean marker_size_given;
  GArray *new_sizes; /* NULL once the stream has taken them */
  GPtrArray *boards;
  gboolean boards_changed;

  /* The streaming thread's. */
  FidTrackerSettings settings;
  FidPoseTracker *tracker;
  FidReferenceTarget reference;
  gboolean told_uncalibrated;
  gboolean told_no_markers;
  gboolean told_unit;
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

static gboolean
load_sizes (gpointer element, gconstpointer data, GError **error)
{
  GstPlanarPose *self = element;
  const gchar *text = ((const Properties *) data)->marker_sizes;
  GArray *sizes = fid_sizes_parse (text ? text : "", error);

  if (!sizes) {
    g_prefix_error (error, "marker-sizes: ");
    return FALSE;
  }
  GST_OBJECT_LOCK (self);
  g_clear_pointer (&self->new_sizes, g_array_unref);
  self->new_sizes = sizes;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static gboolean
load_boards (gpointer element, gconstpointer data, GError **error)
{
  GstPlanarPose *self = element;
  const gchar *text = ((const Properties *) data)->board;
  GPtrArray *boards = fid_board_load_list (text ? text : "", error);

  if (!boards) {
    g_prefix_error (error, "board: ");
    return FALSE;
  }
  GST_OBJECT_LOCK (self);
  g_clear_pointer (&self->boards, g_ptr_array_unref);
  self->boards = boards;
  self->boards_changed = TRUE;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static gboolean
check_reference (gpointer element, gconstpointer data, GError **error)
{
  const gchar *name = ((const Properties *) data)->relative_to;

  return !name ||
      (strlen (name) < FID_NAME_SIZE && g_utf8_validate (name, -1, NULL)) ||
      fid_fail (error, FID_ERROR_INVALID,
          "relative-to: a target's name is text of up to %d bytes, such as a "
          "marker's id or a board's name",
          FID_NAME_SIZE - 1);
}

static void
announce_boards (gpointer element)
{
  gst_fiducial_boards_announce (GST_BASE_TRANSFORM_SINK_PAD (element));
}

static void
mark_size_given (gpointer element)
{
  GST_OBJECT_LOCK (element);
  GST_PLANAR_POSE (element)->marker_size_given = TRUE;
  GST_OBJECT_UNLOCK (element);
}

static void
use_boards (GstPlanarPose *self, GPtrArray *boards, gboolean size_given)
{
  fid_pose_tracker_free (self->tracker);
  self->tracker = fid_pose_tracker_new (boards);

  for (guint i = 0; i < boards->len; i++) {
    const FidBoard *board = boards->pdata[i];

    if (board->unscaled && !size_given)
      GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
          ("The board \"%s\" is measured in pixels, so its distances are a "
           "guess. Set marker-size to the side of its printed markers",
              board->name),
          (NULL));
  }
}

static void
apply_properties (GstPlanarPose *self)
{
  FidTrackerSettings *settings = &self->settings;
  g_autoptr (GPtrArray) boards = NULL;
  gboolean size_given;

  GST_OBJECT_LOCK (self);
  settings->pose = self->properties.pose;
  settings->pose.algebraic.time_constant =
      (gdouble) self->properties.time_constant / GST_SECOND;
  settings->marker_size = self->properties.marker_size;
  fid_reference_target_set (&self->reference, self->properties.relative_to);
  if (self->new_sizes) {
    g_clear_pointer (&settings->sizes, g_array_unref);
    settings->sizes = g_steal_pointer (&self->new_sizes);
  }
  if (self->boards_changed)
    boards = g_ptr_array_ref (self->boards);
  self->boards_changed = FALSE;
  size_given = self->marker_size_given;
  GST_OBJECT_UNLOCK (self);

  if (boards)
    use_boards (self, boards, size_given);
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

  self->told_uncalibrated = self->told_no_markers = self->told_unit = FALSE;
  self->tracker = fid_pose_tracker_new (NULL);
  self->reference = (FidReferenceTarget){ 0 };
  apply_properties (self);
  return TRUE;
}

static gboolean
gst_planar_pose_query (GstBaseTransform *trans, GstPadDirection direction,
    GstQuery *query)
{
  gboolean answered = FALSE;

  if (direction == GST_PAD_SINK && gst_fiducial_boards_is_query (query)) {
    GST_OBJECT_LOCK (trans);
    answered =
        gst_fiducial_boards_answer (query, GST_PLANAR_POSE (trans)->boards);
    GST_OBJECT_UNLOCK (trans);
  }
  return answered ||
      GST_BASE_TRANSFORM_CLASS (parent_class)->query (trans, direction, query);
}

static void
post_warnings (GstPlanarPose *self)
{
  gchar *warning;

  while ((warning = fid_pose_tracker_pop_warning (self->tracker)) ||
      (warning = fid_reference_target_pop_warning (&self->reference))) {
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS, ("%s", warning), (NULL));
    g_free (warning);
  }
}

static gboolean
gst_planar_pose_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  GstPlanarPose *self = GST_PLANAR_POSE (trans);

  /* A new segment follows every seek, and begins every new stream. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT)
    fid_pose_tracker_reset (self->tracker);
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    fid_pose_tracker_finish (self->tracker);
    fid_reference_target_finish (&self->reference);
    post_warnings (self);
  }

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
check_unit (GstPlanarPose *self, const GArray *markers)
{
  for (guint i = 0; i < markers->len && !self->told_unit; i++) {
    const FidMarker *marker = &g_array_index (markers, FidMarker, i);
    gdouble size = fid_vec3_distance (marker->model[0], marker->model[1]);
    gchar given[G_ASCII_DTOSTR_BUF_SIZE], meant[G_ASCII_DTOSTR_BUF_SIZE];

    self->told_unit = size > LIKELY_MARKER_SIZE;
    if (self->told_unit)
      GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
          ("Sizes are in metres, so marker %d is taken to be %s metres wide. "
           "For as many millimetres, give %s",
              marker->id, g_ascii_formatd (given, sizeof (given), "%g", size),
              g_ascii_formatd (meant, sizeof (meant), "%g", size / 1000)),
          (NULL));
  }
}

static void
attach_poses (GstPlanarPose *self, GstBuffer *buffer,
    GstFiducialMarkerMeta *markers, const GstFiducialCamera *camera)
{
  GstFiducialPoseMeta *meta = gst_buffer_add_fiducial_pose_meta (buffer);
  GST_FIDUCIAL_LOG_SCOPE (self);

  if (GST_CLOCK_TIME_IS_VALID (markers->capture_time))
    meta->capture_time = markers->capture_time;

  self->settings.calibrated = camera->calibrated;
  fid_pose_tracker_process (self->tracker, &self->settings, &camera->camera,
      frame_time (GST_BASE_TRANSFORM (self), meta->capture_time),
      markers->markers, markers->chessboard_corners, meta->poses);
  for (guint i = 0; i < meta->poses->len; i++)
    g_array_index (meta->poses, FidPose, i).calibrated = camera->calibrated;
  GST_DEBUG_OBJECT (self, "%u poses at %" GST_TIME_FORMAT, meta->poses->len,
      GST_TIME_ARGS (meta->capture_time));
  check_unit (self, markers->markers);
}

/* The poses may also be another element's, or imported. */
static void
relate_poses (GstPlanarPose *self, GstBuffer *buffer, const GArray *markers)
{
  GstFiducialPoseMeta *meta = gst_buffer_get_fiducial_pose_meta (buffer);
  GstFiducialCameraMeta *camera = gst_buffer_get_fiducial_camera_meta (buffer);
  GST_FIDUCIAL_LOG_SCOPE (self);

  fid_reference_target_apply (&self->reference, meta->poses, markers,
      camera ? &camera->value.camera : NULL,
      frame_time (GST_BASE_TRANSFORM (self), meta->capture_time));
  post_warnings (self);
}

static GstFlowReturn
gst_planar_pose_transform_ip (GstBaseTransform *trans, GstBuffer *buffer)
{
  GstPlanarPose *self = GST_PLANAR_POSE (trans);
  GstFiducialMarkerMeta *markers = gst_buffer_get_fiducial_marker_meta (buffer);
  GstFiducialCamera camera;

  apply_properties (self);
  if (!markers) {
    if (gst_buffer_get_fiducial_pose_meta (buffer))
      relate_poses (self, buffer, NULL);
    else
      warn_once (self, &self->told_no_markers,
          "The buffers carry no marker meta. Put arucodetect upstream, after "
          "any element that crops or turns the picture");
    return GST_FLOW_OK;
  }
  self->told_no_markers = TRUE;

  if (!gst_fiducial_calibrated_get_camera (GST_FIDUCIAL_CALIBRATED (self),
          buffer, markers->width, markers->height, &camera))
    return GST_FLOW_ERROR;
  /* A lens that is being learnt has a sigma, which says as much. */
  if (!camera.calibrated &&
      fid_intrinsics_sigma (&camera.camera, FID_INTRINSIC_FOCAL) == 0)
    warn_once (self, &self->told_uncalibrated,
        "No calibration is set, so a field of view of 60 degrees is "
        "assumed, and distances and tilts are rough. Make one with "
        "`fiducial calibrate`");

  gst_buffer_add_fiducial_camera_meta (buffer, camera);
  attach_poses (self, buffer, markers, &camera);
  relate_poses (self, buffer, markers->markers);
  return GST_FLOW_OK;
}

static void
gst_planar_pose_finalize (GObject *object)
{
  g_clear_pointer (&GST_PLANAR_POSE (object)->new_sizes, g_array_unref);
  g_clear_pointer (&GST_PLANAR_POSE (object)->boards, g_ptr_array_unref);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
install_properties (gpointer klass)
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
  const GstFiducialProperty properties[] = {
    { FIELD (marker_size),
        g_param_spec_double ("marker-size", "Marker size",
            "The side of a lone marker's black square, or of a newer "
            "AprilTag's "
            "white one, in metres",
            MIN_MARKER_SIZE, MAX_MARKER_SIZE, FID_DEFAULT_MARKER_SIZE,
            GST_FIDUCIAL_PARAM_LIVE),
        .changed = mark_size_given },
    { FIELD (marker_sizes),
        g_param_spec_string ("marker-sizes", "Marker sizes",
            "Lone markers of other sizes, by id, as in 7=0.05,10-19=0.2", NULL,
            GST_FIDUCIAL_PARAM_LIVE),
        load_sizes },
    { FIELD (board),
        g_param_spec_string ("board", "Board",
            "A board file, or a pattern such as grid:5x7,size=0.04,gap=0.01 or "
            "charuco:8x6,square=0.03,size=0.022. Semicolons part several",
            NULL, GST_FIDUCIAL_PARAM_LIVE),
        load_boards, announce_boards },
    { FIELD (relative_to),
        g_param_spec_string ("relative-to", "Relative to",
            "The marker's id or the board's name in whose frame the other "
            "targets are given (default: the camera's frame)",
            NULL, GST_FIDUCIAL_PARAM_LIVE),
        check_reference },
    { FIELD (pose.method),
        g_param_spec_enum ("method", "Method", "How a pose is found",
            gst_fiducial_enum_register ("GstPlanarPoseMethod", methods),
            FID_METHOD_AUTO, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (pose.algebraic.normal),
        g_param_spec_enum ("normal", "Normal",
            "How method=algebraic merges the normals of sets of four corners",
            gst_fiducial_enum_register ("GstPlanarPoseNormal", normals),
            FID_NORMAL_WEIGHTED, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (pose.algebraic.smooth_rotation),
        g_param_spec_boolean ("smooth-rotation", "Smooth rotation",
            "Whether method=algebraic smooths the turn about the normal", FALSE,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (time_constant),
        g_param_spec_uint64 ("time-constant", "Time constant",
            "Of the smoothing of method=algebraic, in nanoseconds", 0,
            3600 * GST_SECOND, llround (FID_DEFAULT_TIME_CONSTANT * GST_SECOND),
            GST_FIDUCIAL_PARAM_LIVE),
        .tolerant = TRUE },
  };

  gst_fiducial_properties_install (klass,
      G_STRUCT_OFFSET (GstPlanarPose, properties), sizeof (Properties),
      properties, G_N_ELEMENTS (properties));
}

static void
gst_planar_pose_class_init (GstPlanarPoseClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->finalize = gst_planar_pose_finalize;
  install_properties (object_class);

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Planar pose",
      "Filter/Analyzer/Video",
      "Finds the poses of markers, boards and rigid bodies from their corners",
      GST_FIDUCIAL_AUTHOR);

  trans_class->start = gst_planar_pose_start;
  trans_class->stop = gst_planar_pose_stop;
  trans_class->query = gst_planar_pose_query;
  trans_class->sink_event = gst_planar_pose_sink_event;
  trans_class->transform_ip = gst_planar_pose_transform_ip;
}

static void
gst_planar_pose_init (GstPlanarPose *self)
{
  gst_fiducial_properties_init (self);
  gst_base_transform_set_in_place (GST_BASE_TRANSFORM (self), TRUE);
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}
