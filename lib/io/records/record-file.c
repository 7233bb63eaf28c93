#include "lib/io/records/record-file.h"

#include "lib/io/document/document.h"
#include "lib/io/file.h"
#include "lib/io/records/reader.h"

#include <glib/gstdio.h>
#include <string.h>

#define CHUNK_SIZE (1 << 16)

static gboolean
starts_as_ours (const gchar *path)
{
  FILE *file = g_fopen (path, "rbe");
  gchar start[16] = "";
  gboolean whole = file && fread (start, sizeof (start) - 1, 1, file) == 1;

  if (file)
    (void) fclose (file);
  return whole &&
      (g_str_has_prefix (start, "frame,time_s,") ||
          g_str_has_prefix (start, "{\"frame\": "));
}

gboolean
fid_record_file_recognize (const gchar *path)
{
  static const gchar *const extensions[] = { "csv", "tsv", "json", "jsonl",
    "ndjson" };

  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return FALSE;
  for (guint i = 0; i < G_N_ELEMENTS (extensions); i++)
    if (fid_path_has_extension (path, extensions[i]))
      return TRUE;
  return starts_as_ours (path);
}

/* In any encoding, the first printable character tells. */
static gboolean
is_json (const guint8 *bytes, gsize size)
{
  for (gsize i = 0; i < size; i++)
    if (g_ascii_isgraph (bytes[i]))
      return bytes[i] == '{' || bytes[i] == '[';
  return TRUE;
}

static gboolean
read_json (const guint8 *bytes, gsize size, FidRecordFunc func, gpointer data,
    guint64 *cut_line, GError **error)
{
  g_autoptr (FidRecordReader) reader = fid_record_reader_new ();
  g_autoptr (GError) failure = NULL;
  FidRecord record;

  for (gsize done = 0; done < size && !failure; done += CHUNK_SIZE) {
    fid_record_reader_feed (reader, bytes + done,
        MIN (size - done, CHUNK_SIZE));
    while (fid_record_reader_next (reader, &record, &failure)) {
      func (&record, data);
      fid_record_clear (&record);
    }
  }
  if (!failure)
    return fid_record_reader_finish (reader, cut_line, error);
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

gboolean
fid_record_file_read (const gchar *path, FidRecordFunc func, gpointer data,
    guint64 *cut_line, GError **error)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, error);
  g_autoptr (GBytes) bytes = file ? g_mapped_file_get_bytes (file) : NULL;
  g_autofree gchar *text = NULL;
  const guint8 *start;
  gsize size;

  *cut_line = 0;
  if (!bytes)
    return FALSE;

  start = g_bytes_get_data (bytes, &size);
  if (is_json (start, size))
    return read_json (start, size, func, data, cut_line, error);
  text = fid_document_decode (bytes, error);
  return text && fid_record_parse_csv (text, func, data, cut_line, error);
}
