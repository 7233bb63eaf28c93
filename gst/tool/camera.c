/* fiducial camera: what a calibration holds. */
#include "gst/tool/tool.h"
#include "lib/io/calibration/calibration-file.h"
#include "lib/io/records/fields.h"

static void
print_number (const gchar *before, gdouble value)
{
  g_autoptr (GString) text = g_string_new (before);

  fid_append_number (text, value);
  fputs (text->str, stdout);
}

static void
print_shutter (const FidShutter *shutter)
{
  if (shutter->has_readout) {
    print_number (", \"readout\": ", shutter->readout);
    printf (", \"readout_axis\": \"%s\"", fid_readout_axes[shutter->sideways]);
  }
  if (shutter->has_exposure)
    print_number (", \"exposure\": ", shutter->exposure);
}

static void
print_camera (const FidCamera *camera)
{
  if (camera->width > 0)
    printf ("{\"width\": %d, \"height\": %d", camera->width, camera->height);
  else
    printf ("{\"width\": null, \"height\": null");

  print_number (", \"fx\": ", camera->fx);
  print_number (", \"fy\": ", camera->fy);
  print_number (", \"cx\": ", camera->cx);
  print_number (", \"cy\": ", camera->cy);
  print_number (", \"skew\": ", camera->skew);
  printf (", \"model\": \"%s\", \"distortion\": [",
      camera->model == FID_LENS_FISHEYE ? "fisheye" : "pinhole");
  for (guint i = 0; i < camera->n_distortion; i++)
    print_number (i > 0 ? ", " : "", camera->distortion[i]);
  printf ("]");
  print_shutter (&camera->shutter);
  printf ("}\n");
}

ToolStatus
tool_camera (GStrv *args)
{
  g_autofree gchar *pick = NULL;
  g_autofree gchar *notice = NULL;
  g_autoptr (GError) error = NULL;
  const GOptionEntry entries[] = {
    { "calibration-camera", 0, 0, G_OPTION_ARG_STRING, &pick,
        "Which of several cameras, by name or from 0", "NAME" },
    G_OPTION_ENTRY_NULL,
  };
  FidCamera camera;

  if (!tool_parse_options (args, "CALIBRATION",
          "Prints what a calibration file holds, as one JSON object.", entries))
    return TOOL_BAD_USAGE;
  if (g_strv_length (*args) != 2)
    return tool_usage_error ("give one calibration file");
  if (!fid_calibration_load ((*args)[1], pick, &camera, &notice, &error))
    return tool_fail (error);

  if (notice)
    tool_notice ("%s", notice);
  print_camera (&camera);
  return TOOL_DONE;
}
