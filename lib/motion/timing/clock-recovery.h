/* Recovers the regular clock of a camera whose timestamps are far from it: its
 * frames came in bunches and were stamped on arrival, or were resampled to
 * another frame rate.
 *
 * Such timestamps may also be true, as where frames were dropped. The motion
 * decides: it is either as uneven as the timestamps, or the same in each
 * frame. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define FID_RECOVERY_WINDOW 256 /* steps */

/* What to tell the user when the clock of bunched frames is recovered. */
#define FID_BUNCHES_WARNING \
  "Frames come in bunches, so their timestamps are not when they were taken. " \
  "A regular clock is fitted in their place; timestamps from the camera " \
  "would be better"

typedef struct
{
  gdouble duration; /* by the timestamps; positive */
  gdouble resolution; /* their spacing if duplicates lay in the step, or 0 */
  gdouble move; /* how far things went, in any unit; 0 if that is not known */
} FidClockStep;

/* All zeros to begin with. */
typedef struct
{
  FidClockStep last;
  gboolean steady; /* the last move was like the one before */
  gint alert; /* frames until the last uneven step is forgotten */
  gint recurring; /* likewise for the one before it */
  gdouble resolution;

  /* The regression of log(move) on log(duration), from step to step. */
  gdouble covariance, variance;

  gdouble durations[FID_RECOVERY_WINDOW], ticks[FID_RECOVERY_WINDOW];
  gint n_steps, next;
  gdouble period, period_sigma;
  gboolean kept; /* they are from an earlier fit */
  gdouble offset; /* of the recovered clock from the timestamps */
} FidClockRecovery;

/* Whether the next step's move is worth measuring. */
gboolean fid_clock_recovery_needs_move (const FidClockRecovery *recovery,
    const FidClockStep *step);

/* Whether the recovered clock stands in for the timestamps. */
gboolean fid_clock_recovery_is_active (const FidClockRecovery *recovery);

/* The duration that fid_clock_recovery_step() will likely give. */
gdouble fid_clock_recovery_predict (const FidClockRecovery *recovery,
    const FidClockStep *step);

/* Returns the time between the exposures, which is positive. */
gdouble fid_clock_recovery_step (FidClockRecovery *recovery,
    const FidClockStep *step);

/* The next step does not follow from the last. The period is kept. */
void fid_clock_recovery_interrupt (FidClockRecovery *recovery);

G_END_DECLS
