/* The properties of planarcalibrate. */
#pragma once

#include "lib/io/calibration/write.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct
{
  gchar *board, *location, *plot_location; /* NULL rather than empty */
  FidCalibrationFormat format;
  FidCalibrateOptions options;
  gboolean pick;
  GstClockTime interval;
} GstPlanarCalibrateSettings;

void gst_planar_calibrate_settings_install (GObjectClass *object_class);

void gst_planar_calibrate_settings_init (GstPlanarCalibrateSettings *settings);
void gst_planar_calibrate_settings_clear (GstPlanarCalibrateSettings *settings);
GstPlanarCalibrateSettings gst_planar_calibrate_settings_copy (
    const GstPlanarCalibrateSettings *settings);

void gst_planar_calibrate_settings_set (GstPlanarCalibrateSettings *settings,
    guint id, const GValue *value);
void gst_planar_calibrate_settings_get (
    const GstPlanarCalibrateSettings *settings, guint id, GValue *value);

/* Whether a board is named, and the calibration can be written. */
gboolean gst_planar_calibrate_settings_check (
    const GstPlanarCalibrateSettings *settings, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstPlanarCalibrateSettings,
    gst_planar_calibrate_settings_clear)

G_END_DECLS
