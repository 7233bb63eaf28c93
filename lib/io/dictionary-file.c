#include "lib/io/dictionary-file.h"

#include "lib/base/error.h"
#include "lib/io/document/document.h"

#include <string.h>

static gboolean
read_count (JsonObject *object, const gchar *key, guint least, guint most,
    guint *count, GError **error)
{
  JsonNode *node = json_object_get_member (object, key);
  gdouble number;

  if (!node)
    return fid_fail (error, FID_ERROR_INVALID,
        "no \"%s\": an OpenCV dictionary has nmarkers, markersize, marker_0, "
        "marker_1 and so on",
        key);
  if (!fid_document_get_number (node, &number) || number < least ||
      number > most || number != (guint) number)
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" must be a whole number from %u to %u", key, least, most);

  *count = number;
  return TRUE;
}

/* Without quotes, the digits of a short code parse as an integer. */
static gchar *
dup_digits (JsonNode *node)
{
  if (json_node_get_value_type (node) == G_TYPE_INT64)
    return g_strdup_printf ("%" G_GINT64_FORMAT, json_node_get_int (node));
  return g_strdup (fid_document_get_string (node));
}

static gboolean
read_code (JsonObject *object, guint id, guint length, guint64 *code,
    GError **error)
{
  g_autofree gchar *key = g_strdup_printf ("marker_%u", id);
  JsonNode *node = json_object_get_member (object, key);
  g_autofree gchar *digits = node ? dup_digits (node) : NULL;

  if (!node)
    return fid_fail (error, FID_ERROR_INVALID,
        "no \"%s\", though \"nmarkers\" counts it", key);
  if (!digits || strspn (digits, "01") != length || digits[length])
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" must be %u digits, each 0 or 1", key, length);

  *code = 0;
  for (guint i = 0; i < length; i++)
    *code |= (guint64) (digits[i] == '1') << i;
  return TRUE;
}

/* Two ids that look the same could never be told apart. */
static gboolean
check_distinct (const FidDictionary *dictionary, GError **error)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (g_int64_hash, g_int64_equal);

  for (guint id = 0; id < dictionary->n_codes; id++) {
    guint64 code = dictionary->codes[id];

    for (gint turn = 0; turn < 4; turn++) {
      const guint64 *same = g_hash_table_lookup (seen, &code);

      if (same)
        return fid_fail (error, FID_ERROR_INVALID,
            "marker_%u is the same as marker_%u%s", id,
            (guint) (same - dictionary->codes), turn ? ", turned" : "");
      code = fid_layout_turn (dictionary->layout, code);
    }
    g_hash_table_add (seen, (gpointer) &dictionary->codes[id]);
  }
  return TRUE;
}

static gboolean
read_dictionary (JsonNode *root, FidDictionary *dictionary, GError **error)
{
  JsonObject *object;
  guint64 *codes;
  guint width = 0;

  if (!JSON_NODE_HOLDS_OBJECT (root))
    return fid_fail (error, FID_ERROR_INVALID, "not an OpenCV dictionary");

  object = json_node_get_object (root);
  if (!read_count (object, "nmarkers", 1, FID_DICTIONARY_FILE_MAX_CODES,
          &dictionary->n_codes, error) ||
      !read_count (object, "markersize", FID_LAYOUT_MIN_SQUARE,
          FID_LAYOUT_MAX_SQUARE, &width, error))
    return FALSE;

  dictionary->layout = fid_layout_get_square (width);
  dictionary->codes = codes = g_new (guint64, dictionary->n_codes);
  for (guint id = 0; id < dictionary->n_codes; id++)
    if (!read_code (object, id, width * width, &codes[id], error))
      return FALSE;
  return check_distinct (dictionary, error);
}

static void
set_name (FidDictionary *dictionary, const gchar *path)
{
  g_autofree gchar *base = g_filename_display_basename (path);
  gchar *dot = *base ? strchr (base + 1, '.') : NULL;
  const gchar *end;

  if (dot)
    *dot = '\0';
  g_strlcpy (dictionary->name, base, FID_NAME_SIZE);
  g_utf8_validate (dictionary->name, -1, &end);
  dictionary->name[end - dictionary->name] = '\0';
}

FidDictionary *
fid_dictionary_load (const gchar *path, GError **error)
{
  g_autoptr (JsonNode) root = fid_document_load (path, error);
  g_autoptr (FidDictionary) dictionary = g_new0 (FidDictionary, 1);

  if (!root || !read_dictionary (root, dictionary, error)) {
    g_prefix_error (error, "%s: ", path);
    return NULL;
  }
  set_name (dictionary, path);
  return g_steal_pointer (&dictionary);
}
