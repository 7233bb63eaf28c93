/* Calibration patterns from their descriptions. */
#pragma once

#include "lib/calibrate/pattern.h"

G_BEGIN_DECLS

/* @description is "chessboard:9x6,square=0.025", or a flat board as for
 * fid_board_load(). */
FidPattern *fid_pattern_load (const gchar *description, GError **error);

G_END_DECLS
