/* The scrolling plot of a target's rate. */
#pragma once

#include "lib/draw/panel.h"
#include "lib/draw/plots/plot.h"
#include "lib/model/motion.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

/* The recent rate of one target. */
typedef struct
{
  gchar target[FID_NAME_SIZE];
  gchar relative_to[FID_NAME_SIZE];
  GArray *points; /* FidPlotPoint */
  FidPanel panel;
} FidRateHistory;

/* Adds a frame and forgets what is older than @span seconds. With no @wanted
 * target it stays with one for as long as that one is in the plot, and is
 * not another's reference. */
void fid_rate_history_add (FidRateHistory *history, const FidRecord *record,
    const gchar *wanted, gdouble span);

/* Draws a scrolling plot where it hides no marker, by preference along the
 * bottom. Returns its area, which is empty if there is none. */
cairo_rectangle_t fid_annotate_history (cairo_t *cr, const FidRecord *record,
    FidRateHistory *history, gdouble span, FidRateUnit unit);

/* The size of omega as a point of a plot. */
FidPlotPoint fid_rate_point (gdouble time, const FidMotion *motion);

G_END_DECLS
