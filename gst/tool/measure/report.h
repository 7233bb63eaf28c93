/* What `fiducial measure` tells a person. */
#pragma once

#include "gst/tool/measure/camera.h"
#include "gst/tool/measure/options/options.h"
#include "lib/motion/spectrum/analyser.h"

G_BEGIN_DECLS

typedef struct
{
  FILE *stream;
  gboolean watch;
  FidSummary *summary;
  FidAnalyser *analyser; /* for --spectrum; it gets the records separately */
  ToolMeasuredCamera camera;

  GArray *first_poses; /* all that a photograph gives; NULL if it has none */
  gdouble next_watch; /* the video's time of the next rates to print */
  gdouble last_in_view; /* the time of the last marker, or of the first frame */
  gboolean told_empty;
  /* For saying why nothing was measured. */
  gboolean saw_marker, saw_pose, left_out_markers;
  gint darkest, brightest;
} ToolReport;

void tool_report_init (ToolReport *report, FILE *stream, gboolean watch);
void tool_report_clear (ToolReport *report);

/* Takes a frame that has been through the whole chain. */
void tool_report_add (ToolReport *report, GstBuffer *buffer,
    const GstCaps *caps);

/* Or the record of one. */
void tool_report_add_record (ToolReport *report, const FidRecord *record);

/* Prints the summary, or a photograph's poses. FALSE, with the likely reason,
 * if nothing was measured. */
gboolean tool_report_finish (ToolReport *report, GError **error);

/* Whether the plot and the spectrum, if they are wanted, can be written. */
gboolean tool_report_check_files (const ToolMeasureOptions *options,
    GError **error);

/* Writes them, after a tool_report_finish() that succeeded. If one fails, the
 * other is still written. */
gboolean tool_report_write_files (ToolReport *report,
    const ToolMeasureOptions *options, GError **error);

G_END_DECLS
