/* What arucodetect posts on the bus. */
#pragma once

#include "gst/elements/arucodetect/gstarucodetect.h"

G_BEGIN_DECLS

void gst_aruco_detect_post_events (GstArucoDetect *self,
    const FidDetectorEvents *events);

void gst_aruco_detect_post_timing (GstArucoDetect *self,
    const FidCaptureEvents *events);

void gst_aruco_detect_post_learning (GstArucoDetect *self,
    const FidCamera *given, const FidLearnerEvents *events,
    const FidCamera *camera);

G_END_DECLS
