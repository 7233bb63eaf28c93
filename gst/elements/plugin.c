#include "config.h"

#include "gst/elements/elements.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = TRUE;
  registered &= GST_ELEMENT_REGISTER (poseexport, plugin);
  registered &= GST_ELEMENT_REGISTER (poseimport, plugin);

  registered &= GST_ELEMENT_REGISTER (ekfangvel, plugin);

  registered &= GST_ELEMENT_REGISTER (planarpose, plugin);
  registered &= GST_ELEMENT_REGISTER (planarcalibrate, plugin);
  registered &= GST_ELEMENT_REGISTER (markertestsrc, plugin);
  registered &= GST_ELEMENT_REGISTER (poseoverlay, plugin);
  registered &= GST_ELEMENT_REGISTER (arucodetect, plugin);
  registered &= GST_ELEMENT_REGISTER (undistort, plugin);

  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, fiducial,
    "Pose and angular velocity from printed markers", plugin_init, VERSION,
    "MIT/X11", PACKAGE, PACKAGE_ORIGIN)
