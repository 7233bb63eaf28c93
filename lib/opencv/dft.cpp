#include "lib/opencv/dft.h"

#include <opencv2/core.hpp>

void
fid_dft_real (gdouble *values, gint n)
{
  try {
    cv::Mat row (1, n, CV_64FC1, values);

    cv::dft (row, row);
  } catch (const std::exception &error) {
    /* It is out of memory, which GLib treats so too. */
    g_error ("%s", error.what ());
  }
}
