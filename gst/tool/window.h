/* A window that shows the frames that it is given. */
#pragma once

#include "gst/tool/chain.h"

G_BEGIN_DECLS

/* Free it as any chain. */
ToolChain *tool_window_open (GError **error);

/* FALSE, with a remark printed, once the user has closed the window. */
gboolean tool_window_show (ToolChain *window, GstBuffer *buffer, GstCaps *caps);

G_END_DECLS
