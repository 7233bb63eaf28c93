#include "gst/tool/measure/outputs/outputs.h"

/* The most urgent come first. */
static const ToolOutputClass *const classes[] = {
  &tool_mavlink_output,
  &tool_ros_output,
  &tool_records_output,
  &tool_analysis_output,
  &tool_page_output,
  &tool_video_output,
  &tool_window_output,
};

typedef struct
{
  const ToolOutputClass *klass; /* NULL after the last */
  gpointer self;
  gboolean failed;
} Output;

struct _ToolOutputs
{
  ToolMeasurement *measurement;
  Output wanted[G_N_ELEMENTS (classes) + 1];
};

ToolOutputs *
tool_outputs_new (ToolMeasurement *measurement)
{
  ToolOutputs *outputs = g_new0 (ToolOutputs, 1);
  Output *next = outputs->wanted;

  outputs->measurement = measurement;
  for (guint i = 0; i < G_N_ELEMENTS (classes); i++)
    if (classes[i]->is_wanted (measurement->options))
      *next++ = (Output){ classes[i], g_malloc0 (classes[i]->size) };
  return outputs;
}

void
tool_outputs_free (ToolOutputs *outputs)
{
  for (Output *o = outputs->wanted; o->klass; o++) {
    if (o->klass->clear)
      o->klass->clear (o->self);
    g_free (o->self);
  }
  g_free (outputs);
}

gboolean
tool_outputs_need_annotation (const ToolOutputs *outputs)
{
  for (const Output *o = outputs->wanted; o->klass; o++)
    if (o->klass->annotated)
      return TRUE;
  return FALSE;
}

gboolean
tool_outputs_prepare (ToolOutputs *outputs, GError **error)
{
  for (Output *o = outputs->wanted; o->klass; o++)
    if (o->klass->prepare &&
        !o->klass->prepare (o->self, outputs->measurement, error))
      return FALSE;
  return TRUE;
}

gboolean
tool_outputs_start (ToolOutputs *outputs, GError **error)
{
  for (Output *o = outputs->wanted; o->klass; o++)
    if (o->klass->start &&
        !o->klass->start (o->self, outputs->measurement, error))
      return FALSE;
  return TRUE;
}

static GError **
unless_set (GError **error)
{
  return error && *error ? NULL : error;
}

void
tool_outputs_take (ToolOutputs *outputs, gboolean annotated, GstBuffer *frame,
    GstCaps *caps, GError **error)
{
  for (Output *o = outputs->wanted; o->klass; o++)
    if (o->klass->annotated == annotated && !o->failed)
      o->failed = !o->klass->take (o->self, outputs->measurement, frame, caps,
          unless_set (error));
}

void
tool_outputs_finish (ToolOutputs *outputs, GError **error)
{
  for (Output *o = outputs->wanted; o->klass; o++)
    if (o->klass->finish)
      o->klass->finish (o->self, outputs->measurement, unless_set (error));
}

void
tool_outputs_linger (ToolOutputs *outputs)
{
  for (Output *o = outputs->wanted; o->klass; o++)
    if (o->klass->linger)
      o->klass->linger (o->self, outputs->measurement);
}
