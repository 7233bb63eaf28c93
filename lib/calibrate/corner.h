/* Measurements at a pattern's corners. */
#pragma once

#include "lib/base/image.h"
#include "lib/model/board.h"

G_BEGIN_DECLS

typedef struct
{
  gdouble covariance[2 * 2]; /* square pixels */
  gdouble correlation; /* with a chessboard; its sign tells the colours */
} FidCornerQuality;

/* Moves @corner to where four squares of a chessboard meet. @across and @down
 * reach from it along the board's axes, as far as only those squares lie. FALSE
 * if there is no such corner. @quality may be NULL. */
gboolean fid_corner_refine (const FidImage *image, FidVec2 across, FidVec2 down,
    FidVec2 *corner, FidCornerQuality *quality);

/* How far the window may reach from a corner of a ChArUco @board, whose markers
 * are of @dictionary. */
gdouble fid_corner_get_charuco_reach (const FidBoard *board,
    const gchar *dictionary);

/* Roughly the sigma, in pixels, of the blur across the edges at @corner that
 * run along @edge. FALSE where the picture is flat or ends. */
gboolean fid_corner_measure_blur (const FidImage *image, FidVec2 corner,
    FidVec2 edge, gdouble *blur);

G_END_DECLS
