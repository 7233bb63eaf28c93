/* Takes the poses for --spectrum. A segment's analysis lasts longer than a
 * frame, so it has a branch. */
#include "gst/elements/common/records.h"
#include "gst/tool/measure/outputs/branch.h"
#include "gst/tool/measure/outputs/output.h"

typedef struct
{
  ToolBranch *branch;
} Analysis;

static gboolean
is_wanted (const ToolMeasureOptions *options)
{
  return options->spectrum != NULL;
}

static void
analyse (GstElement *tap, GstBuffer *buffer, GstPad *pad, FidAnalyser *analyser)
{
  FidRecord record = { 0 };

  gst_fiducial_record_from_buffer (&record, buffer, NULL);
  fid_analyser_add (analyser, &record);
}

static gboolean
start (gpointer data, ToolMeasurement *m, GError **error)
{
  Analysis *self = data;
  ToolChain *chain;

  self->branch =
      tool_branch_new ("the spectrum", TOOL_TAP " name=tap", m->live, error);
  if (!self->branch)
    return FALSE;

  chain = tool_branch_get_chain (self->branch);
  g_signal_connect (tool_chain_get (chain, "tap"), "handoff",
      G_CALLBACK (analyse), m->report.analyser);
  return tool_chain_start (chain, error);
}

static gboolean
take (gpointer data, ToolMeasurement *m, GstBuffer *frame, GstCaps *caps,
    GError **error)
{
  return tool_branch_push (((Analysis *) data)->branch, frame, caps, error);
}

static void
clear (gpointer data)
{
  g_clear_pointer (&((Analysis *) data)->branch, tool_branch_free);
}

static gboolean
finish (gpointer data, ToolMeasurement *m, GError **error)
{
  Analysis *self = data;
  gboolean done = !self->branch || tool_branch_finish (self->branch, error);

  clear (self);
  return done;
}

const ToolOutputClass tool_analysis_output = {
  .size = sizeof (Analysis),
  .is_wanted = is_wanted,
  .start = start,
  .take = take,
  .finish = finish,
  .clear = clear,
};
