#include "lib/track/board/guide.h"

#include "lib/track/board/chessboard.h"

struct _FidBoardGuide
{
  GPtrArray *boards;
  FidBoardPredictor *predictors; /* one for each */
};

FidBoardGuide *
fid_board_guide_new (GPtrArray *boards)
{
  FidBoardGuide *self = g_new0 (FidBoardGuide, 1);

  self->boards = g_ptr_array_ref (boards);
  self->predictors = g_new (FidBoardPredictor, boards->len);
  for (guint i = 0; i < boards->len; i++)
    fid_board_predictor_init (&self->predictors[i], boards->pdata[i]);
  return self;
}

void
fid_board_guide_free (FidBoardGuide *guide)
{
  for (guint i = 0; i < guide->boards->len; i++)
    fid_board_predictor_clear (&guide->predictors[i]);
  g_free (guide->predictors);
  g_ptr_array_unref (guide->boards);
  g_free (guide);
}

gboolean
fid_board_guide_is_for (const FidBoardGuide *guide, const GPtrArray *boards)
{
  return guide->boards == boards;
}

void
fid_board_guide_find_markers (FidBoardGuide *guide, const FidBoardFrame *frame,
    GArray *detections)
{
  for (guint i = 0; i < guide->boards->len; i++)
    fid_board_find_markers (&guide->predictors[i], frame, detections);
}

void
fid_board_guide_find_corners (FidBoardGuide *guide, const FidImage *image,
    const FidCamera *camera, gdouble time, const GArray *markers,
    GArray *corners)
{
  FidPoseFrame frame = { .camera = camera, .time = time };

  for (guint i = 0; i < guide->boards->len; i++) {
    FidBoardPredictor *predictor = &guide->predictors[i];

    if (predictor->board->charuco.columns > 0 &&
        fid_board_predictor_update (predictor, &frame, markers))
      fid_chessboard_find_corners (predictor, image, corners);
  }
}
