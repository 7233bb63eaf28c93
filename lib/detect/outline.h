/* Finds the hollow dark quads of a bitmap. */
#pragma once

#include "lib/detect/threshold.h"

G_BEGIN_DECLS

/* TRUE if @quad was a marker. */
typedef gboolean (*FidQuadFunc) (const FidQuad *quad, gpointer data);

/* @bitmap is what @threshold made of @image. Calls @func with each quad, and
 * erases the markers. The time is bounded by the area: where a part of the
 * picture wastes too much, shapes are skipped. */
void fid_outline_scan (FidBitmap *bitmap, const FidImage *image,
    const FidThreshold *threshold, FidScratch *scratch, FidQuadFunc func,
    gpointer data);

G_END_DECLS
