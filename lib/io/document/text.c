/* From a file to bytes, and from bytes to text. */
#include "lib/io/document/private.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <math.h>
#include <string.h>

#define CHUNK_SIZE 16384
/* Binary formats have a zero this early. A later one is a stray byte. */
#define SNIFFED_SIZE 64
#define REPLACEMENT_CHARACTER 0xFFFD
#define BYTE_ORDER_MARK 0xFEFF
#define NO_BREAK_SPACE 0xA0
#define MINUS_SIGN 0x2212

static void
set_too_large (const gchar *verb, GError **error)
{
  g_set_error (error, FID_ERROR, FID_ERROR_TOO_LARGE,
      "%s more than the limit of %" G_GSIZE_FORMAT " MiB", verb,
      (gsize) FID_DOCUMENT_MAX_SIZE >> 20);
}

/* Fails as soon as the result would be too large. */
static GBytes *
gunzip (GBytes *packed, GError **error)
{
  g_autoptr (GZlibDecompressor) zlib =
      g_zlib_decompressor_new (G_ZLIB_COMPRESSOR_FORMAT_GZIP);
  g_autoptr (GByteArray) result = g_byte_array_new ();
  gsize left;
  const guint8 *input = g_bytes_get_data (packed, &left);
  GConverterResult state = G_CONVERTER_CONVERTED;

  while (state != G_CONVERTER_FINISHED) {
    guint8 chunk[CHUNK_SIZE];
    gsize read, written;

    state = g_converter_convert (G_CONVERTER (zlib), input, left, chunk,
        sizeof chunk, G_CONVERTER_INPUT_AT_END, &read, &written, NULL);
    if (state == G_CONVERTER_ERROR) {
      g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
          "the compressed data is damaged");
      return NULL;
    }
    if (result->len + written > FID_DOCUMENT_MAX_SIZE) {
      set_too_large ("it unpacks to", error);
      return NULL;
    }
    g_byte_array_append (result, chunk, (guint) written);
    input += read;
    left -= read;
  }
  return g_byte_array_free_to_bytes (g_steal_pointer (&result));
}

/* Counts as it reads, because pipes and devices have no size to ask for. */
static GBytes *
read_stream (FILE *file, GError **error)
{
  g_autoptr (GByteArray) content = g_byte_array_new ();

  while (!feof (file)) {
    guint8 chunk[CHUNK_SIZE];
    gsize size = fread (chunk, 1, sizeof chunk, file);

    if (ferror (file)) {
      g_set_error_literal (error, FID_ERROR, FID_ERROR_FAILED,
          g_strerror (errno));
      return NULL;
    }
    if (content->len + size > FID_DOCUMENT_MAX_SIZE) {
      set_too_large ("the file holds", error);
      return NULL;
    }
    g_byte_array_append (content, chunk, (guint) size);
  }
  return g_byte_array_free_to_bytes (g_steal_pointer (&content));
}

GBytes *
fid_document_read (const gchar *path, GError **error)
{
  FILE *file = g_fopen (path, "rbe");
  if (!file) {
    g_set_error_literal (error, FID_ERROR, FID_ERROR_FAILED,
        g_strerror (errno));
    return NULL;
  }
  g_autoptr (GBytes) content = read_stream (file, error);
  (void) fclose (file);

  if (content && g_bytes_get_size (content) > 2 &&
      memcmp (g_bytes_get_data (content, NULL), "\x1f\x8b", 2) == 0)
    return gunzip (content, error);
  return g_steal_pointer (&content);
}

/* The encoding of wide text, or NULL. Every format begins with a byte-order
 * mark or an ASCII character, whose zero bytes tell the encodings apart
 * (YAML 1.2, section 5.2). */
static const gchar *
wide_encoding (const guint8 *data, gsize size)
{
  if (size < 2)
    return NULL;
  gboolean little =
      (data[0] == 0xFF && data[1] == 0xFE) || (data[0] != 0 && data[1] == 0);
  gboolean big =
      (data[0] == 0xFE && data[1] == 0xFF) || (data[0] == 0 && data[1] != 0);

  if (size >= 4 && data[0] == 0 && data[1] == 0 && data[3] != 0)
    return "UTF-32BE";
  if (size >= 4 && little && data[2] == 0 && data[3] == 0)
    return "UTF-32LE";
  if (little)
    return "UTF-16LE";
  return big ? "UTF-16BE" : NULL;
}

static gboolean
reads_as_space (gunichar c)
{
  if (c == '\t' || c == '\n')
    return FALSE;
  /* YAML would break lines at U+2028 and U+2029, and refuses U+FFFE and U+FFFF.
   */
  return g_unichar_iscntrl (c) || c == NO_BREAK_SPACE || c == 0x2028 ||
      c == 0x2029 || c == 0xFFFE || c == 0xFFFF;
}

static gchar *
clean_utf8 (const gchar *text, gsize size)
{
  GString *clean = g_string_sized_new (size);

  for (const gchar *p = text, *end = text + size; p < end;) {
    gunichar c = *p ? g_utf8_get_char_validated (p, end - p) : ' ';
    gboolean valid = g_unichar_validate (c);

    p = valid ? g_utf8_next_char (p) : p + 1;
    if (!valid)
      c = REPLACEMENT_CHARACTER;
    else if (c == BYTE_ORDER_MARK || (c == '\r' && p < end && *p == '\n'))
      continue;
    else if (c == '\r')
      c = '\n';
    else if (c == MINUS_SIGN)
      c = '-';
    else if (reads_as_space (c))
      c = ' ';
    g_string_append_unichar (clean, c);
  }
  return g_string_free (clean, FALSE);
}

/* Text copied from a web page or a chat may have kept its Markdown fences. */
static gchar *
blank_fences (gchar *text)
{
  gchar *opening = text + strspn (text, " \t\n");

  if (strncmp (opening, "```", 3) == 0) {
    memset (opening, ' ', strcspn (opening, "\n"));

    gchar *closing = g_strrstr (opening, "```");
    if (closing)
      *closing = '\0';
  }
  return text;
}

gchar *
fid_document_decode (GBytes *bytes, GError **error)
{
  gsize size;
  const void *data = g_bytes_get_data (bytes, &size);
  const gchar *encoding = wide_encoding (data, size);
  g_autofree gchar *converted = NULL;
  const gchar *text = size > 0 ? data : "";

  if (encoding) {
    converted =
        g_convert (data, (gssize) size, "UTF-8", encoding, NULL, &size, NULL);
    text = converted;
  }
  /* Programs that write a whole buffer leave zeros at the end. */
  while (text && size > 0 && text[size - 1] == '\0')
    size--;
  if (!text || memchr (text, '\0', MIN (size, SNIFFED_SIZE))) {
    g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
        "it holds binary data, not text");
    return NULL;
  }
  return blank_fences (clean_utf8 (text, size));
}

gboolean
fid_document_parse_number (const gchar *text, gdouble *number)
{
  const gchar *digits = text + (*text == '-' || *text == '+');
  const gchar *word = digits + (*digits == '.');
  gchar *end;

  if (g_ascii_strcasecmp (word, "nan") == 0) {
    *number = NAN;
    return TRUE;
  }
  if (g_ascii_strcasecmp (word, "inf") == 0 ||
      g_ascii_strcasecmp (word, "infinity") == 0) {
    *number = *text == '-' ? -INFINITY : INFINITY;
    return TRUE;
  }
  if (!g_ascii_isdigit (*word) || strpbrk (word, "xX"))
    return FALSE;
  *number = g_ascii_strtod (text, &end);
  return *end == '\0';
}
