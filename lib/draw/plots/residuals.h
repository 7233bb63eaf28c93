/* A picture of a calibration's residuals and of its views' positions. */
#pragma once

#include "lib/calibrate/calibrate.h"

G_BEGIN_DECLS

/* @path is as for fid_picture_write(). */
gboolean fid_residuals_write (const gchar *path,
    const FidCalibration *calibration, const GPtrArray *views, GError **error);

G_END_DECLS
