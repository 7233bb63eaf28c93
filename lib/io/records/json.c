/* Writes records as JSON. JSON-GLib's generator would build a tree of a few
 * hundred nodes a marker, and prints 17 digits where fewer do. */
#include "lib/io/records/fields.h"
#include "lib/io/records/text.h"

static void
append_string (GString *out, const gchar *text)
{
  g_string_append_c (out, '"');
  for (; *text; text++) {
    if (*text == '"' || *text == '\\')
      g_string_append_c (out, '\\');
    if ((guchar) *text < ' ')
      g_string_append_printf (out, "\\u%04x", *text);
    else
      g_string_append_c (out, *text);
  }
  g_string_append_c (out, '"');
}

/* Writes what comes before a value, and returns the text to append that to. */
static GString *
start_value (FidRecordVisitor *visitor, const gchar *key)
{
  FidJsonWriter *writer = (FidJsonWriter *) visitor;

  if (writer->comma_due)
    g_string_append (writer->out, ", ");
  writer->comma_due = TRUE;
  if (key) {
    append_string (writer->out, key);
    g_string_append (writer->out, ": ");
  }
  return writer->out;
}

static void
write_begin (FidRecordVisitor *visitor, const gchar *key, FidContainer kind)
{
  GString *out = start_value (visitor, key);

  g_string_append_c (out, kind == FID_CONTAINER_LIST ? '[' : '{');
  ((FidJsonWriter *) visitor)->comma_due = FALSE;
}

static void
write_end (FidRecordVisitor *visitor, FidContainer kind)
{
  FidJsonWriter *writer = (FidJsonWriter *) visitor;

  g_string_append_c (writer->out, kind == FID_CONTAINER_LIST ? ']' : '}');
  writer->comma_due = TRUE;
}

static void
write_null (FidRecordVisitor *visitor, const gchar *key)
{
  g_string_append (start_value (visitor, key), "null");
}

static void
write_flag (FidRecordVisitor *visitor, const gchar *key, gboolean flag)
{
  g_string_append (start_value (visitor, key), flag ? "true" : "false");
}

static void
write_count (FidRecordVisitor *visitor, const gchar *key, guint64 count)
{
  g_string_append_printf (start_value (visitor, key), "%" G_GUINT64_FORMAT,
      count);
}

static void
write_number (FidRecordVisitor *visitor, const gchar *key, gdouble number)
{
  fid_append_number (start_value (visitor, key), number);
}

static void
write_time (FidRecordVisitor *visitor, const gchar *key, guint64 nanoseconds)
{
  fid_append_seconds (start_value (visitor, key), nanoseconds);
}

static void
write_text (FidRecordVisitor *visitor, const gchar *key, const gchar *text)
{
  append_string (start_value (visitor, key), text);
}

FidJsonWriter
fid_json_writer (GString *out)
{
  return (
      FidJsonWriter){ { write_begin, write_end, write_null, write_flag,
                          write_count, write_number, write_time, write_text },
    out };
}

void
fid_record_write_json (const FidRecord *record, GString *out)
{
  FidJsonWriter writer = fid_json_writer (out);

  fid_record_visit (record, &writer.visitor);
  g_string_append_c (out, '\n');
}
