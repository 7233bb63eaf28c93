/* Finds an object's members whatever their case and punctuation. */
#include "lib/io/calibration/private.h"

#include <string.h>

gchar *
fid_fields_fold_name (const gchar *name)
{
  GString *folded = g_string_new (NULL);

  for (; *name; name++)
    if (g_ascii_isalnum (*name) || (guchar) *name >= 0x80)
      g_string_append_c (folded, g_ascii_tolower (*name));
  return g_string_free (folded, FALSE);
}

static void
add_key (JsonObject *object, const gchar *key, JsonNode *node, gpointer keys)
{
  g_autofree gchar *name = fid_fields_fold_name (key);
  const gchar *rival = g_hash_table_lookup (keys, name);

  /* The matrix "K" counts for more than a number "k". */
  if (!JSON_NODE_HOLDS_NULL (node) &&
      (!rival ||
          (!JSON_NODE_HOLDS_VALUE (node) &&
              JSON_NODE_HOLDS_VALUE (json_object_get_member (object, rival)))))
    g_hash_table_insert (keys, g_steal_pointer (&name), (gpointer) key);
}

void
fid_fields_init (FidFields *fields, JsonObject *object, const FidFields *outer)
{
  *fields = (FidFields){ .keys = g_hash_table_new_full (g_str_hash, g_str_equal,
                             g_free, NULL),
    .object = object,
    .prefix = "",
    .suffix = "",
    .outer = outer };
  json_object_foreach_member (object, add_key, fields->keys);
}

void
fid_fields_clear (FidFields *fields)
{
  g_clear_pointer (&fields->keys, g_hash_table_unref);
}

FidField
fid_fields_find (const FidFields *fields, const gchar *names,
    gboolean (*test) (JsonNode *node))
{
  while (*names) {
    gint length = (gint) strcspn (names, " ");
    gchar name[128];

    g_snprintf (name, sizeof name, "%s%.*s%s", fields->prefix, length, names,
        fields->suffix);
    const gchar *key = g_hash_table_lookup (fields->keys, name);
    JsonNode *node = key ? json_object_get_member (fields->object, key) : NULL;

    if (node && (!test || test (node)))
      return (FidField){ key, node };
    names += length + (names[length] == ' ');
  }
  return (FidField){ NULL, NULL };
}

JsonNode *
fid_single_value (JsonNode *node)
{
  if (node && JSON_NODE_HOLDS_ARRAY (node) &&
      json_array_get_length (json_node_get_array (node)) == 1)
    return json_array_get_element (json_node_get_array (node), 0);
  return node;
}
