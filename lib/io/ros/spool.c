#include "lib/io/ros/spool.h"

#include <glib/gstdio.h>
#include <unistd.h>

#define MOST_IN_MEMORY 65536

struct _FidSpool
{
  gint file; /* -1 until it is needed */
  gsize file_size;
  GByteArray *latest;
};

FidSpool *
fid_spool_new (void)
{
  FidSpool *self = g_new0 (FidSpool, 1);

  self->file = -1;
  self->latest = g_byte_array_new ();
  return self;
}

void
fid_spool_free (FidSpool *self)
{
  if (self->file >= 0)
    close (self->file);
  g_byte_array_unref (self->latest);
  g_free (self);
}

static gint
open_nameless_file (void)
{
  g_autofree gchar *path = NULL;
  gint file = g_file_open_tmp ("fiducial-XXXXXX", &path, NULL);

  if (file >= 0)
    (void) g_unlink (path);
  return file;
}

void
fid_spool_add (FidSpool *self, const guint8 *data, gsize size)
{
  gssize written;

  g_byte_array_append (self->latest, data, size);
  if (self->latest->len <= MOST_IN_MEMORY)
    return;
  if (self->file < 0)
    self->file = open_nameless_file ();
  if (self->file < 0)
    return;

  written = write (self->file, self->latest->data, self->latest->len);
  if (written > 0) {
    self->file_size += written;
    g_byte_array_remove_range (self->latest, 0, written);
  }
}

gboolean
fid_spool_read (const FidSpool *self, GByteArray *out)
{
  guint start = out->len;

  if (self->file_size > G_MAXINT - start)
    return FALSE;
  g_byte_array_set_size (out, start + self->file_size);
  if (self->file_size > 0 &&
      pread (self->file, out->data + start, self->file_size, 0) !=
          (gssize) self->file_size) {
    g_byte_array_set_size (out, start);
    return FALSE;
  }
  g_byte_array_append (out, self->latest->data, self->latest->len);
  return TRUE;
}
