#include "lib/io/ros/cdr.h"

#include "lib/io/ros/bytes.h"

#include <string.h>

/* CDR_LE, and no options. Alignment counts from its end. */
static const guint8 encapsulation[] = { 0, 1, 0, 0 };

GByteArray *
fid_cdr_new (void)
{
  return g_byte_array_append (g_byte_array_sized_new (512), encapsulation,
      sizeof (encapsulation));
}

static void
add_aligned (GByteArray *cdr, guint64 value, guint size)
{
  guint past = (cdr->len - sizeof (encapsulation)) % size;

  fid_bytes_add_integer (cdr, 0, (size - past) % size);
  fid_bytes_add_integer (cdr, value, size);
}

void
fid_cdr_add_boolean (GByteArray *cdr, gboolean value)
{
  add_aligned (cdr, value != FALSE, 1);
}

void
fid_cdr_add_uint32 (GByteArray *cdr, guint32 value)
{
  add_aligned (cdr, value, sizeof (value));
}

void
fid_cdr_add_string (GByteArray *cdr, const gchar *text)
{
  guint size = strlen (text) + 1;

  fid_cdr_add_uint32 (cdr, size);
  g_byte_array_append (cdr, (const guint8 *) text, size);
}

void
fid_cdr_add_doubles (GByteArray *cdr, const gdouble *values, guint count)
{
  for (guint i = 0; i < count; i++) {
    guint64 bits;

    memcpy (&bits, &values[i], sizeof (bits));
    add_aligned (cdr, bits, sizeof (bits));
  }
}
