/* `fiducial measure` on records that it has saved before. */
#pragma once

#include "gst/tool/measure/options/options.h"

G_BEGIN_DECLS

/* Prints their summary and writes their plot. Nothing is measured again. */
gboolean tool_sum_up_records (const ToolMeasureOptions *options,
    GError **error);

G_END_DECLS
