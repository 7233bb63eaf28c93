#include "gst/elements/ekfangvel/settings.h"

#include "gst/elements/elements.h"
#include "lib/base/error.h"

#define DEFAULT_INTERVAL (GST_SECOND / 10)
#define MAX_LAG (60 * GST_SECOND)

/* Ranges let a bad value through, so that it becomes an error on the bus. */
#define NUMBER_RANGE -G_MAXDOUBLE, G_MAXDOUBLE
#define LARGEST_NUMBER 1e9

enum
{
  PROP_FILTER = 1,
  PROP_POST_MESSAGES,
  PROP_INTERVAL,
  PROP_TIMEOUT,
  PROP_LAG,
  PROP_REFERENCE_TIMESTAMPS,
  PROP_FIRST_NUMBER,
};

typedef struct
{
  const gchar *name, *nick, *blurb;
  gsize offset;
  gboolean may_be_zero;
} Number;

#define FIELD(name) G_STRUCT_OFFSET (GstEkfAngVelSettings, name)

static const Number numbers[] = {
  { "time-scale", "Time scale",
      "Real seconds in a second of the stream: 0.125 for 240 fps slowed to 30",
      FIELD (time_scale), FALSE },
  { "process-noise", "Process noise",
      "How far the angular velocity drifts in a second, in rad/s (not for "
      "filter=auto)",
      FIELD (noise.rate_walk), TRUE },
  { "position-process-noise", "Position process noise",
      "How far the position drifts in a second, in metres (not for "
      "filter=auto)",
      FIELD (noise.position_walk), TRUE },
  { "measurement-noise", "Measurement noise",
      "The error of a pose's attitude in radians, or 0 for its own covariance "
      "(not for filter=auto)",
      FIELD (noise.attitude), TRUE },
  { "position-measurement-noise", "Position measurement noise",
      "The error of a pose's position in metres, or 0 for its own covariance "
      "(not for filter=auto)",
      FIELD (noise.position), TRUE },
  { "pixel-noise", "Pixel noise",
      "The error of a corner in pixels, or 0 for its own covariance (for "
      "filter=rodrigues and filter=corners)",
      FIELD (noise.pixel), TRUE },
};

static gdouble *
number_field (GstEkfAngVelSettings *settings, guint index)
{
  return G_STRUCT_MEMBER_P (settings, numbers[index].offset);
}

static GType
register_filter_type (void)
{
  static const GEnumValue values[] = {
    { FID_FILTER_AUTO, "Adapts to the motion and learns the noise", "auto" },
    { FID_FILTER_DISCRETE, "A quaternion step; measures the pose", "discrete" },
    { FID_FILTER_CONTINUOUS,
        "Runge-Kutta 4; measures the pose and the differenced rate",
        "continuous" },
    { FID_FILTER_RODRIGUES, "A rotation vector; measures the corners",
        "rodrigues" },
    { FID_FILTER_CORNERS, "A quaternion step; measures the corners",
        "corners" },
    { FID_FILTER_DIFFERENCE, "No filter: the rate between two poses",
        "difference" },
    { 0, NULL, NULL },
  };
  GType type = g_enum_register_static ("GstEkfAngVelFilter", values);

  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

GstEkfAngVelSettings
gst_ekfangvel_settings_default (void)
{
  FidMultiFilterSettings multi_filter = fid_multi_filter_default_settings ();

  return (GstEkfAngVelSettings){ .filter = multi_filter.filter,
    .noise = multi_filter.noise,
    .timeout = multi_filter.timeout * GST_SECOND,
    .interval = DEFAULT_INTERVAL,
    .time_scale = 1,
    .post_messages = TRUE };
}

void
gst_ekfangvel_settings_install (GObjectClass *klass)
{
  GstEkfAngVelSettings defaults = gst_ekfangvel_settings_default ();

  g_object_class_install_property (klass, PROP_FILTER,
      g_param_spec_enum ("filter", "Filter", "How the motion is estimated",
          register_filter_type (), defaults.filter, GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (klass, PROP_POST_MESSAGES,
      g_param_spec_boolean ("post-messages", "Post messages",
          "Post angular-velocity, track-found and track-lost messages",
          defaults.post_messages, GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (klass, PROP_INTERVAL,
      g_param_spec_uint64 ("interval", "Interval",
          "Nanoseconds between angular-velocity messages (0 = every frame)", 0,
          G_MAXUINT64, defaults.interval, GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (klass, PROP_TIMEOUT,
      g_param_spec_uint64 ("timeout", "Timeout",
          "Nanoseconds for which a target that is not seen keeps its track", 0,
          G_MAXUINT64, defaults.timeout, GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (klass, PROP_LAG,
      g_param_spec_uint64 ("lag", "Lag",
          "Nanoseconds to delay the buffers by, and to smooth over", 0,
          G_MAXUINT64, defaults.lag, GST_FIDUCIAL_PARAM_LIVE));
  g_object_class_install_property (klass, PROP_REFERENCE_TIMESTAMPS,
      g_param_spec_boolean ("reference-timestamps", "Reference timestamps",
          "Take time from the reference timestamp meta, where there is one",
          defaults.reference_timestamps, GST_FIDUCIAL_PARAM_LIVE));

  for (guint i = 0; i < G_N_ELEMENTS (numbers); i++)
    g_object_class_install_property (klass, PROP_FIRST_NUMBER + i,
        g_param_spec_double (numbers[i].name, numbers[i].nick, numbers[i].blurb,
            NUMBER_RANGE, *number_field (&defaults, i),
            GST_FIDUCIAL_PARAM_LIVE));
}

void
gst_ekfangvel_settings_set (GstEkfAngVelSettings *settings, guint id,
    const GValue *value)
{
  switch (id) {
    case PROP_FILTER:
      settings->filter = g_value_get_enum (value);
      break;
    case PROP_POST_MESSAGES:
      settings->post_messages = g_value_get_boolean (value);
      break;
    case PROP_INTERVAL:
      settings->interval = g_value_get_uint64 (value);
      break;
    case PROP_TIMEOUT:
      settings->timeout = g_value_get_uint64 (value);
      break;
    case PROP_LAG:
      settings->lag = g_value_get_uint64 (value);
      break;
    case PROP_REFERENCE_TIMESTAMPS:
      settings->reference_timestamps = g_value_get_boolean (value);
      break;
    default:
      *number_field (settings, id - PROP_FIRST_NUMBER) =
          g_value_get_double (value);
  }
}

void
gst_ekfangvel_settings_get (GstEkfAngVelSettings *settings, guint id,
    GValue *value)
{
  switch (id) {
    case PROP_FILTER:
      g_value_set_enum (value, settings->filter);
      break;
    case PROP_POST_MESSAGES:
      g_value_set_boolean (value, settings->post_messages);
      break;
    case PROP_INTERVAL:
      g_value_set_uint64 (value, settings->interval);
      break;
    case PROP_TIMEOUT:
      g_value_set_uint64 (value, settings->timeout);
      break;
    case PROP_LAG:
      g_value_set_uint64 (value, settings->lag);
      break;
    case PROP_REFERENCE_TIMESTAMPS:
      g_value_set_boolean (value, settings->reference_timestamps);
      break;
    default:
      g_value_set_double (value,
          *number_field (settings, id - PROP_FIRST_NUMBER));
  }
}

static gboolean
check_number (const Number *number, gdouble value, GError **error)
{
  gchar text[G_ASCII_DTOSTR_BUF_SIZE];

  if (value <= LARGEST_NUMBER &&
      (value > 0 || (value == 0 && number->may_be_zero)))
    return TRUE;

  g_set_error (error, FID_ERROR, FID_ERROR_INVALID, "%s is %s, but must be %s",
      number->name, g_ascii_formatd (text, sizeof (text), "%g", value),
      value > 0                 ? "at most " G_STRINGIFY (LARGEST_NUMBER)
          : number->may_be_zero ? "0 or more"
                                : "positive");
  return FALSE;
}

gboolean
gst_ekfangvel_settings_check (GstEkfAngVelSettings *settings, GError **error)
{
  for (guint i = 0; i < G_N_ELEMENTS (numbers); i++)
    if (!check_number (&numbers[i], *number_field (settings, i), error))
      return FALSE;

  if (settings->lag > MAX_LAG) {
    g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
        "lag is %" G_GUINT64_FORMAT " ns, but must be at most %d s",
        settings->lag, (gint) (MAX_LAG / GST_SECOND));
    return FALSE;
  }
  return TRUE;
}

FidMultiFilterSettings
gst_ekfangvel_settings_for_filter (const GstEkfAngVelSettings *settings)
{
  return (FidMultiFilterSettings){ .filter = settings->filter,
    .noise = settings->noise,
    .timeout = settings->time_scale * (gdouble) settings->timeout / GST_SECOND,
    .smooth = settings->lag > 0 };
}
