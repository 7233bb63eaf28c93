#include "lib/motion/spectrum/peaks.h"

#include "lib/math/decompose.h"
#include "lib/math/statistics.h"

#include <stdlib.h>

/* In units of the resolution. */
#define MAIN_LOBE 2.0
#define HALF_POWER_WIDTH 1.44
#define NOISE_BANDWIDTH 1.5 /* the Hann window's equivalent one */
#define NOISE_WIDTH 24 /* on each side of a peak */
#define LEAST_NOISE_WIDTH 1 /* below it */

/* The least power of a peak over the noise's median: 49 for one segment, which
 * noise exceeds in fewer than one in a thousand spectra. Averaging lowers it,
 * but not to where the ghosts of a line too weak to be fitted would pass. */
#define LEAST_RATIO(n_segments) (9 + 40 / fmax (n_segments, 1))

#define LEAST_AMPLITUDE 1e-7 /* radians or metres; less is rounding */
#define MAX_BROADENING 1.25
#define LEAST_STEADINESS 0.85 /* the squared mean amplitude, over the power */
#define MAX_ORDER 32
#define MAX_ALIASED_ORDER 6

typedef struct
{
  const FidSpectrum *spectrum;
  FidSpectrumQuantity quantity;
  gdouble resolution; /* bins */
  gint lobe; /* bins */
  gboolean *taken; /* by the peaks so far */
  gboolean for_smeared; /* lines, which a finer search has missed */
} Search;

typedef struct
{
  gint bin, axis;
  gdouble significance; /* 1 for the weakest peak that counts */
} Candidate;

static gdouble
power_at (const Search *search, gint bin, gint axis)
{
  const FidSpectrum *spectrum = search->spectrum;

  return bin >= spectrum->first_bin && bin < spectrum->end_bin
      ? fid_spectrum_power (spectrum, bin, search->quantity, axis)
      : 0;
}

/* The median power on one @side of a peak, which is -1 or 1. */
static gdouble
noise_beside (const Search *search, gint bin, gint axis, gint side)
{
  const FidSpectrum *spectrum = search->spectrum;
  guint width = ceil (NOISE_WIDTH * search->resolution);
  g_autofree gdouble *powers = g_new (gdouble, width);
  guint count = 0;

  for (gint k = bin + side * search->lobe;
       k >= spectrum->first_bin && k < spectrum->end_bin && count < width;
       k += side)
    if (!search->taken[k])
      powers[count++] = power_at (search, k, axis);
  return count > 0 ? fid_median (powers, count) : 0;
}

/* The greater side's, so that neither a slope nor an edge makes a peak. */
static gdouble
noise_at (const Search *search, gint bin, gint axis)
{
  return fmax (noise_beside (search, bin, axis, -1),
      noise_beside (search, bin, axis, 1));
}

static gboolean
is_summit (const Search *search, gint bin, gint axis)
{
  gdouble power = power_at (search, bin, axis);
  gdouble gain = search->quantity == FID_SPECTRUM_OMEGA
      ? 2 * G_PI * bin * search->spectrum->bin_width
      : 1;

  for (gint n = 1; n <= search->lobe; n++)
    if (power_at (search, bin - n, axis) > power ||
        power_at (search, bin + n, axis) > power)
      return FALSE;
  return power > fid_square (gain * LEAST_AMPLITUDE);
}

static Search
start_search (const FidSpectrum *spectrum, FidSpectrumQuantity quantity,
    gdouble hertz)
{
  gdouble resolution = hertz / spectrum->bin_width;

  return (
      Search){ spectrum, quantity, resolution, ceil (MAIN_LOBE * resolution) };
}

/* A peak needs room below it for its main lobe, and for some noise. */
static gint
lowest_bin (const Search *search)
{
  return search->spectrum->first_bin + search->lobe +
      (gint) (LEAST_NOISE_WIDTH * search->resolution);
}

gdouble
fid_spectrum_lowest_peak (const FidSpectrum *spectrum)
{
  Search search =
      start_search (spectrum, FID_SPECTRUM_OMEGA, spectrum->resolution);

  return lowest_bin (&search) * spectrum->bin_width;
}

static Candidate
find_candidate (const Search *search)
{
  const FidSpectrum *spectrum = search->spectrum;
  Candidate best = { 0 };

  for (gint k = lowest_bin (search); k < spectrum->end_bin; k++) {
    for (gint axis = 0; axis < 3 && !search->taken[k]; axis++) {
      gdouble significance = is_summit (search, k, axis)
          ? power_at (search, k, axis) / noise_at (search, k, axis) /
              LEAST_RATIO (spectrum->bins[k].n_segments)
          : 0;

      if (significance > best.significance)
        best = (Candidate){ k, axis, significance };
    }
  }
  return best;
}

/* Where the power has fallen to half on one @side, in bins from the peak. */
static gdouble
half_width (const Search *search, Candidate c, gint side)
{
  gdouble half = power_at (search, c.bin, c.axis) / 2;
  gdouble inner = 2 * half, outer;
  gint n = 1;

  for (; (outer = power_at (search, c.bin + side * n, c.axis)) > half; n++)
    inner = outer;
  return n - (half - outer) / (inner - outer);
}

/* Near half the frame rate, a line beats with its own alias. */
static gboolean
is_unsteady (const Search *search, Candidate c)
{
  const FidSpectrumBin *bin = &search->spectrum->bins[c.bin];

  return c.bin + search->resolution > search->spectrum->end_bin ||
      half_width (search, c, -1) + half_width (search, c, 1) >
      MAX_BROADENING * HALF_POWER_WIDTH * search->resolution ||
      fid_square (bin->magnitude[search->quantity].v[c.axis]) <
      LEAST_STEADINESS * power_at (search, c.bin, c.axis);
}

static void
find_major_axis (const Search *search, gint bin, FidPeak *peak)
{
  FidMat3 power = search->spectrum->bins[bin].power[search->quantity];
  FidMat3 vectors = { 0 };
  gdouble values[3] = { 0 }, largest = 0;

  for (gint axis = 0; axis < 3; axis++)
    power.m[axis][axis] -= noise_at (search, bin, axis);
  fid_symmetric_eigen (power.v, 3, values, vectors.v);

  peak->amplitude = sqrt (fmax (values[2], 0));
  for (gint axis = 0; axis < 3; axis++)
    if (fabs (vectors.m[2][axis]) > fabs (largest))
      largest = vectors.m[2][axis];
  peak->axis = fid_vec3_scale (fid_mat3_row (vectors, 2), largest < 0 ? -1 : 1);
}

/* A line that wanders a little is lower and broader, but keeps its area. This
 * is the amplitude by the area between the valleys, over that of the summit. */
static gdouble
find_broadening (const Search *search, Candidate c)
{
  const FidSpectrum *spectrum = search->spectrum;
  gdouble noise = noise_at (search, c.bin, c.axis);
  gdouble top = power_at (search, c.bin, c.axis) - noise, area = top;
  gdouble width = NOISE_BANDWIDTH * spectrum->resolution / spectrum->bin_width;

  for (gint side = -1; side <= 1; side += 2)
    for (gint k = c.bin + side; power_at (search, k, c.axis) > noise &&
         power_at (search, k, c.axis) < power_at (search, k - side, c.axis);
         k += side)
      area += power_at (search, k, c.axis) - noise;

  return sqrt (area / (top * width));
}

/* To the top of the parabola through three bins. */
static void
interpolate (const Search *search, Candidate c, FidPeak *peak)
{
  gdouble top = power_at (search, c.bin, c.axis);
  gdouble below = sqrt (power_at (search, c.bin - 1, c.axis) / top);
  gdouble above = sqrt (power_at (search, c.bin + 1, c.axis) / top);
  gdouble shift = above > 0 && below + above < 2
      ? (above - below) / (2 * (2 - below - above))
      : 0;

  peak->frequency = (c.bin + shift) * search->spectrum->bin_width;
  peak->amplitude *=
      fmax (1 + shift * (above - below) / 4, find_broadening (search, c));
}

static void
find_order (const FidSpectrum *spectrum, FidPeak *peak)
{
  for (gint order = 1; order <= MAX_ORDER; order++) {
    gdouble frequency = order * spectrum->shaft_rate;
    gboolean aliased = frequency > spectrum->frame_rate / 2;
    gdouble seen = fabs (remainder (frequency, spectrum->frame_rate));
    gdouble tolerance =
        spectrum->resolution / 4 + order * spectrum->shaft_sigma;

    if (tolerance > spectrum->shaft_rate / 4 ||
        (aliased && order > MAX_ALIASED_ORDER))
      return;
    if (fabs (peak->frequency - seen) < tolerance) {
      peak->order = order;
      peak->aliased = aliased;
      return;
    }
  }
}

static gint
compare_peaks (gconstpointer a, gconstpointer b)
{
  const FidPeak *first = a, *second = b;

  return (first->amplitude < second->amplitude) -
      (first->amplitude > second->amplitude);
}

/* One by one, so that a peak is not taken for its neighbours' noise. */
static void
take_peaks (Search search, FidPeaks *found)
{
  const FidSpectrum *spectrum = search.spectrum;
  Candidate c;

  while (found->count < FID_MAX_PEAKS &&
      (c = find_candidate (&search)).significance >= 1) {
    FidPeak *peak = &found->peaks[found->count++];

    find_major_axis (&search, c.bin, peak);
    interpolate (&search, c, peak);
    find_order (spectrum, peak);
    peak->unsteady = search.for_smeared || is_unsteady (&search, c);
    for (gint k = c.bin - search.lobe;
         k <= MIN (c.bin + search.lobe, spectrum->end_bin - 1); k++)
      search.taken[k] = TRUE;
  }
}

/* In a long segment, a line that wanders is so broad that it is its own noise.
 * So a second search is as coarse as that of the shortest segments. */
FidPeaks
fid_spectrum_find_peaks (const FidSpectrum *spectrum,
    FidSpectrumQuantity quantity)
{
  g_autofree gboolean *taken = g_new0 (gboolean, spectrum->end_bin);
  Search fine = start_search (spectrum, quantity, spectrum->resolution);
  Search coarse = start_search (spectrum, quantity,
      spectrum->frame_rate / FID_SEGMENT_LEAST_FRAMES);
  FidPeaks found = { 0 };

  fine.taken = coarse.taken = taken;
  coarse.for_smeared = TRUE;
  take_peaks (fine, &found);
  if (coarse.resolution > MAX_BROADENING * fine.resolution)
    take_peaks (coarse, &found);
  qsort (found.peaks, found.count, sizeof (FidPeak), compare_peaks);
  return found;
}
