#include "lib/draw/history.h"

#define MAX_HISTORY 20000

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

void
fid_rate_history_add (FidRateHistory *history, const FidRecord *record,
    const gchar *wanted, gdouble span)
{
  gdouble now = fid_record_real_time (record) / 1e9;
  FidPlotPoint point;

  if (fid_record_real_time (record) == FID_RECORD_NONE)
    return;
  forget (history->points, now, span);

  if (!wanted && record->motions && record->motions->len > 0 &&
      !fid_motions_find (record->motions, history->target) &&
      is_blank (history->points))
    wanted = g_array_index (record->motions, FidMotion, 0).target;
  if (wanted && !g_str_equal (wanted, history->target)) {
    g_strlcpy (history->target, wanted, FID_NAME_SIZE);
    g_array_set_size (history->points, 0);
  }

  point =
      fid_rate_point (now, fid_motions_find (record->motions, history->target));
  g_array_append_val (history->points, point);
}

void
fid_annotate_history (cairo_t *cr, const FidRecord *record,
    const FidRateHistory *history, gdouble span, FidRateUnit unit)
{
  const GArray *points = history->points;
  FidPlotSeries series[] = { { "filtered", FID_OMEGA_COLOUR,
                                 (const FidPlotPoint *) points->data,
                                 points->len },
    { "raw", 0xa0a0a0 } };
  g_autofree gchar *title = g_strdup_printf ("Rate of %s in %s",
      history->target, fid_rate_units[unit].name);
  gdouble em = 0.8 * fid_font_size_for (record->width, record->height),
          height = 10.5 * em;
  FidPlot plot = { { 0, record->height - height, record->width, height }, em,
    FID_WHITE, title, fid_rate_units[unit].size, .series = series,
    .n_series = G_N_ELEMENTS (series) };

  if (is_blank (points) || height > record->height / 2.0)
    return;

  plot.end =
      MAX (g_array_index (points, FidPlotPoint, points->len - 1).time, span);
  plot.start = plot.end - span;
  fid_set_colour (cr, FID_BLACK, 0.65);
  cairo_rectangle (cr, plot.area.x, plot.area.y, plot.area.width,
      plot.area.height);
  cairo_fill (cr);
  fid_plot_draw (cr, &plot);
}
