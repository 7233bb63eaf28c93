#include "gst/python/chain.h"

#include "gst/elements/common/records.h"
#include "lib/base/error.h"

static const gchar *const factories[] = { "arucodetect", "planarpose",
  "ekfangvel" };

#define N_ELEMENTS G_N_ELEMENTS (factories)

/* Without a template, a pad would take only the first caps that it had. */
static GstStaticPadTemplate entry_template = GST_STATIC_PAD_TEMPLATE ("entry",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
static GstStaticPadTemplate exit_template = GST_STATIC_PAD_TEMPLATE ("exit",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

struct _PythonChain
{
  GstElement *pipeline;
  GstElement *elements[N_ELEMENTS];
  GstPad *entry, *exit;
  GstSegment segment;
  gboolean segment_due;
  GstVideoFormat format; /* of the present caps, as is the size */
  guint width, height;
  FidScratch scratch;
  guint64 n_frames;
  GQueue finished; /* GstBuffer */
  GQueue notices; /* texts */
};

gboolean
python_chain_init (const gchar *plugin_file, GError **error)
{
  g_autoptr (GstPlugin) plugin = NULL;

  if (!gst_init_check (NULL, NULL, error))
    return FALSE;
  /* The one that was installed with us has the same layout of the metas. */
  if (g_file_test (plugin_file, G_FILE_TEST_EXISTS)) {
    plugin = gst_plugin_load_file (plugin_file, error);
    return plugin != NULL;
  }

  plugin = gst_plugin_load_by_name ("fiducial");
  return plugin ||
      fid_fail (error, FID_ERROR_FAILED,
          "the GStreamer plugin is neither at %s nor on GST_PLUGIN_PATH",
          plugin_file);
}

static GstFlowReturn
keep_finished (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  PythonChain *chain = gst_pad_get_element_private (pad);

  g_queue_push_tail (&chain->finished, buffer);
  return GST_FLOW_OK;
}

static gboolean
accept_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  gst_event_unref (event);
  return TRUE;
}

/* Only the detector reads the pixels, and a lag would copy them. */
static GstPadProbeReturn
drop_pixels (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  info->data = gst_buffer_make_writable (info->data);
  gst_buffer_remove_all_memory (info->data);
  return GST_PAD_PROBE_OK;
}

static void
link_pads (PythonChain *chain)
{
  g_autoptr (GstPad) first =
      gst_element_get_static_pad (chain->elements[0], "sink");
  g_autoptr (GstPad) detected =
      gst_element_get_static_pad (chain->elements[0], "src");
  g_autoptr (GstPad) last =
      gst_element_get_static_pad (chain->elements[N_ELEMENTS - 1], "src");

  gst_pad_set_element_private (chain->exit, chain);
  gst_pad_set_chain_function (chain->exit, keep_finished);
  gst_pad_set_event_function (chain->exit, accept_event);
  gst_pad_add_probe (detected, GST_PAD_PROBE_TYPE_BUFFER, drop_pixels, NULL,
      NULL);

  gst_pad_link (chain->entry, first);
  for (guint i = 1; i < N_ELEMENTS; i++)
    gst_element_link (chain->elements[i - 1], chain->elements[i]);
  gst_pad_link (last, chain->exit);
}

PythonChain *
python_chain_new (GError **error)
{
  g_autoptr (PythonChain) chain = g_new0 (PythonChain, 1);

  chain->pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  chain->entry = gst_object_ref_sink (
      gst_pad_new_from_static_template (&entry_template, NULL));
  chain->exit = gst_object_ref_sink (
      gst_pad_new_from_static_template (&exit_template, NULL));
  gst_segment_init (&chain->segment, GST_FORMAT_TIME);
  chain->segment_due = TRUE;

  for (guint i = 0; i < N_ELEMENTS; i++) {
    chain->elements[i] = gst_element_factory_make (factories[i], NULL);
    if (!chain->elements[i]) {
      g_set_error (error, FID_ERROR, FID_ERROR_FAILED,
          "GStreamer cannot make the element %s", factories[i]);
      return NULL;
    }
    gst_bin_add (GST_BIN (chain->pipeline), chain->elements[i]);
  }
  g_object_set (chain->elements[N_ELEMENTS - 1], "post-messages", FALSE, NULL);
  link_pads (chain);
  return g_steal_pointer (&chain);
}

void
python_chain_free (PythonChain *chain)
{
  gst_element_set_state (chain->pipeline, GST_STATE_NULL);
  gst_pad_set_active (chain->entry, FALSE);
  gst_pad_set_active (chain->exit, FALSE);
  gst_object_unref (chain->pipeline);
  gst_object_unref (chain->entry);
  gst_object_unref (chain->exit);
  g_queue_clear_full (&chain->finished, (GDestroyNotify) gst_buffer_unref);
  g_queue_clear_full (&chain->notices, g_free);
  fid_scratch_clear (&chain->scratch);
  g_free (chain);
}

static GObject *
find_owner (PythonChain *chain, const gchar *property)
{
  for (guint i = 0; i < N_ELEMENTS; i++)
    if (g_object_class_find_property (G_OBJECT_GET_CLASS (chain->elements[i]),
            property))
      return G_OBJECT (chain->elements[i]);
  return NULL;
}

GPtrArray *
python_chain_list_properties (PythonChain *chain)
{
  GPtrArray *own = g_ptr_array_new ();

  for (guint i = 0; i < N_ELEMENTS; i++) {
    GObject *element = G_OBJECT (chain->elements[i]);
    guint n_specs;
    g_autofree GParamSpec **specs =
        g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &n_specs);

    /* The flag leaves out those of GStreamer's base classes. */
    for (guint k = 0; k < n_specs; k++)
      if ((specs[k]->flags & GST_PARAM_MUTABLE_PLAYING) &&
          find_owner (chain, specs[k]->name) == element)
        g_ptr_array_add (own, specs[k]);
  }
  return own;
}

gboolean
python_chain_set_property (PythonChain *chain, const gchar *name,
    const GValue *value)
{
  GObject *owner = find_owner (chain, name);

  if (owner)
    g_object_set_property (owner, name, value);
  return owner != NULL;
}

static void
keep_notice (PythonChain *chain, GstMessage *message)
{
  g_autoptr (GError) remark = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING)
    gst_message_parse_warning (message, &remark, NULL);
  else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_INFO)
    gst_message_parse_info (message, &remark, NULL);
  if (remark)
    g_queue_push_tail (&chain->notices, g_strdup (remark->message));
}

/* Empties the bus. FALSE if it held an error. */
static gboolean
read_bus (PythonChain *chain, GError **error)
{
  gboolean failed = FALSE;
  GstMessage *message;

  while ((message = gst_bus_pop (GST_ELEMENT_BUS (chain->pipeline)))) {
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR && !failed) {
      gst_message_parse_error (message, error, NULL);
      failed = TRUE;
    }
    keep_notice (chain, message);
    gst_message_unref (message);
  }
  return !failed;
}

gboolean
python_chain_start (PythonChain *chain, GError **error)
{
  GstStateChangeReturn result =
      gst_element_set_state (chain->pipeline, GST_STATE_PLAYING);

  if (!read_bus (chain, error))
    return FALSE;
  if (result == GST_STATE_CHANGE_FAILURE)
    return fid_fail (error, FID_ERROR_FAILED, "an element did not start");

  gst_pad_set_active (chain->exit, TRUE);
  gst_pad_set_active (chain->entry, TRUE);
  gst_pad_push_event (chain->entry, gst_event_new_stream_start ("python"));
  return TRUE;
}

static void
announce (PythonChain *chain, const GstVideoMeta *video)
{
  if (video->format != chain->format || video->width != chain->width ||
      video->height != chain->height) {
    g_autoptr (GstCaps) caps = gst_caps_new_simple ("video/x-raw", "format",
        G_TYPE_STRING, gst_video_format_to_string (video->format), "width",
        G_TYPE_INT, video->width, "height", G_TYPE_INT, video->height,
        "framerate", GST_TYPE_FRACTION, 0, 1, NULL);

    gst_pad_push_event (chain->entry, gst_event_new_caps (caps));
    chain->format = video->format;
    chain->width = video->width;
    chain->height = video->height;
  }
  if (chain->segment_due)
    gst_pad_push_event (chain->entry, gst_event_new_segment (&chain->segment));
  chain->segment_due = FALSE;
}

gboolean
python_chain_push (PythonChain *chain, const PythonChannel *channel,
    GstClockTime time, GError **error)
{
  GstBuffer *buffer = python_channel_to_buffer (channel, &chain->scratch);
  GstFlowReturn flow;

  announce (chain, gst_buffer_get_video_meta (buffer));
  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_OFFSET (buffer) = chain->n_frames;
  flow = gst_pad_push (chain->entry, buffer);
  if (!read_bus (chain, error))
    return FALSE;
  if (flow != GST_FLOW_OK)
    return fid_fail (error, FID_ERROR_FAILED, "cannot process the frame: %s",
        gst_flow_get_name (flow));

  chain->n_frames++;
  return TRUE;
}

void
python_chain_drain (PythonChain *chain)
{
  g_autoptr (GstQuery) query = gst_query_new_drain ();

  gst_pad_peer_query (chain->entry, query);
}

void
python_chain_rewind (PythonChain *chain)
{
  gst_pad_push_event (chain->entry, gst_event_new_flush_start ());
  gst_pad_push_event (chain->entry, gst_event_new_flush_stop (TRUE));
  g_queue_clear_full (&chain->finished, (GDestroyNotify) gst_buffer_unref);
  chain->segment_due = TRUE;
  chain->n_frames = 0;
}

GstBuffer *
python_chain_pop_record (PythonChain *chain, FidRecord *record)
{
  GstBuffer *buffer = g_queue_pop_head (&chain->finished);

  if (buffer) {
    *record = (FidRecord){ .frame = GST_BUFFER_OFFSET (buffer) };
    gst_fiducial_record_from_buffer (record, buffer, &chain->segment);
  }
  return buffer;
}

gchar *
python_chain_pop_notice (PythonChain *chain)
{
  return g_queue_pop_head (&chain->notices);
}
