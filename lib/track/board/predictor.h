/* Where a picture shows any point of a board, judging by the board's markers.
 */
#pragma once

#include "lib/model/board.h"
#include "lib/pose/solver.h"

G_BEGIN_DECLS

typedef struct
{
  const FidBoard *board;
  const FidBoard *layout; /* the one last recognised */
  FidPoseSolver *solver;
  FidPoseMemory memory;

  /* Of the present picture. */
  const FidCamera *camera;
  GArray *markers; /* FidMarker: copies of the board's */
  GArray *anchors; /* the corners of those that agree on the pose */
  FidPose pose;
  FidVec3 centroid; /* of the anchors, in the board's frame */
  gdouble radius; /* their root mean square distance from it */
} FidBoardPredictor;

/* @board must outlast @predictor. */
void fid_board_predictor_init (FidBoardPredictor *predictor,
    const FidBoard *board);
void fid_board_predictor_clear (FidBoardPredictor *predictor);

/* Takes a picture's @markers. FALSE if they give the board no pose that fits.
 */
gboolean fid_board_predictor_update (FidBoardPredictor *predictor,
    const FidPoseFrame *frame, const GArray *markers);

/* Predicts by the other planar solution from now on. FALSE if there is none. */
gboolean fid_board_predictor_flip (FidBoardPredictor *predictor);

/* The pixels of the @corners of a small square on the board. FALSE if it faces
 * away, has its centre outside the picture, or is too far from the markers. */
gboolean fid_board_predictor_project (const FidBoardPredictor *predictor,
    const FidVec3 corners[4], FidVec2 pixels[4]);

/* The skew at @pixel, and the variance that undoing it adds to each coordinate.
 * FALSE if the shutter rolls and the board's motion is not known yet. */
gboolean fid_board_predictor_get_skew (const FidBoardPredictor *predictor,
    FidVec2 pixel, FidVec2 *skew, gdouble *variance);

G_END_DECLS
