/* A picture of a calibration's residuals and of its views' positions. */
#pragma once

#include "lib/calibrate/calibrate.h"

G_BEGIN_DECLS

/* SVG or PDF if @path ends so, and otherwise PNG. */
gboolean gst_fiducial_plot_calibration (const gchar *path,
    const FidCalibration *calibration, const GPtrArray *views, GError **error);

G_END_DECLS
