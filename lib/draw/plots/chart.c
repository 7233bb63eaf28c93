#include "lib/draw/plots/chart.h"

#include "lib/base/error.h"
#include "lib/draw/picture.h"
#include "lib/draw/plots/history.h"

/* Millimetres. */
#define WIDTH 240
#define PANEL_HEIGHT 60
#define FONT_SIZE 3.2
#define DPI 150

#define USUAL_PANELS "rate,omega,angle"
#define MAX_SERIES 8

static const FidColour colours[MAX_SERIES] = { 0x0072b2, 0xe69f00, 0x009e73,
  0xd55e00, 0xcc79a7, 0x56b4e9, 0x7a5c00, 0x6a3d9a };

typedef enum
{
  RATE,
  RATE_AND_RAW,
  ANGLE,
  DISTANCE,
  OMEGA_X, /* then y and z */
  POSITION_X = OMEGA_X + 3,
} Quantity;

typedef struct
{
  const gchar *name;
  Quantity quantity;
  gboolean by_axis; /* the first target's x, y and z, in place of each target */
  const gchar *title;
} PanelKind;

static const PanelKind kinds[FID_CHART_MAX_PANELS] = {
  { "rate", RATE, FALSE, "Rate" },
  { "omega", OMEGA_X, TRUE, "Angular velocity" },
  { "angle", ANGLE, FALSE, "Turn about the target's z axis" },
  { "distance", DISTANCE, FALSE, "Distance" },
  { "position", POSITION_X, TRUE, "Position" },
  { "x", POSITION_X, FALSE, "Position along x" },
  { "y", POSITION_X + 1, FALSE, "Position along y" },
  { "z", POSITION_X + 2, FALSE, "Position along z" },
};

typedef struct
{
  FidPlotSeries series[MAX_SERIES];
  guint n_series;
} Panel;

typedef struct
{
  const FidSummary *summary;
  FidChartOptions options;
} Chart;

gboolean
fid_chart_parse_panels (FidChartOptions *options, const gchar *names,
    GError **error)
{
  g_auto (GStrv) words = g_strsplit (names, ",", -1);
  g_autoptr (GString) known = g_string_new (NULL);
  guint n_words = g_strv_length (words);

  options->n_panels = 0;
  for (guint i = 0; i < MIN (n_words, FID_CHART_MAX_PANELS); i++)
    for (guint k = 0; k < G_N_ELEMENTS (kinds); k++)
      if (g_str_equal (g_strstrip (words[i]), kinds[k].name))
        options->panels[options->n_panels++] = k;
  if (n_words > 0 && options->n_panels == n_words)
    return TRUE;

  for (guint k = 0; k < G_N_ELEMENTS (kinds); k++)
    g_string_append_printf (known, "%s%s", k ? ", " : "", kinds[k].name);
  return fid_fail (error, FID_ERROR_INVALID,
      "it takes some of %s, parted by commas", known->str);
}

static FidPlotPoint
point_of (const FidSample *sample, Quantity quantity)
{
  const FidMotion *motion = &sample->motion;
  FidVec3 position = motion->rigid.translation;
  FidPlotPoint point = { sample->time, .raw = NAN };

  if (quantity >= POSITION_X) {
    point.value = position.v[quantity - POSITION_X];
  } else if (quantity >= OMEGA_X) {
    point.value = motion->omega.v[quantity - OMEGA_X];
    point.sigma = motion->omega_sigma.v[quantity - OMEGA_X];
  } else if (quantity == DISTANCE) {
    point.value = fid_vec3_length (position);
  } else if (quantity == ANGLE) {
    point.value = motion->angle;
  } else {
    point = fid_rate_point (sample->time, motion);
    point.raw = quantity == RATE ? NAN : point.raw;
  }
  return point;
}

static void
add_series (Panel *panel, const gchar *name, FidColour colour,
    const FidTargetSummary *target, Quantity quantity)
{
  FidPlotPoint *points = g_new (FidPlotPoint, 2 * target->samples->len);
  guint count = 0;

  for (guint i = 0; i < target->samples->len; i++) {
    const FidSample *sample = &g_array_index (target->samples, FidSample, i);

    if (sample->after_gap)
      points[count++] = fid_rate_point (sample->time, NULL);
    points[count++] = point_of (sample, quantity);
  }
  panel->series[panel->n_series++] =
      (FidPlotSeries){ name, colour, points, count };
}

static const FidTargetSummary *
get_target (const FidSummary *summary, guint place)
{
  return summary->targets->pdata[place];
}

/* Those in the first one's frame of reference, which the titles name. */
static guint
count_plotted (const FidSummary *summary)
{
  guint count = 1;

  while (count < MIN (summary->targets->len, MAX_SERIES) &&
      g_str_equal (get_target (summary, count)->relative_to,
          get_target (summary, 0)->relative_to))
    count++;
  return count;
}

static FidRateUnitInfo
unit_of (Quantity quantity, FidRateUnit unit)
{
  static const FidRateUnitInfo millimetres = { "mm", 1e-3 };
  static const FidRateUnitInfo angles[] = {
    [FID_RATE_DEGREES] = { "deg", FID_DEGREE },
    [FID_RATE_RPM] = { "turns", 2 * G_PI },
    [FID_RATE_RADIANS] = { "rad", 1 },
  };

  if (quantity == DISTANCE || quantity >= POSITION_X)
    return millimetres;
  return quantity == ANGLE ? angles[unit] : fid_rate_units[unit];
}

static gchar *
make_title (const PanelKind *kind, Quantity quantity, const gchar *unit,
    const FidSummary *summary)
{
  const FidTargetSummary *first = get_target (summary, 0);
  GString *title = g_string_new (kind->title);

  if (kind->by_axis)
    g_string_append_printf (title, " of %s%s", first->name,
        quantity == OMEGA_X ? " about its own axes" : "");
  g_string_append_printf (title, ", %s", unit);
  if (kind->quantity == RATE)
    g_string_append_printf (title, " (band: two sigma%s)",
        quantity == RATE_AND_RAW ? "; dots: unfiltered" : "");
  if (*first->relative_to)
    g_string_append_printf (title, ", relative to %s", first->relative_to);
  if (!kind->by_axis && count_plotted (summary) == MAX_SERIES &&
      summary->targets->len > MAX_SERIES)
    g_string_append_printf (title, "; %d of %u targets", MAX_SERIES,
        summary->targets->len);
  return g_string_free (title, FALSE);
}

static gboolean
has_raw_rates (const FidTargetSummary *target)
{
  for (guint i = 0; i < target->samples->len; i++)
    if (g_array_index (target->samples, FidSample, i).motion.has_omega_raw)
      return TRUE;
  return FALSE;
}

static void
draw_panel (cairo_t *cr, const Chart *chart, guint row)
{
  static const gchar *const axes[] = { "x", "y", "z" };
  const FidSummary *summary = chart->summary;
  const FidTargetSummary *first = get_target (summary, 0);
  const PanelKind *kind = &kinds[chart->options.panels[row]];
  guint n_series = kind->by_axis ? 3 : count_plotted (summary);
  Quantity quantity =
      kind->quantity == RATE && n_series == 1 && has_raw_rates (first)
      ? RATE_AND_RAW
      : kind->quantity;
  FidRateUnitInfo unit = unit_of (quantity, chart->options.unit);
  g_autofree gchar *title = make_title (kind, quantity, unit.name, summary);
  Panel panel = { 0 };
  FidPlot plot = { { 2, 2 + row * PANEL_HEIGHT, WIDTH - 2, PANEL_HEIGHT },
    FONT_SIZE, FID_BLACK, title, unit.size, summary->start, summary->end,
    panel.series, n_series };

  for (guint i = 0; i < n_series; i++) {
    if (kind->by_axis)
      add_series (&panel, axes[i], fid_axis_colours[i], first, quantity + i);
    else
      add_series (&panel, get_target (summary, i)->name, colours[i],
          get_target (summary, i), quantity);
  }
  fid_plot_draw (cr, &plot);
  for (guint i = 0; i < n_series; i++)
    g_free ((gpointer) panel.series[i].points);
}

static void
draw_chart (cairo_t *cr, gconstpointer data)
{
  const Chart *chart = data;

  fid_set_colour (cr, FID_WHITE, 1);
  cairo_paint (cr);
  for (guint row = 0; row < chart->options.n_panels; row++)
    draw_panel (cr, chart, row);
}

gboolean
fid_chart_write (const FidSummary *summary, const FidChartOptions *options,
    const gchar *path, GError **error)
{
  Chart chart = { summary, *options };

  if (options->n_panels == 0)
    fid_chart_parse_panels (&chart.options, USUAL_PANELS, NULL);
  return fid_picture_write (path,
      fid_vec2 (WIDTH / 1e3, (chart.options.n_panels * PANEL_HEIGHT + 4) / 1e3),
      DPI, draw_chart, &chart, error);
}
