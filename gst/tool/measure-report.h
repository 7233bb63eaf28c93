/* What `fiducial measure` tells a person. */
#pragma once

#include "gst/tool/measure-camera.h"
#include "lib/motion/summary.h"

G_BEGIN_DECLS

typedef struct
{
  FILE *stream;
  gboolean watch;
  FidSummary *summary;
  ToolMeasuredCamera camera;

  gdouble next_watch; /* the time of the next rates to print */
  /* For saying why nothing was measured. */
  gboolean saw_marker, saw_pose;
  gint darkest, brightest;
} ToolReport;

void tool_report_init (ToolReport *report, FILE *stream, gboolean watch);
void tool_report_clear (ToolReport *report);

/* Takes a frame that has been through the whole chain. */
void tool_report_add (ToolReport *report, GstBuffer *buffer,
    const GstCaps *caps);

/* Prints the summary. FALSE, with the likely reason, if nothing was tracked. */
gboolean tool_report_finish (ToolReport *report, GError **error);

G_END_DECLS
