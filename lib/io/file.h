/* Naming an output, and writing a whole file safely. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* In any letter case. */
gboolean fid_path_has_extension (const gchar *path, const gchar *extension);

/* Fails if @path, which may be NULL, has the extension of a well-known format
 * that is not among those @written, which are parted by spaces. */
gboolean fid_path_check_extension (const gchar *path, const gchar *written,
    GError **error);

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
