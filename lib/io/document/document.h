/* Users' files, however they were saved, as text or as one kind of tree. */
#pragma once

#include <json-glib/json-glib.h>

G_BEGIN_DECLS

#define FID_DOCUMENT_MAX_SIZE (16 << 20)
#define FID_DOCUMENT_MAX_DEPTH 64

/* Errors give the cause and, where there is one, the line. They do not name the
 * file, which the caller prefixes once. */

/* The whole of a file that is within the size limit, unpacked if gzipped. */
GBytes *fid_document_read (const gchar *path, GError **error);

/* UTF-8 with plain line feeds and no byte-order mark, from UTF-8, UTF-16 or
 * UTF-32. Bytes of a legacy code page become U+FFFD; no-break spaces, and
 * control characters other than tabs, become spaces. */
gchar *fid_document_decode (GBytes *bytes, GError **error);

/* Parses JSON, YAML or XML, known by content. The root may be of any type.
 * Nodes may be shared, so the tree is for reading only. Of a repeated key the
 * first counts. Numbers may be NaN or infinite; digits that an integer would
 * not give back (leading zeros, more than 64 bits) stay strings. In XML, an
 * element with one value is that value, not a list of one, and repeated
 * mappings are kept as "name#2" and so on. */
JsonNode *fid_document_parse (const gchar *text, GError **error);

/* The three steps in one. */
JsonNode *fid_document_load (const gchar *path, GError **error);

/* Whether all of @text is one decimal number, in any locale. NaN and infinity,
 * as YAML, Python and OpenCV spell them, count as numbers. */
gboolean fid_document_parse_number (const gchar *text, gdouble *number);

/* Whether @node, which may be NULL, is a finite number, quoted or not. */
gboolean fid_document_get_number (JsonNode *node, gdouble *number);

/* NULL unless @node, which may be NULL, is a string. */
const gchar *fid_document_get_string (JsonNode *node);

G_END_DECLS
