#include "lib/motion/timing/clock-drift.h"

#include <math.h>

/* Twice a poor crystal's. An age that grows faster is a real backlog. */
#define MAX_DRIFT 200e-6

#define SETTLING_TIME 10.0 /* seconds */

/* The least latency itself varies so much, and timestamps that are on our own
 * clock must stay as they are. */
#define TOLERANCE 0.02 /* seconds */

gdouble
fid_clock_drift_correct (FidClockDrift *drift, gdouble now, gdouble age)
{
  gdouble offset;

  if (!drift->running)
    *drift = (FidClockDrift){ TRUE, now, now, age };
  drift->least_age =
      fmin (age, drift->least_age + MAX_DRIFT * (now - drift->last));
  drift->last = now;
  if (now - drift->start < SETTLING_TIME)
    drift->latency = drift->least_age;

  offset = drift->least_age - drift->latency;
  offset -= CLAMP (offset, -TOLERANCE, TOLERANCE);
  return age - fmin (offset, drift->least_age);
}
