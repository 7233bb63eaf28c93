/* The drift of a camera's clock against ours. A network camera stamps frames by
 * its own crystal, which gains or loses some seconds a day. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* Zero it to start. In seconds. */
typedef struct
{
  gboolean running;
  gdouble start, last; /* on our clock */
  gdouble least_age; /* the lower envelope of the frames' apparent ages */
  gdouble latency; /* what that was before the clocks could drift */
} FidClockDrift;

/* The age of a frame that is here at @now and, by its timestamp, is @age old.
 * It is never negative. */
gdouble fid_clock_drift_correct (FidClockDrift *drift, gdouble now,
    gdouble age);

G_END_DECLS
