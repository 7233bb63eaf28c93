#pragma once

#include "gst/elements/common/gstfiducialcalibrated.h"

G_BEGIN_DECLS

#define GST_TYPE_PLANAR_POSE (gst_planar_pose_get_type ())
G_DECLARE_FINAL_TYPE (GstPlanarPose, gst_planar_pose, GST, PLANAR_POSE,
    GstFiducialCalibrated)

G_END_DECLS
