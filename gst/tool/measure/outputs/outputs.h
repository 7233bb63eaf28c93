/* All the outputs that the options ask for. */
#pragma once

#include "gst/tool/measure/outputs/output.h"

G_BEGIN_DECLS

typedef struct _ToolOutputs ToolOutputs;

ToolOutputs *tool_outputs_new (ToolMeasurement *measurement);
void tool_outputs_free (ToolOutputs *outputs);

gboolean tool_outputs_need_annotation (const ToolOutputs *outputs);

/* These stop at the first failure. */
gboolean tool_outputs_prepare (ToolOutputs *outputs, GError **error);
gboolean tool_outputs_start (ToolOutputs *outputs, GError **error);

/* These go on after one, to complete the other outputs, and give the first. An
 * output that has failed gets no more frames. */
void tool_outputs_take (ToolOutputs *outputs, gboolean annotated,
    GstBuffer *frame, GstCaps *caps, GError **error);
void tool_outputs_finish (ToolOutputs *outputs, GError **error);

void tool_outputs_linger (ToolOutputs *outputs);

G_END_DECLS
