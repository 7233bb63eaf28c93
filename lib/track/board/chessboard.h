/* Finds a ChArUco board's chessboard corners where its markers put them. */
#pragma once

#include "lib/base/image.h"
#include "lib/track/board/predictor.h"

G_BEGIN_DECLS

/* Appends FidChessboardCorners to @corners. */
void fid_chessboard_find_corners (const FidBoardPredictor *predictor,
    const FidImage *image, GArray *corners);

G_END_DECLS
