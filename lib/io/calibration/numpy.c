/* NumPy's .npy arrays, and its .npz archives of them. */
#include "lib/io/calibration/private.h"

#include <string.h>
#include <zip.h>

#define NPY_VERSION 6
#define NPY_HEADER_LENGTH 8

/* No part of a camera is larger, so larger members are never unpacked. */
#define MAX_MEMBER_SIZE 4096
#define MAX_MEMBERS 65535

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

/* The size that the archive states is not trusted. */
static GBytes *
unpack_member (zip_t *zip, zip_uint64_t index)
{
  guint8 data[MAX_MEMBER_SIZE + 1];
  zip_file_t *file = zip_fopen_index (zip, index, 0);
  zip_int64_t size, rest;

  if (!file)
    return NULL;
  size = zip_fread (file, data, MAX_MEMBER_SIZE);
  /* Reading past the end is also what verifies the checksum. */
  rest = zip_fread (file, data + MAX_MEMBER_SIZE, 1);
  zip_fclose (file);
  return size >= 0 && rest == 0 ? g_bytes_new (data, size) : NULL;
}

/* A member that cannot be read stays as text, which is an error only if the
 * camera needs it. */
static void
add_member (JsonObject *members, zip_t *zip, zip_uint64_t index)
{
  const gchar *file = zip_get_name (zip, index, ZIP_FL_ENC_RAW);
  g_autofree gchar *name = file ? g_utf8_make_valid (file, -1) : NULL;

  if (!name || !g_str_has_suffix (name, ".npy"))
    return;
  *strrchr (name, '.') = '\0';
  if (json_object_has_member (members, name))
    return;

  g_autoptr (GBytes) bytes = unpack_member (zip, index);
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

static zip_t *
open_archive (GBytes *bytes)
{
  zip_source_t *source = zip_source_buffer_create (
      g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), 0, NULL);
  zip_t *zip = source ? zip_open_from_source (source, ZIP_RDONLY, NULL) : NULL;

  if (!zip)
    zip_source_free (source);
  return zip;
}

JsonNode *
fid_npz_parse (GBytes *bytes, GError **error)
{
  g_autoptr (JsonObject) members = json_object_new ();
  zip_t *zip = open_archive (bytes);

  if (!zip) {
    g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
        "the .npz archive is cut short or damaged");
    return NULL;
  }
  for (zip_int64_t i = 0; i < MIN (zip_get_num_entries (zip, 0), MAX_MEMBERS);
       i++)
    add_member (members, zip, i);
  zip_discard (zip);
  name_unnamed (members);
  return json_node_init_object (json_node_alloc (), members);
}
