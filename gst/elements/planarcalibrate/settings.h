/* The properties of planarcalibrate. */
#pragma once

#include "lib/io/calibration/write.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct
{
  gchar *board, *location, *plot_location;
  FidCalibrationFormat format;
  FidCalibrateOptions options;
  gboolean pick;
  GstClockTime interval;
} GstPlanarCalibrateSettings;

/* The settings lie @offset bytes into an instance. */
void gst_planar_calibrate_settings_install (gpointer klass, gssize offset);

void gst_planar_calibrate_settings_clear (GstPlanarCalibrateSettings *settings);
GstPlanarCalibrateSettings gst_planar_calibrate_settings_copy (
    const GstPlanarCalibrateSettings *settings);

/* Whether a board is named, and the calibration can be written. */
gboolean gst_planar_calibrate_settings_check (
    const GstPlanarCalibrateSettings *settings, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstPlanarCalibrateSettings,
    gst_planar_calibrate_settings_clear)

G_END_DECLS
