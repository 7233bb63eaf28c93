/* The calibration that an element's `calibration` property describes. */
#pragma once

#include "lib/camera/camera.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct
{
  gboolean known;
  FidCamera camera;
} GstFiducialCalibration;

/* As fid_calibration_load(), with its notice posted. An empty @description
 * gives a calibration that is not known. */
gboolean gst_fiducial_calibration_load (gpointer element,
    const gchar *description, const gchar *pick,
    GstFiducialCalibration *calibration, GError **error);

/* As fid_camera_fit(), with the error posted. For the streaming thread. */
gboolean gst_fiducial_calibration_fit (gpointer element,
    const GstFiducialCalibration *calibration, gint width, gint height,
    FidCamera *camera);

G_END_DECLS
