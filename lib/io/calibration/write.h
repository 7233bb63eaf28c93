/* Writing a calibration for other programs to read. */
#pragma once

#include "lib/calibrate/calibrate.h"

G_BEGIN_DECLS

typedef enum
{
  FID_CALIBRATION_FORMAT_OPENCV,
  FID_CALIBRATION_FORMAT_ROS,
} FidCalibrationFormat;

/* Fails for a name that promises a kind of file that we do not write. */
gboolean fid_calibration_check_path (const gchar *path, GError **error);

/* The fields of OpenCV's samples, with the calibration's quality, or ROS's
 * camera_info. The text is JSON or XML if @path ends so, and otherwise YAML. */
gchar *fid_calibration_to_text (const FidCalibration *calibration,
    FidCalibrationFormat format, const gchar *path);

/* The same for OpenCV, of a camera that was learnt. Its covariance gives the
 * sigmas. */
gchar *fid_camera_to_text (const FidCamera *camera, const gchar *path);

/* The distortion_model of ROS's camera_info. */
const gchar *fid_camera_ros_model_name (const FidCamera *camera);

G_END_DECLS
