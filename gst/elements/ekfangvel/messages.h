/* The element messages of ekfangvel. */
#pragma once

#include "lib/motion/estimate.h"

#include <gst/gst.h>

G_BEGIN_DECLS

/* What was last said. All zeros to begin with. */
typedef struct
{
  GArray *tracks; /* the last frame's FidEstimates */
  gboolean has_reported;
  GstClockTime reported; /* when the last rates were due */
} GstEkfAngVelReporter;

/* A frame that is leaving the element. */
typedef struct
{
  GArray *estimates;
  const GArray *motions; /* one for each, as they are attached */
  GstClockTime timestamp;
  const GstSegment *segment;
  GstClockTime elapsed;
} GstEkfAngVelReport;

void gst_ekfangvel_reporter_clear (GstEkfAngVelReporter *reporter);

/* Posts the tracks that were lost and found since the last call, and the rates
 * if @interval has passed. */
void gst_ekfangvel_reporter_post (GstEkfAngVelReporter *reporter,
    GstElement *element, const GstEkfAngVelReport *report,
    GstClockTime interval);

G_END_DECLS
