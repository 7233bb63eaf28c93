/**
 * SECTION:element-rosposesink
 *
 * Publishes each buffer's poses, motions and camera as ROS 2 topics, through
 * Cyclone DDS and with no ROS installed.
 *
 * |[
 * gst-launch-1.0 v4l2src ! arucodetect ! planarpose ! ekfangvel ! rosposesink
 * ]|
 */
#include "config.h"

#include "gst/elements/common/records.h"
#include "gst/elements/common/wall-clock.h"
#include "gst/elements/elements.h"
#include "gst/elements/ros/properties.h"
#include "gst/elements/ros/sender.h"

#include <gst/base/gstbasesink.h>
#include <gst/video/video.h>

GST_DEBUG_CATEGORY_STATIC (rosposesink_debug);
#define GST_CAT_DEFAULT rosposesink_debug

#define GST_TYPE_ROS_POSE_SINK (gst_ros_pose_sink_get_type ())
G_DECLARE_FINAL_TYPE (GstRosPoseSink, gst_ros_pose_sink, GST, ROS_POSE_SINK,
    GstBaseSink)

struct _GstRosPoseSink
{
  GstBaseSink parent;

  FidRosOptions settings; /* under the object lock */
  gint resumed; /* atomic: it has begun to play since the last buffer */

  /* The streaming thread's. */
  FidRosConverter *converter;
  GstRosSender *sender;
  GstFiducialWallClock wall_clock;
  gint width, height;
  guint64 last_time; /* in a recording; or FID_RECORD_NONE */
  guint64 recording_start; /* by the wall clock */
};

#define parent_class gst_ros_pose_sink_parent_class
G_DEFINE_TYPE_WITH_CODE (GstRosPoseSink, gst_ros_pose_sink, GST_TYPE_BASE_SINK,
    GST_DEBUG_CATEGORY_INIT (rosposesink_debug, "rosposesink", 0,
        "Publishing to ROS 2"));

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

/* A recording is stamped as if it had been made just now, and keeps its own
 * intervals. Its start moves where it is resumed or goes back. */
static guint64
stamp_recording (GstRosPoseSink *self, guint64 time)
{
  guint64 now = g_get_real_time () * GST_USECOND;

  if (g_atomic_int_compare_and_exchange (&self->resumed, TRUE, FALSE) ||
      time < self->last_time || time == FID_RECORD_NONE)
    self->recording_start = now - time;
  self->last_time = time;
  return self->recording_start + time;
}

static GstFlowReturn
gst_ros_pose_sink_render (GstBaseSink *sink, GstBuffer *buffer)
{
  GstRosPoseSink *self = GST_ROS_POSE_SINK (sink);
  FidRecord record = { .width = self->width, .height = self->height };
  GPtrArray *messages;
  guint64 stamp;

  record.unix_time = gst_fiducial_wall_clock_read (&self->wall_clock,
      sink->sinkpad, buffer, &sink->segment);
  gst_fiducial_record_from_buffer (&record, buffer, &sink->segment);
  stamp = record.unix_time
      ? record.unix_time
      : stamp_recording (self, fid_ros_stamp_from_record (&record));

  messages = fid_ros_converter_convert (self->converter, &record, stamp);
  GST_LOG_OBJECT (self, "%u messages at %" G_GUINT64_FORMAT, messages->len,
      stamp);
  gst_ros_sender_push (self->sender, messages,
      !record.unix_time && !self->wall_clock.live);
  return GST_FLOW_OK;
}

/* A live frame is published at once, and does not wait out the latency. */
static void
gst_ros_pose_sink_get_times (GstBaseSink *sink, GstBuffer *buffer,
    GstClockTime *start, GstClockTime *end)
{
  if (!GST_ROS_POSE_SINK (sink)->wall_clock.live)
    GST_BASE_SINK_CLASS (parent_class)->get_times (sink, buffer, start, end);
}

static gboolean
gst_ros_pose_sink_set_caps (GstBaseSink *sink, GstCaps *caps)
{
  GstRosPoseSink *self = GST_ROS_POSE_SINK (sink);
  const GstStructure *media = gst_caps_get_structure (caps, 0);

  if (!gst_structure_get_int (media, "width", &self->width) ||
      !gst_structure_get_int (media, "height", &self->height))
    self->width = self->height = 0;
  return TRUE;
}

static gboolean
gst_ros_pose_sink_event (GstBaseSink *sink, GstEvent *event)
{
  GstRosPoseSink *self = GST_ROS_POSE_SINK (sink);

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    self->wall_clock = (GstFiducialWallClock){ 0 };
    self->last_time = FID_RECORD_NONE;
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    gst_ros_sender_drain (self->sender);
  }
  return GST_BASE_SINK_CLASS (parent_class)->event (sink, event);
}

/* We read no pixels, so decoders need not copy theirs into a plain layout. */
static gboolean
gst_ros_pose_sink_propose_allocation (GstBaseSink *sink, GstQuery *query)
{
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
advertise (GstRosPoseSink *self, GstRosPublisher *publisher, FidRosType type,
    GError **error)
{
  g_autofree gchar *topic =
      fid_ros_converter_name_topic (self->converter, type);

  return gst_ros_publisher_advertise (publisher, topic, type, error);
}

static gboolean
open_sender (GstRosPoseSink *self, GError **error)
{
  GstRosPublisher *publisher = gst_ros_publisher_new (error);

  if (!publisher)
    return FALSE;
  if (!advertise (self, publisher, FID_ROS_TF, error) ||
      !advertise (self, publisher, FID_ROS_CAMERA_INFO, error)) {
    gst_ros_publisher_free (publisher);
    return FALSE;
  }
  self->sender = gst_ros_sender_new (GST_ELEMENT (self), publisher);
  return TRUE;
}

static void
stop (GstRosPoseSink *self)
{
  g_clear_pointer (&self->sender, gst_ros_sender_free);
  g_clear_pointer (&self->converter, fid_ros_converter_free);
}

static gboolean
load_names (gpointer element, gconstpointer settings, GError **error)
{
  GstRosPoseSink *self = element;

  self->converter = fid_ros_converter_new (settings, error);
  return self->converter != NULL;
}

static gboolean
start (GstRosPoseSink *self)
{
  g_autoptr (GError) error = NULL;

  self->wall_clock = (GstFiducialWallClock){ 0 };
  self->width = self->height = 0;
  self->last_time = FID_RECORD_NONE;
  if (!gst_fiducial_properties_start (self))
    return FALSE;
  if (open_sender (self, &error))
    return TRUE;

  GST_FIDUCIAL_POST_TEXT (GST_ELEMENT_ERROR, self, RESOURCE, OPEN_WRITE,
      error->message);
  return FALSE;
}

/* GstBaseSink's own start() comes before READY, in which the properties may
 * still be set. */
static GstStateChangeReturn
gst_ros_pose_sink_change_state (GstElement *element, GstStateChange transition)
{
  GstRosPoseSink *self = GST_ROS_POSE_SINK (element);
  GstStateChangeReturn result = GST_STATE_CHANGE_FAILURE;

  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING)
    g_atomic_int_set (&self->resumed, TRUE);
  if (transition != GST_STATE_CHANGE_READY_TO_PAUSED || start (self))
    result =
        GST_ELEMENT_CLASS (parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (transition == GST_STATE_CHANGE_READY_TO_PAUSED &&
          result == GST_STATE_CHANGE_FAILURE))
    stop (self);
  return result;
}

static void
gst_ros_pose_sink_class_init (GstRosPoseSinkClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSinkClass *sink_class = GST_BASE_SINK_CLASS (klass);
  const GstFiducialProperty properties[] = {
    GST_ROS_PROPERTIES (0, load_names),
  };

  gst_fiducial_properties_install (klass,
      G_STRUCT_OFFSET (GstRosPoseSink, settings), sizeof (FidRosOptions),
      properties, G_N_ELEMENTS (properties));

  element_class->change_state = gst_ros_pose_sink_change_state;
  sink_class->event = gst_ros_pose_sink_event;
  sink_class->get_times = gst_ros_pose_sink_get_times;
  sink_class->propose_allocation = gst_ros_pose_sink_propose_allocation;
  sink_class->render = gst_ros_pose_sink_render;
  sink_class->set_caps = gst_ros_pose_sink_set_caps;

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_set_static_metadata (element_class, "ROS 2 pose sink",
      "Sink/Network/Metadata",
      "Publishes poses, velocities and the camera as ROS 2 topics",
      GST_FIDUCIAL_AUTHOR);
}

static void
gst_ros_pose_sink_init (GstRosPoseSink *self)
{
  gst_fiducial_properties_init (self);
  gst_base_sink_set_last_sample_enabled (GST_BASE_SINK (self), FALSE);
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  return gst_element_register (plugin, "rosposesink", GST_RANK_NONE,
      GST_TYPE_ROS_POSE_SINK);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, fiducialros,
    "Poses from printed markers as ROS 2 topics", plugin_init, VERSION,
    "MIT/X11", PACKAGE, PACKAGE_ORIGIN)
