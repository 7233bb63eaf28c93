/* What `fiducial measure` needs of an output. All of it is called in the thread
 * that reads the input. */
#pragma once

#include "gst/tool/measure/options/options.h"
#include "gst/tool/measure/report.h"

G_BEGIN_DECLS

typedef struct
{
  const ToolMeasureOptions *options;
  ToolChain *chain; /* "first", "pose" and "filter" */
  ToolReport report; /* has each frame before the outputs do */
  gboolean live; /* known from start() on */
  gboolean piped; /* it counts as live, but may be a recording */
  guint64 unix_time; /* when the present frame was taken, or is played */
  gboolean stopped; /* an output sets it to end the work, as Ctrl-C does */
} ToolMeasurement;

/* @self is a zeroed structure of @size bytes. Only is_wanted() and take() are
 * required. A failure ends the measurement. */
typedef struct
{
  gsize size;
  gboolean annotated; /* it takes the frames that poseoverlay has drawn on */
  gboolean (*is_wanted) (const ToolMeasureOptions *options);

  /* Before the input is opened. It must leave existing files alone. */
  gboolean (*prepare) (gpointer self, ToolMeasurement *m, GError **error);
  /* Once the input has given a frame. */
  gboolean (*start) (gpointer self, ToolMeasurement *m, GError **error);
  /* Each measured frame. A file's may have lost their pixels. */
  gboolean (*take) (gpointer self, ToolMeasurement *m, GstBuffer *frame,
      GstCaps *caps, GError **error);
  /* After the last frame and before the summary, even if something failed. */
  gboolean (*finish) (gpointer self, ToolMeasurement *m, GError **error);
  /* After the summary, if nothing failed. It may wait for Ctrl-C. */
  void (*linger) (gpointer self, ToolMeasurement *m);
  /* Always. */
  void (*clear) (gpointer self);
} ToolOutputClass;

extern const ToolOutputClass tool_mavlink_output;
extern const ToolOutputClass tool_page_output;
extern const ToolOutputClass tool_analysis_output;
extern const ToolOutputClass tool_records_output;
extern const ToolOutputClass tool_ros_output;
extern const ToolOutputClass tool_video_output;
extern const ToolOutputClass tool_window_output;

G_END_DECLS
