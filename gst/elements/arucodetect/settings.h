/* arucodetect's properties, and what they mean to its detector and tracker. */
#pragma once

#include "gst/elements/arucodetect/gstarucodetect.h"

G_BEGIN_DECLS

/* Hands any new settings to the detector. Posts an error if that fails. */
gboolean gst_aruco_detect_configure (GstArucoDetect *self);

FidTrackingSettings gst_aruco_detect_get_tracking_settings (
    GstArucoDetect *self, const GstFiducialCamera *camera);

void gst_aruco_detect_install_properties (gpointer klass);

G_END_DECLS
