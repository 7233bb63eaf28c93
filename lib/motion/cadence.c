#include "lib/motion/cadence.h"

#include <math.h>

/* Frames that the fit remembers. */
#define MEMORY 300

/* A frame may be early by this share of a period, and late by the rest: late is
 * more common than dropped. */
#define EARLY_SHARE 0.3

/* Timestamps unrelated to the clock miss it by a quarter period on average. */
#define MAX_MISFIT 0.22
#define MISFIT_GAIN 0.05

/* A period is to be relied on after so many steps with so little misfit. */
#define SURE_STEPS 16
#define SURE_MISFIT 0.1

/* Steps, in periods: a hold-up, the first of a burst, and any later one. */
#define HELD_STEP 1.7
#define FIRST_BURST_STEP 0.4
#define BURST_STEP 0.9

gdouble
fid_cadence_step (FidCadence *cadence, gdouble duration)
{
  gdouble elapsed = cadence->lateness + duration, ticks, error, n;

  if (cadence->n_steps == 0 || cadence->misfit > MAX_MISFIT) {
    *cadence = (FidCadence){ .period = duration, .n_steps = 1 };
    return 0;
  }

  ticks = MAX (floor (elapsed / cadence->period + EARLY_SHARE), 1);
  error = elapsed - ticks * cadence->period;
  cadence->n_steps = MIN (cadence->n_steps + 1, MEMORY);
  cadence->misfit +=
      MISFIT_GAIN * (fabs (error) / cadence->period - cadence->misfit);

  /* The recursive least-squares line through n points. */
  n = cadence->n_steps + 1;
  cadence->period += 6 / (n * (n + 1)) * error / ticks;
  cadence->lateness = (1 - 2 * (2 * n - 1) / (n * (n + 1))) * error;
  return cadence->lateness;
}

gboolean
fid_backlog_step (FidBacklog *backlog, const FidCadence *cadence,
    gdouble duration)
{
  gdouble share = backlog->bursting ? BURST_STEP : FIRST_BURST_STEP;

  if (backlog->owed > 0 && duration < share * backlog->period) {
    backlog->owed -= backlog->period - duration;
    backlog->bursting = TRUE;
    return TRUE;
  }

  *backlog = (FidBacklog){ .period = cadence->period };
  if (cadence->n_steps >= SURE_STEPS && cadence->misfit < SURE_MISFIT &&
      duration > HELD_STEP * cadence->period)
    backlog->owed = duration - cadence->period;
  return FALSE;
}
