/* A ChArUco board's chessboard corners, as part of its pose. */
#pragma once

#include "lib/pose/solvers/fit.h"

G_BEGIN_DECLS

/* Adds those of the FidChessboardCorners in @corners that belong to the view's
 * target to @solutions, which are its markers', and clears their `rejected`
 * unless they are outliers.
 * @corners may be NULL. */
void fid_chessboard_fit (FidTargetView *view, const FidCamera *camera,
    GArray *corners, FidSolutions *solutions);

G_END_DECLS
