/* Reads a whole file of records, in either form. */
#pragma once

#include "lib/model/record.h"

G_BEGIN_DECLS

typedef void (*FidRecordFunc) (const FidRecord *record, gpointer data);

/* By its name, or by the start that our own files have. */
gboolean fid_record_file_recognize (const gchar *path);

/* Calls @func for each record. Of CSV, only the times and the motions are read.
 * @cut_line is the line of a last record that was cut short, or 0. Errors give
 * the line, and do not name the file. */
gboolean fid_record_file_read (const gchar *path, FidRecordFunc func,
    gpointer data, guint64 *cut_line, GError **error);

/* The same for the text of a CSV file, which a spreadsheet may have saved. */
gboolean fid_record_parse_csv (const gchar *text, FidRecordFunc func,
    gpointer data, guint64 *cut_line, GError **error);

G_END_DECLS
