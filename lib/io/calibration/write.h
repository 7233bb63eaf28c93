/* Writing a calibration for other programs to read. */
#pragma once

#include "lib/calibrate/calibrate.h"

G_BEGIN_DECLS

typedef enum
{
  FID_CALIBRATION_FORMAT_OPENCV,
  FID_CALIBRATION_FORMAT_ROS,
} FidCalibrationFormat;

/* YAML for OpenCV's FileStorage, with the calibration's quality, or ROS's
 * camera_info. */
gchar *fid_calibration_to_yaml (const FidCalibration *calibration,
    FidCalibrationFormat format);

/* The same for OpenCV, of a camera that was learnt. Its covariance gives the
 * sigmas. */
gchar *fid_camera_to_yaml (const FidCamera *camera);

G_END_DECLS
