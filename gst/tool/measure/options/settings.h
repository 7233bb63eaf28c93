/* The options that set the elements' properties, each with its property's name.
 */
#pragma once

#include "gst/tool/measure/options/options.h"

G_BEGIN_DECLS

typedef struct
{
  const gchar *element, *name, *help, *value;
} ToolSetting;

/* In the order of ToolMeasureOptions's settings. */
extern const ToolSetting tool_settings[TOOL_MEASURE_N_SETTINGS];

G_END_DECLS
