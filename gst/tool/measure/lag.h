/* How far `fiducial measure` looks ahead. */
#pragma once

#include "gst/tool/measure/options/options.h"

G_BEGIN_DECLS

/* Sets @chain's lags to suit @source, which has given its @first frame. */
void tool_set_lag (const ToolMeasureOptions *options, ToolSource *source,
    GstSample *first, ToolChain *chain);

G_END_DECLS
