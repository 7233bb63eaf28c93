#include "gst/elements/common/calibration.h"

#include "gst/elements/elements.h"
#include "lib/io/calibration/calibration-file.h"

gboolean
gst_fiducial_calibration_load (gpointer element, const gchar *description,
    const gchar *pick, GstFiducialCalibration *calibration, GError **error)
{
  g_autofree gchar *notice = NULL;

  *calibration = (GstFiducialCalibration){ description && *description };
  if (calibration->known &&
      !fid_calibration_load (description, pick, &calibration->camera, &notice,
          error))
    return FALSE;

  if (notice)
    GST_FIDUCIAL_POST_TEXT (GST_ELEMENT_INFO, element, RESOURCE, SETTINGS,
        notice);
  return TRUE;
}

gboolean
gst_fiducial_calibration_fit (gpointer element,
    const GstFiducialCalibration *calibration, gint width, gint height,
    FidCamera *camera)
{
  g_autofree gchar *description = NULL;
  g_autoptr (GError) error = NULL;

  if (fid_camera_fit (&calibration->camera, width, height, camera, &error))
    return TRUE;

  g_object_get (element, "calibration", &description, NULL);
  g_prefix_error (&error, "%s: ", GST_STR_NULL (description));
  GST_FIDUCIAL_SETTINGS_ERROR (element, error);
  gst_fiducial_stop_gst_launch (element);
  return FALSE;
}
