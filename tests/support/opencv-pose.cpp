#include "tests/support/opencv-pose.h"

#include <opencv2/calib3d.hpp>

gboolean
test_opencv_solve (TestOpencvSolver solver, const FidCamera *camera,
    FidVec3 *points, FidVec2 *pixels, guint n, FidRigid *pose)
{
  static const int methods[] = { cv::SOLVEPNP_ITERATIVE, cv::SOLVEPNP_EPNP,
    cv::SOLVEPNP_IPPE, cv::SOLVEPNP_SQPNP };
  const cv::Matx33d matrix (camera->fx, 0, camera->cx, 0, camera->fy,
      camera->cy, 0, 0, 1);
  const cv::_InputArray lens (camera->distortion, (int) camera->n_distortion);
  cv::Vec3d turn, shift;

  try {
    if (!cv::solvePnP (cv::Mat ((int) n, 1, CV_64FC3, points),
            cv::Mat ((int) n, 1, CV_64FC2, pixels), matrix, lens, turn, shift,
            false, methods[solver]))
      return FALSE;
  } catch (const cv::Exception &) {
    return FALSE;
  }

  pose->rotation = fid_quat_exp (fid_vec3 (turn[0], turn[1], turn[2]));
  pose->translation = fid_vec3 (shift[0], shift[1], shift[2]);
  return std::isfinite (turn.dot (turn) + shift.dot (shift));
}
