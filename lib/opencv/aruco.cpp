#include "lib/opencv/aruco.h"

#include "lib/base/error.h"
#include "lib/opencv/dictionaries.h"

#include <algorithm>
#include <opencv2/core.hpp>

#define OPENCV_AT_LEAST(major, minor) \
  (CV_VERSION_MAJOR * 100 + CV_VERSION_MINOR >= (major) *100 + (minor))

#if OPENCV_AT_LEAST(4, 7)
#include <opencv2/objdetect/aruco_detector.hpp>
#else
#include <opencv2/aruco.hpp>
#endif

namespace aruco = cv::aruco;

struct _FidOpencvDetector
{
  std::string name;
  aruco::Dictionary dictionary;
  aruco::DetectorParameters settings;
  cv::Mat grey; /* the luma of a packed format, which OpenCV cannot read */
};

namespace {

using Quads = std::vector<std::vector<cv::Point2f>>;

const struct
{
  const gchar *name;
  gint id;
} predefined[] = {
  { "4x4_50", aruco::DICT_4X4_50 },
  { "4x4_100", aruco::DICT_4X4_100 },
  { "4x4_250", aruco::DICT_4X4_250 },
  { "4x4_1000", aruco::DICT_4X4_1000 },
  { "5x5_50", aruco::DICT_5X5_50 },
  { "5x5_100", aruco::DICT_5X5_100 },
  { "5x5_250", aruco::DICT_5X5_250 },
  { "5x5_1000", aruco::DICT_5X5_1000 },
  { "6x6_50", aruco::DICT_6X6_50 },
  { "6x6_100", aruco::DICT_6X6_100 },
  { "6x6_250", aruco::DICT_6X6_250 },
  { "6x6_1000", aruco::DICT_6X6_1000 },
  { "7x7_50", aruco::DICT_7X7_50 },
  { "7x7_100", aruco::DICT_7X7_100 },
  { "7x7_250", aruco::DICT_7X7_250 },
  { "7x7_1000", aruco::DICT_7X7_1000 },
  { "aruco_original", aruco::DICT_ARUCO_ORIGINAL },
  { "apriltag_16h5", aruco::DICT_APRILTAG_16h5 },
  { "apriltag_25h9", aruco::DICT_APRILTAG_25h9 },
  { "apriltag_36h10", aruco::DICT_APRILTAG_36h10 },
  { "apriltag_36h11", aruco::DICT_APRILTAG_36h11 },
};

template <typename Work>
gboolean
guarded (GError **error, Work work)
{
  try {
    work ();
    return TRUE;
  } catch (const std::exception &exception) {
    return fid_fail (error, FID_ERROR_FAILED, "OpenCV failed: %s",
        exception.what ());
  }
}

aruco::Dictionary
get_predefined (gint id)
{
#if OPENCV_AT_LEAST(4, 7)
  return aruco::getPredefinedDictionary (id);
#else
  return *aruco::getPredefinedDictionary (id);
#endif
}

void
find (const FidOpencvDetector &self, const cv::Mat &grey, Quads &quads,
    std::vector<int> &ids)
{
#if OPENCV_AT_LEAST(4, 7)
  aruco::ArucoDetector (self.dictionary, self.settings)
      .detectMarkers (grey, quads, ids);
#else
  aruco::detectMarkers (grey, cv::makePtr<aruco::Dictionary> (self.dictionary),
      quads, ids, cv::makePtr<aruco::DetectorParameters> (self.settings));
#endif
}

guint64
code_of (const aruco::Dictionary &dictionary, gint id)
{
  cv::Mat cells = aruco::Dictionary::getBitsFromByteList (
      dictionary.bytesList.row (id), dictionary.markerSize);
  guint64 code = 0;

  for (gsize i = 0; i < cells.total (); i++)
    code |= guint64{ cells.data[i] != 0 } << i;
  return code;
}

/* The cells on each side of the code, and across it. */
gint
border_of (const FidLayout *layout)
{
  return layout->bits[0].column;
}

gint
code_width_of (const FidLayout *layout)
{
  return layout->side - 2 * border_of (layout);
}

cv::Mat
byte_list_of (const FidDictionary &dictionary)
{
  gint width = code_width_of (dictionary.layout);
  cv::Mat list, cells (width, width, CV_8UC1);

  for (guint id = 0; id < dictionary.n_codes; id++) {
    for (gsize i = 0; i < cells.total (); i++)
      cells.data[i] = dictionary.codes[id] >> i & 1;
    list.push_back (aruco::Dictionary::getByteListFromBits (cells));
  }
  return list;
}

/* A predefined one is taken as it is, with the bits that OpenCV corrects. */
aruco::Dictionary
dictionary_like (const FidDictionary &dictionary)
{
  for (const auto &known : predefined)
    if (g_str_equal (known.name, dictionary.name) &&
        fid_dictionary_lookup (known.name, nullptr) == &dictionary)
      return get_predefined (known.id);

  return aruco::Dictionary (byte_list_of (dictionary),
      code_width_of (dictionary.layout),
      fid_dictionary_correctable (&dictionary));
}

cv::Mat
view_of (const FidImage &image, cv::Mat &scratch)
{
  if (image.step == 1 && image.stride >= image.width)
    return { image.height, image.width, CV_8UC1,
      const_cast<uint8_t *> (image.data), static_cast<size_t> (image.stride) };

  scratch.create (image.height, image.width, CV_8UC1);
  for (gint y = 0; y < image.height; y++) {
    uint8_t *row = scratch.ptr (y);

    for (gint x = 0; x < image.width; x++)
      row[x] = fid_image_at (&image, x, y);
  }
  return scratch;
}

} // namespace

/* Only memory can fail here, which ends the program as it does in GLib. */
guint64 *
fid_opencv_codes_new (const gchar *name, guint *n_codes)
{
  const auto *known =
      std::find_if (std::begin (predefined), std::end (predefined),
          [&] (const auto &entry) { return g_str_equal (entry.name, name); });

  g_assert (known != std::end (predefined));

  aruco::Dictionary theirs = get_predefined (known->id);
  guint64 *codes = g_new (guint64, theirs.bytesList.rows);

  *n_codes = theirs.bytesList.rows;
  for (gint id = 0; id < theirs.bytesList.rows; id++)
    codes[id] = code_of (theirs, id);
  return codes;
}

FidOpencvDetector *
fid_opencv_detector_new (const FidDictionary *dictionary, GError **error)
{
  FidOpencvDetector *self = nullptr;

  if (dictionary->layout->reversed) {
    g_set_error (error, FID_ERROR, FID_ERROR_UNSUPPORTED,
        "OpenCV's detector cannot read %s; use detector=native",
        dictionary->name);
    return nullptr;
  }

  guarded (error, [&] {
    aruco::DetectorParameters settings;

    settings.cornerRefinementMethod = aruco::CORNER_REFINE_SUBPIX;
    settings.markerBorderBits = border_of (dictionary->layout);
    self = new FidOpencvDetector{ dictionary->name,
      dictionary_like (*dictionary), settings, {} };
  });
  return self;
}

void
fid_opencv_detector_free (FidOpencvDetector *detector)
{
  delete detector;
}

gboolean
fid_opencv_detector_detect (FidOpencvDetector *detector, const FidImage *image,
    gboolean inverted, GArray *markers, GError **error)
{
  return guarded (error, [&] {
    Quads quads;
    std::vector<int> ids;

    detector->settings.detectInvertedMarker = inverted;
    find (*detector, view_of (*image, detector->grey), quads, ids);
    for (gsize i = 0; i < ids.size (); i++) {
      FidMarker marker = {};

      marker.id = ids[i];
      marker.confidence = 1;
      g_strlcpy (marker.dictionary, detector->name.c_str (), FID_NAME_SIZE);
      for (gint k = 0; k < 4; k++)
        marker.corners[k] = fid_vec2 (quads[i][k].x, quads[i][k].y);
      g_array_append_val (markers, marker);
    }
  });
}

void
fid_opencv_use_one_thread (void)
{
  guarded (nullptr, [] { cv::setNumThreads (1); });
}
