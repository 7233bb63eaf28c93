#include "tests/support/opencv-remap.h"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

struct _TestOpencvRemap
{
  cv::Mat pixels, fractions;
};

static cv::Matx33d
matrix_of (const FidCamera *camera)
{
  return { camera->fx, 0, camera->cx, 0, camera->fy, camera->cy, 0, 0, 1 };
}

TestOpencvRemap *
test_opencv_remap_new (const FidCamera *lens, const FidCamera *ideal)
{
  const std::vector<double> distortion (lens->distortion,
      lens->distortion + lens->n_distortion);
  const cv::Size size (lens->width, lens->height);
  const cv::Matx33d unturned = cv::Matx33d::eye ();
  auto *remap = new TestOpencvRemap;

  cv::setNumThreads (1);
  if (lens->model == FID_LENS_FISHEYE)
    cv::fisheye::initUndistortRectifyMap (matrix_of (lens), distortion,
        unturned, matrix_of (ideal), size, CV_16SC2, remap->pixels,
        remap->fractions);
  else
    cv::initUndistortRectifyMap (matrix_of (lens), distortion, unturned,
        matrix_of (ideal), size, CV_16SC2, remap->pixels, remap->fractions);
  return remap;
}

void
test_opencv_remap_free (TestOpencvRemap *remap)
{
  delete remap;
}

void
test_opencv_remap_run (const TestOpencvRemap *remap, gint channels, gint black,
    const guint8 *source, guint8 *out)
{
  const cv::Size size = remap->pixels.size ();
  const cv::Mat from (size, CV_8UC (channels), const_cast<guint8 *> (source));
  cv::Mat to (size, CV_8UC (channels), out);

  cv::remap (from, to, remap->pixels, remap->fractions, cv::INTER_LINEAR,
      cv::BORDER_CONSTANT, cv::Scalar::all (black));
}
