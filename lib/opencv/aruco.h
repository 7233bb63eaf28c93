/* OpenCV's ArUco module: its dictionaries, and its detector as a reference. */
#pragma once

#include "lib/base/image.h"
#include "lib/model/dictionary.h"
#include "lib/model/marker.h"

G_BEGIN_DECLS

/* The codes of a dictionary that every version of OpenCV has. */
guint64 *fid_opencv_codes_new (const gchar *name, guint *n_codes);

typedef struct _FidOpencvDetector FidOpencvDetector;

/* With OpenCV's default settings and its sub-pixel corners. It reads no
 * reversed layout. */
FidOpencvDetector *fid_opencv_detector_new (const FidDictionary *dictionary,
    GError **error);
void fid_opencv_detector_free (FidOpencvDetector *detector);

/* Appends a FidMarker to @markers for each one in @image, and with @inverted
 * for those that are white on black too. */
gboolean fid_opencv_detector_detect (FidOpencvDetector *detector,
    const FidImage *image, gboolean inverted, GArray *markers, GError **error);

/* For the whole process. The benchmarks compare single cores. */
void fid_opencv_use_one_thread (void);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidOpencvDetector, fid_opencv_detector_free)

G_END_DECLS
