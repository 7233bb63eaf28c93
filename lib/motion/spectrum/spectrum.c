#include "lib/motion/spectrum/spectrum.h"

#include <complex.h>

#define MAX_GAP 64 /* frames; a longer one ends a segment */
#define LEAST_STEP 1e-7 /* seconds; less is the rounding of equal times */
#define MAX_SHAFT_SIGMA 0.05 /* of its rate */
#define LEAST_SHAFT_TURNS 2 /* in a segment */

FidSpectrum *
fid_spectrum_new (const gchar *name, const gchar *relative_to)
{
  FidSpectrum *self = g_new0 (FidSpectrum, 1);

  g_strlcpy (self->name, name, FID_NAME_SIZE);
  g_strlcpy (self->relative_to, relative_to, FID_NAME_SIZE);
  self->recent = g_array_new (FALSE, FALSE, sizeof (FidTimedPose));
  return self;
}

void
fid_spectrum_free (FidSpectrum *self)
{
  g_array_unref (self->recent);
  g_free (self->bins);
  g_free (self);
}

static FidSeries
recent_series (const FidSpectrum *self)
{
  return (FidSeries){ (FidTimedPose *) self->recent->data, self->recent->len };
}

/* Takes @value into a running mean, of whose weight it has @share. */
static void
blend (gdouble *mean, gdouble value, gdouble share)
{
  *mean += share * (value - *mean);
}

static void
add_to_bin (FidSpectrumBin *bin, const FidSegment *segment, gint k,
    gdouble weight)
{
  bin->n_segments += weight;
  for (gint q = 0; q < FID_SPECTRUM_N_QUANTITIES; q++) {
    const _Complex double *a = segment->amplitudes[k][q];

    for (gint i = 0; i < 3; i++) {
      blend (&bin->magnitude[q].v[i], cabs (a[i]), weight / bin->n_segments);
      for (gint j = 0; j < 3; j++)
        blend (&bin->power[q].m[i][j], creal (a[i] * conj (a[j])),
            weight / bin->n_segments);
    }
  }
}

static void
add_segment (FidSpectrum *self, const FidSegment *segment, gdouble weight)
{
  gdouble share = weight / (self->n_segments + weight);

  if (!self->bins) {
    self->bins = g_new0 (FidSpectrumBin, FID_SPECTRUM_BINS);
    self->first_bin = segment->first_bin;
  }
  self->first_bin = MIN (self->first_bin, segment->first_bin);
  self->end_bin = MAX (self->end_bin, segment->end_bin);
  for (gint k = segment->first_bin; k < segment->end_bin; k++)
    add_to_bin (&self->bins[k], segment, k, weight);

  self->n_segments += weight;
  blend (&self->resolution, segment->resolution, share);
  blend (&self->frame_rate, segment->frame_rate, share);
  blend (&self->spin, segment->spin, share);
  blend (&self->spin_square,
      fid_square (segment->spin) + segment->spin_variance, share);
}

/* A segment that overlaps the one before by more than half counts for less. */
static void
add_part (FidSeries part, gpointer data)
{
  FidSpectrum *self = data;
  g_autofree FidSegment *segment = fid_segment_new (part, self->bin_width);
  gdouble fresh = (gdouble) self->n_fresh / self->recent->len;

  if (!segment)
    return;
  add_segment (self, segment,
      MIN (2 * fresh, 1) * part.count / FID_SEGMENT_FRAMES);
  self->n_used += fresh * part.count;
}

static void
analyse_recent (FidSpectrum *self)
{
  g_autoptr (GArray) copy = g_array_copy (self->recent);

  if (self->n_fresh > 0)
    fid_series_split ((FidSeries){ (FidTimedPose *) copy->data, copy->len },
        add_part, self);
  self->n_fresh = 0;
}

static gboolean
segment_has_room (const FidSpectrum *self, gdouble time)
{
  FidSeries recent = recent_series (self);

  return recent.count == 0 ||
      (recent.count < FID_SEGMENT_FRAMES &&
          time - recent.poses[0].time < FID_SEGMENT_FRAMES * self->period);
}

/* The segment slides on, and is analysed each time that half of it is new. */
static void
slide (FidSpectrum *self, const FidTimedPose *pose)
{
  FidSeries recent = recent_series (self);

  if (recent.count > 0 &&
      pose->time - recent.poses[recent.count - 1].time >
          MAX_GAP * self->period) {
    analyse_recent (self);
    g_array_set_size (self->recent, 0);
  }
  while (!segment_has_room (self, pose->time)) {
    if (2 * self->n_fresh >= self->recent->len)
      analyse_recent (self);
    g_array_remove_index (self->recent, 0);
  }
  g_array_append_val (self->recent, *pose);
  self->n_fresh++;
}

/* The first poses wait until they have set the frequencies of the bins. */
static void
start (FidSpectrum *self)
{
  g_autoptr (GArray) waiting = NULL;

  if (self->period > 0 || self->recent->len < FID_SERIES_LEAST_POSES)
    return;

  self->period = fid_series_period (recent_series (self));
  self->bin_width = 0.5 / self->period / FID_SPECTRUM_BINS;
  waiting = g_array_copy (self->recent);
  g_array_set_size (self->recent, 0);
  for (guint i = 0; i < waiting->len; i++)
    slide (self, &g_array_index (waiting, FidTimedPose, i));
}

static void
flush (FidSpectrum *self)
{
  start (self);
  analyse_recent (self);
  g_array_set_size (self->recent, 0);
}

static gboolean
is_duplicate (const FidTimedPose *pose, const FidTimedPose *last)
{
  gboolean same = TRUE;

  for (gint i = 0; i < 4; i++)
    same &= pose->rigid.rotation.v[i] == last->rigid.rotation.v[i];
  return fabs (pose->time - last->time) < LEAST_STEP ||
      (same &&
          fid_vec3_distance (pose->rigid.translation,
              last->rigid.translation) == 0);
}

void
fid_spectrum_add (FidSpectrum *self, const FidTimedPose *pose, gdouble exposure)
{
  FidSeries recent = recent_series (self);

  if (recent.count > 0 && is_duplicate (pose, &recent.poses[recent.count - 1]))
    return;
  if (recent.count > 0 && pose->time < recent.poses[recent.count - 1].time)
    flush (self);

  self->n_poses++;
  self->last_time = pose->time;
  if (!isnan (exposure))
    blend (&self->exposure, exposure, 1 / ++self->n_exposures);
  if (self->period > 0)
    slide (self, pose);
  else
    g_array_append_val (self->recent, *pose);
  if (self->recent->len == FID_SEGMENT_FRAMES)
    start (self);
}

/* A pose is the mean over the exposure, which no frame has more of than its
 * period. */
static void
undo_exposure (FidSpectrum *self)
{
  self->exposure = MIN (self->exposure, self->period);
  for (gint k = self->first_bin; k < self->end_bin; k++) {
    FidSpectrumBin *bin = &self->bins[k];
    gdouble gain = 1 / fid_sinc (k * self->bin_width * self->exposure);

    for (gint q = 0; q < FID_SPECTRUM_N_QUANTITIES; q++) {
      bin->power[q] = fid_mat3_scale (bin->power[q], gain * gain);
      bin->magnitude[q] = fid_vec3_scale (bin->magnitude[q], gain);
    }
  }
}

void
fid_spectrum_finish (FidSpectrum *self)
{
  gdouble sigma;

  flush (self);
  if (!self->bins)
    return;

  self->share_used = self->n_used / (gdouble) self->n_poses;
  if (self->n_exposures > 0)
    undo_exposure (self);
  else
    self->exposure = NAN;

  sigma = sqrt (fmax (self->spin_square - fid_square (self->spin), 0));
  if (sigma < MAX_SHAFT_SIGMA * self->spin &&
      self->spin > LEAST_SHAFT_TURNS * self->resolution) {
    self->shaft_rate = self->spin;
    self->shaft_sigma = sigma;
  }
}
