#include "gst/tool/source/input-errors.h"

#include "gst/elements/common/frame.h"
#include "gst/tool/packages.h"
#include "gst/tool/source/input-camera.h"
#include "lib/base/error.h"

static gchar *
describe_hardware_memory (const GstCaps *caps)
{
  const GstCapsFeatures *features =
      gst_caps_get_size (caps) > 0 ? gst_caps_get_features (caps, 0) : NULL;

  for (guint i = 0; features && i < gst_caps_features_get_size (features);
       i++) {
    const gchar *feature = gst_caps_features_get_nth (features, i);

    if (g_str_has_prefix (feature, "memory:") &&
        !g_str_equal (feature, GST_CAPS_FEATURE_MEMORY_SYSTEM_MEMORY))
      return g_strdup_printf ("the frames are in hardware memory (%s); add "
                              "an element that downloads them, or use a "
                              "software decoder",
          feature);
  }
  return NULL;
}

/* A pad keeps the caps that its peer has refused. */
static gboolean
check_pad (GstElement *element, GstPad *pad, gpointer data)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
  gchar **reason = data;

  if (*reason || !caps)
    return TRUE;
  *reason = gst_fiducial_describe_oversize (caps);
  if (!*reason && !(peer && gst_pad_has_current_caps (peer)))
    *reason = describe_hardware_memory (caps);
  return TRUE;
}

static void
check_element (const GValue *element, gpointer reason)
{
  gst_element_foreach_src_pad (g_value_get_object (element), check_pad, reason);
}

/* Why the frames are of no use, or NULL. */
static gchar *
find_refusal (GstElement *pipeline)
{
  g_autoptr (GstIterator) elements =
      gst_bin_iterate_recurse (GST_BIN (pipeline));
  gchar *reason = NULL;

  gst_iterator_foreach (elements, check_element, &reason);
  return reason;
}

static gboolean
is_absent_camera (GstMessage *message, const GError *failure)
{
  return g_str_equal (G_OBJECT_TYPE_NAME (message->src), "GstV4l2Src") &&
      g_error_matches (failure, GST_RESOURCE_ERROR,
          GST_RESOURCE_ERROR_NOT_FOUND);
}

void
tool_input_explain (GstElement *pipeline, GstMessage *message,
    const GstStructure *missing, GError **error)
{
  g_autofree gchar *refusal = find_refusal (pipeline);
  g_autoptr (GError) failure = NULL;

  gst_message_parse_error (message, &failure, NULL);
  if (missing &&
      (g_error_matches (failure, GST_CORE_ERROR,
           GST_CORE_ERROR_MISSING_PLUGIN) ||
          g_error_matches (failure, GST_STREAM_ERROR,
              GST_STREAM_ERROR_CODEC_NOT_FOUND))) {
    tool_fail_for_missing_plugin (missing, error);
  } else if (refusal) {
    g_set_error_literal (error, FID_ERROR, FID_ERROR_UNSUPPORTED, refusal);
  } else {
    if (is_absent_camera (message, failure))
      tool_input_list_cameras (failure);
    g_propagate_error (error, g_steal_pointer (&failure));
  }
}

void
tool_input_explain_no_frames (GstElement *pipeline, GError **error)
{
  g_autofree gchar *refusal = find_refusal (pipeline);

  g_set_error_literal (error, FID_ERROR, FID_ERROR_INVALID,
      refusal ? refusal : "it holds no video frames");
}

void
tool_input_explain_link (const gchar *head, GError **error)
{
  g_autofree gchar *description =
      g_strconcat (head, " ! fakesink name=end", NULL);
  g_autoptr (GstElement) pipeline = tool_parse_launch (description, NULL);
  g_autoptr (GstElement) end =
      pipeline ? gst_bin_get_by_name (GST_BIN (pipeline), "end") : NULL;
  g_autoptr (GstCaps) caps =
      end ? gst_pad_peer_query_caps (end->sinkpads->data, NULL) : NULL;
  g_autofree gchar *reason = caps ? describe_hardware_memory (caps) : NULL;

  if (reason) {
    g_clear_error (error);
    g_set_error_literal (error, FID_ERROR, FID_ERROR_UNSUPPORTED, reason);
  }
}
