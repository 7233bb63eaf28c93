/* NumPy's .npy arrays, and its .npz archives of them. */
#include "lib/io/calibration/private.h"

#include <string.h>

#define NPY_VERSION 6
#define NPY_HEADER_LENGTH 8

/* No part of a camera is larger, so larger members are never unpacked. */
#define MAX_MEMBER_SIZE 4096

/* Offsets in the records of a ZIP file (PKWARE's APPNOTE, section 4.3). */
enum
{
  END_N_ENTRIES = 10,
  END_DIRECTORY = 16,
  END_SIZE = 22,

  ENTRY_METHOD = 10,
  ENTRY_PACKED_SIZE = 20,
  ENTRY_NAME_LENGTH = 28,
  ENTRY_EXTRA_LENGTH = 30,
  ENTRY_COMMENT_LENGTH = 32,
  ENTRY_LOCAL_HEADER = 42,
  ENTRY_SIZE = 46,

  LOCAL_NAME_LENGTH = 26,
  LOCAL_EXTRA_LENGTH = 28,
  LOCAL_SIZE = 30,
};

/* A little-endian integer; bytes past the end count as zero. */
static gsize
read_integer (GBytes *bytes, gsize offset, guint width)
{
  const guint8 *data = g_bytes_get_region (bytes, 1, offset, width);
  gsize value = 0;

  for (guint i = width; data && i > 0; i--)
    value = value << 8 | data[i - 1];
  return value;
}

gboolean
fid_bytes_have_magic (GBytes *bytes, gsize offset, const gchar *magic)
{
  const void *data = g_bytes_get_region (bytes, 1, offset, strlen (magic));

  return data && memcmp (data, magic, strlen (magic)) == 0;
}

/* The array's data, and its element type from the header. */
static GBytes *
split_npy (GBytes *bytes, gchar **type)
{
  guint width = read_integer (bytes, NPY_VERSION, 1) == 1 ? 2 : 4;
  gsize start = NPY_HEADER_LENGTH + width;
  gsize length = read_integer (bytes, NPY_HEADER_LENGTH, width);
  const gchar *header = g_bytes_get_region (bytes, 1, start, length);

  if (!fid_bytes_have_magic (bytes, 0, FID_NPY_MAGIC) || !header ||
      length > MAX_MEMBER_SIZE)
    return NULL;

  g_autofree gchar *text = g_utf8_make_valid (header, (gssize) length);
  g_auto (GStrv) parts =
      g_regex_split_simple ("'descr': *'([^']*)'", text, 0, 0);
  if (g_strv_length (parts) < 2)
    return NULL;

  *type = g_strdup (parts[1]);
  start += length;
  return g_bytes_new_from_bytes (bytes, start,
      g_bytes_get_size (bytes) - start);
}

/* The shape and the order are not needed: the count tells the shape, and a
 * camera matrix shows whether it is transposed. */
JsonNode *
fid_npy_parse (GBytes *bytes)
{
  g_autofree gchar *type = NULL;
  g_autoptr (GBytes) data = split_npy (bytes, &type);
  FidNumbers numbers = { 0 };

  if (!data)
    return NULL;
  if (g_str_has_prefix (type, "<U")) {
    g_autofree gchar *text = fid_document_decode (data, NULL);

    return text ? fid_document_scalar_new (text) : NULL;
  }
  if (!fid_numbers_append_raw (&numbers, type, g_bytes_get_data (data, NULL),
          g_bytes_get_size (data)) ||
      numbers.count > FID_NUMBERS_MAX)
    return NULL;
  return fid_numbers_to_node (&numbers);
}

static GBytes *
unpack_member (GBytes *zip, gsize entry)
{
  gsize size = read_integer (zip, entry + ENTRY_PACKED_SIZE, 4);
  gsize local = read_integer (zip, entry + ENTRY_LOCAL_HEADER, 4);
  gsize start = local + LOCAL_SIZE +
      read_integer (zip, local + LOCAL_NAME_LENGTH, 2) +
      read_integer (zip, local + LOCAL_EXTRA_LENGTH, 2);

  if (size > MAX_MEMBER_SIZE || !g_bytes_get_region (zip, 1, start, size))
    return NULL;

  g_autoptr (GBytes) packed = g_bytes_new_from_bytes (zip, start, size);
  if (read_integer (zip, entry + ENTRY_METHOD, 2) == 0)
    return g_steal_pointer (&packed);
  return fid_document_inflate (packed, G_ZLIB_COMPRESSOR_FORMAT_RAW,
      MAX_MEMBER_SIZE, NULL);
}

/* A member that cannot be read stays as text, which is an error only if the
 * camera needs it. */
static void
add_member (JsonObject *members, GBytes *zip, gsize entry)
{
  gsize length = read_integer (zip, entry + ENTRY_NAME_LENGTH, 2);
  const gchar *file = g_bytes_get_region (zip, 1, entry + ENTRY_SIZE, length);
  g_autofree gchar *name =
      file ? g_utf8_make_valid (file, (gssize) length) : NULL;

  if (!name || !g_str_has_suffix (name, ".npy"))
    return;
  *strrchr (name, '.') = '\0';
  if (json_object_has_member (members, name))
    return;

  g_autoptr (GBytes) bytes = unpack_member (zip, entry);
  JsonNode *node = bytes ? fid_npy_parse (bytes) : NULL;
  json_object_set_member (members, name,
      node ? node : fid_document_scalar_new ("unreadable"));
}

/* savez (file, mtx, dist) numbers its arrays. The distortion follows the
 * matrix, as in the results of calibrateCamera(). */
static void
name_unnamed (JsonObject *members)
{
  JsonNode *matrix = NULL;

  for (guint i = 0; !json_object_has_member (members, "mtx"); i++) {
    g_autofree gchar *name = g_strdup_printf ("arr_%u", i);
    JsonNode *node = json_object_get_member (members, name);
    FidNumbers numbers = { 0 };

    if (!node)
      return;
    if (matrix) {
      json_object_set_member (members, "mtx", json_node_ref (matrix));
      json_object_set_member (members, "dist", json_node_ref (node));
    } else if (fid_numbers_append (&numbers, node) &&
        fid_numbers_begin_with_matrix (&numbers)) {
      matrix = node;
    }
  }
}

static void *
fail_damaged (GError **error)
{
  g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
      "the .npz archive is cut short or damaged");
  return NULL;
}

JsonNode *
fid_npz_parse (GBytes *bytes, GError **error)
{
  g_autoptr (JsonObject) members = json_object_new ();
  gssize end = (gssize) g_bytes_get_size (bytes) - END_SIZE;

  while (end >= 0 && !fid_bytes_have_magic (bytes, (gsize) end, "PK\5\6"))
    end--;
  if (end < 0)
    return fail_damaged (error);

  gsize entry = read_integer (bytes, (gsize) end + END_DIRECTORY, 4);
  for (gsize n = read_integer (bytes, (gsize) end + END_N_ENTRIES, 2); n > 0;
       n--) {
    if (!fid_bytes_have_magic (bytes, entry, "PK\1\2"))
      return fail_damaged (error);
    add_member (members, bytes, entry);
    entry += ENTRY_SIZE + read_integer (bytes, entry + ENTRY_NAME_LENGTH, 2) +
        read_integer (bytes, entry + ENTRY_EXTRA_LENGTH, 2) +
        read_integer (bytes, entry + ENTRY_COMMENT_LENGTH, 2);
  }
  name_unnamed (members);
  return json_node_init_object (json_node_alloc (), members);
}
