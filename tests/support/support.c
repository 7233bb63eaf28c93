#include "tests/support/support.h"

#include <glib/gstdio.h>
#include <sys/wait.h>

static gchar *scratch_folder;

const gchar *
test_data_path (const gchar *name)
{
  gchar *path =
      g_test_build_filename (G_TEST_DIST, "../../shared/data", name, NULL);

  g_test_queue_free (path);
  if (g_file_test (path, G_FILE_TEST_EXISTS))
    return path;

  g_test_skip ("../shared/data is absent");
  return NULL;
}

static void
remove_scratch_folder (gpointer unused)
{
  g_autoptr (GDir) folder = g_dir_open (scratch_folder, 0, NULL);
  const gchar *name;

  while ((name = g_dir_read_name (folder))) {
    g_autofree gchar *path = g_build_filename (scratch_folder, name, NULL);

    g_remove (path);
  }
  g_rmdir (scratch_folder);
  g_clear_pointer (&scratch_folder, g_free);
}

const gchar *
test_scratch_path (const gchar *name)
{
  gchar *path;

  if (!scratch_folder) {
    scratch_folder = g_dir_make_tmp ("fiducial-XXXXXX", NULL);
    g_assert_nonnull (scratch_folder);
    g_test_queue_destroy (remove_scratch_folder, scratch_folder);
  }
  path = g_build_filename (scratch_folder, name, NULL);
  g_test_queue_free (path);
  return path;
}

const gchar *
test_write_file (const gchar *name, const gchar *text)
{
  const gchar *path = test_scratch_path (name);

  /* Without a safe replacement, GLib 2.74 keeps the end of a longer file. */
  (void) g_remove (path);
  g_assert_true (g_file_set_contents_full (path, text, -1,
      G_FILE_SET_CONTENTS_NONE, 0644, NULL));
  return path;
}

TestOutput
test_shell (const gchar *format, ...)
{
  g_autofree gchar *line = NULL;
  gchar *out, *err;
  va_list arguments;
  gint status;

  va_start (arguments, format);
  line = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_assert_true (g_spawn_sync (NULL, (gchar *[]){ "/bin/sh", "-c", line, NULL },
      NULL, G_SPAWN_DEFAULT, NULL, NULL, &out, &err, &status, NULL));
  g_test_queue_free (out);
  g_test_queue_free (err);
  return (
      TestOutput){ WIFEXITED (status) ? WEXITSTATUS (status) : -1, out, err };
}

FidCamera
test_thesis_camera (void)
{
  return (FidCamera){ .width = 640,
    .height = 480,
    .fx = 633.54607,
    .fy = 634.02213,
    .cx = 318.85122,
    .cy = 255.46648,
    .n_distortion = 5,
    .distortion = { -0.46378, 0.28011, 0.00083, 0.00269 } };
}
