#include "lib/io/board/pattern.h"

#include "lib/base/error.h"
#include "lib/io/board/board-file.h"
#include "lib/model/sizes.h"

#define FLATNESS 1e-4 /* of a marker's side */

static gboolean
parse_chessboard (const gchar *description, FidPattern *pattern, GError **error)
{
  g_auto (GStrv) parts = g_regex_split_simple (
      "^chessboard: *(\\d{1,4})x(\\d{1,4}) *(?:, *square=(\\S+) *)?$",
      description, G_REGEX_CASELESS | G_REGEX_RAW, 0);
  guint n_parts = g_strv_length (parts);

  if (n_parts < 3)
    return fid_fail (error, FID_ERROR_INVALID,
        "%s: write a chessboard as chessboard:9x6,square=0.025, counting its "
        "inner corners",
        description);

  pattern->columns = (gint) g_ascii_strtoll (parts[1], NULL, 10);
  pattern->rows = (gint) g_ascii_strtoll (parts[2], NULL, 10);
  pattern->square = FID_CHESSBOARD_SQUARE;
  if (MIN (pattern->columns, pattern->rows) < FID_CHESSBOARD_MIN_CORNERS ||
      MAX (pattern->columns, pattern->rows) > FID_CHESSBOARD_MAX_CORNERS)
    return fid_fail (error, FID_ERROR_INVALID,
        "%s: a chessboard has %d to %d inner corners each way", description,
        FID_CHESSBOARD_MIN_CORNERS, FID_CHESSBOARD_MAX_CORNERS);
  if (n_parts > 3 && *parts[3] &&
      !(fid_parse_length (parts[3], &pattern->square) &&
          pattern->square > 1e-9 && pattern->square < 1e9))
    return fid_fail (error, FID_ERROR_INVALID,
        "%s: the square must be a positive length in metres", description);
  return TRUE;
}

static gboolean
check_board (const gchar *description, const FidBoard *board, GError **error)
{
  const FidBoardMarker *markers = (const FidBoardMarker *) board->markers->data;

  if (4 * board->markers->len < FID_VIEW_MIN_POINTS)
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "%s: one marker is too little for a calibration; use a grid, a ChArUco "
        "board or a chessboard",
        description);

  gdouble tolerance =
      FLATNESS * fid_vec3_distance (markers->corners[0], markers->corners[1]);
  for (guint i = 0; i < 4 * board->markers->len; i++)
    if (fabs (markers[i / 4].corners[i % 4].z - markers->corners[0].z) >
        tolerance)
      return fid_fail (error, FID_ERROR_UNSUPPORTED,
          "%s: a calibration needs a flat board, with the same z at every "
          "corner; marker %d has another",
          description, markers[i / 4].id);
  return TRUE;
}

FidPattern *
fid_pattern_load (const gchar *description, GError **error)
{
  g_autoptr (FidPattern) pattern = g_new0 (FidPattern, 1);

  if (g_regex_match_simple ("^chessboard(:|$)", description,
          G_REGEX_CASELESS | G_REGEX_RAW, 0))
    return parse_chessboard (description, pattern, error)
        ? g_steal_pointer (&pattern)
        : NULL;

  pattern->board = fid_board_load (description, error);
  return pattern->board && check_board (description, pattern->board, error)
      ? g_steal_pointer (&pattern)
      : NULL;
}
