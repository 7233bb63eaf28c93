/**
 * SECTION:element-ekfangvel
 * @title: ekfangvel
 *
 * Estimates each target's angular velocity from its poses, and attaches a
 * #GstFiducialMotionMeta. It reads only metas, so it takes any caps.
 *
 * With #GstEkfAngVel:post-messages it posts these element messages, each with
 * `target`, `timestamp`, `stream-time` and `running-time`, and with
 * `relative_to` if the target is measured against another:
 *
 * - `track-found` and `track-lost`.
 * - `angular-velocity`, every #GstEkfAngVel:interval: `degrees-per-second`,
 *   `rpm` and `radians-per-second`; `omega-x`, `omega-y` and `omega-z` in the
 *   target's frame and their error `sigma`, in rad/s; `angle` in radians;
 *   `state` and `aliased`.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -m v4l2src ! arucodetect ! planarpose ! ekfangvel ! fakesink
 * ]|
 */
#include "gst/elements/common/log.h"
#include "gst/elements/common/properties.h"
#include "gst/elements/ekfangvel/messages.h"
#include "gst/elements/ekfangvel/queue.h"
#include "gst/elements/ekfangvel/settings.h"
#include "gst/elements/ekfangvel/time.h"
#include "gst/elements/ekfangvel/warnings.h"
#include "gst/elements/elements.h"
#include "gst/meta/private.h"

GST_DEBUG_CATEGORY (gst_ekfangvel_debug);
#define GST_CAT_DEFAULT gst_ekfangvel_debug

#define GST_TYPE_EKFANGVEL (gst_ekfangvel_get_type ())
G_DECLARE_FINAL_TYPE (GstEkfAngVel, gst_ekfangvel, GST, EKFANGVEL, GstElement)

/* Not a GstBaseTransform, which would move a held buffer's DISCONT flag. */
struct _GstEkfAngVel
{
  GstElement parent;
  GstPad *sinkpad, *srcpad;

  /* Under the object lock. */
  GstEkfAngVelSettings settings;
  GstClockTime period;

  /* The streaming thread's. */
  FidMultiFilter *multi_filter;
  GstEkfAngVelTime time;
  GstEkfAngVelReporter reporter;
  GstEkfAngVelQueue *queue;
  gdouble time_scale; /* of the present tracks */
  GstEkfAngVelWarnings warnings;
};

#define parent_class gst_ekfangvel_parent_class
G_DEFINE_TYPE_WITH_CODE (GstEkfAngVel, gst_ekfangvel, GST_TYPE_ELEMENT,
    GST_DEBUG_CATEGORY_INIT (gst_ekfangvel_debug, "ekfangvel", 0,
        "Angular velocity"));
GST_ELEMENT_REGISTER_DEFINE (ekfangvel, "ekfangvel", GST_RANK_NONE,
    GST_TYPE_EKFANGVEL);

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

static GstEkfAngVelSettings
get_settings (GstEkfAngVel *self)
{
  GstEkfAngVelSettings settings;

  GST_OBJECT_LOCK (self);
  settings = self->settings;
  GST_OBJECT_UNLOCK (self);
  return settings;
}

static void
end_tracks (GstEkfAngVel *self, const gchar *reason)
{
  if (self->time.running)
    GST_DEBUG_OBJECT (self, "tracks restarted: %s", reason);
  fid_multi_filter_reset (self->multi_filter);
  self->time.running = FALSE;
}

static GstClockTime
get_longest_wait (const GstEkfAngVelSettings *settings)
{
  return MAX (settings->lag, settings->max_lag);
}

static void
attach_real_time (GstEkfAngVel *self, GstBuffer *buffer)
{
  const GstSegment *segment = &self->time.segment;
  GstClockTime time = GST_BUFFER_PTS (buffer);
  gdouble real;

  if (segment->format == GST_FORMAT_TIME)
    time = gst_segment_to_stream_time (segment, GST_FORMAT_TIME, time);
  real = round ((gdouble) time * self->time_scale);
  if (self->time_scale != 1 && GST_CLOCK_TIME_IS_VALID (time) &&
      real < (gdouble) G_MAXINT64)
    gst_buffer_get_fiducial_motion_meta (buffer)->real_time = real;
}

static GstFlowReturn
push_oldest (GstEkfAngVel *self, const GstEkfAngVelSettings *settings)
{
  GstEkfAngVelFrame frame =
      gst_ekfangvel_queue_pop (self->queue, settings->lag);
  GstBuffer *buffer = frame.buffer;
  GArray *motions = gst_buffer_get_fiducial_motion_meta (buffer)->motions;
  GstEkfAngVelReport report = { .estimates = frame.estimates,
    .motions = motions,
    .timestamp = GST_BUFFER_PTS (buffer),
    .segment = &self->time.segment,
    .elapsed = frame.elapsed };

  if (gst_ekfangvel_time_is_reversed (&self->time))
    for (guint i = 0; i < motions->len; i++)
      fid_motion_reverse (&g_array_index (motions, FidMotion, i));
  attach_real_time (self, buffer);
  if (settings->post_messages)
    gst_ekfangvel_reporter_post (&self->reporter, GST_ELEMENT (self), &report,
        settings->interval);

  g_array_unref (frame.estimates);
  return gst_pad_push (self->srcpad, buffer);
}

/* Pushes the buffers that have waited long enough, or @all. */
static GstFlowReturn
push_due (GstEkfAngVel *self, const GstEkfAngVelSettings *settings,
    gboolean all)
{
  GstFlowReturn flow = GST_FLOW_OK;

  while (flow == GST_FLOW_OK && !gst_ekfangvel_queue_is_empty (self->queue) &&
      (all ||
          gst_ekfangvel_queue_is_due (self->queue, settings->lag,
              settings->max_lag)))
    flow = push_oldest (self, settings);
  return flow;
}

/* If downstream refuses a buffer, it will refuse the next one too, and the
 * chain function tells upstream then. */
static GstFlowReturn
drain (GstEkfAngVel *self)
{
  GstEkfAngVelSettings settings = get_settings (self);
  GstFlowReturn flow = push_due (self, &settings, TRUE);

  gst_ekfangvel_queue_clear (self->queue);
  return flow;
}

/* At the end no next buffer comes. Whoever returns GST_FLOW_ERROR has posted an
 * error already. */
static void
drain_at_end (GstEkfAngVel *self)
{
  GstFlowReturn flow = drain (self);

  if (flow == GST_FLOW_NOT_NEGOTIATED || flow == GST_FLOW_NOT_SUPPORTED)
    GST_ELEMENT_FLOW_ERROR (self, flow);
}

static FidMultiFilterFrame
read_frame (GstBuffer *buffer, gdouble duration)
{
  const GstFiducialPoseMeta *poses = gst_buffer_get_fiducial_pose_meta (buffer);
  const GstFiducialMarkerMeta *markers =
      gst_buffer_get_fiducial_marker_meta (buffer);
  const GstFiducialCameraMeta *camera =
      gst_buffer_get_fiducial_camera_meta (buffer);
  FidMultiFilterFrame frame = { .duration = duration,
    .camera = camera ? &camera->value.camera : NULL };

  if (poses) {
    frame.poses = (const FidPose *) poses->poses->data;
    frame.n_poses = poses->poses->len;
  }
  if (markers) {
    frame.markers = (const FidMarker *) markers->markers->data;
    frame.n_markers = markers->markers->len;
  }
  return frame;
}

/* Returns the frame's estimates, or NULL with an error posted. */
static GArray *
estimate (GstEkfAngVel *self, const GstEkfAngVelSettings *settings,
    GstBuffer *buffer)
{
  FidMultiFilterSettings filter_settings =
      gst_ekfangvel_settings_for_filter (settings);
  GstEkfAngVelTick tick;
  FidMultiFilterFrame frame;
  GST_FIDUCIAL_LOG_SCOPE (self);

  if (!gst_ekfangvel_time_step (&self->time, buffer,
          settings->reference_timestamps, &tick)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("Buffers have no timestamps and the caps no frame rate, so there is "
         "no time to measure a rate by"),
        ("Put a framerate in the caps, or set do-timestamp on a live source"));
    gst_fiducial_stop_gst_launch (self);
    return NULL;
  }
  frame = read_frame (buffer, tick.duration * settings->time_scale);
  GST_DEBUG_OBJECT (self,
      "%u poses at %" GST_TIME_FORMAT ", %g s after the last frame",
      frame.n_poses, GST_TIME_ARGS (GST_BUFFER_PTS (buffer)), frame.duration);

  if (tick.guessed)
    gst_ekfangvel_warn (&self->warnings, self,
        GST_EKFANGVEL_WARNING_NO_TIMESTAMPS);
  if (tick.lacks_reference)
    gst_ekfangvel_warn (&self->warnings, self,
        GST_EKFANGVEL_WARNING_NO_REFERENCE);
  if (fid_multi_filter_lacks_corners (&filter_settings, &frame))
    gst_ekfangvel_warn (&self->warnings, self,
        GST_EKFANGVEL_WARNING_NO_CORNERS);
  return fid_multi_filter_step (self->multi_filter, &filter_settings, &frame);
}

static GstFlowReturn
gst_ekfangvel_chain (GstPad *pad, GstObject *parent, GstBuffer *input)
{
  GstEkfAngVel *self = GST_EKFANGVEL (parent);
  GstEkfAngVelSettings settings = get_settings (self);
  g_autoptr (GstBuffer) buffer = input;
  GArray *estimates;
  GstFlowReturn flow;

  if (settings.time_scale != self->time_scale) {
    drain (self);
    end_tracks (self, "time-scale changed");
    self->time_scale = settings.time_scale;
  }
  estimates = estimate (self, &settings, buffer);
  if (!estimates)
    return GST_FLOW_ERROR;

  gst_ekfangvel_warn_of_motion (&self->warnings, self,
      fid_multi_filter_get_warnings (self->multi_filter));
  gst_ekfangvel_queue_push (self->queue,
      (GstEkfAngVelFrame){ g_steal_pointer (&buffer), estimates,
          self->time.elapsed });
  flow = push_due (self, &settings, FALSE);
  if (!gst_ekfangvel_queue_is_empty (self->queue))
    gst_ekfangvel_queue_copy_newest (self->queue);
  return flow;
}

static void
set_caps (GstEkfAngVel *self, GstEvent *event)
{
  gboolean latency_changed;
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  gst_ekfangvel_time_set_caps (&self->time, caps);
  GST_OBJECT_LOCK (self);
  latency_changed = get_longest_wait (&self->settings) > 0 &&
      self->period != self->time.period;
  self->period = self->time.period;
  GST_OBJECT_UNLOCK (self);

  if (latency_changed)
    gst_ekfangvel_post_latency (self);
}

static gboolean
gst_ekfangvel_sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstEkfAngVel *self = GST_EKFANGVEL (parent);
  GstEventType type = GST_EVENT_TYPE (event);
  const GstSegment *segment;

  /* Events keep their place among the buffers. Tags may overtake: parsers send
   * them often, and each drain cuts the smoothing short. */
  if (type == GST_EVENT_FLUSH_STOP)
    gst_ekfangvel_queue_clear (self->queue);
  else if (type == GST_EVENT_EOS)
    drain_at_end (self);
  else if (GST_EVENT_IS_SERIALIZED (event) && type != GST_EVENT_TAG)
    drain (self);

  if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_STREAM_START) {
    end_tracks (self, "a flush or a new stream");
  } else if (type == GST_EVENT_CAPS) {
    set_caps (self, event);
  } else if (type == GST_EVENT_SEGMENT) {
    gst_event_parse_segment (event, &segment);
    if (gst_ekfangvel_time_set_segment (&self->time, segment))
      end_tracks (self, "a segment does not continue the last");
  }
  return gst_pad_event_default (pad, parent, event);
}

static gboolean
gst_ekfangvel_sink_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_DRAIN)
    drain (GST_EKFANGVEL (parent));
  return gst_pad_query_default (pad, parent, query);
}

/* A buffer leaves when the first one that is a lag later comes. */
static void
add_latency (GstEkfAngVel *self, GstQuery *query)
{
  GstClockTime least, most, own;
  gboolean live;

  GST_OBJECT_LOCK (self);
  own = get_longest_wait (&self->settings);
  if (own > 0 && GST_CLOCK_TIME_IS_VALID (self->period))
    own = (own + self->period - 1) / self->period * self->period;
  GST_OBJECT_UNLOCK (self);

  gst_query_parse_latency (query, &live, &least, &most);
  gst_query_set_latency (query, live, least + own,
      GST_CLOCK_TIME_IS_VALID (most) ? most + own : most);
}

static gboolean
gst_ekfangvel_src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  gboolean answered = gst_pad_query_default (pad, parent, query);

  if (answered && GST_QUERY_TYPE (query) == GST_QUERY_LATENCY)
    add_latency (GST_EKFANGVEL (parent), query);
  return answered;
}

static void
reset (GstEkfAngVel *self)
{
  gst_ekfangvel_queue_clear (self->queue);
  fid_multi_filter_reset (self->multi_filter);
  gst_ekfangvel_time_init (&self->time);
  gst_ekfangvel_reporter_clear (&self->reporter);
  self->warnings = (GstEkfAngVelWarnings){ 0 };
}

static GstStateChangeReturn
gst_ekfangvel_change_state (GstElement *element, GstStateChange transition)
{
  GstEkfAngVel *self = GST_EKFANGVEL (element);
  GstStateChangeReturn result;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED &&
      !gst_fiducial_properties_start (self))
    return GST_STATE_CHANGE_FAILURE;

  result = GST_ELEMENT_CLASS (parent_class)->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    reset (self);
  return result;
}

static void
gst_ekfangvel_finalize (GObject *object)
{
  GstEkfAngVel *self = GST_EKFANGVEL (object);

  reset (self);
  fid_multi_filter_free (self->multi_filter);
  gst_ekfangvel_queue_free (self->queue);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_ekfangvel_class_init (GstEkfAngVelClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->finalize = gst_ekfangvel_finalize;
  element_class->change_state = gst_ekfangvel_change_state;
  gst_ekfangvel_settings_install (klass,
      G_STRUCT_OFFSET (GstEkfAngVel, settings));

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Angular velocity",
      "Filter/Analyzer/Video",
      "Estimates each target's angular velocity from its poses",
      GST_FIDUCIAL_AUTHOR);
}

static GstPad *
add_pad (GstEkfAngVel *self, GstStaticPadTemplate *template)
{
  GstPad *pad =
      gst_pad_new_from_static_template (template, template->name_template);

  GST_PAD_SET_PROXY_CAPS (pad);
  GST_PAD_SET_PROXY_ALLOCATION (pad);
  gst_element_add_pad (GST_ELEMENT (self), pad);
  return pad;
}

static void
gst_ekfangvel_init (GstEkfAngVel *self)
{
  self->sinkpad = add_pad (self, &sink_template);
  gst_pad_set_chain_function (self->sinkpad, gst_ekfangvel_chain);
  gst_pad_set_event_function (self->sinkpad, gst_ekfangvel_sink_event);
  gst_pad_set_query_function (self->sinkpad, gst_ekfangvel_sink_query);
  self->srcpad = add_pad (self, &src_template);
  gst_pad_set_query_function (self->srcpad, gst_ekfangvel_src_query);

  gst_fiducial_properties_init (self);
  self->period = GST_CLOCK_TIME_NONE;
  self->multi_filter = fid_multi_filter_new ();
  self->queue = gst_ekfangvel_queue_new ();
  gst_ekfangvel_time_init (&self->time);
}
