#include "tests/support/opencv-camera.h"

#include <opencv2/calib3d.hpp>

FidVec2
test_opencv_project (const FidCamera *camera, FidVec3 point)
{
  const cv::Matx33d matrix (camera->fx, 0, camera->cx, 0, camera->fy,
      camera->cy, 0, 0, 1);
  const std::vector<double> lens (camera->distortion,
      camera->distortion + camera->n_distortion);
  const std::vector<cv::Point3d> points = { { point.x, point.y, point.z } };
  const cv::Vec3d zero;
  std::vector<cv::Point2d> pixels;

  if (camera->model == FID_LENS_FISHEYE)
    cv::fisheye::projectPoints (points, pixels, zero, zero, matrix, lens,
        camera->skew / camera->fx);
  else
    cv::projectPoints (points, zero, zero, matrix, lens, pixels);
  return fid_vec2 (pixels[0].x, pixels[0].y);
}
