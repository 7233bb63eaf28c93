/* What the page shows, as JSON. page/types.js describes it. */
#pragma once

#include "gst/tool/measure/options.h"
#include "gst/tool/serve/focus.h"

#include <json-glib/json-glib.h>

G_BEGIN_DECLS

#define TOOL_MAX_PLOTS 8

/* It has plots of @snapshot's entries for the targets that @plotted names, up
 * to a NULL. */
JsonObject *tool_state_describe (const ToolSnapshot *snapshot,
    const ToolFocus *focus, const ToolMeasureOptions *options,
    const gchar *const *plotted);

G_END_DECLS
