/* Finds an object's members whatever their case and punctuation, and reads
 * their values. */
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

const FidFields *
fid_field_open (FidField field, FidFields *inner)
{
  if (!field.node || !JSON_NODE_HOLDS_OBJECT (field.node))
    return NULL;
  fid_fields_init (inner, json_node_get_object (field.node), NULL);
  return inner;
}

gboolean
fid_field_enter (FidField field, const gchar *names, FidFields *inner)
{
  return fid_field_open (field, inner) &&
      fid_fields_find (inner, names, NULL).node;
}

gboolean
fid_field_read_numbers (FidField field, FidNumbers *numbers, GError **error)
{
  if (!field.node)
    return TRUE;

  numbers->count = 0;
  return fid_numbers_append (numbers, field.node) ||
      fid_fail (error, FID_ERROR_INVALID,
          "\"%s\" holds something other than finite numbers", field.key);
}

gboolean
fid_field_read_optional (FidField field, guint count, gdouble *values,
    GError **error)
{
  FidNumbers numbers = { 0 };

  if (!field.node)
    return TRUE;
  if (!fid_field_read_numbers (field, &numbers, error))
    return FALSE;
  if (numbers.count == 0)
    return fid_fail (error, FID_ERROR_INVALID, "\"%s\" is empty", field.key);
  if (numbers.count != count)
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" holds %u numbers instead of %u", field.key, numbers.count,
        count);
  memcpy (values, numbers.values, count * sizeof *values);
  return TRUE;
}

gboolean
fid_field_read_matrix (FidField field, FidCamera *camera, GError **error)
{
  FidNumbers numbers = { .count = 9 };
  FidMat3 k;

  if (!field.node)
    return TRUE;
  if (!fid_field_read_optional (field, 9, numbers.values, error))
    return FALSE;

  memcpy (k.v, numbers.values, sizeof k.v);
  if (!fid_numbers_begin_with_matrix (&numbers))
    k = fid_mat3_transpose (k);
  memcpy (numbers.values, k.v, sizeof k.v);
  if (!fid_numbers_begin_with_matrix (&numbers))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" is not a camera matrix, which reads fx, skew, cx, 0, fy, cy, "
        "0, 0, 1",
        field.key);

  camera->fx = k.m[0][0];
  camera->skew = k.m[0][1];
  camera->cx = k.m[0][2];
  camera->fy = k.m[1][1];
  camera->cy = k.m[1][2];
  return TRUE;
}

gboolean
fid_fields_read_required (const FidFields *fields, const gchar *names,
    guint count, gdouble *values, GError **error)
{
  FidField field = fid_fields_find (fields, names, NULL);

  if (!field.node)
    return fid_fail (error, FID_ERROR_INVALID, "\"%.*s\" is missing",
        (gint) strcspn (names, " "), names);
  return fid_field_read_optional (field, count, values, error);
}

gboolean
fid_value_is_set (JsonNode *node)
{
  FidNumbers numbers = { 0 };

  node = fid_single_value (node);
  if (fid_numbers_append (&numbers, node))
    return !fid_numbers_end_at (&numbers, 0);
  if (fid_document_get_string (node))
    return g_ascii_strcasecmp (json_node_get_string (node), "none") != 0;
  if (JSON_NODE_HOLDS_OBJECT (node))
    return json_object_get_size (json_node_get_object (node)) > 0;
  if (json_node_get_value_type (node) == G_TYPE_BOOLEAN)
    return json_node_get_boolean (node);
  return !JSON_NODE_HOLDS_NULL (node);
}
