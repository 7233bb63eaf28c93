/* What the page shows, as JSON. page/types.js describes it. */
#pragma once

#include "gst/tool/measure/options/options.h"
#include "gst/tool/serve/focus.h"
#include "lib/io/records/visitor.h"

G_BEGIN_DECLS

#define TOOL_MAX_PLOTS 8

/* Adds to an object that has been begun. It has plots of @snapshot's entries
 * for the targets that @plotted names, up to a NULL. */
void tool_state_describe (FidRecordVisitor *out, const ToolSnapshot *snapshot,
    const ToolFocus *focus, const ToolMeasureOptions *options,
    const gchar *const *plotted);

G_END_DECLS
