/* --output */
#include "gst/tool/measure/outputs/branch.h"
#include "gst/tool/measure/outputs/output.h"
#include "gst/tool/tool.h"
#include "lib/io/file.h"

typedef struct
{
  const gchar *path;
  ToolBranch *branch;

  /* The branch's thread has these until it is finished. */
  FILE *file;
  gboolean failed;
} RecordFile;

static gboolean
is_wanted (const ToolMeasureOptions *options)
{
  return options->output != NULL;
}

static gboolean
prepare (gpointer data, ToolMeasurement *m, GError **error)
{
  RecordFile *self = data;

  self->path = m->options->output;
  return g_str_equal (self->path, "-") ||
      fid_file_check_writable (self->path, error);
}

/* The file is opened late, so that bad input leaves an earlier one alone, and
 * flushed each frame, so that a crash loses no more than one. */
static gboolean
write_bytes (RecordFile *self, const GstMapInfo *bytes, GError **error)
{
  if (!self->file)
    self->file =
        g_str_equal (self->path, "-") ? stdout : fopen (self->path, "w");
  if (self->file &&
      (bytes->size == 0 ||
          fwrite (bytes->data, 1, bytes->size, self->file) == bytes->size) &&
      fflush (self->file) == 0)
    return TRUE;
  return tool_fail_to_write (self->path, error);
}

static void
write_buffer (GstElement *tap, GstBuffer *buffer, GstPad *pad, RecordFile *self)
{
  g_autoptr (GError) error = NULL;
  GstMapInfo bytes;

  if (self->failed || !gst_buffer_map (buffer, &bytes, GST_MAP_READ))
    return;
  self->failed = !write_bytes (self, &bytes, &error);
  gst_buffer_unmap (buffer, &bytes);
  if (error)
    gst_element_post_message (tap,
        gst_message_new_error (GST_OBJECT (tap), error, NULL));
}

static gboolean
start (gpointer data, ToolMeasurement *m, GError **error)
{
  RecordFile *self = data;
  ToolChain *chain;

  self->branch = tool_branch_new (tool_name_output (self->path),
      "poseexport name=export ! " TOOL_TAP " name=tap", m->live, error);
  if (!self->branch)
    return FALSE;

  chain = tool_branch_get_chain (self->branch);
  gst_util_set_object_arg (G_OBJECT (tool_chain_get (chain, "export")),
      "format", m->options->format);
  tool_ros_options_apply (&m->options->ros_options,
      tool_chain_get (chain, "export"));
  g_signal_connect (tool_chain_get (chain, "tap"), "handoff",
      G_CALLBACK (write_buffer), self);
  return tool_chain_start (chain, error);
}

static gboolean
take (gpointer data, ToolMeasurement *m, GstBuffer *frame, GstCaps *caps,
    GError **error)
{
  RecordFile *self = data;

  return tool_branch_push (self->branch, frame, caps, error);
}

static gboolean
close_file (RecordFile *self, GError **error)
{
  FILE *file;

  g_clear_pointer (&self->branch, tool_branch_free);
  file = g_steal_pointer (&self->file);
  return !file || file == stdout || fclose (file) == 0 ||
      tool_fail_to_write (self->path, error);
}

static gboolean
finish (gpointer data, ToolMeasurement *m, GError **error)
{
  RecordFile *self = data;

  return !self->branch ||
      (tool_branch_finish (self->branch, error) && close_file (self, error));
}

static void
clear (gpointer self)
{
  close_file (self, NULL);
}

const ToolOutputClass tool_records_output = {
  .size = sizeof (RecordFile),
  .is_wanted = is_wanted,
  .prepare = prepare,
  .start = start,
  .take = take,
  .finish = finish,
  .clear = clear,
};
