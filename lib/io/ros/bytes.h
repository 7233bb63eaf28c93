/* Little-endian integers, as both CDR and MCAP hold them. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* @size is in bytes, up to 8. */
static inline void
fid_bytes_set_integer (GByteArray *bytes, gsize offset, guint64 value,
    guint size)
{
  for (guint i = 0; i < size; i++)
    bytes->data[offset + i] = (guint8) (value >> (8 * i));
}

static inline void
fid_bytes_add_integer (GByteArray *bytes, guint64 value, guint size)
{
  g_byte_array_set_size (bytes, bytes->len + size);
  fid_bytes_set_integer (bytes, bytes->len - size, value, size);
}

G_END_DECLS
