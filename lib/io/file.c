#include "lib/io/file.h"

#include "lib/base/error.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Renaming over a link would replace the link, and leave its file as it was. */
static gchar *
follow_links (const gchar *path)
{
  gchar *real = realpath (path, NULL);
  gchar *result = g_strdup (real ? real : path);

  free (real);
  return result;
}

static gboolean
fail_with_errno (const gchar *path, GError **error)
{
  return fid_fail (error, FID_ERROR_FAILED, "%s: cannot be written: %s", path,
      g_strerror (errno));
}

gboolean
fid_file_check_replaceable (const gchar *path, GError **error)
{
  g_autofree gchar *real = follow_links (path);
  g_autofree gchar *folder = g_path_get_dirname (real);
  gboolean exists = g_file_test (real, G_FILE_TEST_EXISTS);

  if (exists && !g_file_test (real, G_FILE_TEST_IS_REGULAR))
    return fid_fail (error, FID_ERROR_FAILED,
        "%s: cannot be written: it is not a regular file", path);
  if (g_access (folder, W_OK | X_OK) != 0 ||
      (exists && g_access (real, W_OK) != 0))
    return fail_with_errno (path, error);
  return TRUE;
}

gboolean
fid_file_check_writable (const gchar *path, GError **error)
{
  if (!g_file_test (path, G_FILE_TEST_EXISTS) ||
      g_file_test (path, G_FILE_TEST_IS_DIR))
    return fid_file_check_replaceable (path, error);
  return g_access (path, W_OK) == 0 || fail_with_errno (path, error);
}

gboolean
fid_file_replace (const gchar *path, const gchar *data, gsize size,
    GError **error)
{
  g_autofree gchar *real = follow_links (path);

  return fid_file_check_replaceable (path, error) &&
      g_file_set_contents_full (real, data, (gssize) size,
          G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0666,
          error);
}

/* For a file that need not exist yet. */
static gchar *
resolve_folder (const gchar *path)
{
  g_autofree gchar *folder = g_path_get_dirname (path);
  g_autofree gchar *name = g_path_get_basename (path);
  g_autofree gchar *real = follow_links (folder);

  return g_build_filename (real, name, NULL);
}

gboolean
fid_file_is_same (const gchar *a, const gchar *b)
{
  GStatBuf first, second;

  if (!a || !b)
    return FALSE;
  if (g_stat (a, &first) != 0 || g_stat (b, &second) != 0) {
    g_autofree gchar *real_a = resolve_folder (a);
    g_autofree gchar *real_b = resolve_folder (b);

    return g_str_equal (real_a, real_b);
  }
  return S_ISREG (first.st_mode) && first.st_dev == second.st_dev &&
      first.st_ino == second.st_ino;
}
