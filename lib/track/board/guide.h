/* Lets the boards that are known guide the detector: each one's pose says where
 * its other markers and its chessboard corners are. */
#pragma once

#include "lib/track/board/markers.h"

G_BEGIN_DECLS

typedef struct _FidBoardGuide FidBoardGuide;

/* Keeps a reference to @boards, an array of FidBoard. */
FidBoardGuide *fid_board_guide_new (GPtrArray *boards);
void fid_board_guide_free (FidBoardGuide *guide);

gboolean fid_board_guide_is_for (const FidBoardGuide *guide,
    const GPtrArray *boards);

/* Appends to a frame's FidDetections those that the detector has missed. */
void fid_board_guide_find_markers (FidBoardGuide *guide,
    const FidBoardFrame *frame, GArray *detections);

/* Appends the FidChessboardCorners around a frame's final @markers to @corners.
 * @time is in seconds, or NAN. */
void fid_board_guide_find_corners (FidBoardGuide *guide, const FidImage *image,
    const FidCamera *camera, gdouble time, const GArray *markers,
    GArray *corners);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidBoardGuide, fid_board_guide_free)

G_END_DECLS
