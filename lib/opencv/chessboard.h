/* OpenCV's chessboard finders. */
#pragma once

#include "lib/base/image.h"
#include "lib/math/vector.h"

G_BEGIN_DECLS

/* Finds all @columns by @rows inner corners roughly, row by row, from any of
 * the board's corners. With @thorough it tries harder, which is too slow for
 * video. */
gboolean fid_chessboard_find (const FidImage *image, gint columns, gint rows,
    gboolean thorough, FidVec2 *corners);

/* Counts the inner corners of whatever chessboard is in view. @columns is the
 * larger number. */
gboolean fid_chessboard_count (const FidImage *image, gint *columns,
    gint *rows);

G_END_DECLS
