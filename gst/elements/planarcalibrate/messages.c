#include "gst/elements/planarcalibrate/messages.h"

#include "lib/calibrate/bundle.h"

/* In the order of FidMissing. */
static const gchar *const missing_names[] = { "views", "tilt-sideways",
  "tilt-up-down", "top-left", "top-right", "bottom-left", "bottom-right" };

GstStructure *
gst_fiducial_calibration_progress_new (guint64 frame, guint n_views,
    const FidCoverage *coverage, gboolean complete)
{
  guint missing =
      complete || coverage->missing ? coverage->missing : FID_MISSING_VIEWS;
  g_autofree gchar *advice = fid_coverage_advise (missing);
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (missing_names); i++)
    if (missing & 1U << i)
      g_string_append_printf (names, "%s%s", names->len > 0 ? "+" : "",
          missing_names[i]);

  return gst_structure_new ("calibration-progress", "frame", G_TYPE_UINT64,
      frame, "views", G_TYPE_UINT, n_views, "coverage", G_TYPE_DOUBLE,
      coverage->share, "complete", G_TYPE_BOOLEAN, complete, "missing",
      G_TYPE_STRING, names->str, "advice", G_TYPE_STRING, advice, NULL);
}

static void
add_parameters (GstStructure *message, const FidCalibration *calibration)
{
  FidCamera camera = calibration->camera;

  for (guint i = 0; i < FID_PARAMETER_DISTORTION + camera.n_distortion; i++) {
    const gchar *name = fid_calibration_parameter_name (camera.model, i);
    g_autofree gchar *sigma = g_strconcat (name, "-sigma", NULL);

    gst_structure_set (message, name, G_TYPE_DOUBLE,
        *fid_bundle_parameter (&camera, i), sigma, G_TYPE_DOUBLE,
        calibration->sigmas[i], NULL);
  }
}

static void
add_shutter (GstStructure *message, const FidCalibration *calibration)
{
  const FidShutter *shutter = &calibration->camera.shutter;

  if (shutter->has_readout)
    gst_structure_set (message, "readout", G_TYPE_DOUBLE, shutter->readout,
        "readout-sigma", G_TYPE_DOUBLE, calibration->readout_sigma,
        "readout-axis", G_TYPE_STRING,
        shutter->sideways ? "horizontal" : "vertical", NULL);
}

static GValue *
append_value (GValue *array, GType type)
{
  GValue value = G_VALUE_INIT;

  gst_value_array_append_and_take_value (array, g_value_init (&value, type));
  return (GValue *) gst_value_array_get_value (array,
      gst_value_array_get_size (array) - 1);
}

static void
add_views (GstStructure *message, const GPtrArray *views)
{
  GValue frames = G_VALUE_INIT, errors = G_VALUE_INIT, points = G_VALUE_INIT;

  gst_value_array_init (&frames, views->len);
  gst_value_array_init (&errors, views->len);
  gst_value_array_init (&points, views->len);
  for (guint i = 0; i < views->len; i++) {
    const FidView *view = g_ptr_array_index (views, i);

    g_value_set_uint64 (append_value (&frames, G_TYPE_UINT64), view->frame);
    g_value_set_double (append_value (&errors, G_TYPE_DOUBLE), view->error);
    g_value_set_uint (append_value (&points, G_TYPE_UINT),
        view->used ? view->n_used : 0);
  }
  gst_structure_take_value (message, "view-frames", &frames);
  gst_structure_take_value (message, "view-errors", &errors);
  gst_structure_take_value (message, "view-points", &points);
}

GstStructure *
gst_fiducial_calibration_result_new (const gchar *location,
    const FidCalibration *calibration, const GPtrArray *views)
{
  g_autofree gchar *advice =
      fid_coverage_advise (calibration->coverage.missing);
  /* A structure holds only UTF-8. */
  g_autofree gchar *name = g_filename_display_name (location);
  GstStructure *message = gst_structure_new ("calibration-result", "location",
      G_TYPE_STRING, name, "width", G_TYPE_INT, calibration->camera.width,
      "height", G_TYPE_INT, calibration->camera.height, "views", G_TYPE_UINT,
      calibration->n_views, "points", G_TYPE_UINT, calibration->n_points,
      "points-left-out", G_TYPE_UINT, calibration->n_points_left_out, "error",
      G_TYPE_DOUBLE, calibration->error, "coverage", G_TYPE_DOUBLE,
      calibration->coverage.share, "advice", G_TYPE_STRING, advice, NULL);

  add_parameters (message, calibration);
  add_shutter (message, calibration);
  add_views (message, views);
  return message;
}
