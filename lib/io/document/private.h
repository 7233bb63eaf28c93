/* What the readers behind document.h share. */
#pragma once

#include "lib/base/error.h"
#include "lib/io/document/document.h"

G_BEGIN_DECLS

/* The value of an unquoted word: null, a boolean, a number, or else the text
 * itself. */
JsonNode *fid_document_scalar_new (const gchar *text);

/* Bytes that JSON-GLib takes, roughly. */
enum
{
  FID_NODE_SCALAR_SIZE = 110,
  FID_NODE_LIST_SIZE = 130,
  FID_NODE_MAPPING_SIZE = 300,
  FID_NODE_MEMBER_SIZE = 90,
};

/* Shares the commonest nodes of a tree, and counts the memory of the rest. It
 * starts as zeros. */
typedef struct
{
  gsize size;
  GHashTable *words;
  JsonNode *empty_list, *empty_mapping;
} FidNodePool;

void fid_node_pool_clear (FidNodePool *pool);

/* As fid_document_scalar_new(). */
JsonNode *fid_node_pool_word (FidNodePool *pool, const gchar *text);

/* Takes a @node that is complete, and gives it or an equal one back. */
JsonNode *fid_node_pool_keep (FidNodePool *pool, JsonNode *node);

gboolean fid_node_pool_check (const FidNodePool *pool, gsize line,
    GError **error);

/* Sets @error to "line N: ...", and returns FALSE. */
gboolean fid_document_fail (GError **error, gsize line, const gchar *format,
    ...) G_GNUC_PRINTF (3, 4);
gboolean fid_document_fail_too_deep (GError **error, gsize line);

/* Rewrites the dialects of YAML and JSON that tools write as standard YAML,
 * line for line. */
gchar *fid_document_standardize (const gchar *text);

JsonNode *fid_document_parse_yaml (const gchar *text, GError **error);
JsonNode *fid_document_parse_xml (const gchar *text, GError **error);

G_END_DECLS
