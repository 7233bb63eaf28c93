/* OpenCV's undistortion, as a reference for ours. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

typedef struct _TestOpencvRemap TestOpencvRemap;

/* From @lens's picture to @ideal's, on one thread. It ignores the skew. */
TestOpencvRemap *test_opencv_remap_new (const FidCamera *lens,
    const FidCamera *ideal);
void test_opencv_remap_free (TestOpencvRemap *remap);

/* The rows have no padding. Where the lens sees nothing, @out is @black. */
void test_opencv_remap_run (const TestOpencvRemap *remap, gint channels,
    gint black, const guint8 *source, guint8 *out);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestOpencvRemap, test_opencv_remap_free)

G_END_DECLS
