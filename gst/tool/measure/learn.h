/* The first reading of a file, in which the detector learns the camera. */
#pragma once

#include "gst/tool/measure/options/options.h"

G_BEGIN_DECLS

/* Reads the input into the detector of @chain, which has been started, and
 * leaves it ready for the same frames again. The elements after the detector
 * see none. Faults of the input are left for the next reading to find. */
gboolean tool_learn_camera (const ToolMeasureOptions *options, ToolChain *chain,
    GError **error);

G_END_DECLS
