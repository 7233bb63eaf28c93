#include "lib/motion/spectrum/spectrum.h"

#include <complex.h>

/* Seconds that a segment should last. A longer one would reach lower, but smear
 * the lines of a machine whose speed wanders. */
#define SEGMENT_TIME 8.0

#define MAX_GAP 64 /* frames; a longer one ends a segment */
#define LEAST_STEP 1e-7 /* seconds; less is the rounding of equal times */
#define MAX_SHAFT_SIGMA 0.05 /* of its rate */
#define LEAST_SHAFT_TURNS 2 /* in a segment */

FidSpectrum *
fid_spectrum_new (const gchar *name, const gchar *relative_to)
{
  FidSpectrum *spectrum = g_new0 (FidSpectrum, 1);

  g_strlcpy (spectrum->name, name, FID_NAME_SIZE);
  g_strlcpy (spectrum->relative_to, relative_to, FID_NAME_SIZE);
  spectrum->recent = g_array_new (FALSE, FALSE, sizeof (FidTimedPose));
  return spectrum;
}

void
fid_spectrum_free (FidSpectrum *spectrum)
{
  g_array_unref (spectrum->recent);
  g_free (spectrum->bins);
  g_free (spectrum);
}

static FidSeries
recent_series (const FidSpectrum *spectrum)
{
  return (FidSeries){ (FidTimedPose *) spectrum->recent->data,
    spectrum->recent->len };
}

static gint
count_bins (const FidSpectrum *spectrum)
{
  return FID_BINS_PER_FRAME * (gint) spectrum->segment_frames;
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
add_segment (FidSpectrum *spectrum, const FidSegment *segment, gdouble weight)
{
  gdouble share = weight / (spectrum->n_segments + weight);

  if (!spectrum->bins) {
    spectrum->bins = g_new0 (FidSpectrumBin, count_bins (spectrum));
    spectrum->first_bin = segment->first_bin;
  }
  spectrum->first_bin = MIN (spectrum->first_bin, segment->first_bin);
  spectrum->end_bin = MAX (spectrum->end_bin, segment->end_bin);
  for (gint k = segment->first_bin; k < segment->end_bin; k++)
    add_to_bin (&spectrum->bins[k], segment, k, weight);

  spectrum->n_segments += weight;
  blend (&spectrum->resolution, segment->resolution, share);
  blend (&spectrum->frame_rate, segment->frame_rate, share);
  blend (&spectrum->spin, segment->spin, share);
  blend (&spectrum->spin_square,
      fid_square (segment->spin) + segment->spin_variance, share);
}

/* A segment that overlaps the one before by more than half counts for less. */
static void
add_part (FidSeries part, gpointer data)
{
  FidSpectrum *spectrum = data;
  g_autofree FidSegment *segment =
      fid_segment_new (part, spectrum->bin_width, count_bins (spectrum));
  gdouble fresh = (gdouble) spectrum->n_fresh / spectrum->recent->len;

  if (!segment)
    return;
  add_segment (spectrum, segment,
      MIN (2 * fresh, 1) * part.count / spectrum->segment_frames);
  spectrum->n_used += fresh * part.count;
}

static void
analyse_recent (FidSpectrum *spectrum)
{
  g_autoptr (GArray) copy = g_array_copy (spectrum->recent);

  if (spectrum->n_fresh > 0)
    fid_series_split ((FidSeries){ (FidTimedPose *) copy->data, copy->len },
        add_part, spectrum);
  spectrum->n_fresh = 0;
}

static gboolean
segment_has_room (const FidSpectrum *spectrum, gdouble time)
{
  FidSeries recent = recent_series (spectrum);

  return recent.count == 0 ||
      (recent.count < spectrum->segment_frames &&
          time - recent.poses[0].time <
              spectrum->segment_frames * spectrum->period);
}

/* The segment slides on, and is analysed each time that half of it is new. */
static void
slide (FidSpectrum *spectrum, const FidTimedPose *pose)
{
  FidSeries recent = recent_series (spectrum);

  if (recent.count > 0 &&
      pose->time - recent.poses[recent.count - 1].time >
          MAX_GAP * spectrum->period) {
    analyse_recent (spectrum);
    g_array_set_size (spectrum->recent, 0);
  }
  while (!segment_has_room (spectrum, pose->time)) {
    if (2 * spectrum->n_fresh >= spectrum->recent->len)
      analyse_recent (spectrum);
    g_array_remove_index (spectrum->recent, 0);
  }
  g_array_append_val (spectrum->recent, *pose);
  spectrum->n_fresh++;
}

/* The fewest that last SEGMENT_TIME, or hold all of a shorter recording. */
static guint
choose_segment_frames (FidSeries first, gdouble period)
{
  gdouble wanted = MIN (fid_series_duration (first) + period, SEGMENT_TIME);
  guint frames = FID_SEGMENT_LEAST_FRAMES;

  while (frames < FID_SEGMENT_MAX_FRAMES && frames < round (wanted / period))
    frames *= 2;
  return frames;
}

/* The first poses wait until they have set the length of the segments, and the
 * frequencies of the bins. */
static void
start (FidSpectrum *spectrum)
{
  g_autoptr (GArray) waiting = NULL;

  if (spectrum->period > 0 || spectrum->recent->len < FID_SERIES_LEAST_POSES)
    return;

  spectrum->period = fid_series_period (recent_series (spectrum));
  spectrum->segment_frames =
      choose_segment_frames (recent_series (spectrum), spectrum->period);
  spectrum->bin_width = 0.5 / spectrum->period / count_bins (spectrum);
  waiting = g_array_copy (spectrum->recent);
  g_array_set_size (spectrum->recent, 0);
  for (guint i = 0; i < waiting->len; i++)
    slide (spectrum, &g_array_index (waiting, FidTimedPose, i));
}

static void
flush (FidSpectrum *spectrum)
{
  start (spectrum);
  analyse_recent (spectrum);
  g_array_set_size (spectrum->recent, 0);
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
fid_spectrum_add (FidSpectrum *spectrum, const FidTimedPose *pose,
    gdouble exposure)
{
  FidSeries recent = recent_series (spectrum);

  if (recent.count > 0 && is_duplicate (pose, &recent.poses[recent.count - 1]))
    return;
  if (recent.count > 0 && pose->time < recent.poses[recent.count - 1].time)
    flush (spectrum);

  spectrum->n_poses++;
  spectrum->last_time = pose->time;
  if (!isnan (exposure))
    blend (&spectrum->exposure, exposure, 1 / ++spectrum->n_exposures);
  if (spectrum->period > 0)
    slide (spectrum, pose);
  else
    g_array_append_val (spectrum->recent, *pose);
  if (spectrum->recent->len >= FID_SEGMENT_LEAST_FRAMES &&
      (spectrum->recent->len == FID_SEGMENT_MAX_FRAMES ||
          fid_series_duration (recent_series (spectrum)) >= SEGMENT_TIME))
    start (spectrum);
}

/* A pose is the mean over the exposure, which no frame has more of than its
 * period. */
static void
undo_exposure (FidSpectrum *spectrum)
{
  spectrum->exposure = MIN (spectrum->exposure, spectrum->period);
  for (gint k = spectrum->first_bin; k < spectrum->end_bin; k++) {
    FidSpectrumBin *bin = &spectrum->bins[k];
    gdouble gain = 1 / fid_sinc (k * spectrum->bin_width * spectrum->exposure);

    for (gint q = 0; q < FID_SPECTRUM_N_QUANTITIES; q++) {
      bin->power[q] = fid_mat3_scale (bin->power[q], gain * gain);
      bin->magnitude[q] = fid_vec3_scale (bin->magnitude[q], gain);
    }
  }
}

void
fid_spectrum_finish (FidSpectrum *spectrum)
{
  gdouble sigma;

  flush (spectrum);
  if (!spectrum->bins)
    return;

  spectrum->share_used = spectrum->n_used / (gdouble) spectrum->n_poses;
  if (spectrum->n_exposures > 0)
    undo_exposure (spectrum);
  else
    spectrum->exposure = NAN;

  sigma = sqrt (fmax (spectrum->spin_square - fid_square (spectrum->spin), 0));
  if (sigma < MAX_SHAFT_SIGMA * spectrum->spin &&
      spectrum->spin > LEAST_SHAFT_TURNS * spectrum->resolution) {
    spectrum->shaft_rate = spectrum->spin;
    spectrum->shaft_sigma = sigma;
  }
}
