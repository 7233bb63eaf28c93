#include "gst/tool/calibrate/calibrate.h"

static gchar *
name_frame (const GArray *inputs, guint64 frame)
{
  const ToolCalibrateInput *input =
      &g_array_index (inputs, ToolCalibrateInput, inputs->len - 1);

  while (input->first_frame > frame)
    input--;

  g_autofree gchar *name = tool_redact (input->name);
  if (input->is_photograph)
    return g_steal_pointer (&name);
  return g_strdup_printf ("%s%sframe %" G_GUINT64_FORMAT,
      inputs->len > 1 ? name : "", inputs->len > 1 ? ", " : "",
      frame - input->first_frame);
}

static const GValue *
view_value (const GstStructure *result, const gchar *field, guint index)
{
  return gst_value_array_get_value (gst_structure_get_value (result, field),
      index);
}

static void
print_views (const GstStructure *result, const GArray *inputs)
{
  guint n_views = gst_value_array_get_size (
      gst_structure_get_value (result, "view-frames"));

  printf ("view  points  error px\n");
  for (guint i = 0; i < n_views; i++) {
    g_autofree gchar *name = name_frame (inputs,
        g_value_get_uint64 (view_value (result, "view-frames", i)));
    guint n_points = g_value_get_uint (view_value (result, "view-points", i));

    printf ("%4u  %6u  %8.3f  %s%s\n", i + 1, n_points,
        g_value_get_double (view_value (result, "view-errors", i)), name,
        n_points > 0 ? "" : " (left out)");
  }
}

static gboolean
print_parameter (GQuark field, const GValue *value, gpointer result)
{
  const gchar *name = g_quark_to_string (field);
  g_autofree gchar *sigma_name = g_strconcat (name, "-sigma", NULL);
  gint decimals = name[0] == 'k' || name[0] == 'p' ? 5 : 2;
  gdouble sigma;

  if (!g_str_equal (name, "readout") &&
      gst_structure_get_double (result, sigma_name, &sigma) && sigma > 0)
    printf ("%-4s %*.*f  +- %.*f\n", name, 10, decimals,
        g_value_get_double (value), decimals, sigma);
  return TRUE;
}

static void
print_shutter (const GstStructure *result)
{
  FidShutter shutter = {
    .sideways = g_strcmp0 ("horizontal",
                    gst_structure_get_string (result, "readout-axis")) == 0
  };
  gdouble sigma = 0;

  shutter.has_readout = gst_structure_get (result, "readout", G_TYPE_DOUBLE,
      &shutter.readout, "readout-sigma", G_TYPE_DOUBLE, &sigma, NULL);

  g_autofree gchar *text = tool_describe_shutter (&shutter, sigma);
  if (shutter.has_readout)
    printf ("The shutter is %s.\n", text);
}

void
tool_calibrate_report (const GstStructure *result, const GArray *inputs)
{
  guint n_views = 0, n_points = 0, n_left_out = 0;
  gdouble error = 0, coverage = 0;
  gint width = 0, height = 0;

  gst_structure_get (result, "views", G_TYPE_UINT, &n_views, "points",
      G_TYPE_UINT, &n_points, "points-left-out", G_TYPE_UINT, &n_left_out,
      "error", G_TYPE_DOUBLE, &error, "coverage", G_TYPE_DOUBLE, &coverage,
      "width", G_TYPE_INT, &width, "height", G_TYPE_INT, &height, NULL);

  tool_progress_end ();
  print_views (result, inputs);
  printf ("\n");
  gst_structure_foreach (result, print_parameter, (gpointer) result);
  printf ("\n%u views, %u points (%u more left out), error %.3f px rms\n",
      n_views, n_points, n_left_out, error);
  printf ("They cover %.0f%% of the %dx%d picture.\n", 100 * coverage, width,
      height);
  print_shutter (result);
  printf ("Wrote %s\n", gst_structure_get_string (result, "location"));
  /* Any warning about the result belongs after it, in a log too. */
  (void) fflush (stdout);
}
