/* Finds a board's markers that the detector has missed, where the others put
 * them. */
#pragma once

#include "lib/detect/tracks.h"
#include "lib/track/board/predictor.h"

G_BEGIN_DECLS

/* What holds for all boards of a frame. */
typedef struct
{
  FidPoseFrame pose;
  const FidImage *image;
  const FidCamera *lens; /* NULL where it is unknown */
  const FidCodebook *codebook;
  FidRefiner *refiner;
  guint number; /* of the frame; any count will do */
} FidBoardFrame;

/* Appends to @detections, which are FidDetections. */
void fid_board_find_markers (FidBoardPredictor *predictor,
    const FidBoardFrame *frame, GArray *detections);

G_END_DECLS
