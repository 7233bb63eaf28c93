#include "tests/support/opencv-pose.h"

#include <opencv2/calib3d.hpp>

/* Our targets have z toward the camera, a frame in which OpenCV's EPnP nearly
 * always fails on coplanar points. So OpenCV gets them turned half a turn about
 * x, with z away from the camera as in Bouazza, Hamel and Samson. */
gboolean
test_opencv_solve (TestOpencvSolver solver, const FidCamera *camera,
    FidVec3 *points, FidVec2 *pixels, guint n, FidRigid *pose)
{
  static const int methods[] = { cv::SOLVEPNP_ITERATIVE, cv::SOLVEPNP_EPNP,
    cv::SOLVEPNP_IPPE, cv::SOLVEPNP_SQPNP };
  const cv::Matx33d matrix (camera->fx, 0, camera->cx, 0, camera->fy,
      camera->cy, 0, 0, 1);
  const cv::_InputArray lens (camera->distortion, (int) camera->n_distortion);
  const FidQuat half_turn = fid_quat (0, 1, 0, 0);
  std::vector<cv::Point3d> turned (n);
  cv::Vec3d turn, shift;

  for (guint i = 0; i < n; i++)
    turned[i] = { points[i].x, -points[i].y, -points[i].z };

  try {
    if (!cv::solvePnP (turned, cv::Mat ((int) n, 1, CV_64FC2, pixels), matrix,
            lens, turn, shift, false, methods[solver]))
      return FALSE;
  } catch (const cv::Exception &) {
    return FALSE;
  }

  pose->rotation = fid_quat_multiply (
      fid_quat_exp (fid_vec3 (turn[0], turn[1], turn[2])), half_turn);
  pose->translation = fid_vec3 (shift[0], shift[1], shift[2]);
  return std::isfinite (turn.dot (turn) + shift.dot (shift));
}
