/* The values that go into a board, whatever kind of file they come from. */
#include "lib/io/board/private.h"

#include "lib/model/dictionary.h"
#include "lib/opencv/dictionaries.h"

#include <string.h>

/* How far a measured marker's sides and diagonals may be from a square's. */
#define SQUARE_TOLERANCE 0.2

gchar *
fid_board_take_option (FidBoardOptions *options, const gchar *key)
{
  gchar *value = g_strdup (g_hash_table_lookup (options, key));

  g_hash_table_remove (options, key);
  return value;
}

gboolean
fid_board_take_length (FidBoardOptions *options, const gchar *key,
    gdouble *value, GError **error)
{
  g_autofree gchar *text = fid_board_take_option (options, key);

  if (text && !fid_parse_length (text, value))
    return fid_fail (error, FID_ERROR_INVALID,
        "%s is \"%s\", which is no length such as " FID_LENGTH_EXAMPLES, key,
        text);
  return TRUE;
}

gboolean
fid_board_take_number (FidBoardOptions *options, const gchar *key,
    gdouble *value, GError **error)
{
  g_autofree gchar *text = fid_board_take_option (options, key);

  if (text && !(fid_document_parse_number (text, value) && isfinite (*value)))
    return fid_fail (error, FID_ERROR_INVALID,
        "%s is \"%s\", which is no number", key, text);
  return TRUE;
}

static gboolean
copy_name (gchar field[FID_NAME_SIZE], const gchar *name, const gchar *what,
    GError **error)
{
  if (strlen (name) >= FID_NAME_SIZE)
    return fid_fail (error, FID_ERROR_TOO_LARGE,
        "the %s is longer than %d bytes", what, FID_NAME_SIZE - 1);
  if (!g_utf8_validate (name, -1, NULL))
    return fid_fail (error, FID_ERROR_INVALID, "the %s is not UTF-8", what);

  g_strlcpy (field, name, FID_NAME_SIZE);
  g_strstrip (field);
  return TRUE;
}

gboolean
fid_board_set_name (FidBoard *board, const gchar *name, GError **error)
{
  if (!name[strspn (name, " \t\n\v\f\r")])
    return fid_fail (error, FID_ERROR_INVALID, "the name is empty");
  return copy_name (board->name, name, "name", error);
}

/* Any spelling of a dictionary will do. A name that is not built in is kept as
 * it is, for it may be that of a dictionary file. */
gboolean
fid_board_set_dictionary (FidBoard *board, const gchar *name, GError **error)
{
  g_autofree gchar *lower = g_strstrip (g_ascii_strdown (name, -1));
  gint index = fid_dictionary_builtin_find (lower, NULL);

  if (g_str_equal (lower, "auto"))
    name = "";
  else if (index >= 0)
    name = fid_dictionary_builtin_name (index);
  if (!copy_name (board->dictionary, name, "dictionary's name", error))
    return FALSE;

  g_strlcpy (board->lacking, index < 0 ? board->dictionary : "", FID_NAME_SIZE);
  return TRUE;
}

gboolean
fid_board_check_id (gdouble number, gint *id, GError **error)
{
  if (!(number >= 0 && number <= G_MAXINT && number == floor (number)))
    return fid_fail (error, FID_ERROR_INVALID,
        "an id must be a whole number from 0 to %d", G_MAXINT);

  *id = (gint) number;
  return TRUE;
}

static gboolean
is_square (const FidVec3 corners[4])
{
  gdouble side = fid_vec3_distance (corners[0], corners[1]);

  for (gint i = 0; i < 4; i++) {
    gdouble next = fid_vec3_distance (corners[i], corners[(i + 1) % 4]);
    gdouble across = fid_vec3_distance (corners[i], corners[(i + 2) % 4]);

    if (!(fabs (next / side - 1) < SQUARE_TOLERANCE &&
            fabs (across / (G_SQRT2 * side) - 1) < SQUARE_TOLERANCE))
      return FALSE;
  }
  return TRUE;
}

gboolean
fid_board_add_checked (FidBoard *board, gdouble id, const FidVec3 corners[4],
    GError **error)
{
  gint whole;

  if (!fid_board_check_id (id, &whole, error))
    return FALSE;
  if (fid_board_find (board, whole))
    return fid_fail (error, FID_ERROR_INVALID, "id %d is on the board twice",
        whole);
  if (!is_square (corners))
    return fid_fail (error, FID_ERROR_INVALID,
        "the corners of id %d make no square; they run top-left, top-right, "
        "bottom-right, bottom-left",
        whole);
  if (!fid_check_length (fid_vec3_distance (corners[0], corners[1]),
          "the marker's side", error))
    return FALSE;

  fid_board_add (board, whole, corners);
  return TRUE;
}

gboolean
fid_board_place_checked (FidBoard *board, gdouble id, gdouble size,
    const FidRigid *place, GError **error)
{
  FidVec3 corners[4];

  fid_place_square (size, place, corners);
  return fid_check_length (size, "the size", error) &&
      fid_board_add_checked (board, id, corners, error);
}

gboolean
fid_charuco_check (const FidCharuco *charuco, gdouble size, GError **error)
{
  if (MIN (charuco->columns, charuco->rows) < 2 ||
      MAX (charuco->columns, charuco->rows) > FID_CHARUCO_MAX_SIDE)
    return fid_fail (error, FID_ERROR_INVALID,
        "a ChArUco board has 2 to %d squares a side", FID_CHARUCO_MAX_SIDE);
  if (!fid_check_length (charuco->square, "the square", error))
    return FALSE;
  return size < charuco->square ||
      fid_fail (error, FID_ERROR_INVALID,
          "the markers' size must be less than the square");
}

gboolean
fid_charuco_parse_layout (const gchar *text, FidCharuco *charuco,
    GError **error)
{
  g_autofree gchar *word = g_strstrip (g_ascii_strdown (text, -1));
  gboolean legacy = g_str_equal (word, "legacy");

  charuco->legacy = legacy && charuco->rows % 2 == 0;
  return legacy || g_str_equal (word, "standard") ||
      fid_fail (error, FID_ERROR_INVALID,
          "the layout is \"%s\", but must be standard or legacy", text);
}
