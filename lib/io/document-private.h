/* What the readers behind document.h share. */
#pragma once

#include "lib/base/error.h"
#include "lib/io/document.h"

G_BEGIN_DECLS

/* Fails as soon as the result would exceed @limit bytes. */
GBytes *fid_document_inflate (GBytes *packed, GZlibCompressorFormat format,
    gsize limit, GError **error);

/* The value of an unquoted word: null, a boolean, a number, or else the text
 * itself. */
JsonNode *fid_document_scalar_new (const gchar *text);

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
