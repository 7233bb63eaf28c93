#include "gst/elements/ekfangvel/settings.h"

#include "gst/elements/common/properties.h"

#define DEFAULT_INTERVAL (GST_SECOND / 10)
#define MAX_LAG (60 * GST_SECOND)
#define LARGEST_NUMBER 1e9

#define FIELD(name) G_STRUCT_OFFSET (GstEkfAngVelSettings, name)

static gssize settings_offset;

static gboolean
load_diagonals (gpointer element, gconstpointer data, GError **error)
{
  const GstEkfAngVelSettings *given = data;
  GstEkfAngVelSettings *own = G_STRUCT_MEMBER_P (element, settings_offset);
  FidNoiseDiagonal q, r;

  if (!fid_noise_diagonal_parse (&q, "process-covariance", given->q_text,
          error) ||
      !fid_noise_diagonal_parse (&r, "measurement-covariance", given->r_text,
          error))
    return FALSE;

  GST_OBJECT_LOCK (element);
  own->noise.q = q;
  own->noise.r = r;
  GST_OBJECT_UNLOCK (element);
  return TRUE;
}

void
gst_ekfangvel_post_latency (gpointer element)
{
  gst_element_post_message (element, gst_message_new_latency (element));
}

static const GEnumValue filters[] = {
  { FID_FILTER_AUTO, "Adapts to the motion and learns the noise", "auto" },
  { FID_FILTER_DISCRETE, "A quaternion step; measures the pose", "discrete" },
  { FID_FILTER_CONTINUOUS,
      "Runge-Kutta 4; measures the pose and the differenced rate",
      "continuous" },
  { FID_FILTER_RODRIGUES, "A rotation vector; measures the corners",
      "rodrigues" },
  { FID_FILTER_CORNERS, "A quaternion step; measures the corners", "corners" },
  { FID_FILTER_DIFFERENCE, "No filter: the rate between two poses",
      "difference" },
  { 0, NULL, NULL },
};

void
gst_ekfangvel_settings_install (gpointer klass, gssize offset)
{
  FidMultiFilterSettings defaults = fid_multi_filter_default_settings ();
  const GstFiducialProperty properties[] = {
    { FIELD (filter),
        g_param_spec_enum ("filter", "Filter", "How the motion is estimated",
            gst_fiducial_enum_register ("GstEkfAngVelFilter", filters),
            defaults.filter, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (post_messages),
        g_param_spec_boolean ("post-messages", "Post messages",
            "Post angular-velocity, track-found and track-lost messages", TRUE,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (interval),
        g_param_spec_uint64 ("interval", "Interval",
            "Nanoseconds between angular-velocity messages (0 = every frame)",
            0, G_MAXUINT64, DEFAULT_INTERVAL, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (timeout),
        g_param_spec_uint64 ("timeout", "Timeout",
            "Nanoseconds for which a target that is not seen keeps its track",
            0, G_MAXUINT64, defaults.timeout * GST_SECOND,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (lag),
        g_param_spec_uint64 ("lag", "Lag",
            "Nanoseconds to delay the buffers by, and to smooth over", 0,
            MAX_LAG, 0, GST_FIDUCIAL_PARAM_LIVE),
        .changed = gst_ekfangvel_post_latency },
    { FIELD (max_lag),
        g_param_spec_uint64 ("max-lag", "Maximum lag",
            "Nanoseconds up to which a buffer waits, past the lag, while later "
            "frames may yet settle an ambiguous pose",
            0, MAX_LAG, 0, GST_FIDUCIAL_PARAM_LIVE),
        .changed = gst_ekfangvel_post_latency },
    { FIELD (reference_timestamps),
        g_param_spec_boolean ("reference-timestamps", "Reference timestamps",
            "Take time from the reference timestamp meta, where there is one",
            FALSE, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (time_scale),
        g_param_spec_double ("time-scale", "Time scale",
            "Real seconds in a second of the stream: 0.125 for 240 fps slowed "
            "to 30",
            G_MINDOUBLE, LARGEST_NUMBER, 1, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (noise.rate_walk),
        g_param_spec_double ("process-noise", "Process noise",
            "How far the angular velocity drifts in a second, in rad/s (not "
            "for filter=auto)",
            0, LARGEST_NUMBER, defaults.noise.rate_walk,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (noise.position_walk),
        g_param_spec_double ("position-process-noise", "Position process noise",
            "How far the position drifts in a second, in metres (not for "
            "filter=auto)",
            0, LARGEST_NUMBER, defaults.noise.position_walk,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (noise.attitude),
        g_param_spec_double ("measurement-noise", "Measurement noise",
            "The error of a pose's attitude in radians, or 0 for its own "
            "covariance (not for filter=auto)",
            0, LARGEST_NUMBER, defaults.noise.attitude,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (noise.position),
        g_param_spec_double ("position-measurement-noise",
            "Position measurement noise",
            "The error of a pose's position in metres, or 0 for its own "
            "covariance (not for filter=auto)",
            0, LARGEST_NUMBER, defaults.noise.position,
            GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (noise.pixel),
        g_param_spec_double ("pixel-noise", "Pixel noise",
            "The error of a corner in pixels, or 0 for its own covariance (for "
            "filter=rodrigues and filter=corners)",
            0, LARGEST_NUMBER, defaults.noise.pixel, GST_FIDUCIAL_PARAM_LIVE) },
    { FIELD (q_text),
        g_param_spec_string ("process-covariance", "Process covariance",
            "The diagonal of Q for one step: three variances for the "
            "quaternion's vector part, and three for omega, which replace "
            "process-noise (not for filter=auto)",
            NULL, GST_FIDUCIAL_PARAM_LIVE),
        load_diagonals },
    { FIELD (r_text),
        g_param_spec_string ("measurement-covariance", "Measurement covariance",
            "The diagonal of R: three variances for the quaternion's vector "
            "part, which replace measurement-noise, and optionally three for "
            "the measured omega (not for filter=auto)",
            NULL, GST_FIDUCIAL_PARAM_LIVE),
        load_diagonals },
  };

  settings_offset = offset;
  gst_fiducial_properties_install (klass, offset, sizeof (GstEkfAngVelSettings),
      properties, G_N_ELEMENTS (properties));
}

FidMultiFilterSettings
gst_ekfangvel_settings_for_filter (const GstEkfAngVelSettings *settings)
{
  return (FidMultiFilterSettings){ .filter = settings->filter,
    .noise = settings->noise,
    .timeout = settings->time_scale * (gdouble) settings->timeout / GST_SECOND,
    .smooth = settings->lag > 0 };
}
