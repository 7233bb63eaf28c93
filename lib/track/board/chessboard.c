#include "lib/track/board/chessboard.h"

#include "lib/calibrate/corner.h"

#include <string.h>

#define MAX_ATTEMPTS 1024 /* in a frame */

/* A smaller square, in pixels, has no room for a window around its corner. */
#define MIN_SQUARE 6

/* Of the window with a chessboard. A blurred corner has 0.75. */
#define MIN_CORRELATION 0.5

/* The error of the board's velocity is common to its markers and corners, and
 * only the markers tell of it. This factor keeps the corners from doing so. */
#define SHARED_VARIANCE 8

static gboolean
measure_corner (const FidBoardPredictor *predictor, const FidImage *image,
    const FidVec2 window[4], FidChessboardCorner *corner)
{
  FidVec2 falling = fid_vec2_scale (fid_vec2_sub (window[2], window[0]), 0.25);
  FidVec2 rising = fid_vec2_scale (fid_vec2_sub (window[1], window[3]), 0.25);
  FidCornerQuality quality;
  gdouble variance;

  corner->position = fid_vec2_scale (fid_vec2_add (window[0], window[2]), 0.5);
  if (!fid_corner_refine (image, fid_vec2_add (falling, rising),
          fid_vec2_sub (falling, rising), &corner->position, &quality) ||
      !(fabs (quality.correlation) > MIN_CORRELATION) ||
      !fid_board_predictor_get_skew (predictor, corner->position, &corner->skew,
          &variance))
    return FALSE;

  memcpy (corner->covariance, quality.covariance, sizeof (quality.covariance));
  corner->covariance[0] += SHARED_VARIANCE * variance;
  corner->covariance[3] += SHARED_VARIANCE * variance;
  return TRUE;
}

/* The pixels of the window around a corner. */
static gboolean
place_window (const FidBoardPredictor *predictor, gint column, gint row,
    FidVec2 window[4])
{
  const FidCharuco *charuco = &predictor->layout->charuco;
  gdouble side = 2 *
      fid_corner_get_charuco_reach (predictor->layout,
          g_array_index (predictor->markers, FidMarker, 0).dictionary);
  gdouble least = MIN_SQUARE * side / charuco->square;
  FidRigid place = { fid_quat_identity (),
    fid_charuco_corner (charuco, column, row) };
  FidVec3 model[4];

  fid_place_square (side, &place, model);
  return fid_board_predictor_project (predictor, model, window) &&
      fid_vec2_distance (window[0], window[1]) > least &&
      fid_vec2_distance (window[0], window[3]) > least;
}

void
fid_chessboard_find_corners (const FidBoardPredictor *predictor,
    const FidImage *image, GArray *corners)
{
  const FidBoard *board = predictor->layout;
  const FidCharuco *charuco = &board->charuco;
  const FidMarker *seen = &g_array_index (predictor->markers, FidMarker, 0);
  g_autofree guint8 *tried =
      g_new0 (guint8, (gsize) charuco->columns * charuco->rows);
  guint n_attempts = 0;

  for (guint i = 0; i < 4 * board->markers->len && n_attempts < MAX_ATTEMPTS;
       i++) {
    const FidBoardMarker *marker =
        &g_array_index (board->markers, FidBoardMarker, i / 4);
    FidChessboardCorner corner = { .marker = marker->id, .corner = i % 4 };
    FidVec2 window[4];
    gint column, row;

    if (!fid_charuco_find_corner (charuco, marker->corners[corner.corner],
            &column, &row) ||
        tried[row * charuco->columns + column]++ ||
        !place_window (predictor, column, row, window))
      continue;

    n_attempts++;
    memcpy (corner.dictionary, seen->dictionary, sizeof (corner.dictionary));
    if (measure_corner (predictor, image, window, &corner))
      g_array_append_val (corners, corner);
  }
}
