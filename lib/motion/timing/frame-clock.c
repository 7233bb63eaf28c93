#include "lib/motion/timing/frame-clock.h"

#include <math.h>

/* Frames that the fit remembers. */
#define MEMORY 300

/* A frame may be early by this share of a period, and late by the rest: late is
 * more common than dropped. */
#define EARLY_SHARE 0.3

/* Timestamps unrelated to the clock miss it by a quarter period on average. */
#define MAX_RESIDUAL 0.22
#define RESIDUAL_GAIN 0.05

/* A period is to be relied on after so many steps with so small a residual. */
#define SURE_STEPS 16
#define SURE_RESIDUAL 0.1

/* Steps, in periods: a hold-up, the first of a burst, and any later one. */
#define HELD_STEP 1.7
#define FIRST_BURST_STEP 0.4
#define BURST_STEP 0.9

gdouble
fid_frame_clock_step (FidFrameClock *frame_clock, gdouble duration)
{
  gdouble elapsed = frame_clock->jitter + duration, ticks, error, n;

  if (frame_clock->n_steps == 0 || frame_clock->residual > MAX_RESIDUAL) {
    *frame_clock = (FidFrameClock){ .period = duration, .n_steps = 1 };
    return 0;
  }

  ticks = MAX (floor (elapsed / frame_clock->period + EARLY_SHARE), 1);
  error = elapsed - ticks * frame_clock->period;
  frame_clock->n_steps = MIN (frame_clock->n_steps + 1, MEMORY);
  frame_clock->residual += RESIDUAL_GAIN *
      (fabs (error) / frame_clock->period - frame_clock->residual);

  /* The recursive least-squares line through n points. */
  n = frame_clock->n_steps + 1;
  frame_clock->period += 6 / (n * (n + 1)) * error / ticks;
  frame_clock->jitter = (1 - 2 * (2 * n - 1) / (n * (n + 1))) * error;
  return frame_clock->jitter;
}

gboolean
fid_backlog_step (FidBacklog *backlog, const FidFrameClock *frame_clock,
    gdouble duration)
{
  gdouble share = backlog->bursting ? BURST_STEP : FIRST_BURST_STEP;

  if (backlog->owed > 0 && duration < share * backlog->period) {
    backlog->owed -= backlog->period - duration;
    backlog->bursting = TRUE;
    return TRUE;
  }

  *backlog = (FidBacklog){ .period = frame_clock->period };
  if (frame_clock->n_steps >= SURE_STEPS &&
      frame_clock->residual < SURE_RESIDUAL &&
      duration > HELD_STEP * frame_clock->period)
    backlog->owed = duration - frame_clock->period;
  return FALSE;
}
