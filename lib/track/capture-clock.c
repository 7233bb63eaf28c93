#include "lib/track/capture-clock.h"

#include "lib/base/log.h"
#include "lib/motion/timing/clock-recovery.h"

#define MAX_STEP 2.0 /* seconds; a longer one is a jump */
#define MIN_MOVE 0.3 /* pixels; less may be noise */

struct _FidCaptureClock
{
  FidDuplicateFrames duplicates;
  FidClockRecovery recovery;

  /* Of the last frame that was no duplicate. */
  GArray *markers;
  gdouble last_time;
  gint n_duplicates; /* since then */

  gdouble time;
  gdouble direction; /* -1 in reverse playback; 0 until it is known */
  gboolean told_duplicates, told_bunches;
};

FidCaptureClock *
fid_capture_clock_new (void)
{
  FidCaptureClock *self = g_new0 (FidCaptureClock, 1);

  self->markers = g_array_new (FALSE, FALSE, sizeof (FidMarker));
  self->last_time = NAN;
  return self;
}

void
fid_capture_clock_free (FidCaptureClock *clock)
{
  g_array_unref (clock->markers);
  g_free (clock);
}

void
fid_capture_clock_interrupt (FidCaptureClock *clock)
{
  fid_duplicate_frames_interrupt (&clock->duplicates);
  fid_clock_recovery_interrupt (&clock->recovery);
  clock->last_time = NAN;
  clock->n_duplicates = 0;
  clock->direction = 0;
}

gboolean
fid_capture_clock_is_duplicate (FidCaptureClock *clock, FidDuplicateMode mode,
    const FidImage *image, gdouble time, GArray *markers)
{
  gdouble elapsed = time - clock->last_time;

  clock->time = time;
  if (!(fabs (elapsed) < MAX_STEP) || elapsed * clock->direction < 0) {
    fid_capture_clock_interrupt (clock);
    return FALSE;
  }
  if (elapsed != 0)
    clock->direction = copysign (1, elapsed);
  if (!fid_duplicate_frames_check (&clock->duplicates, mode, image))
    return FALSE;

  FID_DEBUG ("frame taken for a duplicate: the markers were moving, and its "
             "pixels are those of the last");
  clock->n_duplicates++;
  g_array_append_vals (markers, clock->markers->data, clock->markers->len);
  return TRUE;
}

static FidClockStep
present_step (const FidCaptureClock *self)
{
  gdouble duration = fabs (self->time - self->last_time);

  return (FidClockStep){ duration,
    self->n_duplicates > 0 ? duration / (self->n_duplicates + 1) : 0 };
}

gdouble
fid_capture_clock_predict (const FidCaptureClock *clock)
{
  FidClockStep step = present_step (clock);
  gdouble offset = clock->recovery.offset;

  if (step.duration > 0)
    offset +=
        fid_clock_recovery_predict (&clock->recovery, &step) - step.duration;
  return clock->time + clock->direction * offset;
}

static gdouble
move_between (const FidMarker *from, const FidMarker *to)
{
  gdouble sum = 0;

  for (gint i = 0; i < 4; i++)
    sum += fid_vec2_distance (from->corners[i], to->corners[i]);
  return sum / 4;
}

/* That of the fastest marker. */
static gdouble
measure_move (const GArray *before, const GArray *after)
{
  gdouble most = 0;

  for (guint i = 0; i < after->len; i++) {
    const FidMarker *to = &g_array_index (after, FidMarker, i);

    for (guint k = 0; k < before->len; k++)
      if (g_array_index (before, FidMarker, k).track == to->track)
        most = fmax (most,
            move_between (&g_array_index (before, FidMarker, k), to));
  }
  return most > MIN_MOVE ? most : 0;
}

static FidCaptureEvents
gather_events (FidCaptureClock *self)
{
  FidCaptureEvents events = {
    .duplicates = !self->told_duplicates && self->n_duplicates > 0,
    .bunches = !self->told_bunches && self->recovery.resolution == 0 &&
        fid_clock_recovery_is_active (&self->recovery),
  };

  self->told_duplicates |= events.duplicates;
  self->told_bunches |= events.bunches;
  return events;
}

gdouble
fid_capture_clock_finish (FidCaptureClock *clock, const FidImage *image,
    const GArray *markers, FidCaptureEvents *events)
{
  FidClockStep step = present_step (clock);

  if (step.duration > 0) {
    if (fid_clock_recovery_needs_move (&clock->recovery, &step))
      step.move = measure_move (clock->markers, markers);
    fid_clock_recovery_step (&clock->recovery, &step);
  }
  *events = gather_events (clock);

  fid_duplicate_frames_remember (&clock->duplicates, image,
      (const FidMarker *) markers->data, markers->len);
  g_array_set_size (clock->markers, 0);
  g_array_append_vals (clock->markers, markers->data, markers->len);
  clock->last_time = clock->time;
  clock->n_duplicates = 0;
  return clock->direction * clock->recovery.offset;
}
