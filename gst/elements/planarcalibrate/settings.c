#include "gst/elements/planarcalibrate/settings.h"

#include "gst/elements/elements.h"
#include "lib/base/error.h"
#include "lib/io/file.h"

enum
{
  PROP_BOARD = 1,
  PROP_LOCATION,
  PROP_PLOT_LOCATION,
  PROP_FORMAT,
  PROP_MODEL,
  PROP_SKEW,
  PROP_K3,
  PROP_TANGENTIAL,
  PROP_PICK,
  PROP_INTERVAL,
};

static const GstPlanarCalibrateSettings defaults = {
  .format = FID_CALIBRATION_FORMAT_OPENCV,
  .options = { .model = FID_CALIBRATE_PINHOLE, .k3 = TRUE, .tangential = TRUE },
  .pick = TRUE,
  .interval = 100 * GST_MSECOND,
};

static const GEnumValue formats[] = {
  { FID_CALIBRATION_FORMAT_OPENCV, "YAML for OpenCV's FileStorage", "opencv" },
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

static GType
register_enum (const gchar *name, const GEnumValue *values)
{
  GType type = g_enum_register_static (name, values);

  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

void
gst_planar_calibrate_settings_install (GObjectClass *object_class)
{
  GParamSpec *specs[] = {
    [PROP_BOARD] = g_param_spec_string ("board", "Board",
        "The pattern: chessboard:9x6,square=0.025 (inner corners), or a "
        "board's file or inline form",
        NULL, GST_FIDUCIAL_PARAM_READY),
    [PROP_LOCATION] = g_param_spec_string ("location", "Location",
        "The calibration file to write at the end of the stream", NULL,
        GST_FIDUCIAL_PARAM_LIVE),
    [PROP_PLOT_LOCATION] = g_param_spec_string ("plot-location",
        "Plot location",
        "A PNG, SVG or PDF picture of the residuals and the views to write too",
        NULL, GST_FIDUCIAL_PARAM_LIVE),
    [PROP_FORMAT] =
        g_param_spec_enum ("format", "Format", "The calibration file's format",
            register_enum ("GstPlanarCalibrateFormat", formats),
            defaults.format, GST_FIDUCIAL_PARAM_LIVE),
    [PROP_MODEL] = g_param_spec_enum ("model", "Model", "The lens model",
        register_enum ("GstPlanarCalibrateModel", models),
        defaults.options.model, GST_FIDUCIAL_PARAM_LIVE),
    [PROP_SKEW] = g_param_spec_boolean ("skew", "Skew",
        "Fit the skew, which OpenCV's pinhole functions ignore",
        defaults.options.skew, GST_FIDUCIAL_PARAM_LIVE),
    [PROP_K3] =
        g_param_spec_boolean ("k3", "k3", "Fit the highest radial terms",
            defaults.options.k3, GST_FIDUCIAL_PARAM_LIVE),
    [PROP_TANGENTIAL] = g_param_spec_boolean ("tangential", "Tangential",
        "Fit the tangential terms p1 and p2", defaults.options.tangential,
        GST_FIDUCIAL_PARAM_LIVE),
    [PROP_PICK] = g_param_spec_boolean ("pick", "Pick",
        "Keep only sharp, varied views; turn it off for photographs",
        defaults.pick, GST_FIDUCIAL_PARAM_LIVE),
    [PROP_INTERVAL] = g_param_spec_uint64 ("interval", "Interval",
        "While picking, the least time between frames that are searched, in "
        "nanoseconds",
        0, G_MAXUINT64, defaults.interval, GST_FIDUCIAL_PARAM_LIVE),
  };

  g_object_class_install_properties (object_class, G_N_ELEMENTS (specs), specs);
}

void
gst_planar_calibrate_settings_init (GstPlanarCalibrateSettings *settings)
{
  *settings = defaults;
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

static void
set_string (gchar **field, const GValue *value)
{
  const gchar *text = g_value_get_string (value);

  g_free (*field);
  *field = text && *text ? g_strdup (text) : NULL;
}

void
gst_planar_calibrate_settings_set (GstPlanarCalibrateSettings *settings,
    guint id, const GValue *value)
{
  switch (id) {
    case PROP_BOARD:
      set_string (&settings->board, value);
      break;
    case PROP_LOCATION:
      set_string (&settings->location, value);
      break;
    case PROP_PLOT_LOCATION:
      set_string (&settings->plot_location, value);
      break;
    case PROP_FORMAT:
      settings->format = g_value_get_enum (value);
      break;
    case PROP_MODEL:
      settings->options.model = g_value_get_enum (value);
      break;
    case PROP_SKEW:
      settings->options.skew = g_value_get_boolean (value);
      break;
    case PROP_K3:
      settings->options.k3 = g_value_get_boolean (value);
      break;
    case PROP_TANGENTIAL:
      settings->options.tangential = g_value_get_boolean (value);
      break;
    case PROP_PICK:
      settings->pick = g_value_get_boolean (value);
      break;
    case PROP_INTERVAL:
      settings->interval = g_value_get_uint64 (value);
      break;
    default:
      g_assert_not_reached ();
  }
}

void
gst_planar_calibrate_settings_get (const GstPlanarCalibrateSettings *settings,
    guint id, GValue *value)
{
  switch (id) {
    case PROP_BOARD:
      g_value_set_string (value, settings->board);
      break;
    case PROP_LOCATION:
      g_value_set_string (value, settings->location);
      break;
    case PROP_PLOT_LOCATION:
      g_value_set_string (value, settings->plot_location);
      break;
    case PROP_FORMAT:
      g_value_set_enum (value, settings->format);
      break;
    case PROP_MODEL:
      g_value_set_enum (value, settings->options.model);
      break;
    case PROP_SKEW:
      g_value_set_boolean (value, settings->options.skew);
      break;
    case PROP_K3:
      g_value_set_boolean (value, settings->options.k3);
      break;
    case PROP_TANGENTIAL:
      g_value_set_boolean (value, settings->options.tangential);
      break;
    case PROP_PICK:
      g_value_set_boolean (value, settings->pick);
      break;
    case PROP_INTERVAL:
      g_value_set_uint64 (value, settings->interval);
      break;
    default:
      g_assert_not_reached ();
  }
}

gboolean
gst_planar_calibrate_settings_check (const GstPlanarCalibrateSettings *settings,
    GError **error)
{
  if (!settings->board)
    return fid_fail (error, FID_ERROR_INVALID,
        "board is not set; give a board's file, or chessboard:9x6 for 9 by 6 "
        "inner corners");
  if (!settings->location)
    return fid_fail (error, FID_ERROR_INVALID,
        "location is not set; give the calibration file to write");
  return fid_file_check_replaceable (settings->location, error);
}
