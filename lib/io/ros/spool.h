/* Bytes that are kept for later without taking memory: all but the latest are
 * in a temporary file with no name. What cannot be written stays in memory. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct _FidSpool FidSpool;

FidSpool *fid_spool_new (void);
void fid_spool_free (FidSpool *self);

void fid_spool_add (FidSpool *self, const guint8 *data, gsize size);

/* Appends all that was added. If it cannot be read back, nothing is appended.
 */
gboolean fid_spool_read (const FidSpool *self, GByteArray *out);

G_END_DECLS
