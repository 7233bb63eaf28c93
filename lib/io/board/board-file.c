#include "lib/io/board/private.h"

#include <string.h>

#define DEFAULT_NAME "board"
#define MAX_NAMES_LISTED 8

static gboolean
is_file (const gchar *path)
{
  return g_file_test (path, G_FILE_TEST_EXISTS);
}

static gboolean
add_option (FidBoardOptions *options, const gchar *item, GError **error)
{
  g_auto (GStrv) sides = g_strsplit (item, "=", 2);

  if (!sides[0])
    return TRUE;
  if (!sides[1])
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" is not KEY=VALUE; numbers take a decimal point", item);
  if (!g_hash_table_insert (options,
          g_ascii_strdown (g_strstrip (sides[0]), -1),
          g_strdup (g_strstrip (sides[1]))))
    return fid_fail (error, FID_ERROR_INVALID, "%s is given twice", sides[0]);
  return TRUE;
}

/* Cuts the options off @source. They begin at the first comma that ends the
 * name of a file, for a path may have commas too, or else at the very first. */
static gboolean
cut_options (gchar *source, FidBoardOptions *options, GError **error)
{
  gchar *first = strchr (source, ','), *comma;
  g_auto (GStrv) items = NULL;

  if (!first || is_file (source))
    return TRUE;

  for (comma = first; comma; comma = strchr (comma + 1, ',')) {
    g_autofree gchar *path = g_strndup (source, comma - source);

    if (g_file_test (path, G_FILE_TEST_IS_REGULAR))
      break;
  }
  if (!comma && !fid_board_is_inline (source) && !strchr (first, '='))
    return TRUE;

  comma = comma ? comma : first;
  *comma = '\0';
  items = g_strsplit (comma + 1, ",", -1);
  for (gchar **item = items; *item; item++)
    if (!add_option (options, *item, error))
      return FALSE;
  return TRUE;
}

/* A file's name without its extension, where that will do for a target's. */
static void
name_after_file (FidBoard *board, const gchar *path)
{
  g_autofree gchar *name = g_path_get_basename (path);
  gchar *dot = strrchr (name, '.');

  if (dot)
    *dot = '\0';
  fid_board_set_name (board, name, NULL);
}

static gboolean
read_file (GPtrArray *boards, const gchar *path, FidBoardOptions *options,
    GError **error)
{
  g_autoptr (GBytes) bytes = fid_document_read (path, error);
  g_autofree gchar *text = bytes ? fid_document_decode (bytes, error) : NULL;
  g_autoptr (JsonNode) root = NULL;
  FidBoard *board = boards->pdata[0];

  if (!text)
    return FALSE;

  name_after_file (board, path);
  if (fid_board_is_table (text))
    return fid_board_read_table (board, text, error);

  root = fid_document_parse (text, error);
  return root && fid_board_read_tree (boards, root, options, error);
}

static gboolean
fail_to_choose (const GPtrArray *boards, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < MIN (boards->len, MAX_NAMES_LISTED); i++)
    g_string_append_printf (names, "%s\"%s\"", i > 0 ? ", " : "",
        ((const FidBoard *) boards->pdata[i])->name);
  return fid_fail (error, FID_ERROR_INVALID,
      "it holds %s%s; choose one of them with \",bundle=NAME\"", names->str,
      boards->len > MAX_NAMES_LISTED ? " and more" : "");
}

/* Keeps only the board of that @name. */
static gboolean
choose (GPtrArray *boards, const gchar *name, GError **error)
{
  for (guint i = 0; i < boards->len; i++) {
    if (g_str_equal (((const FidBoard *) boards->pdata[i])->name, name)) {
      g_ptr_array_set_size (boards, (gint) i + 1);
      g_ptr_array_remove_range (boards, 0, i);
      return TRUE;
    }
  }
  return fail_to_choose (boards, error);
}

static gboolean
finish_board (FidBoard *board, const gchar *name, const gchar *dictionary,
    GError **error)
{
  if (board->markers->len == 0)
    return fid_fail (error, FID_ERROR_INVALID, "the board has no markers");

  for (; board; board = board->other_layout)
    if ((name && !fid_board_set_name (board, name, error)) ||
        (dictionary && !fid_board_set_dictionary (board, dictionary, error)))
      return FALSE;
  return TRUE;
}

static gboolean
apply_common_options (GPtrArray *boards, FidBoardOptions *options,
    gboolean only_one, GError **error)
{
  g_autofree gchar *bundle = fid_board_take_option (options, "bundle");
  g_autofree gchar *name = fid_board_take_option (options, "name");
  g_autofree gchar *dictionary = fid_board_take_option (options, "dictionary");
  g_autoptr (GList) unknown = g_hash_table_get_keys (options);

  if (bundle && !choose (boards, bundle, error))
    return FALSE;
  if ((only_one || name) && boards->len > 1)
    return fail_to_choose (boards, error);
  for (guint i = 0; i < boards->len; i++)
    if (!finish_board (boards->pdata[i], name, dictionary, error))
      return FALSE;

  return !unknown ||
      fid_fail (error, FID_ERROR_INVALID,
          "this kind of board has no option \"%s\"",
          (const gchar *) unknown->data);
}

static GPtrArray *
board_list_new (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) fid_board_free);
}

static GPtrArray *
read_description (const gchar *description, gboolean only_one, GError **error)
{
  g_autoptr (GHashTable) options =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  g_autoptr (GPtrArray) boards = board_list_new ();
  g_autofree gchar *source = g_strdup (description);
  g_autofree gchar *shown = g_utf8_make_valid (description, -1);

  g_ptr_array_add (boards, fid_board_new (DEFAULT_NAME, ""));
  if (cut_options (source, options, error) &&
      (fid_board_is_inline (source) && !is_file (source)
              ? fid_board_read_inline (boards->pdata[0], source, options, error)
              : read_file (boards, source, options, error)) &&
      apply_common_options (boards, options, only_one, error))
    return g_steal_pointer (&boards);

  g_prefix_error (error, "%s: ", shown);
  return NULL;
}

FidBoard *
fid_board_load (const gchar *description, GError **error)
{
  g_autoptr (GPtrArray) boards = read_description (description, TRUE, error);

  return boards ? g_ptr_array_steal_index (boards, 0) : NULL;
}

static gboolean
check_distinct (const FidBoard *board, const FidBoard *other, GError **error)
{
  if (g_str_equal (board->name, other->name))
    return fid_fail (error, FID_ERROR_INVALID,
        "another board is named \"%s\" too; add \",name=NAME\" to one of them",
        board->name);
  if (!fid_dictionaries_agree (board->dictionary, other->dictionary))
    return TRUE;

  for (guint i = 0; i < board->markers->len; i++) {
    gint id = g_array_index (board->markers, FidBoardMarker, i).id;

    if (fid_board_find (other, id))
      return fid_fail (error, FID_ERROR_INVALID,
          "id %d is on the board \"%s\" too", id, other->name);
  }
  return TRUE;
}

static gboolean
add_boards (GPtrArray *boards, const gchar *description, GError **error)
{
  GPtrArray *added = read_description (description, FALSE, error);
  guint n_before = boards->len;

  if (!added)
    return FALSE;

  g_ptr_array_extend_and_steal (boards, added);
  for (guint i = n_before; i < boards->len; i++) {
    for (guint k = 0; k < i; k++) {
      if (!check_distinct (boards->pdata[i], boards->pdata[k], error)) {
        g_prefix_error (error, "%s: ", description);
        return FALSE;
      }
    }
  }
  return TRUE;
}

GPtrArray *
fid_board_load_list (const gchar *descriptions, GError **error)
{
  g_autoptr (GPtrArray) boards = board_list_new ();
  g_auto (GStrv) items =
      g_strsplit (descriptions, ";", is_file (descriptions) ? 1 : -1);

  for (gchar **item = items; *item; item++)
    if (*g_strstrip (*item) && !add_boards (boards, *item, error))
      return NULL;
  return g_steal_pointer (&boards);
}
