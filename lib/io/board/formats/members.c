/* The values in a board's file. */
#include "lib/io/board/formats/formats.h"

JsonNode *
fid_member (JsonNode *node, const gchar *name)
{
  JsonObjectIter members;
  const gchar *key;
  JsonNode *value;

  if (!node || !JSON_NODE_HOLDS_OBJECT (node))
    return NULL;

  json_object_iter_init (&members, json_node_get_object (node));
  while (json_object_iter_next (&members, &key, &value))
    if (g_ascii_strcasecmp (key, name) == 0 && !JSON_NODE_HOLDS_NULL (value))
      return value;
  return NULL;
}

gboolean
fid_member_get_number (JsonNode *node, const gchar *name, gdouble *number,
    GError **error)
{
  JsonNode *value = fid_member (node, name);

  return fid_document_get_number (value, number) ||
      fid_fail (error, FID_ERROR_INVALID, "\"%s\" is %s", name,
          value ? "not a finite number" : "missing");
}

gboolean
fid_member_get_components (JsonNode *node, const gchar *names, gdouble *values,
    GError **error)
{
  for (gint i = 0; names[i]; i++)
    if (!fid_member_get_number (node, (gchar[]){ names[i], '\0' }, &values[i],
            error))
      return FALSE;
  return TRUE;
}

gboolean
fid_member_read_text (FidBoard *board, JsonNode *node, const gchar *name,
    gboolean (*set) (FidBoard *, const gchar *, GError **), GError **error)
{
  JsonNode *value = fid_member (node, name);
  const gchar *text = fid_document_get_string (value);
  gchar digits[G_ASCII_DTOSTR_BUF_SIZE];
  gdouble number;

  if (!value)
    return TRUE;
  if (!text && fid_document_get_number (value, &number))
    text = g_ascii_formatd (digits, sizeof (digits), "%.15g", number);
  if (!text)
    return fid_fail (error, FID_ERROR_INVALID, "\"%s\" is not text", name);
  return set (board, text, error);
}

static JsonArray *
get_array (JsonNode *node, guint length)
{
  JsonArray *array =
      node && JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;

  return array && json_array_get_length (array) == length ? array : NULL;
}

static gboolean
get_numbers (JsonNode *node, guint count, gdouble *values)
{
  JsonArray *list = get_array (node, count);

  for (guint i = 0; list && i < count; i++)
    if (!fid_document_get_number (json_array_get_element (list, i), &values[i]))
      return FALSE;
  return list != NULL;
}

gboolean
fid_member_get_numbers (JsonNode *node, const gchar *name, guint count,
    gdouble *values, GError **error)
{
  return get_numbers (fid_member (node, name), count, values) ||
      fid_fail (error, FID_ERROR_INVALID,
          "\"%s\" must be a list of %u finite numbers", name, count);
}

gboolean
fid_member_get_corners (JsonNode *entry, FidVec3 corners[4], GError **error)
{
  JsonArray *list = get_array (fid_member (entry, "corners"), 4);

  for (gint i = 0; i < 4; i++)
    if (!list ||
        !get_numbers (json_array_get_element (list, i), 3, corners[i].v))
      return fid_fail (error, FID_ERROR_INVALID,
          "\"corners\" must be four lists of three finite numbers");
  return TRUE;
}

gboolean
fid_member_read_entries (gpointer data, JsonNode *node, const gchar *name,
    FidEntryReader read, GError **error)
{
  JsonNode *list = fid_member (node, name);
  JsonArray *entries;

  if (!list || !JSON_NODE_HOLDS_ARRAY (list))
    return fid_fail (error, FID_ERROR_INVALID, "\"%s\" is not a list", name);

  entries = json_node_get_array (list);
  for (guint i = 0; i < json_array_get_length (entries); i++) {
    if (!read (data, json_array_get_element (entries, i), error)) {
      g_prefix_error (error, "%s[%u]: ", name, i);
      return FALSE;
    }
  }
  return TRUE;
}
