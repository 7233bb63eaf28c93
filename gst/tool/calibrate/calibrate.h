/* The parts of fiducial calibrate. */
#pragma once

#include "gst/tool/tool.h"

G_BEGIN_DECLS

/* A photograph, a video or a camera. */
typedef struct
{
  const gchar *name;
  guint64 first_frame; /* among all that planarcalibrate is given */
  gboolean is_photograph;
} ToolCalibrateInput;

/* Prints a calibration-result message. @inputs are ToolCalibrateInput. */
void tool_calibrate_report (const GstStructure *result, const GArray *inputs);

G_END_DECLS
