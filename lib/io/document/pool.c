/* A node takes a hundred times the bytes of its shortest text, so the size
 * limit alone would let a file take gigabytes. */
#include "lib/io/document/private.h"

#include <string.h>

/* Above what 16 MiB of points take, in the tersest form that a tool writes. */
#define MAX_TREE_SIZE (480 << 20)
/* Words this short share a node for each spelling. */
#define MAX_SHARED_LENGTH 4

void
fid_node_pool_clear (FidNodePool *pool)
{
  g_clear_pointer (&pool->words, g_hash_table_unref);
  g_clear_pointer (&pool->empty_list, json_node_unref);
  g_clear_pointer (&pool->empty_mapping, json_node_unref);
}

JsonNode *
fid_node_pool_word (FidNodePool *pool, const gchar *text)
{
  if (!pool->words)
    pool->words = g_hash_table_new_full (g_str_hash, g_str_equal, g_free,
        (GDestroyNotify) json_node_unref);

  gboolean is_short = strlen (text) <= MAX_SHARED_LENGTH;
  JsonNode *node = is_short ? g_hash_table_lookup (pool->words, text) : NULL;
  if (node)
    return json_node_ref (node);

  node = fid_document_scalar_new (text);
  pool->size += FID_NODE_SCALAR_SIZE;
  if (is_short)
    g_hash_table_insert (pool->words, g_strdup (text), json_node_ref (node));
  return node;
}

static JsonNode *
share (JsonNode **shared, JsonNode *node)
{
  if (*shared)
    json_node_unref (node);
  else
    *shared = node;
  return json_node_ref (*shared);
}

JsonNode *
fid_node_pool_keep (FidNodePool *pool, JsonNode *node)
{
  if (JSON_NODE_HOLDS_OBJECT (node)) {
    gsize n_members = json_object_get_size (json_node_get_object (node));

    if (n_members == 0)
      return share (&pool->empty_mapping, node);
    pool->size += FID_NODE_MAPPING_SIZE + n_members * FID_NODE_MEMBER_SIZE;
  } else if (JSON_NODE_HOLDS_ARRAY (node)) {
    if (json_array_get_length (json_node_get_array (node)) == 0)
      return share (&pool->empty_list, node);
    pool->size += FID_NODE_LIST_SIZE;
  } else {
    pool->size += FID_NODE_SCALAR_SIZE;
  }
  return node;
}

gboolean
fid_node_pool_check (const FidNodePool *pool, gsize line, GError **error)
{
  return pool->size <= MAX_TREE_SIZE ||
      fid_fail (error, FID_ERROR_TOO_LARGE,
          "line %" G_GSIZE_FORMAT
          ": so many values take more than the limit of %d MiB of memory; "
          "remove the fields that are not needed",
          line, MAX_TREE_SIZE >> 20);
}
