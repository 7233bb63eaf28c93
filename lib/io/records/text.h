/* A record's forms as text. */
#pragma once

#include "lib/model/record.h"

G_BEGIN_DECLS

/* Appends one line. */
void fid_record_write_json (const FidRecord *record, GString *out);

/* Append the header's line, and a line for each target. */
void fid_record_write_csv_header (GString *out);
void fid_record_write_csv (const FidRecord *record, GString *out);

/* Reads one JSON object. Clear @record afterwards, whatever the result. */
gboolean fid_record_parse (const gchar *text, FidRecord *record,
    GError **error);

G_END_DECLS
