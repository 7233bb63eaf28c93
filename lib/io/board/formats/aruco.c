/* The marker maps of the ArUco library. */
#include "lib/io/board/formats/formats.h"
#include "lib/opencv/dictionaries.h"

#define ARUCO_IN_PIXELS 0
#define ARUCO_IN_METRES 1

typedef struct
{
  FidBoard *board;
  /* OpenCV draws AprilTags upside down, and our corners follow OpenCV. */
  gboolean half_turn;
} Parser;

static gboolean
read_marker (gpointer data, JsonNode *entry, GError **error)
{
  const Parser *parser = data;
  FidVec3 given[4], corners[4];
  gdouble id;

  if (!fid_member_get_number (entry, "id", &id, error) ||
      !fid_member_get_corners (entry, given, error))
    return FALSE;

  for (gint i = 0; i < 4; i++)
    corners[i] = given[parser->half_turn ? (i + 2) % 4 : i];
  return fid_board_add_checked (parser->board, id, corners, error);
}

/* ArUco 1 names no dictionary, for it had only one. Those that we lack can
 * only come from a dictionary file, whose name is the user's: any will do. */
static void
name_aruco_dictionary (Parser *parser, const gchar *name)
{
  FidBoard *board = parser->board;
  gint index;

  if (!name || g_ascii_strcasecmp (name, "aruco") == 0)
    name = "aruco_original";
  parser->half_turn = g_ascii_strncasecmp (name, "tag", 3) == 0;
  index = fid_dictionary_builtin_find (name, NULL);
  if (index >= 0) {
    g_strlcpy (board->dictionary, fid_dictionary_builtin_name (index),
        FID_NAME_SIZE);
  } else {
    g_autofree gchar *ascii = g_str_to_ascii (name, "C");

    g_strlcpy (board->lacking, ascii, FID_NAME_SIZE);
  }
}

static gboolean
scale_pixels (FidBoard *board, FidBoardOptions *options, GError **error)
{
  gdouble size = FID_DEFAULT_MARKER_SIZE;

  board->unscaled = !g_hash_table_contains (options, "size");
  if (!fid_board_take_length (options, "size", &size, error) ||
      !fid_check_length (size, "the size", error))
    return FALSE;

  fid_board_scale_to (board, size);
  return TRUE;
}

gboolean
fid_board_read_aruco (const FidBoardFile *file, GError **error)
{
  FidBoard *board = file->board;
  JsonNode *root = file->root;
  Parser parser = { board };
  gdouble unit, count;

  name_aruco_dictionary (&parser,
      fid_document_get_string (fid_member (root, "aruco_bc_dict")));
  if (!fid_member_get_number (root, "aruco_bc_mInfoType", &unit, error) ||
      !fid_member_read_entries (&parser, root, file->key, read_marker, error))
    return FALSE;

  if (fid_member_get_number (root, "aruco_bc_nmarkers", &count, NULL) &&
      count != board->markers->len)
    return fid_fail (error, FID_ERROR_INVALID,
        "aruco_bc_nmarkers is %.0f, but %u markers are listed", count,
        board->markers->len);
  if (unit != ARUCO_IN_PIXELS && unit != ARUCO_IN_METRES)
    return fid_fail (error, FID_ERROR_INVALID,
        "aruco_bc_mInfoType must be 0 (pixels) or 1 (metres)");

  return unit == ARUCO_IN_METRES || board->markers->len == 0 ||
      scale_pixels (board, file->options, error);
}
