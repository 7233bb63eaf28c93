/**
 * SECTION:element-undistort
 * @title: undistort
 * @see_also: arucodetect, planarpose
 *
 * Removes the lens's distortion from the picture and from the corners of a
 * #GstFiducialMarkerMeta, and attaches the ideal camera that results as a
 * #GstFiducialCameraMeta. `planarpose` allows for the lens by itself, so this
 * element is for people and programs that want straight lines.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2src ! undistort calibration=camera.yaml ! videoconvert ! \
 *     autovideosink
 * ]|
 */
#include "gst/elements/common/frame.h"
#include "gst/elements/common/gstfiducialcalibrated.h"
#include "gst/elements/common/properties.h"
#include "gst/elements/elements.h"
#include "gst/elements/undistort/metas.h"
#include "gst/elements/undistort/picture.h"

GST_DEBUG_CATEGORY_STATIC (undistort_debug);
#define GST_CAT_DEFAULT undistort_debug

#define MAX_THREADS 64

#define GST_TYPE_UNDISTORT (gst_undistort_get_type ())
G_DECLARE_FINAL_TYPE (GstUndistort, gst_undistort, GST, UNDISTORT,
    GstFiducialCalibrated)

typedef enum
{
  GST_UNDISTORT_MODE_IMAGE,
  GST_UNDISTORT_MODE_POINTS,
} GstUndistortMode;

typedef struct
{
  GstUndistortMode mode;
  gdouble alpha;
  guint n_threads;
} Properties;

#define FIELD(name) G_STRUCT_OFFSET (Properties, name)

/* What becomes of the buffer at hand. */
typedef enum
{
  TASK_NONE, /* there is no calibration */
  TASK_ATTACH_LENS, /* there is nothing to correct */
  TASK_POINTS,
  TASK_IMAGE,
} Task;

struct _GstUndistort
{
  GstFiducialCalibrated parent;

  Properties properties; /* under the object lock */

  /* The streaming thread's. */
  Properties applied;
  GstVideoInfo info;
  GstFiducialCamera camera;
  Task task;
  FidRectifier rectifier;
  GstUndistortPicture *picture; /* made when first needed, as are the workers */
  FidWorkers *workers;
  gboolean told_uncalibrated;
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_FIDUCIAL_VIDEO_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_FIDUCIAL_VIDEO_CAPS));

#define parent_class gst_undistort_parent_class
G_DEFINE_TYPE_WITH_CODE (GstUndistort, gst_undistort,
    GST_TYPE_FIDUCIAL_CALIBRATED,
    GST_DEBUG_CATEGORY_INIT (undistort_debug, "undistort", 0,
        "Lens undistortion"));
GST_ELEMENT_REGISTER_DEFINE (undistort, "undistort", GST_RANK_NONE,
    GST_TYPE_UNDISTORT);

static void
forget_lens (GstUndistort *self)
{
  self->rectifier = (FidRectifier){ 0 };
  g_clear_pointer (&self->picture, gst_undistort_picture_free);
}

static void
apply_properties (GstUndistort *self)
{
  Properties wanted;

  GST_OBJECT_LOCK (self);
  wanted = self->properties;
  GST_OBJECT_UNLOCK (self);

  if (wanted.alpha != self->applied.alpha)
    forget_lens (self);
  if (wanted.n_threads != self->applied.n_threads)
    g_clear_pointer (&self->workers, fid_workers_free);
  self->applied = wanted;
}

static gboolean
gst_undistort_start (GstBaseTransform *trans)
{
  GST_UNDISTORT (trans)->told_uncalibrated = FALSE;
  return TRUE;
}

static gboolean
gst_undistort_stop (GstBaseTransform *trans)
{
  GstUndistort *self = GST_UNDISTORT (trans);

  forget_lens (self);
  g_clear_pointer (&self->workers, fid_workers_free);
  return TRUE;
}

static gboolean
gst_undistort_set_caps (GstBaseTransform *trans, GstCaps *in, GstCaps *out)
{
  GstUndistort *self = GST_UNDISTORT (trans);

  forget_lens (self);
  return gst_video_info_from_caps (&self->info, in);
}

/* A buffer may go on as it came, so upstream can pad its rows only if
 * downstream can read that. */
static gboolean
gst_undistort_filter_meta (GstBaseTransform *trans, GstQuery *query, GType api,
    const GstStructure *params)
{
  return api == GST_VIDEO_META_API_TYPE;
}

static gboolean
gst_undistort_decide_allocation (GstBaseTransform *trans, GstQuery *query)
{
  g_autoptr (GstBufferPool) pool = NULL;
  guint size = 0, min = 0, max = 0;
  GstVideoInfo info;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  if (!caps || !gst_video_info_from_caps (&info, caps))
    return FALSE;

  if (gst_query_get_n_allocation_pools (query) == 0)
    gst_query_add_allocation_pool (query, NULL, 0, 0, 0);
  gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, &min, &max);
  if (!pool)
    pool = gst_video_buffer_pool_new ();

  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL)) {
    GstStructure *config = gst_buffer_pool_get_config (pool);

    gst_buffer_pool_config_set_params (config, caps, MAX (size, info.size), min,
        max);
    gst_buffer_pool_config_add_option (config,
        GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_set_config (pool, config);
  }
  gst_query_set_nth_allocation_pool (query, 0, pool, MAX (size, info.size), min,
      max);
  return GST_BASE_TRANSFORM_CLASS (parent_class)
      ->decide_allocation (trans, query);
}

static Task
choose_task (GstUndistort *self, GstBuffer *buffer)
{
  const FidCamera *lens = &self->camera.camera;

  if (!self->camera.calibrated) {
    if (!self->told_uncalibrated)
      GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
          ("No calibration is set, so nothing is undistorted. Make one with "
           "`fiducial calibrate`"),
          (NULL));
    self->told_uncalibrated = TRUE;
    return TASK_NONE;
  }

  /* New maps for each refinement would stall the stream and jolt the picture.
   */
  if (lens->learnt ? self->rectifier.lens.width == 0
                   : !fid_camera_equal (lens, &self->rectifier.lens)) {
    forget_lens (self);
    self->rectifier = fid_rectifier (lens, self->applied.alpha);
    GST_DEBUG_OBJECT (self, "new lens: fx %g becomes %g at alpha %g", lens->fx,
        self->rectifier.ideal.fx, self->applied.alpha);
  }
  if (fid_camera_equal (&self->rectifier.lens, &self->rectifier.ideal))
    return TASK_ATTACH_LENS;
  if (self->applied.mode == GST_UNDISTORT_MODE_IMAGE)
    return TASK_IMAGE;
  return gst_buffer_get_fiducial_marker_meta (buffer) ? TASK_POINTS
                                                      : TASK_ATTACH_LENS;
}

/* Whether pixels change depends on the buffer's metas, so it cannot be settled
 * at negotiation. Where they do not, they are not copied either. */
static GstFlowReturn
gst_undistort_prepare_output_buffer (GstBaseTransform *trans, GstBuffer *in,
    GstBuffer **out)
{
  GstUndistort *self = GST_UNDISTORT (trans);

  apply_properties (self);
  if (!gst_fiducial_calibrated_get_camera (GST_FIDUCIAL_CALIBRATED (self), in,
          self->info.width, self->info.height, &self->camera))
    return GST_FLOW_ERROR;

  self->task = choose_task (self, in);
  if (self->task == TASK_IMAGE)
    return GST_BASE_TRANSFORM_CLASS (parent_class)
        ->prepare_output_buffer (trans, in, out);

  *out = gst_buffer_is_writable (in) ? in : gst_buffer_copy (in);
  return GST_FLOW_OK;
}

static gboolean
gst_undistort_transform_meta (GstBaseTransform *trans, GstBuffer *out,
    GstMeta *meta, GstBuffer *in)
{
  return gst_undistort_keeps_meta (meta);
}

static gboolean
remap (GstUndistort *self, GstBuffer *in, GstBuffer *out)
{
  GstVideoFrame from, to;
  gboolean mapped;

  if (!self->picture)
    self->picture = gst_undistort_picture_new (&self->rectifier, &self->info);
  if (!self->workers)
    self->workers = fid_workers_new (self->applied.n_threads);

  if (!gst_video_frame_map (&from, &self->info, in,
          GST_MAP_READ | GST_VIDEO_FRAME_MAP_FLAG_NO_REF))
    return FALSE;

  /* The maps are made for the caps' size, whatever a video meta says. */
  mapped = from.info.width >= self->info.width &&
      from.info.height >= self->info.height &&
      gst_video_frame_map (&to, &self->info, out,
          GST_MAP_WRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF);
  if (mapped) {
    gst_undistort_picture_run (self->picture, self->workers, &from, &to);
    gst_video_frame_unmap (&to);
  }
  gst_video_frame_unmap (&from);
  return mapped;
}

static GstFlowReturn
gst_undistort_transform (GstBaseTransform *trans, GstBuffer *in, GstBuffer *out)
{
  GstUndistort *self = GST_UNDISTORT (trans);

  if (self->task == TASK_IMAGE) {
    if (!remap (self, in, out)) {
      GST_ELEMENT_ERROR (self, STREAM, FORMAT,
          ("A buffer does not hold the picture that its caps describe"),
          (NULL));
      return GST_FLOW_ERROR;
    }
    gst_undistort_move_regions (&self->rectifier, out);
  }
  if (self->task == TASK_IMAGE || self->task == TASK_POINTS) {
    FidRectifier present =
        fid_rectifier_follow (&self->rectifier, &self->camera.camera);

    gst_undistort_move_markers (&present, out);
    self->camera.camera = present.ideal;
    self->camera.rectified = TRUE;
  }
  if (self->task != TASK_NONE)
    gst_buffer_add_fiducial_camera_meta (out, self->camera);
  return GST_FLOW_OK;
}

static void
install_properties (gpointer klass)
{
  static const GEnumValue modes[] = {
    { GST_UNDISTORT_MODE_IMAGE, "The picture and the markers' corners",
        "image" },
    { GST_UNDISTORT_MODE_POINTS, "The markers' corners alone", "points" },
    { 0 },
  };
  const GstFiducialProperty properties[] = {
    { FIELD (mode),
        g_param_spec_enum ("mode", "Mode", "What to correct",
            gst_fiducial_enum_register ("GstUndistortMode", modes),
            GST_UNDISTORT_MODE_IMAGE, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (alpha),
        g_param_spec_double ("alpha", "Alpha",
            "From 0, which crops to leave no black border, to 1, which keeps "
            "the whole view",
            0, 1, 0, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (n_threads),
        g_param_spec_uint ("n-threads", "Threads",
            "How many threads share a frame (0: one for each processor)", 0,
            MAX_THREADS, 1, GST_FIDUCIAL_PARAM_LIVE | G_PARAM_LAX_VALIDATION) },
  };

  gst_fiducial_properties_install (klass,
      G_STRUCT_OFFSET (GstUndistort, properties), sizeof (Properties),
      properties, G_N_ELEMENTS (properties));
}

static void
gst_undistort_class_init (GstUndistortClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  install_properties (klass);
  trans_class->start = gst_undistort_start;
  trans_class->stop = gst_undistort_stop;
  trans_class->set_caps = gst_undistort_set_caps;
  trans_class->filter_meta = gst_undistort_filter_meta;
  trans_class->decide_allocation = gst_undistort_decide_allocation;
  trans_class->prepare_output_buffer = gst_undistort_prepare_output_buffer;
  trans_class->transform_meta = gst_undistort_transform_meta;
  trans_class->transform = gst_undistort_transform;

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Lens undistortion",
      "Filter/Effect/Video",
      "Removes a lens's distortion from the picture and from markers' corners",
      GST_FIDUCIAL_AUTHOR);
}

static void
gst_undistort_init (GstUndistort *self)
{
  gst_fiducial_properties_init (self);
}
