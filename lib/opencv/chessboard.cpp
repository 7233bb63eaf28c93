#include "lib/opencv/chessboard.h"

#include <opencv2/imgproc.hpp>

#if CV_VERSION_MAJOR >= 5
#include <opencv2/objdetect.hpp>
#else
#include <opencv2/calib3d.hpp>
#endif

namespace {

/* The finders are slow on large pictures, and miss their wide edges. */
constexpr double quick_side = 1000;
constexpr double thorough_side = 2000;

cv::Mat
copy_brightness (const FidImage *image)
{
  cv::Mat gray (image->height, image->width, CV_8UC1);

  for (int y = 0; y < image->height; y++) {
    uint8_t *row = gray.ptr (y);

    for (int x = 0; x < image->width; x++)
      row[x] = fid_image_at (image, x, y);
  }
  return gray;
}

double
scale_to (const cv::Mat &gray, double side)
{
  return std::min (1.0, side / std::max (gray.cols, gray.rows));
}

cv::Mat
shrink (const cv::Mat &gray, double scale)
{
  cv::Mat small;

  cv::resize (gray, small, cv::Size (), scale, scale, cv::INTER_AREA);
  return small;
}

enum class Finder
{
  quick,
  quads,
  sectors,
};

bool
find_at_size (const cv::Mat &gray, double side, Finder finder, cv::Size pattern,
    FidVec2 *corners)
{
  double scale = scale_to (gray, side);
  int flags = cv::CALIB_CB_ADAPTIVE_THRESH | cv::CALIB_CB_NORMALIZE_IMAGE |
      cv::CALIB_CB_FAST_CHECK;
  std::vector<cv::Point2f> found;
  cv::Mat small = shrink (gray, scale);

  if (finder == Finder::quick && !cv::checkChessboard (small, pattern))
    return false;
  if (finder == Finder::sectors
          ? !cv::findChessboardCornersSB (small, pattern, found,
                cv::CALIB_CB_EXHAUSTIVE)
          : !cv::findChessboardCorners (small, pattern, found, flags))
    return false;

  for (int i = 0; i < pattern.area (); i++)
    corners[i] = fid_vec2 ((found.at (i).x + 0.5) / scale - 0.5,
        (found.at (i).y + 0.5) / scale - 0.5);
  return true;
}

} // namespace

gboolean
fid_chessboard_find (const FidImage *image, gint columns, gint rows,
    gboolean thorough, FidVec2 *corners)
{
  try {
    cv::Mat gray = copy_brightness (image);
    cv::Size pattern (columns, rows);

    if (!thorough)
      return find_at_size (gray, quick_side, Finder::quick, pattern, corners);
    return find_at_size (gray, quick_side, Finder::quads, pattern, corners) ||
        find_at_size (gray, thorough_side, Finder::sectors, pattern, corners);
  } catch (...) {
    /* It asserts on pictures that are too small to hold a board. */
    return FALSE;
  }
}

gboolean
fid_chessboard_count (const FidImage *image, gint *columns, gint *rows)
{
  try {
    cv::Mat gray = copy_brightness (image), meta;
    std::vector<cv::Point2f> found;

    if (!cv::findChessboardCornersSB (
            shrink (gray, scale_to (gray, quick_side)), cv::Size (3, 3), found,
            cv::CALIB_CB_LARGER, meta))
      return FALSE;

    *columns = std::max (meta.cols, meta.rows);
    *rows = std::min (meta.cols, meta.rows);

    /* That finder may take the board's rim for a row, so the other must agree.
     */
    std::vector<FidVec2> corners (meta.total ());
    return find_at_size (gray, quick_side, Finder::quads,
        cv::Size (*columns, *rows), corners.data ());
  } catch (...) {
    return FALSE;
  }
}
