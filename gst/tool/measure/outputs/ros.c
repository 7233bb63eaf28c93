/* --ros */
#include "config.h"

#include "gst/tool/measure/options/ros.h"
#include "gst/tool/measure/outputs/branch.h"
#include "gst/tool/measure/outputs/output.h"
#include "lib/base/error.h"

typedef struct
{
  ToolBranch *branch;
} Ros;

static gboolean
is_wanted (const ToolMeasureOptions *options)
{
  return options->ros;
}

/* GStreamer does not search a prefix other than its own. */
static gboolean
load_plugin (GError **error)
{
  g_autoptr (GstPlugin) plugin =
      gst_registry_find_plugin (gst_registry_get (), "fiducialros");

  if (!plugin)
    plugin = gst_plugin_load_file (ROS_PLUGIN_FILE, NULL);
  return plugin ||
      fid_fail (error, FID_ERROR_UNSUPPORTED,
          "--ros needs the plugin with rosposesink, which is built where the "
          "package cyclonedds-dev is installed");
}

/* The domain is joined early, so that subscribers can find us before the first
 * frame. The sink has a queue of its own, so the branch needs none. */
static gboolean
prepare (gpointer data, ToolMeasurement *m, GError **error)
{
  Ros *self = data;
  ToolChain *chain;

  if (!load_plugin (error))
    return FALSE;
  self->branch = tool_branch_new ("ROS",
      "rosposesink name=sink sync=false async=false", FALSE, error);
  if (!self->branch)
    return FALSE;

  chain = tool_branch_get_chain (self->branch);
  tool_ros_options_apply (&m->options->ros_options,
      tool_chain_get (chain, "sink"));
  return tool_chain_start (chain, error);
}

static gboolean
take (gpointer data, ToolMeasurement *m, GstBuffer *frame, GstCaps *caps,
    GError **error)
{
  Ros *self = data;

  return tool_branch_push (self->branch, frame, caps, error);
}

static gboolean
finish (gpointer data, ToolMeasurement *m, GError **error)
{
  Ros *self = data;

  return !self->branch || tool_branch_finish (self->branch, error);
}

static void
clear (gpointer data)
{
  Ros *self = data;

  g_clear_pointer (&self->branch, tool_branch_free);
}

const ToolOutputClass tool_ros_output = {
  .size = sizeof (Ros),
  .is_wanted = is_wanted,
  .prepare = prepare,
  .take = take,
  .finish = finish,
  .clear = clear,
};
