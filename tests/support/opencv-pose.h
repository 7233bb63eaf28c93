/* OpenCV's pose solvers, as references for ours. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/math/rotation.h"

G_BEGIN_DECLS

typedef enum
{
  TEST_OPENCV_LM,
  TEST_OPENCV_EPNP,
  TEST_OPENCV_IPPE,
  TEST_OPENCV_SQPNP,
} TestOpencvSolver;

/* cv::solvePnP, for a pinhole @camera. FALSE if it gives no finite pose. */
gboolean test_opencv_solve (TestOpencvSolver solver, const FidCamera *camera,
    FidVec3 *points, FidVec2 *pixels, guint n, FidRigid *pose);

G_END_DECLS
