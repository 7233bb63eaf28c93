/* Users' files, however they were saved, as text or as one kind of tree. */
#pragma once

#include <json-glib/json-glib.h>

G_BEGIN_DECLS

#define FID_DOCUMENT_MAX_SIZE (16 << 20)
#define FID_DOCUMENT_MAX_DEPTH 64

/* Errors give the cause and, where there is one, the line. They do not name the
 * file, which the caller prefixes once. */

/* The whole of a file that is within the size limit. */
GBytes *fid_document_read (const gchar *path, GError **error);

/* UTF-8 with plain line feeds and no byte-order mark. */
gchar *fid_document_decode (GBytes *bytes, GError **error);

/* Parses JSON, YAML or XML, known by content. */
JsonNode *fid_document_parse (const gchar *text, GError **error);

/* The three steps in one. */
JsonNode *fid_document_load (const gchar *path, GError **error);

G_END_DECLS
