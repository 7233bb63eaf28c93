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
#include "gst/elements/ekfangvel/settings.h"
#include "gst/elements/ekfangvel/time.h"
#include "gst/elements/elements.h"
#include "gst/meta/private.h"
#include "lib/motion/timing/clock-recovery.h"

GST_DEBUG_CATEGORY_STATIC (ekfangvel_debug);
#define GST_CAT_DEFAULT ekfangvel_debug

#define GST_TYPE_EKFANGVEL (gst_ekfangvel_get_type ())
G_DECLARE_FINAL_TYPE (GstEkfAngVel, gst_ekfangvel, GST, EKFANGVEL, GstElement)

/* Each is given once a stream. */
typedef enum
{
  WARNING_NO_TIMESTAMPS,
  WARNING_NO_REFERENCE,
  WARNING_NO_CORNERS,
  WARNING_BUNCHES,
  WARNING_SPARSE,
  WARNING_VIBRATION,
  WARNING_NOISE,
  N_WARNINGS
} Warning;

static const gchar *const warning_texts[N_WARNINGS] = {
  [WARNING_NO_TIMESTAMPS] =
      "Buffers have no timestamps, so time is counted by the frame rate",
  [WARNING_NO_REFERENCE] = "reference-timestamps is set, but buffers have "
                           "none; their own timestamps serve until they do",
  [WARNING_NO_CORNERS] =
      "This filter measures corners, but a pose came without its markers or "
      "its camera, or is relative to another target, so the pose is measured "
      "instead. Put planarpose right before this element, without relative-to",
  [WARNING_BUNCHES] = FID_BUNCHES_WARNING,
  [WARNING_SPARSE] =
      "A target is never seen in two frames in a row, so it may make whole "
      "turns between its poses, and its rate is not known. Shorten the "
      "exposure or raise the frame rate",
  [WARNING_VIBRATION] =
      "A target vibrates with fewer than four frames a cycle. Omega leaves "
      "the vibration out, and its sigma is widened. Raise the frame rate",
  [WARNING_NOISE] =
      "The poses are much farther from this filter's predictions than its "
      "noise settings allow, so its rates lag or scatter. Raise process-noise "
      "or measurement-noise, or use filter=auto",
};

/* Bounds the memory that max-lag takes, at about 12 kB a target and frame. */
#define MAX_WAITING_ESTIMATES 10000

/* A buffer that waits out the lag. */
typedef struct
{
  GstBuffer *buffer;
  GstClockTime elapsed;
} Held;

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
  GArray *held; /* Held, the oldest first */
  GPtrArray *estimates; /* one array for each of them */
  gdouble time_scale; /* of the present tracks */
  gboolean warned[N_WARNINGS];
};

#define parent_class gst_ekfangvel_parent_class
G_DEFINE_TYPE_WITH_CODE (GstEkfAngVel, gst_ekfangvel, GST_TYPE_ELEMENT,
    GST_DEBUG_CATEGORY_INIT (ekfangvel_debug, "ekfangvel", 0,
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
warn_once (GstEkfAngVel *self, Warning warning)
{
  if (!self->warned[warning])
    GST_ELEMENT_WARNING (self, STREAM, FORMAT, ("%s", warning_texts[warning]),
        (NULL));
  self->warned[warning] = TRUE;
}

static void
end_tracks (GstEkfAngVel *self, const gchar *reason)
{
  if (self->time.running)
    GST_DEBUG_OBJECT (self, "tracks restarted: %s", reason);
  fid_multi_filter_reset (self->multi_filter);
  self->time.running = FALSE;
}

static void
discard_held (GstEkfAngVel *self)
{
  for (guint i = 0; i < self->held->len; i++)
    gst_buffer_unref (g_array_index (self->held, Held, i).buffer);
  g_array_set_size (self->held, 0);
  g_ptr_array_set_size (self->estimates, 0);
}

static GstClockTime
get_longest_wait (const GstEkfAngVelSettings *settings)
{
  return MAX (settings->lag, settings->max_lag);
}

/* From the oldest held buffer to the one at @place. */
static GstClockTime
get_span (GstEkfAngVel *self, guint place)
{
  const Held *held = (const Held *) self->held->data;

  return held[place].elapsed - held[0].elapsed;
}

/* Those after the oldest. The motion is smoothed over the lag alone, so that it
 * does not depend on how long other targets keep the buffer waiting. */
static FidLaterFrames
get_later_frames (GstEkfAngVel *self, GstClockTime lag)
{
  FidLaterFrames later = { (GArray **) self->estimates->pdata + 1,
    self->estimates->len - 1 };

  while (later.n_to_smooth < later.n_frames &&
      get_span (self, later.n_to_smooth) < lag)
    later.n_to_smooth++;
  return later;
}

static void
revise_pose (GstBuffer *buffer, const FidEstimate *estimate,
    const FidLaterFrames *later)
{
  GstFiducialPoseMeta *meta = gst_buffer_get_fiducial_pose_meta (buffer);

  for (guint i = 0; meta && i < meta->poses->len; i++) {
    FidPose *pose = &g_array_index (meta->poses, FidPose, i);

    if (g_str_equal (pose->target, fid_estimate_get_target (estimate))) {
      fid_estimate_revise_pose (estimate, later, pose);
      return;
    }
  }
}

/* Attaches the oldest frame's motions and revises its poses, in the light of
 * the later frames. */
static const GArray *
attach_motions (GstEkfAngVel *self, GstBuffer *buffer, GstClockTime lag)
{
  const GArray *estimates = self->estimates->pdata[0];
  FidLaterFrames later = get_later_frames (self, lag);
  GArray *motions = gst_buffer_add_fiducial_motion_meta (buffer)->motions;

  for (guint i = 0; i < estimates->len; i++) {
    const FidEstimate *estimate = &g_array_index (estimates, FidEstimate, i);
    FidMotion motion = fid_estimate_report (estimate, &later);

    if (later.n_frames > 0 && estimate->ambiguity > 0)
      revise_pose (buffer, estimate, &later);
    if (gst_ekfangvel_time_is_reversed (&self->time))
      fid_motion_reverse (&motion);
    g_array_append_val (motions, motion);
  }
  return motions;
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
  Held held = g_array_index (self->held, Held, 0);
  GstBuffer *buffer = gst_buffer_make_writable (held.buffer);
  GstEkfAngVelReport report = { .estimates = self->estimates->pdata[0],
    .motions = attach_motions (self, buffer, settings->lag),
    .timestamp = GST_BUFFER_PTS (buffer),
    .segment = &self->time.segment,
    .elapsed = held.elapsed };

  attach_real_time (self, buffer);
  if (settings->post_messages)
    gst_ekfangvel_reporter_post (&self->reporter, GST_ELEMENT (self), &report,
        settings->interval);

  g_array_remove_index (self->held, 0);
  g_ptr_array_remove_index (self->estimates, 0);
  return gst_pad_push (self->srcpad, buffer);
}

static gboolean
is_due (GstEkfAngVel *self, const GstEkfAngVelSettings *settings)
{
  GstClockTime waited = get_span (self, self->held->len - 1);
  const GArray *estimates = self->estimates->pdata[0];
  FidLaterFrames later = get_later_frames (self, 0);

  if (waited < settings->lag)
    return FALSE;
  if (waited >= settings->max_lag ||
      (guint64) self->held->len * estimates->len >= MAX_WAITING_ESTIMATES)
    return TRUE;
  for (guint i = 0; i < estimates->len; i++)
    if (fid_estimate_is_open (&g_array_index (estimates, FidEstimate, i),
            &later))
      return FALSE;
  return TRUE;
}

/* Pushes the buffers that have waited long enough, or @all. */
static GstFlowReturn
push_due (GstEkfAngVel *self, const GstEkfAngVelSettings *settings,
    gboolean all)
{
  GstFlowReturn flow = GST_FLOW_OK;

  while (flow == GST_FLOW_OK && self->held->len > 0 &&
      (all || is_due (self, settings)))
    flow = push_oldest (self, settings);
  return flow;
}

/* If downstream refuses a buffer, it will refuse the next one too, and the
 * chain function tells upstream then. */
static void
drain (GstEkfAngVel *self)
{
  GstEkfAngVelSettings settings = get_settings (self);

  push_due (self, &settings, TRUE);
  discard_held (self);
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

static void
post_filter_warnings (GstEkfAngVel *self)
{
  FidMotionWarnings found = fid_multi_filter_get_warnings (self->multi_filter);

  if (found & FID_MOTION_WARNING_BUNCHES)
    warn_once (self, WARNING_BUNCHES);
  if (found & FID_MOTION_WARNING_SPARSE)
    warn_once (self, WARNING_SPARSE);
  if (found & FID_MOTION_WARNING_VIBRATION)
    warn_once (self, WARNING_VIBRATION);
  if (found & FID_MOTION_WARNING_NOISE)
    warn_once (self, WARNING_NOISE);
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

  if (settings->time_scale != self->time_scale)
    end_tracks (self, "time-scale changed");
  self->time_scale = settings->time_scale;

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
    warn_once (self, WARNING_NO_TIMESTAMPS);
  if (tick.lacks_reference)
    warn_once (self, WARNING_NO_REFERENCE);
  if (fid_multi_filter_lacks_corners (&filter_settings, &frame))
    warn_once (self, WARNING_NO_CORNERS);
  return fid_multi_filter_step (self->multi_filter, &filter_settings, &frame);
}

/* A camera or a hardware decoder has few buffers, and stalls without them.
 * Nothing in a buffer tells: libcamera's pool declares no limit, and other
 * sources have no pool. So every frame that waits is copied. */
static void
copy_newest (GstEkfAngVel *self)
{
  Held *held = &g_array_index (self->held, Held, self->held->len - 1);
  g_autoptr (GstBuffer) original = held->buffer;
  GstMeta *parent;

  held->buffer = gst_buffer_copy_deep (original);
  if (!held->buffer) {
    held->buffer = g_steal_pointer (&original);
    return;
  }
  /* Early versions of GStreamer copy these too. */
  while ((parent = gst_buffer_get_meta (held->buffer,
              GST_PARENT_BUFFER_META_API_TYPE)) &&
      gst_buffer_remove_meta (held->buffer, parent))
    continue;
}

static GstFlowReturn
gst_ekfangvel_chain (GstPad *pad, GstObject *parent, GstBuffer *input)
{
  GstEkfAngVel *self = GST_EKFANGVEL (parent);
  GstEkfAngVelSettings settings = get_settings (self);
  g_autoptr (GstBuffer) buffer = input;
  GArray *estimates = estimate (self, &settings, buffer);
  Held held = { .elapsed = self->time.elapsed };
  GstFlowReturn flow;

  if (!estimates)
    return GST_FLOW_ERROR;

  post_filter_warnings (self);
  held.buffer = g_steal_pointer (&buffer);
  g_array_append_val (self->held, held);
  g_ptr_array_add (self->estimates, estimates);
  flow = push_due (self, &settings, FALSE);
  if (self->held->len > 0)
    copy_newest (self);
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
    discard_held (self);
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
  discard_held (self);
  fid_multi_filter_reset (self->multi_filter);
  gst_ekfangvel_time_init (&self->time);
  gst_ekfangvel_reporter_clear (&self->reporter);
  memset (self->warned, 0, sizeof (self->warned));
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
  g_array_unref (self->held);
  g_ptr_array_unref (self->estimates);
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
  self->held = g_array_new (FALSE, FALSE, sizeof (Held));
  self->estimates =
      g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  gst_ekfangvel_time_init (&self->time);
}
