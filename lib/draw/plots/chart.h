/* A recording's motion on one page. */
#pragma once

#include "lib/draw/style.h"
#include "lib/motion/summary.h"

G_BEGIN_DECLS

#define FID_CHART_MAX_PANELS 8

/* All zeros give the rate, omega and the angle, in degrees. */
typedef struct
{
  FidRateUnit unit;
  guint panels[FID_CHART_MAX_PANELS];
  guint n_panels;
} FidChartOptions;

/* Takes the panels' names, parted by commas. The error lists them. */
gboolean fid_chart_parse_panels (FidChartOptions *options, const gchar *names,
    GError **error);

/* @summary must be finished, with at least one target. @path is as for
 * fid_picture_write(). */
gboolean fid_chart_write (const FidSummary *summary,
    const FidChartOptions *options, const gchar *path, GError **error);

G_END_DECLS
