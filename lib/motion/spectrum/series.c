#include "lib/motion/spectrum/series.h"

#include "lib/math/statistics.h"

#include <stdlib.h>

#define CLOCK_GAIN 0.25 /* with which the ticks follow the timestamps */
#define EXACT_CLOCK 1e-5 /* periods */

/* A flip tilts the target by more than this, and than so many usual steps. */
#define LEAST_FLIP (2 * FID_DEGREE)
#define LEAST_UNAMBIGUOUS_FLIP (15 * FID_DEGREE)
#define FLIP_STEPS 5
#define AMBIGUOUS 1e-4

#define NEARBY_POSES 8 /* that give the spin beside a gap */
#define MAX_UNSEEN_TURN 2.0 /* radians, beyond the steady spin's */

static FidSeries
slice (FidSeries series, guint first, guint end)
{
  return (FidSeries){ series.poses + first, end - first };
}

static gdouble
step_before (FidSeries series, guint i)
{
  return series.poses[i].time - series.poses[i - 1].time;
}

static gint
compare_doubles (gconstpointer a, gconstpointer b)
{
  gdouble first = *(const gdouble *) a, second = *(const gdouble *) b;

  return (first > second) - (first < second);
}

/* The mean of the steps that are about as long as the lower quartile. */
gdouble
fid_series_period (FidSeries series)
{
  guint n_steps = series.count - 1;
  g_autofree gdouble *steps = g_new (gdouble, n_steps);
  gdouble period;

  for (guint i = 0; i < n_steps; i++)
    steps[i] = step_before (series, i + 1);
  qsort (steps, n_steps, sizeof (gdouble), compare_doubles);
  period = steps[n_steps / 4];

  for (gint round = 0; round < 3; round++) {
    gdouble sum = 0;
    guint count = 0;

    for (guint i = 0; i < n_steps; i++) {
      if (fabs (steps[i] - period) <= 0.55 * period) {
        sum += steps[i];
        count++;
      }
    }
    period = count > 0 ? sum / count : period;
  }
  return period;
}

static void
count_ticks (FidSeries series, gdouble period, gdouble *ticks)
{
  gdouble clock = series.poses[0].time;

  ticks[0] = 0;
  for (guint i = 1; i < series.count; i++) {
    gdouble n_ticks = fmax (round ((series.poses[i].time - clock) / period), 1);

    ticks[i] = ticks[i - 1] + n_ticks;
    clock += n_ticks * period;
    clock += CLOCK_GAIN * (series.poses[i].time - clock);
  }
}

gboolean
fid_series_fit_clock (FidSeries series, gdouble period, FidTimedPose *regular)
{
  g_autofree gdouble *ticks = g_new (gdouble, series.count);
  gdouble mean_tick = 0, mean_time = 0;
  gdouble covariance = 0, variance = 0, worst = 0;

  count_ticks (series, period, ticks);
  for (guint i = 0; i < series.count; i++) {
    mean_tick += ticks[i] / series.count;
    mean_time += series.poses[i].time / series.count;
  }
  for (guint i = 0; i < series.count; i++) {
    covariance += (ticks[i] - mean_tick) * (series.poses[i].time - mean_time);
    variance += fid_square (ticks[i] - mean_tick);
  }
  for (guint i = 0; i < series.count; i++) {
    regular[i] = series.poses[i];
    regular[i].time =
        mean_time + (ticks[i] - mean_tick) * covariance / variance;
    worst = fmax (worst, fabs (regular[i].time - series.poses[i].time));
  }
  return worst > EXACT_CLOCK * period && worst < period;
}

/* The median over steps of one frame. Longer ones may hide whole turns. */
static FidVec3
estimate_spin (FidSeries series, gdouble period)
{
  g_autofree gdouble *room = g_new (gdouble, (gsize) 3 * series.count);
  gdouble *rates[] = { room, room + series.count,
    room + (gsize) 2 * series.count };
  guint count = 0;
  FidVec3 spin = { 0 };

  for (guint i = 1; i < series.count; i++) {
    FidVec3 turn = fid_quat_between (series.poses[i - 1].rigid.rotation,
        series.poses[i].rigid.rotation);

    if (step_before (series, i) > 1.5 * period)
      continue;
    for (gint axis = 0; axis < 3; axis++)
      rates[axis][count] = turn.v[axis] / step_before (series, i);
    count++;
  }
  for (gint axis = 0; axis < 3 && count > 0; axis++)
    spin.v[axis] = fid_median (rates[axis], count);
  return spin;
}

/* The turn from @a to @b beyond that of @spin, in the frame halfway. */
static FidVec3
excess_turn (const FidTimedPose *a, const FidTimedPose *b, FidVec3 spin)
{
  FidVec3 half = fid_vec3_scale (spin, (b->time - a->time) / 2);

  return fid_quat_between (fid_quat_turn (a->rigid.rotation, half),
      fid_quat_turn (b->rigid.rotation, fid_vec3_scale (half, -1)));
}

static FidVec3
rotate_by_spin (FidVec3 vector, FidVec3 spin, gdouble duration)
{
  return fid_quat_rotate (fid_quat_exp (fid_vec3_scale (spin, duration)),
      vector);
}

/* The excess turns add up in a frame that does not spin. */
static void
integrate (FidSeries series, FidVec3 spin, FidVec3 *deviations)
{
  const FidTimedPose *poses = series.poses;
  FidVec3 mean = { 0 };

  deviations[0] = mean;
  for (guint i = 1; i < series.count; i++) {
    deviations[i] = fid_vec3_add (deviations[i - 1],
        rotate_by_spin (excess_turn (&poses[i - 1], &poses[i], spin), spin,
            poses[i].time - step_before (series, i) / 2 - poses[0].time));
    mean = fid_vec3_add_scaled (mean, deviations[i], 1.0 / series.count);
  }
  for (guint i = 0; i < series.count; i++)
    deviations[i] = rotate_by_spin (fid_vec3_sub (deviations[i], mean), spin,
        poses[0].time - poses[i].time);
}

FidVec3
fid_series_remove_spin (FidSeries series, FidVec3 *deviations)
{
  FidVec3 spin = estimate_spin (series, fid_series_period (series));
  FidVec3 excess = { 0 };

  for (guint i = 1; i < series.count; i++)
    excess = fid_vec3_add (excess,
        excess_turn (&series.poses[i - 1], &series.poses[i], spin));
  spin = fid_vec3_add_scaled (spin, excess, 1 / fid_series_duration (series));
  integrate (series, spin, deviations);
  return spin;
}

/* Where the spin beside a gap is far from the series', turns may be missed. */
static void
split_at_gaps (FidSeries series, FidSeriesFunc func, gpointer data)
{
  gdouble period;
  FidVec3 spin;
  guint first = 0;

  if (series.count < FID_SERIES_LEAST_POSES)
    return;
  period = fid_series_period (series);
  spin = estimate_spin (series, period);

  for (guint i = 1; i < series.count; i++) {
    FidSeries nearby = slice (series, i - MIN (i, NEARBY_POSES),
        MIN (i + NEARBY_POSES, series.count));

    if (step_before (series, i) > 1.5 * period &&
        fid_vec3_distance (estimate_spin (nearby, period), spin) >
            MAX_UNSEEN_TURN / step_before (series, i)) {
      split_at_gaps (slice (series, first, i), func, data);
      first = i;
    }
  }
  if (first > 0)
    split_at_gaps (slice (series, first, series.count), func, data);
  else
    func (series, data);
}

/* Poses that follow from each other, with no flip between them. */
typedef struct
{
  guint first, last;
  gdouble support; /* the sum of its poses' chances to be right */
} Branch;

/* How far @b's normal is from where @spin takes @a's. */
static gdouble
excess_tilt (const FidTimedPose *a, const FidTimedPose *b, FidVec3 spin)
{
  FidVec3 z = fid_vec3 (0, 0, 1);
  FidQuat predicted = fid_quat_turn (a->rigid.rotation,
      fid_vec3_scale (spin, b->time - a->time));

  return fid_vec3_distance (fid_quat_rotate (predicted, z),
      fid_quat_rotate (b->rigid.rotation, z));
}

static gdouble
usual_tilt (FidSeries series, FidVec3 spin)
{
  g_autofree gdouble *tilts = g_new (gdouble, series.count);

  for (guint i = 1; i < series.count; i++)
    tilts[i - 1] = excess_tilt (&series.poses[i - 1], &series.poses[i], spin);
  return fid_median (tilts, series.count - 1);
}

static gdouble
least_flip (const FidTimedPose *a, const FidTimedPose *b, gdouble usual,
    gdouble period)
{
  return fmax ((FLIP_STEPS + (b->time - a->time) / period) * usual,
      fmax (a->ambiguity, b->ambiguity) > AMBIGUOUS ? LEAST_FLIP
                                                    : LEAST_UNAMBIGUOUS_FLIP);
}

/* The branch that ends nearest to pose @i and within @reach, or @n_branches. */
static guint
find_branch (FidSeries series, guint i, FidVec3 spin, gdouble reach,
    const Branch *branches, guint n_branches)
{
  guint nearest = n_branches;

  for (guint b = 0; b < n_branches; b++) {
    gdouble tilt =
        excess_tilt (&series.poses[branches[b].last], &series.poses[i], spin);

    if (tilt < reach) {
      reach = tilt;
      nearest = b;
    }
  }
  return nearest;
}

/* Labels each pose with its branch, and gives the best supported. */
static Branch
label_branches (FidSeries series, guint *labels)
{
  const FidTimedPose *poses = series.poses;
  gdouble period = fid_series_period (series);
  FidVec3 spin = estimate_spin (series, period);
  gdouble usual = usual_tilt (series, spin);
  g_autofree Branch *branches = g_new0 (Branch, series.count + 1);
  guint n_branches = 1, current = 0, best = 0;

  for (guint i = 0; i < series.count; i++) {
    const FidTimedPose *before = &poses[branches[current].last];
    gdouble jump = excess_tilt (before, &poses[i], spin);

    if (jump > least_flip (before, &poses[i], usual, period))
      current = find_branch (series, i, spin, jump / 2, branches, n_branches);
    if (current == n_branches)
      branches[n_branches++].first = i;
    labels[i] = current;
    branches[current].last = i;
    branches[current].support += 1 - poses[i].ambiguity;
    if (branches[current].support > branches[best].support)
      best = current;
  }
  return branches[best];
}

/* Where branches overlap in time, only the best is kept. */
void
fid_series_split (FidSeries series, FidSeriesFunc func, gpointer data)
{
  guint *labels, end;
  Branch best;

  if (series.count < FID_SERIES_LEAST_POSES)
    return;

  labels = g_new (guint, series.count);
  best = label_branches (series, labels);
  end = best.first;
  for (guint i = best.first; i <= best.last; i++)
    if (labels[i] == labels[best.first])
      series.poses[end++] = series.poses[i];
  g_free (labels);

  fid_series_split (slice (series, 0, best.first), func, data);
  split_at_gaps (slice (series, best.first, end), func, data);
  fid_series_split (slice (series, best.last + 1, series.count), func, data);
}
