#include "lib/draw/plot.h"

#define BAND_SIGMAS 2

typedef struct
{
  gdouble low, high;
} Range;

/* The plot's inside, and the times and values at its edges. */
typedef struct
{
  cairo_rectangle_t box;
  Range times, values;
  gdouble unit;
  gdouble em;
} Axes;

static void
include (Range *range, gdouble value)
{
  if (isfinite (value))
    *range = (Range){ MIN (range->low, value), MAX (range->high, value) };
}

/* Fits the lines, with room for the typical raw value and band. A wild one is
 * cut off rather than flattening the rest. */
static Range
value_range (const FidPlot *plot)
{
  Range range = { INFINITY, -INFINITY };
  gdouble log_spreads = 0, margin;
  guint n_spreads = 0;
  gboolean signed_values;

  for (guint s = 0; s < plot->n_series; s++) {
    for (guint i = 0; i < plot->series[s].n_points; i++) {
      const FidPlotPoint *point = &plot->series[s].points[i];
      gdouble spread = fmax (point->sigma, fabs (point->raw - point->value));

      include (&range, point->value / plot->unit);
      if (isnormal (spread)) {
        log_spreads += log (spread / plot->unit);
        n_spreads++;
      }
    }
  }
  if (range.low > range.high)
    return (Range){ 0, 1 };

  signed_values = range.low < 0;
  margin = MAX (0.08 * (range.high - range.low),
      n_spreads ? 4 * exp (log_spreads / n_spreads) : 0);
  margin = MAX (margin, 1e-3 + 1e-4 * fabs (range.high));
  return (
      Range){ signed_values ? range.low - margin : MAX (range.low - margin, 0),
    range.high + margin };
}

static gdouble
x_of (const Axes *axes, gdouble time)
{
  return axes->box.x +
      axes->box.width * (time - axes->times.low) /
      (axes->times.high - axes->times.low);
}

/* Cairo's coordinates overflow, so stay near the box. */
static gdouble
y_of (const Axes *axes, gdouble value)
{
  gdouble share = (axes->values.high - value / axes->unit) /
      (axes->values.high - axes->values.low);

  return axes->box.y + axes->box.height * CLAMP (share, -2, 3);
}

gdouble
fid_plot_round_step (gdouble least)
{
  gdouble power = pow (10, floor (log10 (least)));

  return power *
      (least <= power              ? 1
              : least <= 2 * power ? 2
              : least <= 5 * power ? 5
                                   : 10);
}

/* For about @count ticks. */
static gdouble
tick_step (Range range, gdouble count)
{
  return fid_plot_round_step ((range.high - range.low) / MAX (count, 2));
}

static void
draw_tick (cairo_t *cr, const Axes *axes, FidColour ink, gboolean of_time,
    gdouble value)
{
  const cairo_rectangle_t *box = &axes->box;
  gdouble x = of_time ? x_of (axes, value) : box->x;
  gdouble y = of_time ? box->y + box->height : y_of (axes, value * axes->unit);
  gchar label[G_ASCII_DTOSTR_BUF_SIZE];

  fid_set_colour (cr, ink, 0.18);
  cairo_move_to (cr, x, y);
  cairo_rel_line_to (cr, of_time ? 0 : box->width, of_time ? -box->height : 0);
  cairo_stroke (cr);

  fid_set_colour (cr, ink, 0.85);
  g_ascii_formatd (label, sizeof (label) - 2, "%.10g", value);
  if (of_time) {
    g_strlcat (label, " s", sizeof (label));
    fid_draw_text (cr, x, y + 0.9 * axes->em, FID_ALIGN_CENTRE, label);
  } else {
    fid_draw_text (cr, x - 0.4 * axes->em, y, FID_ALIGN_RIGHT, label);
  }
}

static void
draw_ticks (cairo_t *cr, const Axes *axes, FidColour ink, gboolean of_time)
{
  Range range = of_time ? axes->times : axes->values;
  gdouble step = tick_step (range,
      of_time ? axes->box.width / (5 * axes->em)
              : axes->box.height / (1.6 * axes->em));

  cairo_set_line_width (cr, axes->em / 12);
  for (gint64 i = ceil (range.low / step); i * step <= range.high; i++)
    draw_tick (cr, axes, ink, of_time, i * step);
}

static void
draw_raw (cairo_t *cr, const Axes *axes, const FidPlotSeries *series)
{
  gdouble side = axes->em / 6;

  for (guint i = 0; i < series->n_points; i++) {
    const FidPlotPoint *point = &series->points[i];

    if (isfinite (point->raw))
      cairo_rectangle (cr, x_of (axes, point->time) - side / 2,
          y_of (axes, point->raw) - side / 2, side, side);
  }
  cairo_fill (cr);
}

static void
line_to (cairo_t *cr, const Axes *axes, const FidPlotPoint *point,
    gdouble sigmas)
{
  cairo_line_to (cr, x_of (axes, point->time),
      y_of (axes, point->value + sigmas * point->sigma));
}

/* Points with no gap among them. */
static void
draw_run (cairo_t *cr, const Axes *axes, FidColour colour,
    const FidPlotPoint *points, guint count)
{
  for (guint i = 0; i < count; i++)
    line_to (cr, axes, &points[i], BAND_SIGMAS);
  for (guint i = count; i > 0; i--)
    line_to (cr, axes, &points[i - 1], -BAND_SIGMAS);
  fid_set_colour (cr, colour, 0.22);
  cairo_fill (cr);

  for (guint i = 0; i < count; i++)
    line_to (cr, axes, &points[i], 0);
  fid_set_colour (cr, colour, 1);
  cairo_stroke (cr);
}

static void
draw_series (cairo_t *cr, const Axes *axes, const FidPlotSeries *series)
{
  guint first = 0;

  cairo_set_line_width (cr, axes->em / 8);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  for (guint i = 0; i <= series->n_points; i++) {
    if (i == series->n_points || !isfinite (series->points[i].value)) {
      if (i > first)
        draw_run (cr, axes, series->colour, series->points + first, i - first);
      first = i + 1;
    }
  }
}

static void
draw_heading (cairo_t *cr, const Axes *axes, const FidPlot *plot)
{
  gdouble x = axes->box.x, y = axes->box.y - axes->em;

  fid_set_colour (cr, plot->ink, 1);
  x += fid_draw_text (cr, x, y, FID_ALIGN_LEFT, plot->title) + 2 * axes->em;

  for (guint i = 0; i < plot->n_series; i++) {
    if (!plot->series[i].name)
      continue;
    fid_set_colour (cr, plot->series[i].colour, 1);
    cairo_rectangle (cr, x, y - 0.15 * axes->em, axes->em, 0.3 * axes->em);
    cairo_fill (cr);
    fid_set_colour (cr, plot->ink, 1);
    x += 1.3 * axes->em;
    x += fid_draw_text (cr, x, y, FID_ALIGN_LEFT, plot->series[i].name) +
        axes->em;
  }
}

void
fid_plot_draw (cairo_t *cr, const FidPlot *plot)
{
  const cairo_rectangle_t *area = &plot->area;
  gdouble em = plot->font_size;
  Axes axes = {
    .box = { area->x + 4.5 * em, area->y + 2 * em, area->width - 6.5 * em,
        area->height - 3.8 * em },
    .times = { plot->start, MAX (plot->end, plot->start + 1e-3) },
    .values = value_range (plot),
    .unit = plot->unit,
    .em = em,
  };

  if (axes.box.width <= 0 || axes.box.height <= 0)
    return;

  cairo_save (cr);
  fid_set_font (cr, em);
  draw_heading (cr, &axes, plot);
  draw_ticks (cr, &axes, plot->ink, TRUE);
  draw_ticks (cr, &axes, plot->ink, FALSE);

  cairo_rectangle (cr, axes.box.x, axes.box.y, axes.box.width, axes.box.height);
  cairo_clip (cr);
  fid_set_colour (cr, plot->ink, 0.55);
  for (guint i = 0; i < plot->n_series; i++)
    draw_raw (cr, &axes, &plot->series[i]);
  for (guint i = 0; i < plot->n_series; i++)
    draw_series (cr, &axes, &plot->series[i]);
  cairo_restore (cr);
}
