#include "gst/tool/measure/outputs/branch.h"

#include "gst/elements/common/records.h"
#include "gst/tool/tool.h"

/* Some seconds, which covers the pauses of an SD card. */
#define QUEUE \
  "queue name=first leaky=upstream max-size-buffers=256 max-size-time=0 " \
  "max-size-bytes=64000000"

struct _ToolBranch
{
  gchar *name;
  ToolChain *chain;
  guint64 n_frames;
  guint64 n_passed; /* the queue's thread counts them */
  gboolean warned;
};

static void
warn_of_loss (GstElement *queue, ToolBranch *branch)
{
  if (!branch->warned)
    tool_notice ("warning: %s is too slow for the camera, and loses frames",
        branch->name);
  branch->warned = TRUE;
}

static GstPadProbeReturn
count_passed (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  ToolBranch *branch = data;

  branch->n_passed++;
  return GST_PAD_PROBE_OK;
}

static void
watch_queue (ToolBranch *branch, GstElement *queue)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (queue, "src");

  g_signal_connect (queue, "overrun", G_CALLBACK (warn_of_loss), branch);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, count_passed, branch,
      NULL);
}

ToolBranch *
tool_branch_new (const gchar *name, const gchar *description, gboolean live,
    GError **error)
{
  g_autofree gchar *whole = g_strconcat (live ? QUEUE : "identity name=first",
      " ! ", description, NULL);
  ToolChain *chain = tool_chain_new (whole, NULL, NULL, error);
  ToolBranch *branch;

  if (!chain)
    return NULL;

  branch = g_new (ToolBranch, 1);
  *branch = (ToolBranch){ g_strdup (name), chain };
  if (live) {
    tool_chain_set_live (chain);
    watch_queue (branch, tool_chain_get (chain, "first"));
  }
  return branch;
}

void
tool_branch_free (ToolBranch *branch)
{
  tool_chain_free (branch->chain);
  g_free (branch->name);
  g_free (branch);
}

ToolChain *
tool_branch_get_chain (ToolBranch *branch)
{
  return branch->chain;
}

gboolean
tool_branch_push (ToolBranch *branch, GstBuffer *frame, const GstCaps *caps,
    GError **error)
{
  g_autoptr (GstBuffer) metas = gst_fiducial_buffer_copy_metas (frame);
  g_autoptr (GstCaps) metas_caps = gst_caps_copy (caps);

  gst_structure_set_name (gst_caps_get_structure (metas_caps, 0),
      GST_FIDUCIAL_METAS_CAPS);
  GST_BUFFER_OFFSET (metas) = branch->n_frames;
  return tool_branch_push_picture (branch, metas, metas_caps, error);
}

gboolean
tool_branch_push_picture (ToolBranch *branch, GstBuffer *frame, GstCaps *caps,
    GError **error)
{
  branch->n_frames++;
  return tool_chain_push (branch->chain,
      gst_sample_new (frame, caps, NULL, NULL), error);
}

gboolean
tool_branch_finish (ToolBranch *branch, GError **error)
{
  g_autoptr (GstPad) entry = gst_element_get_static_pad (
      tool_chain_get (branch->chain, "first"), "sink");
  g_autoptr (GstQuery) drain = gst_query_new_drain ();

  /* A slow reader may take longer than a chain is given to end. */
  gst_pad_query (entry, drain);
  if (!tool_chain_finish (branch->chain, error))
    return FALSE;

  if (branch->warned)
    tool_notice ("warning: %s lost %" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT
                 " frames",
        branch->name, branch->n_frames - branch->n_passed, branch->n_frames);
  return TRUE;
}
