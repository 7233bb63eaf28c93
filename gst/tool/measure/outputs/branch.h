/* A chain that takes measured frames. If they are live, it runs in a thread of
 * its own, and loses frames rather than hold up the camera. */
#pragma once

#include "gst/tool/chain.h"

G_BEGIN_DECLS

typedef struct _ToolBranch ToolBranch;

/* Warnings call it @name. Start its chain once the properties are set. */
ToolBranch *tool_branch_new (const gchar *name, const gchar *description,
    gboolean live, GError **error);
void tool_branch_free (ToolBranch *branch);

ToolChain *tool_branch_get_chain (ToolBranch *branch);

/* The first passes on only the metas, and the second the pixels too. */
gboolean tool_branch_push (ToolBranch *branch, GstBuffer *frame,
    const GstCaps *caps, GError **error);
gboolean tool_branch_push_picture (ToolBranch *branch, GstBuffer *frame,
    GstCaps *caps, GError **error);

/* Waits until all that was kept is through, and says how much was not. */
gboolean tool_branch_finish (ToolBranch *branch, GError **error);

G_END_DECLS
