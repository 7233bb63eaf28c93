/* What --spectrum adds to the summary, and its file. */
#pragma once

#include "gst/tool/measure/options/options.h"
#include "lib/motion/spectrum/analyser.h"

G_BEGIN_DECLS

/* Finishes @analyser, prints its peaks and writes the file that @options name.
 */
gboolean tool_spectrum_finish (FidAnalyser *analyser,
    const ToolMeasureOptions *options, FILE *stream, GError **error);

G_END_DECLS
