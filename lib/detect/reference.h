/* OpenCV's detector, for any number of dictionaries. */
#pragma once

#include "lib/detect/native.h"

G_BEGIN_DECLS

typedef struct _FidReference FidReference;

/* OpenCV reads one dictionary a run, so @native, which finds any, tells it
 * which are in view. @codebook and @native must outlive the result. */
FidReference *fid_reference_new (const FidCodebook *codebook, FidNative *native,
    gboolean inverted);
void fid_reference_free (FidReference *reference);

/* Fills the empty @detections. */
gboolean fid_reference_detect (FidReference *reference, const FidFrame *frame,
    GArray *detections, GError **error);

G_END_DECLS
