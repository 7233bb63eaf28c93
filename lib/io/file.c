#include "lib/io/file.h"

#include "lib/base/error.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A program that opens such a file expects one format. With `-o *.jpg`, the
 * first photograph would even become the output. */
#define KNOWN_EXTENSIONS \
  "csv tsv json jsonl ndjson yaml yml xml toml ini html md " \
  "xls xlsx xlsm ods doc docx parquet feather db sqlite " \
  "npy npz pkl pickle mat h5 hdf5 cameramodel fmap bag db3 mcap " \
  "gz bz2 xz zst zip tar " \
  "bmp gif heic jpeg jpg pdf pgm png ppm svg tif tiff webp " \
  "avi h264 m4v mjpeg mkv mov mp4 mts webm"

gboolean
fid_path_has_extension (const gchar *path, const gchar *extension)
{
  const gchar *dot = strrchr (path, '.');

  return dot && g_ascii_strcasecmp (dot + 1, extension) == 0;
}

static gboolean
has_any_extension (const gchar *path, const gchar *extensions)
{
  g_auto (GStrv) list = g_strsplit (extensions, " ", -1);

  for (GStrv extension = list; *extension; extension++)
    if (fid_path_has_extension (path, *extension))
      return TRUE;
  return FALSE;
}

gboolean
fid_path_check_extension (const gchar *path, const gchar *written,
    GError **error)
{
  if (!path || has_any_extension (path, written) ||
      !has_any_extension (path, KNOWN_EXTENSIONS))
    return TRUE;

  g_autoptr (GString) choices = g_string_new (written);
  g_autofree gchar *name = g_filename_display_name (path);

  g_string_replace (choices, " ", ", .", 0);
  return fid_fail (error, FID_ERROR_UNSUPPORTED,
      "%s: this output cannot be a %s file; its name may end in .%s", name,
      strrchr (path, '.'), choices->str);
}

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
