/* Videos, photographs and cameras as inputs of `fiducial map`. */
#pragma once

#include "gst/tool/map/footage.h"
#include "gst/tool/map/options.h"
#include "gst/tool/measure/camera.h"

G_BEGIN_DECLS

typedef struct
{
  const ToolMapOptions *options;
  ToolFootage *footage;
  ToolChain *chain;
  ToolChain *window; /* NULL if there is none, or no longer */
  gboolean started;
  gboolean window_closed;
  ToolMeasuredCamera camera;

  /* Inputs are all turned as the first tag asks. Turning each by its own would
   * mix up the sensor's axes. */
  ToolSourceOptions source;
  GError *error; /* of the frame that was just pushed */
} ToolMapDetection;

/* @self must stay where it is. Any failure is printed. */
ToolStatus tool_map_detection_init (ToolMapDetection *self,
    ToolMapOptions *options, ToolFootage *footage);
void tool_map_detection_clear (ToolMapDetection *self);

/* Adds an input's frames to the footage. One that gives none is an error if it
 * is @alone, and else is skipped with a warning. */
gboolean tool_map_detect (ToolMapDetection *self, const gchar *input,
    gboolean alone, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ToolMapDetection, tool_map_detection_clear)

G_END_DECLS
