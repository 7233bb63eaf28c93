#include "gst/elements/planarcalibrate/settings.h"

#include "gst/elements/common/properties.h"
#include "lib/base/error.h"
#include "lib/io/file.h"

#define FIELD(name) G_STRUCT_OFFSET (GstPlanarCalibrateSettings, name)

static const GEnumValue formats[] = {
  { FID_CALIBRATION_FORMAT_OPENCV, "For OpenCV's FileStorage", "opencv" },
  { FID_CALIBRATION_FORMAT_ROS, "ROS camera_info", "ros" },
  { 0 },
};

static const GEnumValue models[] = {
  { FID_CALIBRATE_PINHOLE, "Radial and tangential distortion", "pinhole" },
  { FID_CALIBRATE_RATIONAL, "OpenCV's rational model, for wide lenses",
      "rational" },
  { FID_CALIBRATE_FISHEYE, "Equidistant fisheye", "fisheye" },
  { 0 },
};

static gboolean
check (gpointer element, gconstpointer settings, GError **error)
{
  return gst_planar_calibrate_settings_check (settings, error);
}

void
gst_planar_calibrate_settings_install (gpointer klass, gssize offset)
{
  const GstFiducialProperty properties[] = {
    { FIELD (board),
        g_param_spec_string ("board", "Board",
            "The pattern: chessboard:9x6,square=0.025 (inner corners), or a "
            "board's file or inline form",
            NULL, GST_FIDUCIAL_PARAM_READY) },
    { FIELD (location),
        g_param_spec_string ("location", "Location",
            "The calibration file to write at the end of the stream", NULL,
            GST_FIDUCIAL_PARAM_LIVE),
        check },
    { FIELD (plot_location),
        g_param_spec_string ("plot-location", "Plot location",
            "A PNG, SVG or PDF picture of the residuals and the views to write "
            "too",
            NULL, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (format),
        g_param_spec_enum ("format", "Format", "The calibration file's format",
            gst_fiducial_enum_register ("GstPlanarCalibrateFormat", formats),
            FID_CALIBRATION_FORMAT_OPENCV, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (options.model),
        g_param_spec_enum ("model", "Model", "The lens model",
            gst_fiducial_enum_register ("GstPlanarCalibrateModel", models),
            FID_CALIBRATE_PINHOLE, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (options.skew),
        g_param_spec_boolean ("skew", "Skew",
            "Fit the skew, which OpenCV's pinhole functions ignore", FALSE,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (options.k3),
        g_param_spec_boolean ("k3", "k3", "Fit the highest radial terms", TRUE,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (options.tangential),
        g_param_spec_boolean ("tangential", "Tangential",
            "Fit the tangential terms p1 and p2", TRUE,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (pick),
        g_param_spec_boolean ("pick", "Pick",
            "Keep only sharp, varied views; turn it off for photographs", TRUE,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (interval),
        g_param_spec_uint64 ("interval", "Interval",
            "While picking, the least time between frames that may be views, "
            "in nanoseconds",
            0, G_MAXUINT64, 100 * GST_MSECOND, GST_FIDUCIAL_PARAM_LIVE) },
  };

  gst_fiducial_properties_install (klass, offset,
      sizeof (GstPlanarCalibrateSettings), properties,
      G_N_ELEMENTS (properties));
}

void
gst_planar_calibrate_settings_clear (GstPlanarCalibrateSettings *settings)
{
  g_clear_pointer (&settings->board, g_free);
  g_clear_pointer (&settings->location, g_free);
  g_clear_pointer (&settings->plot_location, g_free);
}

GstPlanarCalibrateSettings
gst_planar_calibrate_settings_copy (const GstPlanarCalibrateSettings *settings)
{
  GstPlanarCalibrateSettings copy = *settings;

  copy.board = g_strdup (settings->board);
  copy.location = g_strdup (settings->location);
  copy.plot_location = g_strdup (settings->plot_location);
  return copy;
}

gboolean
gst_planar_calibrate_settings_check (const GstPlanarCalibrateSettings *settings,
    GError **error)
{
  if (!settings->board || !*settings->board)
    return fid_fail (error, FID_ERROR_INVALID,
        "board is not set; give a board's file, or chessboard:9x6 for 9 by 6 "
        "inner corners");
  if (!settings->location || !*settings->location)
    return fid_fail (error, FID_ERROR_INVALID,
        "location is not set; give the calibration file to write");
  return fid_calibration_check_path (settings->location, error) &&
      fid_file_check_replaceable (settings->location, error);
}
