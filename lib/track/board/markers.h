/* Finds a board's markers that the detector has missed, where the others put
 * them. */
#pragma once

#include "lib/track/board/expected.h"

G_BEGIN_DECLS

/* Appends to @detections, which are FidDetections. */
void fid_board_find_markers (FidBoardPredictor *predictor,
    const FidBoardFrame *frame, GArray *detections);

G_END_DECLS
