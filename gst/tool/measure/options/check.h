/* Whether the options of `fiducial measure` go together. */
#pragma once

#include "gst/tool/measure/options/options.h"

G_BEGIN_DECLS

/* Prints the usage error, if there is one. @args has the operands. */
ToolStatus tool_measure_options_check (const ToolMeasureOptions *o, GStrv args);

G_END_DECLS
