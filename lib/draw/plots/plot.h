/* Values over time, or over frequency. */
#pragma once

#include "lib/draw/style.h"

G_BEGIN_DECLS

/* A value or a raw value of NaN leaves a gap. */
typedef struct
{
  gdouble time; /* seconds, or hertz in a spectrum */
  gdouble value;
  gdouble sigma;
  gdouble raw;
} FidPlotPoint;

typedef struct
{
  const gchar *name; /* for the legend, or NULL */
  FidColour colour;
  const FidPlotPoint *points;
  guint n_points;
} FidPlotSeries;

/* A label on a point, or on a vertical line if @value is NaN. */
typedef struct
{
  gdouble time, value;
  gchar *text;
} FidPlotMark;

typedef struct
{
  cairo_rectangle_t area; /* with room for the labels */
  gdouble font_size;
  FidColour ink;
  const gchar *title;
  gdouble unit; /* what the values are divided by */
  gdouble start, end;
  const FidPlotSeries *series;
  guint n_series;
  gboolean is_spectrum; /* its values are on a logarithmic scale */
  const FidPlotMark *marks; /* a label gives way to those before it */
  guint n_marks;
} FidPlot;

/* Each series is a line in a band of two sigma, with dots for the raw values.
 */
void fid_plot_draw (cairo_t *cr, const FidPlot *plot);

/* The first of 1, 2 or 5 times a power of ten that is at least @least. */
gdouble fid_plot_round_step (gdouble least);

G_END_DECLS
