/* Whether a calibration can be trusted. For calibrate.c. */
#pragma once

#include "lib/calibrate/calibrate.h"

G_BEGIN_DECLS

/* Each view says two things about the camera matrix (Zhang, section 3.1). */
#define FID_CALIBRATE_MIN_VIEWS 3

/* @determined says whether there are sigmas. */
gboolean fid_calibration_accept (const FidCalibration *calibration,
    gboolean determined, GError **error);

G_END_DECLS
