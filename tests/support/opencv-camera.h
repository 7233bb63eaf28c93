/* OpenCV's projection, as a reference for ours. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* OpenCV's pinhole model ignores the skew. */
FidVec2 test_opencv_project (const FidCamera *camera, FidVec3 point);

G_END_DECLS
