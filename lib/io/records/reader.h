/* Cuts a stream of bytes into records, in bounded memory.
 *
 * The stream is UTF-8, UTF-16 or UTF-32. Records are JSON objects, one a line
 * or indented over several, on their own or in one list. */
#pragma once

#include "lib/model/record.h"

G_BEGIN_DECLS

typedef struct _FidRecordReader FidRecordReader;

FidRecordReader *fid_record_reader_new (void);
void fid_record_reader_free (FidRecordReader *reader);

void fid_record_reader_feed (FidRecordReader *reader, const guint8 *bytes,
    gsize size);

/* TRUE with the next record, which the caller clears. FALSE when more bytes are
 * needed, or with an error that gives the line. */
gboolean fid_record_reader_next (FidRecordReader *reader, FidRecord *record,
    GError **error);

/* For the end of the stream. FALSE if it ends in a malformed record. Otherwise
 * @cut_line is the line of a record that was cut short, or 0. */
gboolean fid_record_reader_finish (FidRecordReader *reader, guint64 *cut_line,
    GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidRecordReader, fid_record_reader_free)

G_END_DECLS
