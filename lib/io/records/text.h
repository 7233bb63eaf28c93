/* A record's forms as text. */
#pragma once

#include "lib/io/records/visitor.h"

G_BEGIN_DECLS

typedef struct
{
  FidRecordVisitor visitor;
  GString *out;
  gboolean comma_due;
} FidJsonWriter;

/* A visitor that appends what it is shown to @out. */
FidJsonWriter fid_json_writer (GString *out);

/* Appends one line. */
void fid_record_write_json (const FidRecord *record, GString *out);

/* Append the header's line, and a line for each target. */
void fid_record_write_csv_header (GString *out);
void fid_record_write_csv (const FidRecord *record, GString *out);

/* Reads one JSON object. Clear @record afterwards, whatever the result. */
gboolean fid_record_parse (const gchar *text, FidRecord *record,
    GError **error);

G_END_DECLS
