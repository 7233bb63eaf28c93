/**
 * SECTION:element-markertestsrc
 *
 * A simulated camera that looks at a moving marker or board. Each frame carries
 * the camera as a #GstFiducialCameraMeta, and the true motion as a truth meta,
 * which no estimator reads.
 *
 * |[
 * gst-launch-1.0 -m markertestsrc is-live=true omega=3 ! arucodetect ! \
 *     planarpose ! ekfangvel ! fakesink
 * ]|
 */
#include "gst/elements/common/calibration.h"
#include "gst/elements/common/frame.h"
#include "gst/elements/common/properties.h"
#include "gst/elements/elements.h"
#include "gst/meta/private.h"
#include "lib/render/scene.h"

#include <gst/base/gstpushsrc.h>

GST_DEBUG_CATEGORY_STATIC (markertestsrc_debug);
#define GST_CAT_DEFAULT markertestsrc_debug

#define GST_TYPE_MARKER_TEST_SRC (gst_marker_test_src_get_type ())
G_DECLARE_FINAL_TYPE (GstMarkerTestSrc, gst_marker_test_src, GST,
    MARKER_TEST_SRC, GstPushSrc)

#define DEFAULT_WIDTH 640
#define DEFAULT_HEIGHT 480
#define DEFAULT_FPS 30
#define GAMMA 2.2
#define READOUT_NOT_SET (-1)
#define MAX_TIME ((gint64) (FID_SHUTTER_MAX_TIME * GST_SECOND))

/* The default lens has a webcam's barrel. */
#define DEFAULT_K1 -0.2
#define DEFAULT_K2 0.08

typedef struct
{
  FidSceneSettings scene;
  GstClockTime exposure;
  gint64 readout_time;
  gchar *calibration;
  gboolean is_live;
} Settings;

#define FIELD(name) G_STRUCT_OFFSET (Settings, name)

struct _GstMarkerTestSrc
{
  GstPushSrc parent;

  Settings settings; /* under the object lock; read at the start */
  GstClockTime period; /* under the object lock */

  /* The streaming thread's. */
  FidScene *scene;
  GstFiducialCalibration calibration; /* not known for the default lens */
  gint64 readout_time;
  FidCamera camera; /* as the meta tells it */
  GstVideoInfo info;
  GstClockTime origin; /* the time of the last seek or change of frame rate */
  guint64 n_frames; /* since then */
};

#define parent_class gst_marker_test_src_parent_class
G_DEFINE_TYPE_WITH_CODE (GstMarkerTestSrc, gst_marker_test_src,
    GST_TYPE_PUSH_SRC,
    GST_DEBUG_CATEGORY_INIT (markertestsrc_debug, "markertestsrc", 0,
        "Simulated camera"));
GST_ELEMENT_REGISTER_DEFINE (markertestsrc, "markertestsrc", GST_RANK_NONE,
    GST_TYPE_MARKER_TEST_SRC);

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_FIDUCIAL_VIDEO_CAPS));

static gboolean
load_scene (gpointer element, gconstpointer data, GError **error)
{
  GstMarkerTestSrc *self = element;
  const Settings *settings = data;
  FidSceneSettings scene = settings->scene;

  self->readout_time = settings->readout_time;
  scene.sensor.gamma = GAMMA;
  scene.exposure = (gdouble) settings->exposure / GST_SECOND;
  if (gst_fiducial_calibration_load (self, settings->calibration, NULL,
          &self->calibration, error))
    self->scene = fid_scene_new (&scene, error);
  return self->scene != NULL;
}

static void
set_live (gpointer element)
{
  gboolean live;

  g_object_get (element, "is-live", &live, NULL);
  gst_base_src_set_live (element, live);
}

static gboolean
gst_marker_test_src_stop (GstBaseSrc *src)
{
  g_clear_pointer (&GST_MARKER_TEST_SRC (src)->scene, fid_scene_free);
  return TRUE;
}

static gboolean
gst_marker_test_src_start (GstBaseSrc *src)
{
  GstMarkerTestSrc *self = GST_MARKER_TEST_SRC (src);

  gst_video_info_init (&self->info);
  self->origin = self->n_frames = 0;
  return gst_fiducial_properties_start (self);
}

static GstCaps *
gst_marker_test_src_fixate (GstBaseSrc *src, GstCaps *caps)
{
  const FidCamera *calibration = &GST_MARKER_TEST_SRC (src)->calibration.camera;
  GstStructure *video;

  caps = gst_caps_make_writable (gst_caps_truncate (caps));
  video = gst_caps_get_structure (caps, 0);
  gst_structure_fixate_field_nearest_int (video, "width",
      calibration->width ? calibration->width : DEFAULT_WIDTH);
  gst_structure_fixate_field_nearest_int (video, "height",
      calibration->height ? calibration->height : DEFAULT_HEIGHT);
  gst_structure_fixate_field_nearest_fraction (video, "framerate", DEFAULT_FPS,
      1);
  if (gst_structure_has_field (video, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (video, "pixel-aspect-ratio", 1,
        1);
  return GST_BASE_SRC_CLASS (parent_class)->fixate (src, caps);
}

static GstClockTime
frame_time (const GstMarkerTestSrc *self, guint64 frame)
{
  /* Caps with a variable rate get the default one. */
  if (self->info.fps_n == 0)
    return self->origin +
        gst_util_uint64_scale (frame, GST_SECOND, DEFAULT_FPS);
  return self->origin +
      gst_util_uint64_scale (frame, self->info.fps_d * GST_SECOND,
          self->info.fps_n);
}

/* The meta tells what a calibration would: the times that properties give are
 * left for a detector to learn. */
static void
simulate_camera (GstMarkerTestSrc *self)
{
  FidCamera simulated = self->camera;

  if (self->readout_time != READOUT_NOT_SET) {
    simulated.shutter =
        (FidShutter){ TRUE, (gdouble) self->readout_time / GST_SECOND };
    self->camera.shutter = (FidShutter){ 0 };
  }
  self->camera.shutter.has_exposure = FALSE;
  self->camera.shutter.exposure = 0;

  GST_DEBUG_OBJECT (self, "simulating %dx%d with fx %g and a readout of %g s",
      simulated.width, simulated.height, simulated.fx,
      simulated.shutter.readout);
  fid_scene_set_camera (self->scene, &simulated);
}

static gboolean
choose_camera (GstMarkerTestSrc *self, gint width, gint height)
{
  if (!self->calibration.known) {
    self->camera = fid_camera_from_fov (width, height, FID_CAMERA_ASSUMED_FOV);
    self->camera.n_distortion = 5;
    self->camera.distortion[FID_K1] = DEFAULT_K1;
    self->camera.distortion[FID_K2] = DEFAULT_K2;
  } else if (!gst_fiducial_calibration_fit (self, &self->calibration, width,
                 height, &self->camera)) {
    return FALSE;
  }
  simulate_camera (self);
  return TRUE;
}

static gboolean
gst_marker_test_src_set_caps (GstBaseSrc *src, GstCaps *caps)
{
  GstMarkerTestSrc *self = GST_MARKER_TEST_SRC (src);
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, caps) ||
      !choose_camera (self, info.width, info.height))
    return FALSE;

  self->origin = frame_time (self, self->n_frames);
  self->n_frames = 0;
  self->info = info;

  GST_OBJECT_LOCK (self);
  self->period = frame_time (self, 1) - self->origin;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

/* As videotestsrc answers: a late frame is still rendered, so any delay is
 * borne. */
static gboolean
gst_marker_test_src_query (GstBaseSrc *src, GstQuery *query)
{
  GstClockTime period;

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (parent_class)->query (src, query);

  GST_OBJECT_LOCK (src);
  period = GST_MARKER_TEST_SRC (src)->period;
  GST_OBJECT_UNLOCK (src);
  gst_query_set_latency (query, gst_base_src_is_live (src), period,
      GST_CLOCK_TIME_NONE);
  return TRUE;
}

static gboolean
gst_marker_test_src_is_seekable (GstBaseSrc *src)
{
  return !gst_base_src_is_live (src);
}

static gboolean
gst_marker_test_src_do_seek (GstBaseSrc *src, GstSegment *segment)
{
  GstMarkerTestSrc *self = GST_MARKER_TEST_SRC (src);

  if (segment->rate < 0)
    return FALSE;

  segment->time = segment->start;
  self->origin = segment->position;
  self->n_frames = 0;
  return TRUE;
}

static void
gst_marker_test_src_get_times (GstBaseSrc *src, GstBuffer *buffer,
    GstClockTime *start, GstClockTime *end)
{
  *start = *end = GST_CLOCK_TIME_NONE;
  if (gst_base_src_is_live (src)) {
    *start = GST_BUFFER_PTS (buffer);
    *end = *start + GST_BUFFER_DURATION (buffer);
  }
}

static GstFlowReturn
gst_marker_test_src_create (GstPushSrc *src, GstBuffer **out)
{
  GstMarkerTestSrc *self = GST_MARKER_TEST_SRC (src);
  GstClockTime time = frame_time (self, self->n_frames);
  g_autoptr (GstBuffer) buffer = NULL;
  GstVideoFrame frame;
  FidMotion truth;

  buffer = gst_buffer_new_allocate (NULL, self->info.size, NULL);
  if (!buffer ||
      !gst_video_frame_map (&frame, &self->info, buffer, GST_MAP_WRITE))
    return GST_FLOW_ERROR;
  gst_fiducial_frame_fill (&frame,
      fid_scene_render (self->scene, (gdouble) time / GST_SECOND, &truth));
  gst_video_frame_unmap (&frame);

  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_DURATION (buffer) = frame_time (self, ++self->n_frames) - time;
  gst_buffer_add_fiducial_camera_meta (buffer,
      (GstFiducialCamera){ self->camera, .calibrated = TRUE });
  g_array_append_val (gst_buffer_add_fiducial_truth_meta (buffer)->motions,
      truth);
  *out = g_steal_pointer (&buffer);
  return GST_FLOW_OK;
}

static void
install_properties (gpointer klass)
{
  static const GEnumValue motions[] = {
    { FID_TRAJECTORY_STILL, "At rest", "still" },
    { FID_TRAJECTORY_SPIN, "Turning steadily, at omega about the axis",
        "spin" },
    { FID_TRAJECTORY_TUMBLE, "Waved by hand", "tumble" },
    { FID_TRAJECTORY_APPROACH, "Coming in from five times the distance",
        "approach" },
    { 0 },
  };
  const GParamFlags flags = GST_FIDUCIAL_PARAM_READY;
  const GstFiducialProperty properties[] = {
    { FIELD (scene.dictionary),
        g_param_spec_string ("dictionary", "Dictionary",
            "The marker's dictionary, and that of a board that names none",
            "4x4_50", flags) },
    { FIELD (scene.id),
        g_param_spec_int ("id", "Id", "The marker's id", 0, G_MAXINT, 7, flags),
        .tolerant = TRUE },
    { FIELD (scene.marker_size),
        g_param_spec_double ("marker-size", "Marker size",
            "The side of the marker's black square, or of a newer AprilTag's "
            "white one, in metres (positive, unless there is a board)",
            0, 1e6, 0.1, flags) },
    { FIELD (scene.board),
        g_param_spec_string ("board", "Board",
            "A board to show in place of the marker: a file, or its inline "
            "form",
            NULL, flags),
        load_scene },
    { FIELD (calibration),
        g_param_spec_string ("calibration", "Calibration",
            "The camera to simulate: a file, or its numbers (default: a "
            "webcam)",
            NULL, flags),
        load_scene },
    { FIELD (scene.motion),
        g_param_spec_enum ("motion", "Motion", "How the target moves",
            gst_fiducial_enum_register ("GstMarkerTestSrcMotion", motions),
            FID_TRAJECTORY_SPIN, flags) },
    { FIELD (scene.rate),
        g_param_spec_double ("omega", "Omega", "The rate of a spin, in rad/s",
            -1e6, 1e6, G_PI / 2, flags),
        .tolerant = TRUE },
    { FIELD (scene.axis),
        g_param_spec_string ("axis", "Axis",
            "The axis of a spin in the target's frame, as x,y,z", "0,0,1",
            flags) },
    { FIELD (scene.distance),
        g_param_spec_double ("distance", "Distance",
            "From the camera to the target's centre, in metres (0: to suit its "
            "size)",
            0, 1e6, 0, flags),
        .tolerant = TRUE },
    { FIELD (scene.tilt),
        g_param_spec_double ("tilt", "Tilt",
            "How far the target leans back from facing the camera, in degrees",
            -180, 180, 25, flags),
        .tolerant = TRUE },
    { FIELD (scene.sensor.blur),
        g_param_spec_double ("blur", "Blur",
            "The sigma of the optical blur, in pixels", 0, 50, 0.7, flags),
        .tolerant = TRUE },
    { FIELD (exposure),
        g_param_spec_uint64 ("exposure", "Exposure",
            "How long the shutter is open, in nanoseconds (0: no motion blur)",
            0, GST_SECOND, 0, flags),
        .tolerant = TRUE },
    { FIELD (readout_time),
        g_param_spec_int64 ("readout-time", "Readout time",
            "Nanoseconds from the first row to the last: 0 for a global "
            "shutter, and negative from bottom to top (-1: the calibration's, "
            "or else 0)",
            -MAX_TIME, MAX_TIME, READOUT_NOT_SET, flags) },
    { FIELD (scene.sensor.noise),
        g_param_spec_double ("noise", "Noise",
            "The sigma of the sensor's noise at full white, as a share of that "
            "light",
            0, 1, 0.015, flags),
        .tolerant = TRUE },
    { FIELD (scene.sensor.seed),
        g_param_spec_uint ("seed", "Seed",
            "Chooses the noise, and the path of a tumble or an approach", 0,
            G_MAXUINT, 0, flags) },
    { FIELD (is_live),
        g_param_spec_boolean ("is-live", "Is live",
            "Deliver frames in real time, as a camera does", FALSE, flags),
        .changed = set_live },
  };

  gst_fiducial_properties_install (klass,
      G_STRUCT_OFFSET (GstMarkerTestSrc, settings), sizeof (Settings),
      properties, G_N_ELEMENTS (properties));
}

static void
gst_marker_test_src_class_init (GstMarkerTestSrcClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *src_class = GST_BASE_SRC_CLASS (klass);

  install_properties (klass);
  src_class->start = gst_marker_test_src_start;
  src_class->stop = gst_marker_test_src_stop;
  src_class->fixate = gst_marker_test_src_fixate;
  src_class->set_caps = gst_marker_test_src_set_caps;
  src_class->query = gst_marker_test_src_query;
  src_class->is_seekable = gst_marker_test_src_is_seekable;
  src_class->do_seek = gst_marker_test_src_do_seek;
  src_class->get_times = gst_marker_test_src_get_times;
  GST_PUSH_SRC_CLASS (klass)->create = gst_marker_test_src_create;

  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Marker test source",
      "Source/Video",
      "Simulates a camera that looks at a moving marker or board",
      GST_FIDUCIAL_AUTHOR);
}

static void
gst_marker_test_src_init (GstMarkerTestSrc *self)
{
  gst_fiducial_properties_init (self);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}
