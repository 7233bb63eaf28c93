#include "lib/motion/timing/clock-recovery.h"

#include "lib/math/vector.h"

/* A bunch begins with a step of less than this share of the last. */
#define BUNCH_STEP 0.25

/* Uneven steps recur if there are two in so many frames. */
#define MEMORY 64

/* Steps that differ by a smaller factor say little of the clock. */
#define TELLING_RATIO 1.15
#define EVIDENCE_KEPT 0.95

/* In steady motion, moves differ by this share of one at most. */
#define STEADY_SHARE 0.15

/* Two timestamps that were rounded to one grid differ from their true distance
 * by its spacing at most. The spacing is itself rounded. */
#define ROUNDING_MARGIN 1.1

/* The last few steps are off the fit by this many times the longest usual one
 * at most. */
#define RECENT_STEPS 32
#define MAX_LATENESS 1.5

/* A period that is better known stands until the fit is this far from it. */
#define CONTRADICTION_SIGMAS 4.0
#define MIN_CONTRADICTING_STEPS 8

/* The share of a period by which a step may pull the clock to the timestamps,
 * once it is MAX_OFFSET away. A constant delay changes no rate. */
#define SLEW 0.002
#define MAX_OFFSET 0.25 /* seconds */

static gboolean
is_uneven (const FidClockRecovery *self, const FidClockStep *step)
{
  return step->resolution > 0 ||
      step->duration < BUNCH_STEP * self->last.duration;
}

gboolean
fid_clock_recovery_needs_move (const FidClockRecovery *recovery,
    const FidClockStep *step)
{
  return recovery->alert > 0 || is_uneven (recovery, step);
}

gboolean
fid_clock_recovery_is_active (const FidClockRecovery *recovery)
{
  return recovery->recurring > 0 && isnormal (recovery->period) &&
      recovery->covariance < recovery->variance / 2;
}

static gboolean
fits_resolution (const FidClockRecovery *self, gdouble duration, gdouble ticks)
{
  return self->resolution == 0 ||
      fabs (duration - ticks * self->period) <
      ROUNDING_MARGIN * self->resolution + 2 * self->period_sigma;
}

gdouble
fid_clock_recovery_predict (const FidClockRecovery *recovery,
    const FidClockStep *step)
{
  return fid_clock_recovery_is_active (recovery) &&
          fits_resolution (recovery, step->duration, 1)
      ? recovery->period
      : step->duration;
}

static void
weigh_evidence (FidClockRecovery *self, const FidClockStep *step)
{
  gdouble time = log (step->duration / self->last.duration);
  gdouble move = log (step->move / self->last.move);

  if (!isfinite (time + move) || fabs (time) < log (TELLING_RATIO))
    return;
  self->covariance = EVIDENCE_KEPT * self->covariance + time * move;
  self->variance = EVIDENCE_KEPT * self->variance + time * time;
}

/* A dropped frame shows as a steady move that is suddenly twice as long. */
static gdouble
count_ticks (const FidClockRecovery *self, const FidClockStep *step)
{
  gdouble ratio = step->move / self->last.move;

  return fid_clock_recovery_is_active (self) && self->steady && ratio > 1 &&
          ratio < RECENT_STEPS &&
          fabs (ratio / round (ratio) - 1) < STEADY_SHARE
      ? round (ratio)
      : 1;
}

static gint
index_of (const FidClockRecovery *self, gint age)
{
  return (self->next - 1 - age + FID_RECOVERY_WINDOW) % FID_RECOVERY_WINDOW;
}

/* The slope of the least-squares line through the timestamps is a mean of the
 * steps with parabolic weights. */
static void
fit_period (FidClockRecovery *self)
{
  gdouble n = self->n_steps, time = 0, ticks = 0, squares = 0, period, sigma;

  for (gint age = 0; age < self->n_steps; age++) {
    gdouble weight = (age + 1) * (n - age);

    time += weight * self->durations[index_of (self, age)];
    ticks += weight * self->ticks[index_of (self, age)];
  }
  period = time / ticks;
  for (gint age = 0; age < self->n_steps; age++)
    squares += fid_square (self->durations[index_of (self, age)] -
        period * self->ticks[index_of (self, age)]);

  /* A few steps may be alike by chance, so one more counts as uneven. */
  squares += fid_square (self->resolution > 0 ? self->resolution : period);
  sigma = sqrt (6 * squares / n) / pow (n, 1.5);
  if (!self->kept || sigma < self->period_sigma ||
      self->n_steps == FID_RECOVERY_WINDOW ||
      (self->n_steps >= MIN_CONTRADICTING_STEPS &&
          fabs (period - self->period) > CONTRADICTION_SIGMAS * sigma)) {
    self->period = period;
    self->period_sigma = sigma;
    self->kept = FALSE;
  }
}

/* Whether time has passed that no later bunch is likely to make up. */
static gboolean
has_gap (const FidClockRecovery *self)
{
  gdouble longest = 0, usual = 0, lateness = 0, worst = 0;

  for (gint age = 0; age < self->n_steps; age++) {
    gdouble duration = self->durations[index_of (self, age)];

    usual = MAX (usual, MIN (longest, duration));
    longest = MAX (longest, duration);
    lateness += duration - self->period * self->ticks[index_of (self, age)];
    if (age < RECENT_STEPS)
      worst = MAX (worst, fabs (lateness));
  }
  return self->n_steps > RECENT_STEPS && worst > MAX_LATENESS * usual;
}

static void
restart_fit (FidClockRecovery *self, gboolean keep_period)
{
  self->n_steps = 0;
  self->kept = keep_period && self->period > 0;
  if (!self->kept)
    self->period = 0;
}

static void
append_step (FidClockRecovery *self, gdouble duration, gdouble ticks)
{
  self->durations[self->next] = duration;
  self->ticks[self->next] = ticks;
  self->next = (self->next + 1) % FID_RECOVERY_WINDOW;
  self->n_steps = MIN (self->n_steps + 1, FID_RECOVERY_WINDOW);
}

/* FALSE if the step does not fit the clock, whose fit then starts again. */
static gboolean
add_step (FidClockRecovery *self, gdouble duration, gdouble ticks)
{
  if (self->period > 0 && !fits_resolution (self, duration, ticks)) {
    restart_fit (self, FALSE);
    return FALSE;
  }

  append_step (self, duration, ticks);
  if (has_gap (self)) {
    restart_fit (self, TRUE);
    return FALSE;
  }
  fit_period (self);
  return TRUE;
}

static void
update_alert (FidClockRecovery *self, const FidClockStep *step)
{
  self->alert = MAX (self->alert - 1, 0);
  self->recurring = MAX (self->recurring - 1, 0);
  if (self->alert == 0) {
    self->covariance = self->variance = self->resolution = 0;
    restart_fit (self, FALSE);
  }
  if (is_uneven (self, step)) {
    /* The wait for a bunch belongs to it. */
    if (self->alert == 0 && step->resolution == 0)
      append_step (self, self->last.duration, 1);
    self->recurring = self->alert;
    self->alert = MEMORY;
  }
  if (step->resolution > 0)
    self->resolution = step->resolution;
}

static gdouble
advance (FidClockRecovery *self, gdouble stamped, gdouble ticks)
{
  gdouble duration = ticks * self->period;

  if (fabs (self->offset) > MAX_OFFSET)
    duration -= copysign (SLEW * self->period, self->offset);
  self->offset += duration - stamped;
  return duration;
}

gdouble
fid_clock_recovery_step (FidClockRecovery *recovery, const FidClockStep *step)
{
  gdouble duration = step->duration, ticks = 1;

  update_alert (recovery, step);
  if (recovery->alert > 0) {
    ticks = count_ticks (recovery, step);
    if (ticks == 1)
      weigh_evidence (recovery, step);
    if (add_step (recovery, duration, ticks) &&
        fid_clock_recovery_is_active (recovery))
      duration = advance (recovery, duration, ticks);
  }

  recovery->steady = fabs (step->move / ticks - recovery->last.move) <
      STEADY_SHARE * recovery->last.move;
  recovery->last = *step;
  recovery->last.move /= ticks;
  recovery->last.duration /= ticks;
  return duration;
}

void
fid_clock_recovery_interrupt (FidClockRecovery *recovery)
{
  recovery->last = (FidClockStep){ 0 };
  recovery->steady = FALSE;
  recovery->offset = 0;
  restart_fit (recovery, TRUE);
}
