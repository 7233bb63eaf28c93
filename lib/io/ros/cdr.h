/* The Common Data Representation, version 1, in which ROS 2 sends and stores
 * messages. A message's fields simply follow each other, each aligned to its
 * own size. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* A little-endian message with no fields yet. */
GByteArray *fid_cdr_new (void);

void fid_cdr_add_boolean (GByteArray *cdr, gboolean value);
void fid_cdr_add_string (GByteArray *cdr, const gchar *text);

/* Also a sequence's length, which goes before its elements. */
void fid_cdr_add_uint32 (GByteArray *cdr, guint32 value);

void fid_cdr_add_doubles (GByteArray *cdr, const gdouble *values, guint count);

G_END_DECLS
