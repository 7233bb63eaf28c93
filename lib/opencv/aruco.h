/* OpenCV's ArUco module: its dictionaries, and its detector as a reference. */
#pragma once

#include "lib/base/image.h"
#include "lib/model/dictionary.h"
#include "lib/model/marker.h"

G_BEGIN_DECLS

/* The name of the predefined dictionary @index; NULL past the last. */
const gchar *fid_opencv_dictionary_name (guint index);

/* Fills in @dictionary; the caller owns its codes. */
gboolean fid_opencv_dictionary_load (guint index, FidDictionary *dictionary,
    GError **error);

typedef struct _FidOpencvDetector FidOpencvDetector;

/* With OpenCV's default settings and its sub-pixel corners. */
FidOpencvDetector *fid_opencv_detector_new (const FidDictionary *dictionary,
    gboolean inverted, GError **error);
void fid_opencv_detector_free (FidOpencvDetector *detector);

/* Appends a FidMarker to @markers for each one in @image. */
gboolean fid_opencv_detector_detect (FidOpencvDetector *detector,
    const FidImage *image, GArray *markers, GError **error);

/* For the whole process. The benchmarks compare single cores. */
void fid_opencv_use_one_thread (void);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidOpencvDetector, fid_opencv_detector_free)

G_END_DECLS
