/* Finds the hollow dark quads of a bitmap. */
#pragma once

#include "lib/detect/bitmap.h"

G_BEGIN_DECLS

/* TRUE if @quad was a marker. */
typedef gboolean (*FidQuadFunc) (const FidQuad *quad, gpointer data);

/* Calls @func with each, and erases the markers from @bitmap. With @diagonal,
 * pixels that touch at their corners belong together. The time is bounded by
 * the area: where a part of the picture wastes too much, shapes are skipped. */
void fid_outline_scan (FidBitmap *bitmap, gboolean diagonal,
    FidScratch *scratch, FidQuadFunc func, gpointer data);

G_END_DECLS
