/* When a live frame was taken, in nanoseconds since 1970. */
#pragma once

#include "lib/motion/timing/clock-drift.h"

#include <gst/gst.h>

G_BEGIN_DECLS

/* Zero it at the start of a stream. */
typedef struct
{
  gboolean asked, live;
  FidClockDrift drift;
} GstFiducialWallClock;

/* For the frame with @running_time in @element's pipeline. 0 if it has no time,
 * or the pipeline no clock. */
guint64 gst_fiducial_wall_clock_convert (GstFiducialWallClock *clock,
    GstElement *element, GstClockTime running_time);

/* Notes the time of @buffer's timestamp on it, for use in another pipeline. */
void gst_fiducial_wall_clock_stamp (GstBuffer *buffer, guint64 unix_time);

/* The time of the picture in @buffer, which has arrived at @sinkpad: by such a
 * note, or else by its timestamp if the stream is live, or else 0. With no
 * @segment only the note is read, and @clock and @sinkpad may be NULL. */
guint64 gst_fiducial_wall_clock_read (GstFiducialWallClock *clock,
    GstPad *sinkpad, GstBuffer *buffer, const GstSegment *segment);

G_END_DECLS
