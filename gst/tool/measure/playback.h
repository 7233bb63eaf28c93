/* Plays a recording in real time. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Zero it to start. */
typedef struct
{
  GstClockTimeDiff origin; /* of the recording's time, on the monotonic clock */
  guint64 unix_origin; /* the same by the wall clock, which may be set */
} ToolPlayback;

/* Waits until @time is due, or for Ctrl-C. Gives the wall-clock time at which
 * it was due, in nanoseconds since 1970. */
guint64 tool_playback_wait (ToolPlayback *playback, GstClockTime time);

G_END_DECLS
