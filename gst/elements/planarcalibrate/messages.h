/* The element messages of planarcalibrate. */
#pragma once

#include "lib/calibrate/calibrate.h"

#include <gst/gst.h>

G_BEGIN_DECLS

GstStructure *gst_fiducial_calibration_progress_new (guint64 frame,
    guint n_views, const FidCoverage *coverage, gboolean complete);

GstStructure *gst_fiducial_calibration_result_new (const gchar *location,
    const FidCalibration *calibration, const GPtrArray *views);

G_END_DECLS
