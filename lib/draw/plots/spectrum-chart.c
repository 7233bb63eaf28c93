#include "lib/draw/plots/spectrum-chart.h"

#include "lib/draw/picture.h"
#include "lib/draw/plots/plot.h"
#include "lib/motion/spectrum/peaks.h"

/* Millimetres. */
#define WIDTH 240
#define PANEL_HEIGHT 80 /* of a lone target's two, one above the other */
#define ROW_HEIGHT 48 /* of each of several targets' two, side by side */
#define FONT_SIZE 3.2
#define DPI 150

#define MAX_ORDERS 12

typedef struct
{
  const GPtrArray *spectra;
  guint count; /* of those that are drawn */
  FidRateUnit unit;
} Chart;

static gchar *
format_number (const gchar *format, gdouble number)
{
  gchar text[G_ASCII_DTOSTR_BUF_SIZE];

  return g_strdup (g_ascii_formatd (text, sizeof (text), format, number));
}

static void
clear_mark (gpointer mark)
{
  g_free (((FidPlotMark *) mark)->text);
}

/* The orders, and then the peaks from the largest down. */
static GArray *
list_marks (const FidSpectrum *spectrum, FidSpectrumQuantity quantity)
{
  GArray *marks = g_array_new (FALSE, FALSE, sizeof (FidPlotMark));
  FidPeaks found = fid_spectrum_find_peaks (spectrum, quantity);

  g_array_set_clear_func (marks, clear_mark);
  for (gint order = 1; spectrum->shaft_rate > 0 && order <= MAX_ORDERS;
       order++) {
    FidPlotMark mark = { order * spectrum->shaft_rate, NAN,
      g_strdup_printf ("%d×", order) };

    g_array_append_val (marks, mark);
  }
  for (guint i = 0; i < MIN (found.count, FID_NAMED_PEAKS); i++) {
    const FidPeak *peak = &found.peaks[i];
    FidPlotMark mark = { peak->frequency, peak->amplitude };
    g_autofree gchar *hertz =
        format_number (peak->frequency < 10 ? "%.2f" : "%.1f", peak->frequency);

    mark.text = peak->order > 0 && !peak->aliased
        ? g_strdup_printf ("%s Hz (%d×)", hertz, peak->order)
        : g_strdup_printf ("%s Hz", hertz);
    g_array_append_val (marks, mark);
  }
  return marks;
}

static FidPlotPoint *
list_points (const FidSpectrum *spectrum, FidSpectrumQuantity quantity,
    gint axis)
{
  FidPlotPoint *points = g_new (FidPlotPoint, spectrum->end_bin);

  for (gint k = 0; k < spectrum->end_bin; k++)
    points[k] = (FidPlotPoint){ k * spectrum->bin_width,
      spectrum->bins[k].n_segments > 0
          ? sqrt (fid_spectrum_power (spectrum, k, quantity, axis))
          : NAN,
      .raw = NAN };
  return points;
}

static void
draw_panel (cairo_t *cr, const Chart *chart, const FidSpectrum *spectrum,
    FidSpectrumQuantity quantity, cairo_rectangle_t area)
{
  static const gchar *const axes[] = { "x", "y", "z" };
  gboolean of_omega = quantity == FID_SPECTRUM_OMEGA;
  FidRateUnitInfo unit =
      of_omega ? fid_rate_units[chart->unit] : (FidRateUnitInfo){ "mm", 1e-3 };
  g_autofree gchar *title =
      g_strdup_printf ("%s of %s%s%s, %s peak", of_omega ? "Omega" : "Position",
          spectrum->name, *spectrum->relative_to ? " relative to " : "",
          spectrum->relative_to, unit.name);
  g_autoptr (GArray) marks = list_marks (spectrum, quantity);
  FidPlotSeries series[3];
  FidPlot plot = { area, chart->count > 1 ? 0.85 * FONT_SIZE : FONT_SIZE,
    FID_BLACK, title, unit.size, 0, spectrum->end_bin * spectrum->bin_width,
    series, G_N_ELEMENTS (series), .is_spectrum = TRUE,
    .marks = (const FidPlotMark *) marks->data, .n_marks = marks->len };

  for (gint axis = 0; axis < 3; axis++)
    series[axis] = (FidPlotSeries){ axes[axis], fid_axis_colours[axis],
      list_points (spectrum, quantity, axis), spectrum->end_bin };
  fid_plot_draw (cr, &plot);
  for (gint axis = 0; axis < 3; axis++)
    g_free ((gpointer) series[axis].points);
}

static cairo_rectangle_t
panel_area (const Chart *chart, guint place, FidSpectrumQuantity quantity)
{
  gdouble half = (WIDTH - 2) / 2.0;

  if (chart->count == 1)
    return (cairo_rectangle_t){ 2, 2 + quantity * PANEL_HEIGHT, WIDTH - 2,
      PANEL_HEIGHT };
  return (cairo_rectangle_t){ 2 + quantity * half, 2 + place * ROW_HEIGHT, half,
    ROW_HEIGHT };
}

static void
draw_chart (cairo_t *cr, gconstpointer data)
{
  const Chart *chart = data;

  fid_set_colour (cr, FID_WHITE, 1);
  cairo_paint (cr);
  for (guint i = 0; i < chart->count; i++)
    for (gint q = 0; q < FID_SPECTRUM_N_QUANTITIES; q++)
      draw_panel (cr, chart, chart->spectra->pdata[i], q,
          panel_area (chart, i, q));
}

gboolean
fid_spectrum_chart_write (const FidAnalyser *analyser, FidRateUnit unit,
    const gchar *path, GError **error)
{
  Chart chart = { analyser->spectra,
    MIN (analyser->spectra->len, FID_SPECTRUM_CHART_MAX_TARGETS), unit };
  cairo_rectangle_t last =
      panel_area (&chart, chart.count - 1, FID_SPECTRUM_POSITION);

  return fid_picture_write (path,
      fid_vec2 (WIDTH / 1e3, (last.y + last.height + 2) / 1e3), DPI, draw_chart,
      &chart, error);
}
