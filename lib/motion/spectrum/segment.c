#include "lib/motion/spectrum/segment.h"

#include "lib/motion/spectrum/periodogram.h"

#include <complex.h>

#define LEAST_CYCLES 2 /* in a segment; slower ones are lost with the trend */
#define LEAST_COVERAGE 0.25 /* the share of the frames that have a pose */
#define N_PARTS 4 /* whose spins are compared */

static void
measure_spin (FidSegment *segment, FidSeries series, FidVec3 spin,
    const FidVec3 *deviations)
{
  gdouble rate = fid_vec3_length (spin);

  segment->spin = rate / (2 * G_PI);
  for (guint part = 0; part < N_PARTS && rate > 0; part++) {
    guint a = part * (series.count - 1) / N_PARTS;
    guint b = (part + 1) * (series.count - 1) / N_PARTS;
    gdouble turns =
        fid_vec3_dot (fid_vec3_sub (deviations[b], deviations[a]), spin) /
        (2 * G_PI * rate);

    segment->spin_variance +=
        fid_square (turns / (series.poses[b].time - series.poses[a].time)) /
        N_PARTS;
  }
}

/* omega = W + d' + W x d; this adds what d's component @axis gives. */
static void
add_deviation (FidSegment *segment, FidVec3 spin, gint axis,
    const FidTerm *deviation)
{
  FidVec3 cross = fid_mat3_column (fid_mat3_skew (spin), axis);

  for (gint k = 0; k < segment->n_bins; k++) {
    _Complex double *omega = segment->amplitudes[k][FID_SPECTRUM_OMEGA];

    omega[axis] += deviation[k].derivative;
    for (gint i = 0; i < 3; i++)
      omega[i] += cross.v[i] * deviation[k].value;
  }
}

static FidSegment *
transform_series (FidSeries series, gdouble period, gdouble bin_width,
    gint n_bins)
{
  FidSegment *segment = g_malloc0 (
      sizeof (FidSegment) + n_bins * sizeof (segment->amplitudes[0]));
  g_autofree FidTerm *terms = g_new (FidTerm, n_bins);
  g_autoptr (FidPeriodogram) periodogram = NULL;
  g_autofree gdouble *values = g_new0 (gdouble, series.count);
  g_autofree FidVec3 *deviations = g_new (FidVec3, series.count);
  FidVec3 spin = fid_series_remove_spin (series, deviations);

  segment->n_bins = n_bins;
  measure_spin (segment, series, spin, deviations);
  for (guint i = 0; i < series.count; i++)
    values[i] = series.poses[i].time;
  periodogram =
      fid_periodogram_new (values, series.count, period, bin_width, n_bins);

  for (gint axis = 0; axis < 3; axis++) {
    for (guint i = 0; i < series.count; i++)
      values[i] = deviations[i].v[axis];
    fid_periodogram_transform (periodogram, values, terms);
    add_deviation (segment, spin, axis, terms);

    for (guint i = 0; i < series.count; i++)
      values[i] = series.poses[i].rigid.translation.v[axis];
    fid_periodogram_transform (periodogram, values, terms);
    for (gint k = 0; k < segment->n_bins; k++)
      segment->amplitudes[k][FID_SPECTRUM_POSITION][axis] = terms[k].value;
  }
  return segment;
}

/* The sum of the powers' logarithms. By Whittle's approximation, the lower it
 * is, the better each pose follows from those before. */
static gdouble
log_power (const FidSegment *segment, gint first_bin, gint end_bin)
{
  gdouble sum = 0;

  for (gint k = first_bin; k < end_bin; k++)
    for (gint q = 0; q < FID_SPECTRUM_N_QUANTITIES; q++)
      for (gint axis = 0; axis < 3; axis++)
        sum += log (cabs (segment->amplitudes[k][q][axis]) + 1e-12);
  return sum;
}

FidSegment *
fid_segment_new (FidSeries series, gdouble bin_width, gint n_bins)
{
  gdouble period = fid_series_period (series);
  gdouble duration = fid_series_duration (series) + period;
  gdouble first = ceil (LEAST_CYCLES / duration / bin_width);
  gdouble end = MIN (round (0.5 / period / bin_width), n_bins);
  g_autofree FidTimedPose *regular = g_new (FidTimedPose, series.count);
  FidSegment *segment;

  if (series.count * period < LEAST_COVERAGE * duration || first >= end)
    return NULL;

  /* Most cameras expose evenly and are stamped unevenly, which on a spinning
   * target would pass for a vibration. The poses tell which clock is true. */
  segment = transform_series (series, period, bin_width, n_bins);
  if (fid_series_fit_clock (series, period, regular)) {
    FidSegment *other = transform_series ((FidSeries){ regular, series.count },
        period, bin_width, n_bins);
    gboolean better =
        log_power (other, first, end) < log_power (segment, first, end);

    g_free (better ? segment : other);
    segment = better ? other : segment;
  }

  segment->first_bin = first;
  segment->end_bin = end;
  segment->resolution = 1 / duration;
  segment->frame_rate = 1 / period;
  return segment;
}
