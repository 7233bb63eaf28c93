/* Completes a grid of markers that was not given as a board. Two neighbours on
 * one sheet put a third in line with them, and that can be read although part
 * of it is covered. */
#pragma once

#include "lib/track/board/expected.h"

G_BEGIN_DECLS

/* Appends to @detections, which are FidDetections. */
void fid_grid_find_markers (const FidBoardFrame *frame, GArray *detections);

G_END_DECLS
