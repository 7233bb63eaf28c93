#include "lib/draw/plots/history.h"

#define MAX_HISTORY 20000

/* In the plot's ems. */
#define HEIGHT 10.5
#define LEAST_WIDTH 22 /* with a legend */
#define CORNER_WIDTH 15

FidPlotPoint
fid_rate_point (gdouble time, const FidMotion *motion)
{
  if (!motion || motion->state == FID_MOTION_STARTING)
    return (FidPlotPoint){ time, NAN, NAN, NAN };

  return (FidPlotPoint){ time, fid_vec3_length (motion->omega),
    fid_motion_rate_sigma (motion),
    motion->has_omega_raw ? fid_vec3_length (motion->omega_raw) : NAN };
}

static gboolean
is_blank (const GArray *points)
{
  for (guint i = points->len; i > 0; i--)
    if (isfinite (g_array_index (points, FidPlotPoint, i - 1).value))
      return FALSE;
  return TRUE;
}

/* Forgets the old points, and all of them where time has gone back. */
static void
forget (GArray *points, gdouble now, gdouble span)
{
  const FidPlotPoint *point = (const FidPlotPoint *) points->data;
  guint n_old = points->len >= MAX_HISTORY;

  if (points->len > 0 && point[points->len - 1].time > now)
    n_old = points->len;
  while (n_old < points->len && point[n_old].time < now - span)
    n_old++;
  g_array_remove_range (points, 0, n_old);
}

static const gchar *
choose_target (const FidRateHistory *history, const GArray *motions)
{
  const gchar *target = history->target;
  const FidMotion *relative;

  if (motions && motions->len > 0 && !fid_motions_find (motions, target) &&
      is_blank (history->points))
    target = g_array_index (motions, FidMotion, 0).target;
  relative = fid_motions_find_relative (motions, target);
  return relative ? relative->target : target;
}

/* Empties the plot if @name, which is part of its subject, changes. */
static void
set_subject (FidRateHistory *history, gchar name[FID_NAME_SIZE],
    const gchar *value)
{
  if (g_str_equal (name, value))
    return;

  g_strlcpy (name, value, FID_NAME_SIZE);
  g_array_set_size (history->points, 0);
}

void
fid_rate_history_add (FidRateHistory *history, const FidRecord *record,
    const gchar *wanted, gdouble span)
{
  gdouble now = fid_record_real_time (record) / 1e9;
  const FidMotion *motion;
  FidPlotPoint point;

  if (fid_record_real_time (record) == FID_RECORD_NONE)
    return;
  forget (history->points, now, span);

  set_subject (history, history->target,
      wanted ? wanted : choose_target (history, record->motions));
  motion = fid_motions_find (record->motions, history->target);
  if (motion)
    set_subject (history, history->relative_to, motion->relative_to);

  point = fid_rate_point (now, motion);
  g_array_append_val (history->points, point);
}

/* Along the bottom, or along the top under the camera's status; or in half
 * of either; or in a corner. */
static cairo_rectangle_t
place_plot (FidPanel *panel, const FidRecord *record, gdouble em)
{
  gdouble height = HEIGHT * em, width = record->width, half = width / 2;
  gdouble top =
      FID_LABEL_HEIGHT * fid_font_size_for (record->width, record->height);
  gdouble bottom = record->height - height;
  gdouble corner = CORNER_WIDTH * em;
  const cairo_rectangle_t all[] = {
    { 0, bottom, width, height },
    { 0, top, width, height },
    { 0, bottom, half, height },
    { half, bottom, half, height },
    { half / 2, bottom, half, height },
    { 0, top, half, height },
    { half, top, half, height },
    { half / 2, top, half, height },
    { 0, bottom, corner, height },
    { width - corner, bottom, corner, height },
    { 0, top, corner, height },
    { width - corner, top, corner, height },
  };
  cairo_rectangle_t places[G_N_ELEMENTS (all)];
  guint count = 0;

  G_STATIC_ASSERT (G_N_ELEMENTS (all) <= FID_PANEL_MAX_PLACES);
  if (height > record->height / 2.0)
    return (cairo_rectangle_t){ 0 };
  for (guint i = 0; i < G_N_ELEMENTS (all); i++)
    if (all[i].width >= MIN (corner, width) && all[i].width <= width)
      places[count++] = all[i];
  return fid_panel_place (panel, record, places, count);
}

cairo_rectangle_t
fid_annotate_history (cairo_t *cr, const FidRecord *record,
    FidRateHistory *history, gdouble span, FidRateUnit unit)
{
  const GArray *points = history->points;
  FidPlotSeries series[] = { { "filtered", FID_OMEGA_COLOUR,
                                 (const FidPlotPoint *) points->data,
                                 points->len },
    { "raw", 0xa0a0a0 } };
  g_autofree gchar *title = g_strdup_printf ("Rate of %s%s%s in %s",
      history->target, *history->relative_to ? " relative to " : "",
      history->relative_to, fid_rate_units[unit].name);
  gdouble em = 0.8 * fid_font_size_for (record->width, record->height);
  FidPlot plot = { place_plot (&history->panel, record, em), em, FID_WHITE,
    title, fid_rate_units[unit].size, .series = series,
    .n_series = G_N_ELEMENTS (series) };

  if (is_blank (points) || plot.area.width == 0)
    return (cairo_rectangle_t){ 0 };

  if (plot.area.width < LEAST_WIDTH * em)
    series[0].name = series[1].name = NULL;
  plot.end =
      MAX (g_array_index (points, FidPlotPoint, points->len - 1).time, span);
  plot.start = plot.end - span;
  fid_set_colour (cr, FID_BLACK, 0.65);
  cairo_rectangle (cr, plot.area.x, plot.area.y, plot.area.width,
      plot.area.height);
  cairo_fill (cr);
  fid_plot_draw (cr, &plot);
  return plot.area;
}
