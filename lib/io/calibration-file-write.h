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

/* Whether fid_file_replace() can be expected to work. Errors name the file. */
gboolean fid_file_check_replaceable (const gchar *path, GError **error);

/* All or nothing: after a failure or a crash, an earlier file is whole. */
gboolean fid_file_replace (const gchar *path, const gchar *data, gsize size,
    GError **error);

G_END_DECLS
