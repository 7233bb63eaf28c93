/* Calibration patterns from their descriptions. */
#pragma once

#include "lib/calibrate/pattern.h"

G_BEGIN_DECLS

#define FID_CHESSBOARD_MIN_CORNERS 3
#define FID_CHESSBOARD_MAX_CORNERS 99
#define FID_CHESSBOARD_SQUARE 0.025 /* metres, where none is given */

/* @description is "chessboard:9x6,square=0.025", or a flat board as for
 * fid_board_load(). */
FidPattern *fid_pattern_load (const gchar *description, GError **error);

G_END_DECLS
