/* --window */
#include "gst/tool/window.h"

#include "gst/tool/measure/outputs/output.h"

typedef struct
{
  ToolChain *chain;
} Window;

static gboolean
is_wanted (const ToolMeasureOptions *options)
{
  return options->window;
}

static gboolean
start (gpointer data, ToolMeasurement *m, GError **error)
{
  Window *self = data;

  self->chain = tool_window_open (error);
  return self->chain != NULL;
}

static gboolean
take (gpointer data, ToolMeasurement *m, GstBuffer *frame, GstCaps *caps,
    GError **error)
{
  Window *self = data;

  if (!m->stopped)
    m->stopped = !tool_window_show (self->chain, frame, caps);
  return TRUE;
}

static void
clear (gpointer data)
{
  Window *self = data;

  g_clear_pointer (&self->chain, tool_chain_free);
}

const ToolOutputClass tool_window_output = {
  .size = sizeof (Window),
  .annotated = TRUE,
  .is_wanted = is_wanted,
  .start = start,
  .take = take,
  .clear = clear,
};
