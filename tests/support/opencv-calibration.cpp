#include "tests/support/opencv-calibration.h"

#include "lib/calibrate/view.h"

#include <opencv2/calib3d.hpp>

static void
set_camera (FidCamera *camera, const cv::Matx33d &matrix,
    const cv::Mat &distortion)
{
  camera->fx = matrix (0, 0);
  camera->skew = matrix (0, 1);
  camera->cx = matrix (0, 2);
  camera->fy = matrix (1, 1);
  camera->cy = matrix (1, 2);
  camera->n_distortion = distortion.total ();
  std::copy (distortion.begin<double> (), distortion.end<double> (),
      camera->distortion);
}

gdouble
test_opencv_calibrate (const GPtrArray *views, FidCamera *camera)
{
  std::vector<std::vector<cv::Point3f>> models (views->len);
  std::vector<std::vector<cv::Point2f>> pixels (views->len);
  cv::Mat matrix, distortion;

  for (guint i = 0; i < views->len; i++) {
    auto *view = static_cast<const FidView *> (views->pdata[i]);

    for (guint k = 0; k < view->points->len; k++) {
      const FidViewPoint *point = fid_view_point (view, k);

      models[i].emplace_back (point->model.x, point->model.y, 0);
      pixels[i].emplace_back (point->pixel.x, point->pixel.y);
    }
  }
  cv::setNumThreads (1);
  double error = cv::calibrateCamera (models, pixels,
      cv::Size (camera->width, camera->height), matrix, distortion,
      cv::noArray (), cv::noArray ());
  set_camera (camera, matrix, distortion);
  return error;
}

FidCamera
test_opencv_read_calibration (const gchar *path)
{
  cv::FileStorage file (path, cv::FileStorage::READ);
  FidCamera camera = {};

  file["image_width"] >> camera.width;
  file["image_height"] >> camera.height;
  set_camera (&camera, file["camera_matrix"].mat (),
      file["distortion_coefficients"].mat ());
  return camera;
}
