#include "lib/draw/chart.h"

#include "lib/draw/history.h"
#include "lib/draw/picture.h"

/* Millimetres. */
#define WIDTH 240
#define PANEL_HEIGHT 60
#define FONT_SIZE 3.2
#define DPI 150

#define N_PANELS 3
#define MAX_SERIES 8

static const FidColour colours[MAX_SERIES] = { 0x0072b2, 0xe69f00, 0x009e73,
  0xd55e00, 0xcc79a7, 0x56b4e9, 0x7a5c00, 0x6a3d9a };

typedef enum
{
  OMEGA_X,
  OMEGA_Y,
  OMEGA_Z,
  RATE,
  RATE_AND_RAW,
  ANGLE,
} Quantity;

typedef struct
{
  FidPlotSeries series[MAX_SERIES];
  guint n_series;
} Panel;

static FidPlotPoint
point_of (const FidSample *sample, Quantity quantity)
{
  const FidMotion *motion = &sample->motion;
  FidPlotPoint point = fid_rate_point (sample->time, motion);

  if (quantity == ANGLE)
    return (FidPlotPoint){ sample->time, motion->angle, 0, NAN };
  if (quantity <= OMEGA_Z)
    return (FidPlotPoint){ sample->time, motion->omega.v[quantity],
      motion->omega_sigma.v[quantity], NAN };
  if (quantity == RATE)
    point.raw = NAN;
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

static void
draw_panel (cairo_t *cr, const FidSummary *summary, gint row,
    const gchar *title, Panel *panel)
{
  const gchar *reference = get_target (summary, 0)->relative_to;
  g_autofree gchar *whole =
      g_strconcat (title, *reference ? ", relative to " : "", reference, NULL);
  FidPlot plot = { { 2, 2 + row * PANEL_HEIGHT, WIDTH - 2, PANEL_HEIGHT },
    FONT_SIZE, FID_BLACK, whole, FID_DEGREE, summary->start, summary->end,
    panel->series, panel->n_series };

  fid_plot_draw (cr, &plot);
  for (guint i = 0; i < panel->n_series; i++)
    g_free ((gpointer) panel->series[i].points);
}

static void
draw_chart (cairo_t *cr, gconstpointer data)
{
  static const gchar *const axes[] = { "x", "y", "z" };
  const FidSummary *summary = data;
  const FidTargetSummary *first = summary->targets->pdata[0];
  guint n_plotted = count_plotted (summary);
  gboolean alone = n_plotted == 1;
  g_autofree gchar *title = g_strdup_printf (
      "Angular velocity of %s about its own axes, deg/s", first->name);
  Panel rates = { 0 }, components = { 0 }, angles = { 0 };

  for (guint i = 0; i < n_plotted; i++) {
    const FidTargetSummary *target = summary->targets->pdata[i];

    add_series (&rates, target->name, colours[i], target,
        alone ? RATE_AND_RAW : RATE);
    add_series (&angles, target->name, colours[i], target, ANGLE);
  }
  for (gint axis = OMEGA_X; axis <= OMEGA_Z; axis++)
    add_series (&components, axes[axis], fid_axis_colours[axis], first, axis);

  fid_set_colour (cr, FID_WHITE, 1);
  cairo_paint (cr);
  draw_panel (cr, summary, 0,
      alone ? "Rate, deg/s (band: two sigma; dots: unfiltered)"
            : "Rate, deg/s (band: two sigma)",
      &rates);
  draw_panel (cr, summary, 1, title, &components);
  draw_panel (cr, summary, 2, "Turn about the target's z axis, deg", &angles);
}

gboolean
fid_chart_write (const FidSummary *summary, const gchar *path, GError **error)
{
  return fid_picture_write (path,
      fid_vec2 (WIDTH / 1e3, (N_PANELS * PANEL_HEIGHT + 4) / 1e3), DPI,
      draw_chart, summary, error);
}
