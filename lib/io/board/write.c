/* Our JSON, laid out for people to read and edit: a marker a line. */
#include "lib/io/board/board-file.h"

#include <json-glib/json-glib.h>

/* Finer than any print, and coarse enough to hide rounding errors. */
#define RESOLUTION 1e-12 /* metres */

static void
append_text (GString *json, const gchar *key, const gchar *text)
{
  g_autoptr (JsonNode) node = json_node_init_string (json_node_alloc (), text);
  g_autofree gchar *quoted = json_to_string (node, FALSE);

  g_string_append_printf (json, "  \"%s\": %s,\n", key, quoted);
}

static void
append_length (GString *json, const gchar *before, gdouble length)
{
  gchar text[G_ASCII_DTOSTR_BUF_SIZE];
  gdouble rounded = fabs (length) < RESOLUTION ? 0 : length;

  g_string_append (json, before);
  g_string_append (json,
      g_ascii_formatd (text, sizeof (text), "%.12g", rounded));
}

static gboolean
is_upright (const FidVec3 corners[4], gdouble size, FidVec3 centre)
{
  FidRigid place = { fid_quat_identity (), fid_vec3 (centre.x, centre.y, 0) };
  FidVec3 upright[4];

  fid_place_square (size, &place, upright);
  for (gint i = 0; i < 4; i++)
    if (fid_vec3_distance (corners[i], upright[i]) > RESOLUTION)
      return FALSE;
  return TRUE;
}

static void
append_marker (GString *json, const FidBoardMarker *marker)
{
  const FidVec3 *corners = marker->corners;
  gdouble size = fid_vec3_distance (corners[0], corners[1]);
  FidVec3 centre = fid_vec3_scale (fid_vec3_add (corners[0], corners[2]), 0.5);

  g_string_append_printf (json, "    {\"id\": %d", marker->id);
  if (is_upright (corners, size, centre)) {
    append_length (json, ", \"size\": ", size);
    append_length (json, ", \"x\": ", centre.x);
    append_length (json, ", \"y\": ", centre.y);
    g_string_append (json, "}");
    return;
  }

  for (gint i = 0; i < 4; i++) {
    append_length (json, i == 0 ? ", \"corners\": [[" : "], [", corners[i].x);
    append_length (json, ", ", corners[i].y);
    append_length (json, ", ", corners[i].z);
  }
  g_string_append (json, "]]}");
}

static void
append_charuco (GString *json, const FidCharuco *charuco)
{
  g_string_append_printf (json, "  \"charuco\": {\"columns\": %d, \"rows\": %d",
      charuco->columns, charuco->rows);
  append_length (json, ", \"square\": ", charuco->square);
  g_string_append_printf (json, ", \"layout\": \"%s\"},\n",
      charuco->legacy ? "legacy" : "standard");
}

gchar *
fid_board_to_json (const FidBoard *board)
{
  GString *json = g_string_new ("{\n");

  append_text (json, "name", board->name);
  if (*board->dictionary)
    append_text (json, "dictionary", board->dictionary);
  if (board->charuco.columns > 0)
    append_charuco (json, &board->charuco);

  g_string_append (json, "  \"markers\": [");
  for (guint i = 0; i < board->markers->len; i++) {
    g_string_append (json, i == 0 ? "\n" : ",\n");
    append_marker (json, &g_array_index (board->markers, FidBoardMarker, i));
  }
  g_string_append (json, "\n  ]\n}\n");
  return g_string_free (json, FALSE);
}
