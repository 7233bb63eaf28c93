/**
 * SECTION:element-poseoverlay
 *
 * Draws what the metas hold onto the picture: the markers' outlines and ids,
 * each target's axes, omega vector, rate and state, a scrolling plot of one
 * target's raw and filtered rate, and how well the camera is known.
 *
 * |[
 * gst-launch-1.0 v4l2src ! arucodetect ! planarpose ! ekfangvel ! \
 *     poseoverlay ! videoconvert ! autovideosink
 * ]|
 */
#include "gst/elements/common/frame.h"
#include "gst/elements/common/properties.h"
#include "gst/elements/common/records.h"
#include "gst/elements/elements.h"
#include "lib/draw/annotate.h"
#include "lib/draw/plots/history.h"

#include <gst/video/gstvideofilter.h>

GST_DEBUG_CATEGORY_STATIC (poseoverlay_debug);
#define GST_CAT_DEFAULT poseoverlay_debug

#define GST_TYPE_POSE_OVERLAY (gst_pose_overlay_get_type ())
G_DECLARE_FINAL_TYPE (GstPoseOverlay, gst_pose_overlay, GST, POSE_OVERLAY,
    GstVideoFilter)

#define DEFAULT_PLOT_SPAN (10 * GST_SECOND)

typedef struct
{
  FidRateUnit unit;
  gboolean plot;
  GstClockTime span;
  gchar *target;
  gboolean camera_status;
} Settings;

#define FIELD(name) G_STRUCT_OFFSET (Settings, name)

struct _GstPoseOverlay
{
  GstVideoFilter parent;

  Settings settings; /* under the object lock */

  /* The streaming thread's. */
  FidRateHistory history;
  FidAdviser adviser;
  FidPanel status_panel;
};

#define parent_class gst_pose_overlay_parent_class
G_DEFINE_TYPE_WITH_CODE (GstPoseOverlay, gst_pose_overlay,
    GST_TYPE_VIDEO_FILTER,
    GST_DEBUG_CATEGORY_INIT (poseoverlay_debug, "poseoverlay", 0,
        "Drawing the metas"));
GST_ELEMENT_REGISTER_DEFINE (poseoverlay, "poseoverlay", GST_RANK_NONE,
    GST_TYPE_POSE_OVERLAY);

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_FIDUCIAL_VIDEO_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_FIDUCIAL_VIDEO_CAPS));

static void
blend_image (GstVideoFrame *frame, cairo_surface_t *image, gint x, gint y)
{
  GstVideoFrame layer = { .data[0] = cairo_image_surface_get_data (image) };

  gst_video_info_set_format (&layer.info,
      GST_VIDEO_OVERLAY_COMPOSITION_FORMAT_RGB,
      cairo_image_surface_get_width (image),
      cairo_image_surface_get_height (image));
  layer.info.stride[0] = cairo_image_surface_get_stride (image);
  layer.info.flags |= GST_VIDEO_FLAG_PREMULTIPLIED_ALPHA;
  gst_video_blend (frame, &layer, x, y, 1);
}

/* A drawing is recorded first, so that only the part with ink is blended. */
static cairo_t *
begin_layer (const GstVideoFrame *frame)
{
  cairo_rectangle_t bounds = { 0, 0, frame->info.width, frame->info.height };
  g_autoptr (cairo_surface_t) recording =
      cairo_recording_surface_create (CAIRO_CONTENT_COLOR_ALPHA, &bounds);

  return cairo_create (recording);
}

static void
blend_layer (GstVideoFrame *frame, cairo_t *layer)
{
  g_autoptr (cairo_surface_t) image = NULL;
  g_autoptr (cairo_t) cr = NULL;
  cairo_rectangle_t ink;

  cairo_recording_surface_ink_extents (cairo_get_target (layer), &ink.x, &ink.y,
      &ink.width, &ink.height);
  if (ink.width < 1 || ink.height < 1)
    return;

  image =
      cairo_image_surface_create (CAIRO_FORMAT_ARGB32, ink.width, ink.height);
  cr = cairo_create (image);
  cairo_set_source_surface (cr, cairo_get_target (layer), -ink.x, -ink.y);
  cairo_paint (cr);
  cairo_surface_flush (image);
  if (cairo_status (cr) == CAIRO_STATUS_SUCCESS)
    blend_image (frame, image, ink.x, ink.y);
}

/* Corners and a camera of some other picture are not drawn. */
static FidRecord
record_of (GstVideoFilter *filter, const GstVideoFrame *frame)
{
  FidRecord record = { .width = frame->info.width,
    .height = frame->info.height };

  gst_fiducial_record_from_buffer (&record, frame->buffer,
      &GST_BASE_TRANSFORM (filter)->segment);
  if (record.width != frame->info.width ||
      record.height != frame->info.height) {
    GST_DEBUG_OBJECT (filter, "markers not drawn: they are of a %dx%d picture",
        record.width, record.height);
    record.width = frame->info.width;
    record.height = frame->info.height;
    record.markers = NULL;
    record.has_camera = FALSE;
  }
  return record;
}

static GstFlowReturn
gst_pose_overlay_transform_frame_ip (GstVideoFilter *filter,
    GstVideoFrame *frame)
{
  GstPoseOverlay *self = GST_POSE_OVERLAY (filter);
  FidRecord record = record_of (filter, frame);
  g_autoptr (cairo_t) targets = begin_layer (frame);
  FidAdvice advice = fid_adviser_advise (&self->adviser, &record);
  gchar target[FID_NAME_SIZE];
  Settings settings;
  cairo_rectangle_t panels[2];
  guint n_panels = 0;
  gdouble span;

  GST_OBJECT_LOCK (self);
  settings = self->settings;
  g_strlcpy (target, settings.target ? settings.target : "", sizeof (target));
  GST_OBJECT_UNLOCK (self);

  span = (gdouble) settings.span / GST_SECOND;
  fid_rate_history_add (&self->history, &record, *target ? target : NULL, span);
  if (settings.plot) {
    g_autoptr (cairo_t) plot = begin_layer (frame);

    panels[n_panels++] = fid_annotate_history (plot, &record, &self->history,
        span, settings.unit);
    blend_layer (frame, plot);
  }
  if (settings.camera_status) {
    g_autoptr (cairo_t) status = begin_layer (frame);

    panels[n_panels++] =
        fid_annotate_camera (status, &record, &self->status_panel, advice);
    blend_layer (frame, status);
  }

  fid_annotate_targets (targets, &record, settings.unit, panels, n_panels);
  blend_layer (frame, targets);
  return GST_FLOW_OK;
}

static gboolean
gst_pose_overlay_start (GstBaseTransform *trans)
{
  return gst_fiducial_properties_start (trans);
}

static gboolean
gst_pose_overlay_stop (GstBaseTransform *trans)
{
  GstPoseOverlay *self = GST_POSE_OVERLAY (trans);

  g_array_set_size (self->history.points, 0);
  self->history.panel = self->status_panel = (FidPanel){ 0 };
  self->adviser = (FidAdviser){ 0 };
  return TRUE;
}

static void
gst_pose_overlay_finalize (GObject *object)
{
  g_array_unref (GST_POSE_OVERLAY (object)->history.points);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
install_properties (gpointer klass)
{
  static const GEnumValue units[] = {
    { FID_RATE_DEGREES, "Degrees a second", "degrees" },
    { FID_RATE_RPM, "Turns a minute", "rpm" },
    { FID_RATE_RADIANS, "Radians a second", "radians" },
    { 0 },
  };
  const GstFiducialProperty properties[] = {
    { FIELD (unit),
        g_param_spec_enum ("units", "Units", "What rates are shown in",
            gst_fiducial_enum_register ("GstPoseOverlayUnits", units),
            FID_RATE_DEGREES, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (plot),
        g_param_spec_boolean ("plot", "Plot",
            "Draw a scrolling plot of the raw and the filtered rate", TRUE,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (span),
        g_param_spec_uint64 ("plot-span", "Plot span",
            "How far back the plot reaches, in nanoseconds", GST_SECOND / 10,
            3600 * GST_SECOND, DEFAULT_PLOT_SPAN, GST_FIDUCIAL_PARAM_LIVE),
        .tolerant = TRUE },
    { FIELD (target),
        g_param_spec_string ("plot-target", "Plot target",
            "The name of the target to plot (default: the first one seen)",
            NULL, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (camera_status),
        g_param_spec_boolean ("camera-status", "Camera status",
            "Say how well the camera is known, and how a marker can teach it",
            TRUE, GST_FIDUCIAL_PARAM_LIVE) },
  };

  gst_fiducial_properties_install (klass,
      G_STRUCT_OFFSET (GstPoseOverlay, settings), sizeof (Settings), properties,
      G_N_ELEMENTS (properties));
}

static void
gst_pose_overlay_class_init (GstPoseOverlayClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->finalize = gst_pose_overlay_finalize;
  install_properties (object_class);

  trans_class->propose_allocation = gst_fiducial_propose_allocation;
  trans_class->start = gst_pose_overlay_start;
  trans_class->stop = gst_pose_overlay_stop;
  GST_VIDEO_FILTER_CLASS (klass)->transform_frame_ip =
      gst_pose_overlay_transform_frame_ip;

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Pose overlay",
      "Filter/Editor/Video",
      "Draws markers, axes, angular velocities and a plot of the rate",
      GST_FIDUCIAL_AUTHOR);
}

static void
gst_pose_overlay_init (GstPoseOverlay *self)
{
  gst_fiducial_properties_init (self);
  self->history.points = g_array_new (FALSE, FALSE, sizeof (FidPlotPoint));
  /* A late frame still carries measurements that somebody may want. */
  gst_base_transform_set_qos_enabled (GST_BASE_TRANSFORM (self), FALSE);
}
