/* A pipeline that the command feeds by hand. Up to the first queue everything
 * runs in the caller's thread, so that its callbacks need no locks. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* A sink whose "handoff" signal gives each buffer. */
#define TOOL_TAP \
  "fakesink signal-handoffs=true sync=false async=false " \
  "enable-last-sample=false"

typedef struct _ToolChain ToolChain;

/* Gets every message but errors. Warnings and notices are printed anyway, each
 * once. */
typedef void (*ToolMessageFunc) (GstMessage *message, gpointer data);

/* Frames enter at the element that @description names "first". Give sinks
 * sync=false async=false, and set users' values as properties afterwards: in
 * the description they would need quoting. @func may be NULL. */
ToolChain *tool_chain_new (const gchar *description, ToolMessageFunc func,
    gpointer data, GError **error);
void tool_chain_free (ToolChain *chain);

/* A named element, which belongs to @chain. */
GstElement *tool_chain_get (ToolChain *chain, const gchar *name);

/* Lets the elements know that the frames are a camera's. */
void tool_chain_set_live (ToolChain *chain);

gboolean tool_chain_start (ToolChain *chain, GError **error);

/* Stops and starts it, so that its elements forget all, even an error. */
gboolean tool_chain_restart (ToolChain *chain, GError **error);

/* Does what a flushing seek does: the next frame may have any time. */
void tool_chain_rewind (ToolChain *chain);

/* Takes @sample, so that its buffer stays writable. */
gboolean tool_chain_push (ToolChain *chain, GstSample *sample, GError **error);

/* Ends the stream, and waits until all of it is through. */
gboolean tool_chain_finish (ToolChain *chain, GError **error);

/* Whether a warning has said why markers in view are not read. If none is
 * measured, the reason is then TOOL_MARKERS_LEFT_OUT. */
gboolean tool_chain_left_out_markers (const ToolChain *chain);

#define TOOL_MARKERS_LEFT_OUT \
  "the markers in view could not be read, as the warning above explains"

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ToolChain, tool_chain_free)

G_END_DECLS
