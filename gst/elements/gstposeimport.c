/**
 * SECTION:element-poseimport
 *
 * Turns the JSON that poseexport writes back into empty buffers with metas, to
 * replay a log or to use another detector's corners or poses.
 *
 * |[
 * gst-launch-1.0 -m filesrc location=log.json ! poseimport ! ekfangvel ! \
 *     fakesink
 * ]|
 */
#include "gst/elements/common/records.h"
#include "gst/elements/elements.h"
#include "lib/io/records/reader.h"

GST_DEBUG_CATEGORY_STATIC (poseimport_debug);
#define GST_CAT_DEFAULT poseimport_debug

#define GST_TYPE_POSE_IMPORT (gst_pose_import_get_type ())
G_DECLARE_FINAL_TYPE (GstPoseImport, gst_pose_import, GST, POSE_IMPORT,
    GstElement)

struct _GstPoseImport
{
  GstElement parent;
  GstPad *sinkpad, *srcpad;

  /* The streaming thread's. */
  FidRecordReader *reader;
  GstSegment segment; /* of undefined format until it is sent */
};

#define parent_class gst_pose_import_parent_class
G_DEFINE_TYPE_WITH_CODE (GstPoseImport, gst_pose_import, GST_TYPE_ELEMENT,
    GST_DEBUG_CATEGORY_INIT (poseimport_debug, "poseimport", 0,
        "Reading records"));
GST_ELEMENT_REGISTER_DEFINE (poseimport, "poseimport", GST_RANK_NONE,
    GST_TYPE_POSE_IMPORT);

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_FIDUCIAL_METAS_CAPS));

static void
reset (GstPoseImport *self)
{
  g_clear_pointer (&self->reader, fid_record_reader_free);
  self->reader = fid_record_reader_new ();
  gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
}

/* Stream time is the records' own. Running time starts with the first record,
 * so that a sink that keeps time does not wait for a log's first hours. */
static void
cover_time (GstPoseImport *self, GstClockTime time)
{
  GstSegment *segment = &self->segment;

  if (segment->format == GST_FORMAT_UNDEFINED) {
    g_autoptr (GstCaps) caps = gst_static_pad_template_get_caps (&src_template);

    gst_pad_push_event (self->srcpad, gst_event_new_caps (caps));
    gst_segment_init (segment, GST_FORMAT_TIME);
  } else if (!GST_CLOCK_TIME_IS_VALID (time)) {
    return;
  } else if (time >= segment->start) {
    segment->position = time;
    return;
  }

  segment->base += segment->position - segment->start;
  segment->start = segment->time = segment->position =
      GST_CLOCK_TIME_IS_VALID (time) ? time : 0;
  GST_DEBUG_OBJECT (self, "records start, or go back, at %" GST_TIME_FORMAT,
      GST_TIME_ARGS (segment->start));
  gst_pad_push_event (self->srcpad, gst_event_new_segment (segment));
}

/* The file's name where upstream reads one. A URL may hold a password. */
static gchar *
source_name (GstPoseImport *self)
{
  g_autoptr (GstQuery) query = gst_query_new_uri ();
  g_autofree gchar *uri = NULL;
  g_autofree gchar *path = NULL;

  if (gst_pad_peer_query (self->sinkpad, query))
    gst_query_parse_uri (query, &uri);
  path = uri ? g_filename_from_uri (uri, NULL, NULL) : NULL;
  return g_filename_display_name (path ? path : "records");
}

static GstFlowReturn
fail (GstPoseImport *self, const GError *error)
{
  g_autofree gchar *name = source_name (self);
  g_autofree gchar *text = g_strdup_printf ("%s: %s", name, error->message);

  GST_FIDUCIAL_POST_TEXT (GST_ELEMENT_ERROR, self, STREAM, DECODE, text);
  gst_fiducial_stop_gst_launch (self);
  return GST_FLOW_ERROR;
}

static GstFlowReturn
gst_pose_import_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstPoseImport *self = GST_POSE_IMPORT (parent);
  GstFlowReturn flow = GST_FLOW_OK;
  g_autoptr (GError) error = NULL;
  FidRecord record;
  GstMapInfo map;

  if (gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    fid_record_reader_feed (self->reader, map.data, map.size);
    gst_buffer_unmap (buffer, &map);
  }
  gst_buffer_unref (buffer);

  while (flow == GST_FLOW_OK &&
      fid_record_reader_next (self->reader, &record, &error)) {
    cover_time (self, record.time);
    flow = gst_pad_push (self->srcpad, gst_fiducial_record_to_buffer (&record));
    fid_record_clear (&record);
  }
  return error ? fail (self, error) : flow;
}

static void
finish (GstPoseImport *self)
{
  g_autofree gchar *name = source_name (self);
  g_autoptr (GError) error = NULL;
  guint64 cut_line;

  if (!fid_record_reader_finish (self->reader, &cut_line, &error))
    fail (self, error);
  else if (cut_line)
    GST_ELEMENT_WARNING (self, STREAM, DECODE,
        ("%s: line %" G_GUINT64_FORMAT
         " is cut short and was left out; the records before it are kept",
            name, cut_line),
        (NULL));
  cover_time (self, GST_CLOCK_TIME_NONE);
}

static gboolean
gst_pose_import_sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstPoseImport *self = GST_POSE_IMPORT (parent);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
    case GST_EVENT_SEGMENT:
      /* They describe the text; ours follow from the records. */
      gst_event_unref (event);
      return TRUE;
    case GST_EVENT_FLUSH_STOP:
      reset (self);
      break;
    case GST_EVENT_EOS:
      finish (self);
      break;
    default:
      break;
  }
  return gst_pad_event_default (pad, parent, event);
}

static GstStateChangeReturn
gst_pose_import_change_state (GstElement *element, GstStateChange transition)
{
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    reset (GST_POSE_IMPORT (element));
  return GST_ELEMENT_CLASS (parent_class)->change_state (element, transition);
}

static void
gst_pose_import_finalize (GObject *object)
{
  g_clear_pointer (&GST_POSE_IMPORT (object)->reader, fid_record_reader_free);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_pose_import_class_init (GstPoseImportClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = gst_pose_import_finalize;
  element_class->change_state = gst_pose_import_change_state;

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Pose importer",
      "Converter/Metadata",
      "Reads markers, poses and angular velocities from JSON",
      GST_FIDUCIAL_AUTHOR);
}

static void
gst_pose_import_init (GstPoseImport *self)
{
  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  gst_pad_set_chain_function (self->sinkpad, gst_pose_import_chain);
  gst_pad_set_event_function (self->sinkpad, gst_pose_import_sink_event);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);

  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_pad_use_fixed_caps (self->srcpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
}
