#include "gst/tool/measure/playback.h"

#include "gst/tool/tool.h"

/* A recording that is read this much too slowly is played on from there. */
#define MAX_LATENESS (250 * GST_MSECOND)
#define MAX_SLEEP (100 * GST_MSECOND) /* so that Ctrl-C is noticed */

static GstClockTimeDiff
get_wait (const ToolPlayback *playback, GstClockTime time)
{
  return GST_CLOCK_DIFF (g_get_monotonic_time () * GST_USECOND,
      playback->origin + time);
}

guint64
tool_playback_wait (ToolPlayback *playback, GstClockTime time)
{
  GstClockTimeDiff wait = get_wait (playback, time);

  if (!playback->unix_origin || wait < -MAX_LATENESS) {
    playback->origin -= wait;
    playback->unix_origin = g_get_real_time () * GST_USECOND - time;
  }

  while ((wait = get_wait (playback, time)) > 0 && !tool_interrupted ())
    g_usleep (MIN (wait, MAX_SLEEP) / GST_USECOND + 1);
  return playback->unix_origin + time;
}
