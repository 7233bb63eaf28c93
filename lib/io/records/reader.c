#include "lib/io/records/reader.h"

#include "lib/base/error.h"
#include "lib/io/document/document.h"
#include "lib/io/records/text.h"

#include <string.h>

#define BYTE_ORDER_MARK 0xfeff
#define REPLACEMENT 0xfffd

struct _FidRecordReader
{
  GByteArray *input;
  gsize position;
  guint unit_size; /* bytes a code unit; 0 until the first four are seen */
  gboolean big_endian;
  gunichar high_surrogate;

  guint64 line;
  gunichar previous;

  GString *text; /* the record so far, as UTF-8 */
  guint64 first_line;
  guint depth;
  gboolean in_string;
  gboolean escaped;
};

FidRecordReader *
fid_record_reader_new (void)
{
  FidRecordReader *reader = g_new0 (FidRecordReader, 1);

  reader->input = g_byte_array_new ();
  reader->text = g_string_new (NULL);
  reader->line = 1;
  return reader;
}

void
fid_record_reader_free (FidRecordReader *reader)
{
  g_byte_array_unref (reader->input);
  g_string_free (reader->text, TRUE);
  g_free (reader);
}

/* JSON starts with ASCII, so a mark or the zero bytes tell the encoding. */
static void
detect_encoding (FidRecordReader *reader)
{
  const guint8 *b = reader->input->data;

  reader->big_endian = b[0] == 0 || (b[0] == 0xfe && b[1] == 0xff);
  if ((b[0] == 0 && b[1] == 0) || (b[2] == 0 && b[3] == 0))
    reader->unit_size = 4;
  else if (reader->big_endian || b[1] == 0 || (b[0] == 0xff && b[1] == 0xfe))
    reader->unit_size = 2;
  else
    reader->unit_size = 1;
}

void
fid_record_reader_feed (FidRecordReader *reader, const guint8 *bytes,
    gsize size)
{
  g_byte_array_remove_range (reader->input, 0, reader->position);
  g_byte_array_append (reader->input, bytes, size);
  reader->position = 0;
  if (reader->unit_size == 0 && reader->input->len >= 4)
    detect_encoding (reader);
}

static gboolean
next_unit (FidRecordReader *reader, gunichar *unit)
{
  guint size = reader->unit_size;

  if (size == 0 || reader->input->len - reader->position < size)
    return FALSE;

  *unit = 0;
  for (guint i = 0; i < size; i++)
    *unit = *unit << 8 |
        reader->input
            ->data[reader->position + (reader->big_endian ? i : size - 1 - i)];
  reader->position += size;
  return TRUE;
}

static void
append_unit (FidRecordReader *reader, gunichar unit)
{
  gunichar high = reader->high_surrogate;

  reader->high_surrogate = 0;
  if (reader->unit_size == 1)
    g_string_append_c (reader->text, unit ? unit : ' ');
  else if (unit >= 0xd800 && unit < 0xdc00)
    reader->high_surrogate = unit;
  else if (high && unit >= 0xdc00 && unit < 0xe000)
    g_string_append_unichar (reader->text,
        0x10000 + ((high - 0xd800) << 10) + (unit - 0xdc00));
  else
    g_string_append_unichar (reader->text,
        unit && g_unichar_validate (unit) ? unit : REPLACEMENT);
}

static gboolean
is_line_end (gunichar unit)
{
  return unit == '\n' || unit == '\r';
}

/* What may stand between records: white space, a list's punctuation, the marks
 * of files that were joined, and the zeros that a power cut leaves. */
static gboolean
is_filler (const FidRecordReader *reader, gunichar unit)
{
  const gchar *filler = reader->unit_size == 1
      ? " \t\r\n[],\x1a\x1e\xef\xbb\xbf"
      : " \t\r\n[],\x1a\x1e";

  return unit == BYTE_ORDER_MARK || (unit < 256 && strchr (filler, unit));
}

static gboolean
fail_unfinished (GError **error)
{
  return fid_fail (error, FID_ERROR_INVALID,
      "the record is not valid JSON: a bracket or a quote is not closed");
}

/* Follows the nesting, so as to know where the record ends. */
static gboolean
scan (FidRecordReader *reader, gunichar unit, GError **error)
{
  if (reader->in_string) {
    reader->in_string = reader->escaped || unit != '"';
    reader->escaped = !reader->escaped && unit == '\\';
    return !is_line_end (unit) || fail_unfinished (error);
  }

  /* A record that is spread over lines indents its inner objects. */
  if (unit == '{' && reader->depth > 0 && is_line_end (reader->previous))
    return fail_unfinished (error);

  if (unit == '"')
    reader->in_string = TRUE;
  else if (unit == '}' || unit == ']')
    reader->depth--;
  else if ((unit == '{' || unit == '[') &&
      ++reader->depth > FID_DOCUMENT_MAX_DEPTH)
    return fid_fail (error, FID_ERROR_TOO_LARGE,
        "nested deeper than the limit of %d levels", FID_DOCUMENT_MAX_DEPTH);
  return TRUE;
}

static gboolean
take_unit (FidRecordReader *reader, gunichar unit, GError **error)
{
  if (reader->depth == 0) {
    if (is_filler (reader, unit))
      return TRUE;
    reader->first_line = reader->line;
    if (unit != '{')
      return fid_fail (error, FID_ERROR_INVALID,
          "expected a JSON object, as poseexport writes them with format=json");
  }
  if (reader->text->len >= FID_DOCUMENT_MAX_SIZE)
    return fid_fail (error, FID_ERROR_TOO_LARGE,
        "the record is larger than the limit of %d MiB",
        FID_DOCUMENT_MAX_SIZE >> 20);

  if (!scan (reader, unit, error))
    return FALSE;
  append_unit (reader, unit);
  return TRUE;
}

static gboolean
parse (FidRecordReader *reader, FidRecord *record, GError **error)
{
  g_autofree gchar *text =
      g_utf8_make_valid (reader->text->str, reader->text->len);

  g_string_truncate (reader->text, 0);
  if (fid_record_parse (text, record, error))
    return TRUE;
  fid_record_clear (record);
  return FALSE;
}

static gboolean
fail_at_line (const FidRecordReader *reader, GError **error)
{
  g_prefix_error (error, "line %" G_GUINT64_FORMAT ": ", reader->first_line);
  return FALSE;
}

gboolean
fid_record_reader_next (FidRecordReader *reader, FidRecord *record,
    GError **error)
{
  gunichar unit;

  while (next_unit (reader, &unit)) {
    if (!take_unit (reader, unit, error))
      return fail_at_line (reader, error);

    if (unit == '\r' || (unit == '\n' && reader->previous != '\r'))
      reader->line++;
    reader->previous = unit;

    if (reader->depth == 0 && reader->text->len > 0)
      return parse (reader, record, error) || fail_at_line (reader, error);
  }
  return FALSE;
}

/* A logger that is killed leaves no line end. */
gboolean
fid_record_reader_finish (FidRecordReader *reader, guint64 *cut_line,
    GError **error)
{
  *cut_line = 0;
  if (reader->depth > 0 && is_line_end (reader->previous))
    return fail_unfinished (error) || fail_at_line (reader, error);

  if (reader->depth > 0)
    *cut_line = reader->first_line;
  else if (reader->unit_size == 0 && reader->input->len > 0 &&
      memchr (reader->input->data, '{', reader->input->len))
    *cut_line = 1;
  return TRUE;
}
