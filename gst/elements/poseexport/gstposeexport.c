/**
 * SECTION:element-poseexport
 *
 * Turns the marker, pose and motion metas of each buffer into a line of JSON,
 * rows of CSV, MCAP records or MAVLink messages, for any sink.
 *
 * |[
 * gst-launch-1.0 -e v4l2src ! arucodetect ! planarpose ! ekfangvel ! \
 *     poseexport format=csv ! filesink location=rates.csv
 * ]|
 */
#include "gst/elements/common/log.h"
#include "gst/elements/common/properties.h"
#include "gst/elements/common/records.h"
#include "gst/elements/common/wall-clock.h"
#include "gst/elements/elements.h"
#include "gst/elements/poseexport/format.h"
#include "gst/elements/poseexport/mavlink.h"
#include "gst/elements/ros/properties.h"

#include <gst/video/video.h>

GST_DEBUG_CATEGORY_STATIC (poseexport_debug);
#define GST_CAT_DEFAULT poseexport_debug

#define GST_TYPE_POSE_EXPORT (gst_pose_export_get_type ())
G_DECLARE_FINAL_TYPE (GstPoseExport, gst_pose_export, GST, POSE_EXPORT,
    GstElement)

/* A row's place is its value, which programs may have stored. */
static const struct
{
  const gchar *nick, *description;
  const GstPoseExportFormat *format;
} formats[] = {
  { "json", "A JSON object a frame, one a line", &gst_pose_export_json },
  { "csv", "A header, then a row a target a frame", &gst_pose_export_csv },
  { "mcap", "An MCAP file of ROS 2's messages", &gst_pose_export_mcap },
  { "mavlink", "MAVLink 2 for an autopilot", &gst_pose_export_mavlink },
};

#define FIELD(name) G_STRUCT_OFFSET (GstPoseExportSettings, name)

struct _GstPoseExport
{
  GstElement parent;
  GstPad *srcpad;

  GstPoseExportSettings settings; /* under the object lock */

  /* The streaming thread's. */
  const GstPoseExportFormat *format;
  gboolean writing; /* the header is out, and the footer is not */
  gpointer writer;
  GstFiducialWallClock wall_clock;
  GstSegment segment;
  gint width, height;
  gboolean numbered_upstream;
  guint64 n_frames;
};

#define parent_class gst_pose_export_parent_class
G_DEFINE_TYPE_WITH_CODE (GstPoseExport, gst_pose_export, GST_TYPE_ELEMENT,
    GST_DEBUG_CATEGORY_INIT (poseexport_debug, "poseexport", 0,
        "Writing records"));
GST_ELEMENT_REGISTER_DEFINE (poseexport, "poseexport", GST_RANK_NONE,
    GST_TYPE_POSE_EXPORT);

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

static GstBuffer *
wrap_bytes (GString *bytes)
{
  gsize size = bytes->len;

  return gst_buffer_new_wrapped (g_string_free (bytes, FALSE), size);
}

static GstBuffer *
make_header (GstPoseExport *self)
{
  GString *bytes = g_string_new (NULL);
  GstBuffer *buffer;

  self->format->write_header (self->writer, bytes);
  buffer = wrap_bytes (bytes);
  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_HEADER);
  return buffer;
}

/* With a streamheader, tcpserversink gives the header to every new client. */
static void
set_streamheader (GstCaps *caps, GstBuffer *buffer)
{
  g_auto (GValue) headers = G_VALUE_INIT;
  GValue header = G_VALUE_INIT;

  g_value_init (&headers, GST_TYPE_ARRAY);
  g_value_init (&header, GST_TYPE_BUFFER);
  gst_value_take_buffer (&header, buffer);
  gst_value_array_append_and_take_value (&headers, &header);
  gst_caps_set_value (caps, "streamheader", &headers);
}

static void
announce_caps (GstPoseExport *self)
{
  g_autoptr (GstCaps) caps = NULL;

  if (gst_pad_has_current_caps (self->srcpad))
    return;
  caps = gst_caps_new_empty_simple (self->format->media_type);
  if (self->format->has_streamheader)
    set_streamheader (caps, make_header (self));
  gst_pad_push_event (self->srcpad, gst_event_new_caps (caps));
}

static void
close_writer (GstPoseExport *self)
{
  if (self->writer)
    self->format->close (g_steal_pointer (&self->writer));
  self->writing = FALSE;
}

static GstFlowReturn
begin_writing (GstPoseExport *self)
{
  if (self->writing)
    return GST_FLOW_OK;

  self->writing = TRUE;
  if (self->format->open) {
    GST_OBJECT_LOCK (self);
    self->writer = self->format->open (GST_ELEMENT (self), &self->settings);
    GST_OBJECT_UNLOCK (self);
  }
  return self->format->write_header
      ? gst_pad_push (self->srcpad, make_header (self))
      : GST_FLOW_OK;
}

static void
end_writing (GstPoseExport *self)
{
  if (begin_writing (self) == GST_FLOW_OK && self->format->write_footer) {
    GString *bytes = g_string_new (NULL);

    self->format->write_footer (self->writer, bytes);
    gst_pad_push (self->srcpad, wrap_bytes (bytes));
  }
  close_writer (self);
}

/* A sink must not wait for the frame in order to preroll. */
static GstFlowReturn
skip_frame (GstPoseExport *self, GstBuffer *frame)
{
  if (GST_BUFFER_PTS_IS_VALID (frame))
    gst_pad_push_event (self->srcpad,
        gst_event_new_gap (GST_BUFFER_PTS (frame),
            GST_BUFFER_DURATION (frame)));
  return GST_FLOW_OK;
}

static GstFlowReturn
gst_pose_export_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstPoseExport *self = GST_POSE_EXPORT (parent);
  g_autoptr (GstBuffer) input = buffer;
  FidRecord record = { .width = self->width, .height = self->height };
  GstFlowReturn flow = begin_writing (self);
  GstBuffer *output;
  GString *bytes;
  GST_FIDUCIAL_LOG_SCOPE (self);

  if (flow != GST_FLOW_OK)
    return flow;

  if (self->numbered_upstream && GST_BUFFER_OFFSET_IS_VALID (input))
    self->n_frames = GST_BUFFER_OFFSET (input);
  record.frame = self->n_frames++;
  record.unix_time = gst_fiducial_wall_clock_read (&self->wall_clock, pad,
      input, &self->segment);
  gst_fiducial_record_from_buffer (&record, input, &self->segment);

  bytes = g_string_sized_new (4096);
  self->format->write (self->writer, &record, bytes);

  GST_DEBUG_OBJECT (self,
      "frame %" G_GUINT64_FORMAT " takes %" G_GSIZE_FORMAT " bytes",
      record.frame, bytes->len);
  if (self->format->is_sparse && bytes->len == 0) {
    g_string_free (bytes, TRUE);
    return skip_frame (self, input);
  }
  output = wrap_bytes (bytes);
  GST_BUFFER_PTS (output) = GST_BUFFER_PTS (input);
  GST_BUFFER_DURATION (output) = GST_BUFFER_DURATION (input);
  return gst_pad_push (self->srcpad, output);
}

static void
take_caps (GstPoseExport *self, GstEvent *event)
{
  const GstStructure *media;
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  media = gst_caps_get_structure (caps, 0);
  self->numbered_upstream =
      gst_structure_has_name (media, GST_FIDUCIAL_METAS_CAPS);
  if (!gst_structure_get_int (media, "width", &self->width) ||
      !gst_structure_get_int (media, "height", &self->height))
    self->width = self->height = 0;
  gst_event_unref (event);
}

static gboolean
gst_pose_export_sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstPoseExport *self = GST_POSE_EXPORT (parent);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      take_caps (self, event);
      announce_caps (self);
      return TRUE;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &self->segment);
      announce_caps (self);
      break;
    case GST_EVENT_FLUSH_STOP:
      close_writer (self);
      self->wall_clock = (GstFiducialWallClock){ 0 };
      gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
      break;
    case GST_EVENT_EOS:
      if (self->segment.format != GST_FORMAT_UNDEFINED)
        end_writing (self);
      break;
    default:
      break;
  }
  return gst_pad_event_default (pad, parent, event);
}

static gboolean
gst_pose_export_sink_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return gst_pad_query_default (pad, parent, query);

  /* We read no pixels, so decoders need not copy theirs into a plain layout. */
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static GstStateChangeReturn
gst_pose_export_change_state (GstElement *element, GstStateChange transition)
{
  GstPoseExport *self = GST_POSE_EXPORT (element);
  GstStateChangeReturn result;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    if (!gst_fiducial_properties_start (self))
      return GST_STATE_CHANGE_FAILURE;
    GST_OBJECT_LOCK (self);
    self->format = formats[self->settings.format].format;
    GST_OBJECT_UNLOCK (self);
    gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
    self->width = self->height = 0;
    self->numbered_upstream = FALSE;
    self->n_frames = 0;
    self->wall_clock = (GstFiducialWallClock){ 0 };
  }
  result = GST_ELEMENT_CLASS (parent_class)->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    close_writer (self);
  return result;
}

static GType
register_formats (void)
{
  static GEnumValue values[G_N_ELEMENTS (formats) + 1];

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++)
    values[i] = (GEnumValue){ i, formats[i].description, formats[i].nick };
  return gst_fiducial_enum_register ("GstPoseExportFormat", values);
}

static GstPadTemplate *
make_src_template (void)
{
  g_autoptr (GstCaps) caps = gst_caps_new_empty ();

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++)
    gst_caps_append_structure (caps,
        gst_structure_new_empty (formats[i].format->media_type));
  GST_MINI_OBJECT_FLAG_SET (caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  return gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps);
}

static gboolean
check_ros (gpointer element, gconstpointer data, GError **error)
{
  const GstPoseExportSettings *settings = data;

  return fid_ros_options_check (&settings->ros, error);
}

static void
install_properties (gpointer klass)
{
  const GstFiducialProperty properties[] = {
    { FIELD (format),
        g_param_spec_enum ("format", "Format", "The form of the records",
            register_formats (), 0, GST_FIDUCIAL_PARAM_READY) },
    GST_ROS_PROPERTIES (FIELD (ros), check_ros),
    GST_MAVLINK_PROPERTIES (FIELD (mavlink)),
  };

  gst_fiducial_properties_install (klass,
      G_STRUCT_OFFSET (GstPoseExport, settings), sizeof (GstPoseExportSettings),
      properties, G_N_ELEMENTS (properties));
}

static void
gst_pose_export_class_init (GstPoseExportClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  element_class->change_state = gst_pose_export_change_state;
  install_properties (klass);

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_pad_template (element_class, make_src_template ());
  gst_element_class_set_static_metadata (element_class, "Pose exporter",
      "Converter/Metadata",
      "Writes markers, poses and angular velocities as JSON, CSV, MCAP or "
      "MAVLink",
      GST_FIDUCIAL_AUTHOR);
}

static void
gst_pose_export_init (GstPoseExport *self)
{
  GstPad *sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");

  gst_fiducial_properties_init (self);
  gst_pad_set_chain_function (sinkpad, gst_pose_export_chain);
  gst_pad_set_event_function (sinkpad, gst_pose_export_sink_event);
  gst_pad_set_query_function (sinkpad, gst_pose_export_sink_query);
  gst_element_add_pad (GST_ELEMENT (self), sinkpad);

  self->srcpad = gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), "src"), "src");
  gst_pad_use_fixed_caps (self->srcpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
}
