/* "grid:COLUMNSxROWS" and "charuco:COLUMNSxROWS". */
#include "lib/io/board/private.h"

#include <string.h>

#define GRID "grid:"
#define CHARUCO "charuco:"

typedef struct
{
  gint columns, rows;
  gdouble size;
  gint first_id;
} Pattern;

static gboolean
begins_with (const gchar *text, const gchar *prefix)
{
  return g_ascii_strncasecmp (text, prefix, strlen (prefix)) == 0;
}

gboolean
fid_board_is_inline (const gchar *source)
{
  return begins_with (source, GRID) || begins_with (source, CHARUCO);
}

static gboolean
parse_shape (const gchar *text, Pattern *pattern, GError **error)
{
  g_auto (GStrv) parts = g_strsplit_set (text, "xX", -1);
  gint64 counts[2];

  for (gint i = 0; i < 2; i++)
    if (g_strv_length (parts) != 2 ||
        !g_ascii_string_to_signed (g_strstrip (parts[i]), 10, 1,
            FID_CHARUCO_MAX_SIDE, &counts[i], NULL))
      return fid_fail (error, FID_ERROR_INVALID,
          "\"%s\" is not COLUMNSxROWS, each from 1 to %d", text,
          FID_CHARUCO_MAX_SIDE);

  pattern->columns = counts[0];
  pattern->rows = counts[1];
  return TRUE;
}

static gboolean
require_length (FidBoardOptions *options, const gchar *key,
    const gchar *meaning, gdouble *value, GError **error)
{
  if (!g_hash_table_contains (options, key))
    return fid_fail (error, FID_ERROR_INVALID,
        "it lacks \",%s=METRES\", which is %s", key, meaning);
  return fid_board_take_length (options, key, value, error);
}

static gboolean
parse_pattern (const gchar *shape, FidBoardOptions *options, Pattern *pattern,
    GError **error)
{
  gdouble first = 0;
  gint last;

  return parse_shape (shape, pattern, error) &&
      require_length (options, "size", "the side of a marker", &pattern->size,
          error) &&
      fid_check_length (pattern->size, "the size", error) &&
      fid_board_take_number (options, "first-id", &first, error) &&
      fid_board_check_id (first, &pattern->first_id, error) &&
      fid_board_check_id (first + pattern->columns * pattern->rows, &last,
          error);
}

static gboolean
read_grid (FidBoard *board, const Pattern *pattern, FidBoardOptions *options,
    GError **error)
{
  gdouble gap = 0;

  if (!require_length (options, "gap", "the space between two markers", &gap,
          error) ||
      (gap != 0 && !fid_check_length (gap, "the gap", error)))
    return FALSE;

  fid_board_add_grid (board, pattern->columns, pattern->rows, pattern->size,
      gap, pattern->first_id);
  return TRUE;
}

static gboolean
read_charuco (FidBoard *board, const Pattern *pattern, FidBoardOptions *options,
    GError **error)
{
  g_autofree gchar *layout = fid_board_take_option (options, "layout");
  FidCharuco charuco = { pattern->columns, pattern->rows };

  if (!require_length (options, "square", "the side of a chessboard square",
          &charuco.square, error) ||
      !fid_charuco_check (&charuco, pattern->size, error) ||
      (layout && !fid_charuco_parse_layout (layout, &charuco, error)))
    return FALSE;

  fid_board_add_charuco (board, charuco, pattern->size, pattern->first_id);
  if (!layout && charuco.rows % 2 == 0) {
    charuco.legacy = TRUE;
    board->other_layout = fid_board_new (board->name, board->dictionary);
    fid_board_add_charuco (board->other_layout, charuco, pattern->size,
        pattern->first_id);
  }
  return TRUE;
}

gboolean
fid_board_read_inline (FidBoard *board, const gchar *source,
    FidBoardOptions *options, GError **error)
{
  Pattern pattern = { 0 };

  if (!parse_pattern (strchr (source, ':') + 1, options, &pattern, error))
    return FALSE;
  return begins_with (source, GRID)
      ? read_grid (board, &pattern, options, error)
      : read_charuco (board, &pattern, options, error);
}
