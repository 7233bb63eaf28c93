#include "gst/tool/measure/spectrum.h"

#include "gst/tool/tool.h"
#include "lib/base/error.h"
#include "lib/draw/plots/spectrum-chart.h"
#include "lib/io/file.h"
#include "lib/io/spectrum-file.h"
#include "lib/motion/spectrum/peaks.h"

#define USUAL_SHARE 0.95 /* of the poses; less is remarked on */

/* What the peaks that were printed call for a remark on. */
typedef struct
{
  gboolean any, order, unsteady;
} Remarks;

/* With three significant digits at least, and no exponent. */
static void
append_amplitude (GString *text, gdouble value, const gchar *unit)
{
  gint decimals = CLAMP (2 - floor (log10 (value)), 0, 6);

  g_string_append_printf (text, "%.*f %s", decimals, value, unit);
}

static void
print_peak (const FidPeak *peak, FidSpectrumQuantity quantity, FidRateUnit unit,
    FILE *stream)
{
  g_autoptr (GString) amplitude = g_string_new (NULL);

  if (quantity == FID_SPECTRUM_OMEGA) {
    append_amplitude (amplitude,
        peak->amplitude / (2 * G_PI * peak->frequency) / FID_DEGREE, "deg, ");
    append_amplitude (amplitude, peak->amplitude / fid_rate_units[unit].size,
        fid_rate_units[unit].name);
  } else {
    append_amplitude (amplitude, 1e3 * peak->amplitude, "mm");
  }

  fprintf (stream, "  %-8s %8.2f Hz  %-25s %s",
      quantity == FID_SPECTRUM_OMEGA ? "rotation" : "position", peak->frequency,
      amplitude->str, quantity == FID_SPECTRUM_OMEGA ? "about" : "along");
  /* Adding zero leaves no -0.00. */
  for (gint i = 0; i < 3; i++)
    fprintf (stream, " %5.2f", round (100 * peak->axis.v[i]) / 100 + 0.0);
  if (peak->order > 0)
    fprintf (stream, "  %sorder %d", peak->aliased ? "alias of " : "",
        peak->order);
  fputs (peak->unsteady ? "  unsteady\n" : "\n", stream);
}

static void
print_heading (const FidSpectrum *spectrum, FILE *stream)
{
  fprintf (stream, "\nspectrum of %s%s%s: %.3g to %.4g Hz, resolution %.2g Hz",
      spectrum->name, *spectrum->relative_to ? " relative to " : "",
      spectrum->relative_to, fid_spectrum_lowest_peak (spectrum),
      spectrum->end_bin * spectrum->bin_width, spectrum->resolution);
  if (spectrum->shaft_rate > 0)
    fprintf (stream, ", shaft at %.2f Hz", spectrum->shaft_rate);
  if (spectrum->share_used < USUAL_SHARE)
    fprintf (stream, ", from %.0f%% of its poses", 100 * spectrum->share_used);
  fputc ('\n', stream);
}

static void
print_peaks (const FidSpectrum *spectrum, FidRateUnit unit, FILE *stream,
    Remarks *remarks)
{
  guint count = 0;

  print_heading (spectrum, stream);
  for (gint q = 0; q < FID_SPECTRUM_N_QUANTITIES; q++) {
    FidPeaks found = fid_spectrum_find_peaks (spectrum, q);

    for (guint i = 0; i < MIN (found.count, FID_NAMED_PEAKS); i++) {
      print_peak (&found.peaks[i], q, unit, stream);
      remarks->any = TRUE;
      remarks->order |= found.peaks[i].order > 0;
      remarks->unsteady |= found.peaks[i].unsteady;
    }
    count += found.count;
  }
  if (count == 0)
    fprintf (stream,
        "  no peak stands above the noise in that range; none is sought "
        "below %.3g Hz\n",
        fid_spectrum_lowest_peak (spectrum));
}

static void
print_remarks (const FidSpectrum *spectrum, Remarks remarks, FILE *stream)
{
  fprintf (stream,
      "\nAmplitudes are from zero to peak. A peak at f may be the alias of a "
      "vibration\nat %.4g Hz - f or + f; filmed at another frame rate, an "
      "alias moves.\n",
      spectrum->frame_rate);
  if (isnan (spectrum->exposure))
    fprintf (stream,
        "The exposure is not known. It can lower a peak at %.4g Hz by up to "
        "10%%, and one\nat %.4g Hz by 36%%; --exposure-time undoes that.\n",
        spectrum->frame_rate / 4, spectrum->frame_rate / 2);
  else
    fprintf (stream, "The loss from a mean exposure of %.3g ms is undone.\n",
        1e3 * spectrum->exposure);
  if (remarks.order)
    fputs ("A pose's own error repeats with each turn too, so a small peak at "
           "an order may\nbe no vibration, above all in z.\n",
        stream);
  if (remarks.unsteady)
    fputs (
        "An unsteady peak changed its frequency or its size, and may read too "
        "low.\n",
        stream);
}

static void
print_spectra (const GPtrArray *spectra, FidRateUnit unit, FILE *stream)
{
  Remarks remarks = { 0 };

  for (guint i = 0; i < spectra->len; i++)
    print_peaks (spectra->pdata[i], unit, stream, &remarks);
  if (remarks.any)
    print_remarks (spectra->pdata[0], remarks, stream);
  (void) fflush (stream);
}

static void
warn_of_missing (const FidAnalyser *analyser, gboolean as_picture)
{
  if (analyser->overflowed)
    tool_notice ("warning: only the first %d targets get a spectrum; choose "
                 "them with --ids",
        FID_ANALYSER_MAX_TARGETS);
  if (analyser->n_unmeasured > 0)
    tool_notice ("warning: %u of the targets had too few poses in a row for a "
                 "spectrum",
        analyser->n_unmeasured);
  if (as_picture && analyser->spectra->len > FID_SPECTRUM_CHART_MAX_TARGETS)
    tool_notice ("the picture has %d of the %u spectra; a .csv file has all",
        FID_SPECTRUM_CHART_MAX_TARGETS, analyser->spectra->len);
}

gboolean
tool_spectrum_finish (FidAnalyser *analyser, const ToolMeasureOptions *options,
    FILE *stream, GError **error)
{
  const gchar *path = options->spectrum;
  gboolean as_picture = !fid_path_has_extension (path, "csv");

  fid_analyser_finish (analyser);
  if (analyser->spectra->len == 0)
    return fid_fail (error, FID_ERROR_FAILED,
        "%s is not written: a spectrum needs a target with %d measured poses "
        "that differ, and no long gap or flip between them",
        path, FID_SERIES_LEAST_POSES);

  print_spectra (analyser->spectra, options->chart.unit, stream);
  warn_of_missing (analyser, as_picture);
  return as_picture
      ? fid_spectrum_chart_write (analyser, options->chart.unit, path, error)
      : fid_spectrum_file_write (analyser, path, error);
}
