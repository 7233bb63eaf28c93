/* Runs a fuzz target as a test, with a case for each file in a folder. */
#include "tests/fuzz/fuzz.h"

static void
replay (gconstpointer path)
{
  g_autofree gchar *text = NULL;
  g_autofree guint8 *data = NULL;
  gsize size;

  g_assert_true (g_file_get_contents (path, &text, &size, NULL));
  /* With no terminator, so that a read past the end is one. */
  data = g_memdup2 (text, size);
  fuzz_one (data, size);
}

int
main (int argc, char **argv)
{
  g_autoptr (GDir) seeds = NULL;
  g_autofree gchar *folder = NULL;
  const gchar *name;

  g_test_init (&argc, &argv, NULL);
  g_assert_cmpint (argc, ==, 2);
  folder = g_canonicalize_filename (argv[1], NULL);
  seeds = g_dir_open (folder, 0, NULL);
  g_assert_nonnull (seeds);

  while ((name = g_dir_read_name (seeds))) {
    g_autofree gchar *test = g_strconcat ("/seed/", name, NULL);

    g_test_add_data_func_full (test, g_build_filename (folder, name, NULL),
        replay, g_free);
  }
  fuzz_enter_folder ();
  return g_test_run ();
}
