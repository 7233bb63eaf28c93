/* Printed markers and boards, for the simulated camera. */
#pragma once

#include "lib/model/board.h"
#include "lib/model/dictionary.h"
#include "lib/render/renderer.h"

G_BEGIN_DECLS

/* Paints a marker, with white paper one cell wide around it. */
void fid_paint_marker (FidRenderer *renderer, const FidDictionary *dictionary,
    const FidBoardMarker *marker, const FidRigid *pose);

/* Paints a flat board on one sheet, and any other as its markers. All ids must
 * be in @dictionary. */
void fid_paint_board (FidRenderer *renderer, const FidDictionary *dictionary,
    const FidBoard *board, const FidRigid *pose);

/* The corners of the box around a board's markers. */
void fid_subject_bounds (const FidBoard *board, FidVec3 *low, FidVec3 *high);

G_END_DECLS
