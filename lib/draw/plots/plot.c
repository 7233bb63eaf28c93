#include "lib/draw/plots/plot.h"

#define BAND_SIGMAS 2
#define MAX_DECADES 4
#define LINE_HEIGHT 1.3 /* ems */

typedef struct
{
  gdouble low, high;
} Range;

/* The plot's inside, and the times and values at its edges. */
typedef struct
{
  cairo_rectangle_t box;
  Range times, values; /* the values' logarithms, in a spectrum */
  gboolean is_spectrum;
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

/* Leaves room above the highest value for the labels. The deepest dips of the
 * noise are cut off. */
static Range
logarithmic_range (const FidPlot *plot)
{
  gdouble high = -INFINITY, low = INFINITY;

  for (guint s = 0; s < plot->n_series; s++) {
    gdouble sum = 0, count = 0;

    for (guint i = 0; i < plot->series[s].n_points; i++) {
      gdouble value = log10 (plot->series[s].points[i].value / plot->unit);

      if (isfinite (value)) {
        high = MAX (high, value);
        sum += value;
        count++;
      }
    }
    low = fmin (low, sum / count);
  }
  if (low > high)
    return (Range){ -MAX_DECADES, 0 };

  low = CLAMP (low - 0.7, high - MAX_DECADES, high - 2);
  return (Range){ low, high + 0.3 * (high - low) };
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
  gdouble scaled = value / axes->unit;
  gdouble share =
      (axes->values.high - (axes->is_spectrum ? log10 (scaled) : scaled)) /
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

/* The times or the values that get a line, as gdoubles. */
static GArray *
list_ticks (const Axes *axes, gboolean of_time)
{
  GArray *ticks = g_array_new (FALSE, FALSE, sizeof (gdouble));
  gboolean logarithmic = axes->is_spectrum && !of_time;
  Range range = of_time ? axes->times : axes->values;
  gdouble count = of_time ? axes->box.width / (5 * axes->em)
                          : axes->box.height / (1.6 * axes->em);
  gdouble step =
      fid_plot_round_step ((range.high - range.low) / MAX (count, 2));

  step = logarithmic ? MAX (step, 1) : step;
  for (gint64 i = ceil (range.low / step); i * step <= range.high; i++) {
    gdouble value = logarithmic ? pow (10, i * step) : i * step;

    g_array_append_val (ticks, value);
  }
  return ticks;
}

static gchar *
label_tick (gdouble value, const gchar *unit)
{
  gchar number[G_ASCII_DTOSTR_BUF_SIZE];

  return g_strconcat (g_ascii_formatd (number, sizeof (number), "%.10g", value),
      unit, NULL);
}

/* Narrows the box where the values' labels need more than their usual room. */
static void
make_room_for_ticks (cairo_t *cr, Axes *axes, gdouble left)
{
  g_autoptr (GArray) ticks = list_ticks (axes, FALSE);

  for (guint i = 0; i < ticks->len; i++) {
    g_autofree gchar *label =
        label_tick (g_array_index (ticks, gdouble, i), "");
    gdouble lack = MAX (
        left + fid_text_width (cr, label) + 0.5 * axes->em - axes->box.x, 0);

    axes->box.x += lack;
    axes->box.width -= lack;
  }
}

static void
draw_tick (cairo_t *cr, const Axes *axes, FidColour ink, gboolean of_time,
    gdouble value)
{
  const cairo_rectangle_t *box = &axes->box;
  gdouble x = of_time ? x_of (axes, value) : box->x;
  gdouble y = of_time ? box->y + box->height : y_of (axes, value * axes->unit);
  const gchar *time_unit = axes->is_spectrum ? " Hz" : " s";
  g_autofree gchar *label = label_tick (value, of_time ? time_unit : "");

  fid_set_colour (cr, ink, 0.18);
  cairo_move_to (cr, x, y);
  cairo_rel_line_to (cr, of_time ? 0 : box->width, of_time ? -box->height : 0);
  cairo_stroke (cr);

  fid_set_colour (cr, ink, 0.85);
  if (of_time)
    fid_draw_text (cr, x, y + 0.9 * axes->em, FID_ALIGN_CENTRE, label);
  else
    fid_draw_text (cr, x - 0.4 * axes->em, y, FID_ALIGN_RIGHT, label);
}

static void
draw_ticks (cairo_t *cr, const Axes *axes, FidColour ink, gboolean of_time)
{
  g_autoptr (GArray) ticks = list_ticks (axes, of_time);

  cairo_set_line_width (cr, axes->em / 12);
  for (guint i = 0; i < ticks->len; i++)
    draw_tick (cr, axes, ink, of_time, g_array_index (ticks, gdouble, i));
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

/* Of points with no gap among them. */
typedef void (*RunFunc) (cairo_t *cr, const Axes *axes,
    const FidPlotPoint *points, guint count);

static void
draw_band (cairo_t *cr, const Axes *axes, const FidPlotPoint *points,
    guint count)
{
  for (guint i = 0; i < count; i++)
    line_to (cr, axes, &points[i], BAND_SIGMAS);
  for (guint i = count; i > 0; i--)
    line_to (cr, axes, &points[i - 1], -BAND_SIGMAS);
  cairo_fill (cr);
}

static void
draw_line (cairo_t *cr, const Axes *axes, const FidPlotPoint *points,
    guint count)
{
  for (guint i = 0; i < count; i++)
    line_to (cr, axes, &points[i], 0);
  cairo_stroke (cr);
}

static void
draw_runs (cairo_t *cr, const Axes *axes, const FidPlot *plot, RunFunc draw,
    gdouble opacity)
{
  for (guint s = 0; s < plot->n_series; s++) {
    const FidPlotSeries *series = &plot->series[s];
    guint first = 0;

    fid_set_colour (cr, series->colour, opacity);
    for (guint i = 0; i <= series->n_points; i++) {
      if (i == series->n_points || !isfinite (series->points[i].value)) {
        if (i > first)
          draw (cr, axes, series->points + first, i - first);
        first = i + 1;
      }
    }
  }
}

/* No band covers a line, and many bands together are no darker than a few. */
static void
draw_series (cairo_t *cr, const Axes *axes, const FidPlot *plot)
{
  cairo_set_line_width (cr, axes->em / (axes->is_spectrum ? 14 : 8));
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  if (!axes->is_spectrum)
    draw_runs (cr, axes, plot, draw_band,
        plot->n_series <= 3 ? 0.22 : 0.35 / plot->n_series);
  draw_runs (cr, axes, plot, draw_line, 1);
}

static void
draw_mark_line (cairo_t *cr, const Axes *axes, FidColour ink, gdouble time)
{
  gdouble dash = axes->em / 3, top = LINE_HEIGHT * axes->em;

  cairo_save (cr);
  cairo_set_dash (cr, &dash, 1, 0);
  cairo_set_line_width (cr, axes->em / 12);
  fid_set_colour (cr, ink, 0.5);
  cairo_move_to (cr, x_of (axes, time), axes->box.y + top);
  cairo_rel_line_to (cr, 0, axes->box.height - top);
  cairo_stroke (cr);
  cairo_restore (cr);
}

/* A line is labelled at the top of the box, and a point just above itself, or
 * a little higher if another label is there. */
static void
draw_mark (cairo_t *cr, const Axes *axes, FidColour ink,
    const FidPlotMark *mark, GArray *taken)
{
  const cairo_rectangle_t *box = &axes->box;
  gdouble em = axes->em, width = fid_text_width (cr, mark->text) + 0.4 * em;
  gboolean is_line = isnan (mark->value);
  cairo_rectangle_t plate = { CLAMP (x_of (axes, mark->time) - width / 2,
                                  box->x, box->x + box->width - width),
    is_line ? box->y : MAX (y_of (axes, mark->value) - 1.2 * em, box->y + em),
    width, 0.99 * em };

  if (mark->time > axes->times.high)
    return;
  if (is_line)
    draw_mark_line (cr, axes, ink, mark->time);
  for (gint step = 0; !fid_claim_space (taken, plate); step++) {
    plate.y -= em / 4;
    if (step == 8 || plate.y < box->y)
      return;
  }

  fid_set_colour (cr, ink ^ FID_WHITE, 0.8);
  cairo_rectangle (cr, plate.x, plate.y, plate.width, plate.height);
  cairo_fill (cr);
  fid_set_colour (cr, ink, is_line ? 0.65 : 1);
  fid_draw_text (cr, plate.x + width / 2, plate.y + em / 2, FID_ALIGN_CENTRE,
      mark->text);
}

/* Draws smaller what is wider than @room. Gives the width. */
static gdouble
draw_fitted (cairo_t *cr, gdouble em, FidVec2 start, gdouble room,
    const gchar *text)
{
  gdouble width = fid_text_width (cr, text);

  cairo_save (cr);
  if (width > room)
    cairo_set_font_size (cr, em * room / width);
  width = fid_draw_text (cr, start.x, start.y, FID_ALIGN_LEFT, text);
  cairo_restore (cr);
  return width;
}

static gdouble
legend_width (cairo_t *cr, gdouble em, const FidPlot *plot, guint first,
    guint end)
{
  gdouble width = -em;

  for (guint i = first; i < end; i++)
    if (plot->series[i].name)
      width += 2.3 * em + fid_text_width (cr, plot->series[i].name);
  return width;
}

/* The title and the legend, on as many lines as they need. Each further line is
 * taken from the box. */
static void
draw_heading (cairo_t *cr, Axes *axes, const FidPlot *plot)
{
  cairo_rectangle_t *box = &axes->box;
  gdouble em = axes->em, right = box->x + box->width + em;
  /* A long title starts further left. */
  FidVec2 pen = { CLAMP (right - fid_text_width (cr, plot->title),
                      plot->area.x + em / 2, box->x),
    box->y - em };

  fid_set_colour (cr, plot->ink, 1);
  pen.x += draw_fitted (cr, em, pen, right - pen.x, plot->title) + 2 * em;

  for (guint i = 0; i < plot->n_series; i++) {
    const gchar *name = plot->series[i].name;

    if (!name)
      continue;
    /* The legend starts beside the title only if all of it fits there. */
    if (pen.x + legend_width (cr, em, plot, i, i > 0 ? i + 1 : plot->n_series) >
        right) {
      pen = fid_vec2 (box->x, pen.y + LINE_HEIGHT * em);
      box->y += LINE_HEIGHT * em;
      box->height -= LINE_HEIGHT * em;
    }
    fid_set_colour (cr, plot->series[i].colour, 1);
    cairo_rectangle (cr, pen.x, pen.y - 0.15 * em, em, 0.3 * em);
    cairo_fill (cr);
    fid_set_colour (cr, plot->ink, 1);
    pen.x += 1.3 * em;
    pen.x += fid_draw_text (cr, pen.x, pen.y, FID_ALIGN_LEFT, name) + em;
  }
}

static void
draw_box (cairo_t *cr, const Axes *axes, const FidPlot *plot)
{
  g_autoptr (GArray) taken =
      g_array_new (FALSE, FALSE, sizeof (cairo_rectangle_t));

  draw_ticks (cr, axes, plot->ink, TRUE);
  draw_ticks (cr, axes, plot->ink, FALSE);

  cairo_rectangle (cr, axes->box.x, axes->box.y, axes->box.width,
      axes->box.height);
  cairo_clip (cr);
  fid_set_colour (cr, plot->ink, 0.55);
  for (guint i = 0; i < plot->n_series; i++)
    draw_raw (cr, axes, &plot->series[i]);
  draw_series (cr, axes, plot);
  for (guint i = 0; i < plot->n_marks; i++)
    draw_mark (cr, axes, plot->ink, &plot->marks[i], taken);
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
    .values = plot->is_spectrum ? logarithmic_range (plot) : value_range (plot),
    .is_spectrum = plot->is_spectrum,
    .unit = plot->unit,
    .em = em,
  };

  if (axes.box.width <= 0 || axes.box.height <= 0)
    return;

  cairo_save (cr);
  fid_set_font (cr, em);
  draw_heading (cr, &axes, plot);
  make_room_for_ticks (cr, &axes, area->x);
  if (axes.box.width > 0 && axes.box.height > 0)
    draw_box (cr, &axes, plot);
  cairo_restore (cr);
}
