/* The spectra of a recording on one page. */
#pragma once

#include "lib/draw/style.h"
#include "lib/motion/spectrum/analyser.h"

G_BEGIN_DECLS

#define FID_SPECTRUM_CHART_MAX_TARGETS 8

/* @analyser must be finished, with at least one spectrum. @path is as for
 * fid_picture_write(). */
gboolean fid_spectrum_chart_write (const FidAnalyser *analyser,
    FidRateUnit unit, const gchar *path, GError **error);

G_END_DECLS
