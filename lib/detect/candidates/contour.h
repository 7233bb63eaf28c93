/* Finds the hollow dark quads of a bitmap. */
#pragma once

#include "lib/detect/candidates/threshold.h"

G_BEGIN_DECLS

/* TRUE if @quad was a marker. */
typedef gboolean (*FidQuadFunc) (const FidQuad *quad, gpointer data);

/* Calls @func with each quad whose top is in the rows from @first up to @end.
 * @layer was made from @image. The time is bounded by the area: where a part of
 * the picture wastes too much, blobs are skipped. */
void fid_contour_scan (const FidLayer *layer, const FidImage *image, gint first,
    gint end, const FidSearchKernels *kernels, FidScratch *scratch,
    FidQuadFunc func, gpointer data);

G_END_DECLS
