/* Writing a whole file safely. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* Whether fid_file_replace() can be expected to work. Errors name the file. */
gboolean fid_file_check_replaceable (const gchar *path, GError **error);

/* The same for a file that is written in place, which may be a pipe. */
gboolean fid_file_check_writable (const gchar *path, GError **error);

/* All or nothing: after a failure or a crash, an earlier file is whole. */
gboolean fid_file_replace (const gchar *path, const gchar *data, gsize size,
    GError **error);

/* Whether two paths, which may be NULL, name one regular or future file. */
gboolean fid_file_is_same (const gchar *a, const gchar *b);

G_END_DECLS
