/* --video */
#include "gst/tool/measure/outputs/branch.h"
#include "gst/tool/measure/outputs/output.h"
#include "gst/tool/packages.h"
#include "lib/io/file.h"

typedef struct
{
  ToolBranch *branch;
  GstClockTime last_time;
} Video;

static gboolean
is_wanted (const ToolMeasureOptions *options)
{
  return options->video != NULL;
}

/* A missing encoder would otherwise show only after a file's first reading. */
static gboolean
prepare (gpointer data, ToolMeasurement *m, GError **error)
{
  Video *self = data;
  g_autoptr (GstElement) trial = NULL;

  self->last_time = GST_CLOCK_TIME_NONE;
  if (fid_file_check_writable (m->options->video, error))
    trial = tool_parse_launch (m->options->encoder, error);
  return trial != NULL;
}

static gboolean
open_file (Video *self, const ToolMeasurement *m, GError **error)
{
  const gchar *path = m->options->video;
  g_autofree gchar *description =
      g_strdup_printf ("videoconvert ! %s ! filesink name=file async=false",
          m->options->encoder);
  ToolChain *chain;

  self->branch = tool_branch_new (path, description, m->live, error);
  if (!self->branch)
    return FALSE;

  chain = tool_branch_get_chain (self->branch);
  g_object_set (tool_chain_get (chain, "file"), "location", path, NULL);
  return tool_chain_start (chain, error);
}

/* Players leave out an MP4's last frame unless it has a duration, which
 * pictures and GIFs lack. The step before it will do. */
static GstBuffer *
with_duration (Video *self, GstBuffer *buffer)
{
  GstBuffer *copy = gst_buffer_copy (buffer);
  GstClockTime time = GST_BUFFER_PTS (copy);

  if (!GST_BUFFER_DURATION_IS_VALID (copy) && GST_CLOCK_TIME_IS_VALID (time) &&
      time > self->last_time)
    GST_BUFFER_DURATION (copy) = time - self->last_time;
  self->last_time = time;
  return copy;
}

/* The file is opened late, so that bad input leaves an earlier one alone. */
static gboolean
take (gpointer data, ToolMeasurement *m, GstBuffer *frame, GstCaps *caps,
    GError **error)
{
  Video *self = data;
  g_autoptr (GstBuffer) timed = with_duration (self, frame);

  return (self->branch || open_file (self, m, error)) &&
      tool_branch_push_picture (self->branch, timed, caps, error);
}

static gboolean
finish (gpointer data, ToolMeasurement *m, GError **error)
{
  Video *self = data;

  return !self->branch || tool_branch_finish (self->branch, error);
}

static void
clear (gpointer data)
{
  Video *self = data;

  g_clear_pointer (&self->branch, tool_branch_free);
}

const ToolOutputClass tool_video_output = {
  .size = sizeof (Video),
  .annotated = TRUE,
  .is_wanted = is_wanted,
  .prepare = prepare,
  .take = take,
  .finish = finish,
  .clear = clear,
};
