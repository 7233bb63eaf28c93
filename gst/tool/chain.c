#include "gst/tool/chain.h"

#include "gst/tool/packages.h"
#include "gst/tool/tool.h"
#include "lib/base/error.h"

struct _ToolChain
{
  GstElement *pipeline;
  GstPad *pad;
  ToolMessageFunc func;
  gpointer data;
  gboolean ended;
  gboolean left_out_markers;
  GHashTable *told; /* texts */
};

ToolChain *
tool_chain_new (const gchar *description, ToolMessageFunc func, gpointer data,
    GError **error)
{
  GstElement *pipeline = tool_parse_launch (description, error);
  g_autoptr (GstPad) entry = NULL;
  ToolChain *chain;

  if (!pipeline)
    return NULL;

  chain = g_new0 (ToolChain, 1);
  chain->pipeline = pipeline;
  chain->pad = gst_object_ref_sink (gst_pad_new ("src", GST_PAD_SRC));
  chain->func = func;
  chain->data = data;
  chain->told = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  entry = gst_element_get_static_pad (tool_chain_get (chain, "first"), "sink");
  gst_pad_link (chain->pad, entry);
  return chain;
}

static void
stop (ToolChain *chain)
{
  gst_element_set_state (chain->pipeline, GST_STATE_NULL);
  gst_pad_set_active (chain->pad, FALSE);
}

void
tool_chain_free (ToolChain *chain)
{
  stop (chain);
  g_hash_table_unref (chain->told);
  gst_object_unref (chain->pipeline);
  gst_object_unref (chain->pad);
  g_free (chain);
}

GstElement *
tool_chain_get (ToolChain *chain, const gchar *name)
{
  g_autoptr (GstElement) element =
      gst_bin_get_by_name (GST_BIN (chain->pipeline), name);

  return element;
}

static gboolean
answer_as_live (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return gst_pad_query_default (pad, parent, query);

  gst_query_set_latency (query, TRUE, 0, GST_CLOCK_TIME_NONE);
  return TRUE;
}

void
tool_chain_set_live (ToolChain *chain)
{
  gst_pad_set_query_function (chain->pad, answer_as_live);
}

static void
tell_once (ToolChain *chain, const gchar *prefix, const GError *remark)
{
  if (g_hash_table_add (chain->told, g_strdup (remark->message)))
    tool_notice ("%s%s", prefix, remark->message);
}

static gboolean
tells_of_left_out_markers (GstMessage *warning)
{
  const GstStructure *details = NULL;

  gst_message_parse_warning_details (warning, &details);
  return details && gst_structure_has_field (details, "left-out");
}

gboolean
tool_chain_left_out_markers (const ToolChain *chain)
{
  return chain->left_out_markers;
}

static gboolean
handle_message (ToolChain *chain, GstMessage *message, GError **error)
{
  g_autoptr (GError) remark = NULL;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ERROR:
      gst_message_parse_error (message, error, NULL);
      return FALSE;
    case GST_MESSAGE_WARNING:
      gst_message_parse_warning (message, &remark, NULL);
      tell_once (chain, "warning: ", remark);
      chain->left_out_markers |= tells_of_left_out_markers (message);
      break;
    case GST_MESSAGE_INFO:
      gst_message_parse_info (message, &remark, NULL);
      tell_once (chain, "", remark);
      break;
    case GST_MESSAGE_EOS:
      chain->ended = TRUE;
      break;
    default:
      break;
  }
  if (chain->func)
    chain->func (message, chain->data);
  return TRUE;
}

/* Handles the waiting messages or, with a timeout, all up to the end. */
static gboolean
read_bus (ToolChain *chain, GstClockTime timeout, GError **error)
{
  while (!chain->ended) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop (GST_ELEMENT_BUS (chain->pipeline), timeout);

    if (!message)
      break;
    if (!handle_message (chain, message, error))
      return FALSE;
  }
  return TRUE;
}

/* An element's own account is better than ours, where it gave one. */
static gboolean
fail (ToolChain *chain, const gchar *cause, GError **error)
{
  return read_bus (chain, 0, error) &&
      fid_fail (error, FID_ERROR_FAILED, "cannot process the video: %s", cause);
}

gboolean
tool_chain_start (ToolChain *chain, GError **error)
{
  if (gst_element_set_state (chain->pipeline, GST_STATE_PLAYING) ==
      GST_STATE_CHANGE_FAILURE)
    return fail (chain, "an element did not start", error);

  gst_pad_set_active (chain->pad, TRUE);
  gst_pad_push_event (chain->pad, gst_event_new_stream_start ("fiducial"));
  return read_bus (chain, 0, error);
}

gboolean
tool_chain_restart (ToolChain *chain, GError **error)
{
  stop (chain);
  return tool_chain_start (chain, error);
}

/* Flushing takes the segment away, and the next frame brings a new one. */
void
tool_chain_rewind (ToolChain *chain)
{
  gst_pad_push_event (chain->pad, gst_event_new_flush_start ());
  gst_pad_push_event (chain->pad, gst_event_new_flush_stop (TRUE));
}

static void
announce_caps (ToolChain *chain, GstCaps *caps)
{
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (chain->pad);
  g_autoptr (GstEvent) announced =
      gst_pad_get_sticky_event (chain->pad, GST_EVENT_SEGMENT, 0);
  GstSegment segment;

  if (!current || !gst_caps_is_equal (current, caps))
    gst_pad_push_event (chain->pad, gst_event_new_caps (caps));
  if (!announced) {
    gst_segment_init (&segment, GST_FORMAT_TIME);
    gst_pad_push_event (chain->pad, gst_event_new_segment (&segment));
  }
}

gboolean
tool_chain_push (ToolChain *chain, GstSample *sample, GError **error)
{
  GstBuffer *buffer = gst_buffer_ref (gst_sample_get_buffer (sample));
  GstFlowReturn flow;

  announce_caps (chain, gst_sample_get_caps (sample));
  gst_sample_unref (sample);

  flow = gst_pad_push (chain->pad, buffer);
  if (flow != GST_FLOW_OK && flow != GST_FLOW_EOS)
    return fail (chain, gst_flow_get_name (flow), error);
  return read_bus (chain, 0, error);
}

gboolean
tool_chain_finish (ToolChain *chain, GError **error)
{
  /* With no frame there is nothing to complete, and muxers object. */
  if (!gst_pad_has_current_caps (chain->pad))
    return read_bus (chain, 0, error);

  gst_pad_push_event (chain->pad, gst_event_new_eos ());
  return read_bus (chain, 30 * GST_SECOND, error) &&
      (chain->ended || fail (chain, "the stream did not end", error));
}
