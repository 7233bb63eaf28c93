/* Our own kind of file. */
#include "lib/io/board/formats/formats.h"

/* What people add to place a marker, which must not be passed over. */
static const gchar *const placings[] = { "z", "rotation", "angle", "yaw",
  "pitch", "roll", "rot_x", "rot_y", "rot_z", "qx", "qy", "qz" };

static gboolean
check_upright (JsonNode *entry, GError **error)
{
  for (guint i = 0; i < G_N_ELEMENTS (placings); i++) {
    JsonNode *node = fid_member (entry, placings[i]);
    gdouble value;

    if (node && !(fid_document_get_number (node, &value) && value == 0))
      return fid_fail (error, FID_ERROR_INVALID,
          "a marker has no \"%s\"; place one that is turned or off the plane "
          "by its \"corners\"",
          placings[i]);
  }
  return TRUE;
}

static gboolean
read_marker (gpointer board, JsonNode *entry, GError **error)
{
  FidRigid place = { fid_quat_identity () };
  FidVec3 corners[4];
  gdouble id, size;

  if (!fid_member_get_number (entry, "id", &id, error))
    return FALSE;
  if (fid_member (entry, "corners"))
    return fid_member_get_corners (entry, corners, error) &&
        fid_board_add_checked (board, id, corners, error);

  return check_upright (entry, error) &&
      fid_member_get_number (entry, "size", &size, error) &&
      fid_member_get_components (entry, "xy", place.translation.v, error) &&
      fid_board_place_checked (board, id, size, &place, error);
}

static gboolean
is_in_white_square (const FidCharuco *charuco, const FidBoardMarker *marker)
{
  FidVec3 origin = fid_charuco_corner (charuco, 0, 0);
  FidVec3 centre = fid_vec3_scale (
      fid_vec3_add (marker->corners[0], marker->corners[2]), 0.5);
  gdouble column = (centre.x - origin.x) / charuco->square;
  gdouble row = (origin.y - centre.y) / charuco->square;

  return column > 0 && column < charuco->columns && row > 0 &&
      row < charuco->rows &&
      !fid_charuco_is_black (charuco, (gint) column, (gint) row);
}

static gboolean
read_charuco (FidBoard *board, JsonNode *node, GError **error)
{
  const gchar *layout = fid_document_get_string (fid_member (node, "layout"));
  FidCharuco *charuco = &board->charuco;
  gdouble columns, rows;

  if (!fid_member_get_number (node, "columns", &columns, error) ||
      !fid_member_get_number (node, "rows", &rows, error) ||
      !fid_member_get_number (node, "square", &charuco->square, error))
    return FALSE;

  charuco->columns = (gint) CLAMP (columns, 0, G_MAXINT);
  charuco->rows = (gint) CLAMP (rows, 0, G_MAXINT);
  if (!fid_charuco_check (charuco, 0, error) ||
      (layout && !fid_charuco_parse_layout (layout, charuco, error)))
    return FALSE;

  for (guint i = 0; i < board->markers->len; i++) {
    const FidBoardMarker *marker =
        &g_array_index (board->markers, FidBoardMarker, i);

    if (!is_in_white_square (charuco, marker))
      return fid_fail (error, FID_ERROR_INVALID,
          "id %d is not in one of its white squares", marker->id);
  }
  return TRUE;
}

static gboolean
check_unit (FidBoard *board, const gchar *unit, GError **error)
{
  return g_regex_match_simple ("^m(et(re|er)s?)?$", unit, G_REGEX_CASELESS,
             0) ||
      fid_fail (error, FID_ERROR_UNSUPPORTED,
          "its unit is \"%.20s\", but lengths must be in metres", unit);
}

gboolean
fid_board_read_native (const FidBoardFile *file, GError **error)
{
  FidBoard *board = file->board;
  JsonNode *root = file->root;
  JsonNode *charuco = fid_member (root, "charuco");

  if (!fid_member_read_text (board, root, "name", fid_board_set_name, error) ||
      !fid_member_read_text (board, root, "dictionary",
          fid_board_set_dictionary, error) ||
      !fid_member_read_text (board, root, "unit", check_unit, error) ||
      !fid_member_read_text (board, root, "units", check_unit, error) ||
      !fid_member_read_entries (board, root, file->key, read_marker, error))
    return FALSE;

  if (charuco && !read_charuco (board, charuco, error)) {
    g_prefix_error (error, "charuco: ");
    return FALSE;
  }
  return TRUE;
}
