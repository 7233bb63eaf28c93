#include "gst/tool/source/pictures/list.h"

#include "gst/tool/tool.h"
#include "lib/base/error.h"
#include "lib/io/file.h"

#define NUMBER_FORMAT "%[0-9]*d"
#define MAX_STEP 1000000 /* between numbers that still count frames */

gboolean
tool_picture_has_extension (const gchar *path)
{
  static const gchar *const extensions[] = { "bmp", "jpeg", "jpg", "pbm", "pgm",
    "png", "pnm", "ppm", "tif", "tiff", "webp" };

  for (guint i = 0; i < G_N_ELEMENTS (extensions); i++)
    if (fid_path_has_extension (path, extensions[i]))
      return TRUE;
  return FALSE;
}

gboolean
tool_picture_list_is_named_by (const gchar *input)
{
  if (g_file_test (input, G_FILE_TEST_EXISTS))
    return g_file_test (input, G_FILE_TEST_IS_DIR);
  return !strstr (input, "://") && !g_str_has_prefix (input, "gst:") &&
      tool_picture_has_extension (input) &&
      g_regex_match_simple ("([*?]|" NUMBER_FORMAT ")[^/]*$", input,
          G_REGEX_RAW, 0);
}

static gint
compare_paths (gconstpointer a, gconstpointer b)
{
  return strverscmp (*(const gchar *const *) a, *(const gchar *const *) b);
}

void
tool_picture_list_sort (GStrv paths)
{
  qsort (paths, g_strv_length (paths), sizeof (*paths), compare_paths);
}

static GRegex *
compile_pattern (const gchar *pattern)
{
  g_autoptr (GRegex) number = g_regex_new (NUMBER_FORMAT, G_REGEX_RAW, 0, NULL);
  g_autofree gchar *escaped = g_regex_escape_string (pattern, -1);
  g_autofree gchar *numbered =
      g_regex_replace_literal (number, escaped, -1, 0, "[0-9]+", 0, NULL);
  g_autoptr (GString) text = g_string_new (numbered);

  g_string_replace (text, "\\*", ".*", 0);
  g_string_replace (text, "\\?", ".", 0);
  g_string_append_c (text, '$');
  return g_regex_new (text->str, G_REGEX_RAW | G_REGEX_ANCHORED, 0, NULL);
}

GStrv
tool_picture_list_find (const gchar *input, GError **error)
{
  gboolean whole = g_file_test (input, G_FILE_TEST_IS_DIR);
  g_autofree gchar *folder =
      whole ? g_strdup (input) : g_path_get_dirname (input);
  g_autofree gchar *pattern =
      whole ? g_strdup ("*") : g_path_get_basename (input);
  g_autoptr (GRegex) regex = compile_pattern (pattern);
  g_autoptr (GStrvBuilder) found = g_strv_builder_new ();
  g_autoptr (GDir) dir = g_dir_open (folder, 0, error);
  g_auto (GStrv) paths = NULL;
  const gchar *name;

  if (!dir)
    return NULL;

  /* macOS leaves a hidden ._f1.jpg beside f1.jpg. */
  while (regex && (name = g_dir_read_name (dir))) {
    g_autofree gchar *path = g_build_filename (folder, name, NULL);

    if (*name != '.' && tool_picture_has_extension (name) &&
        g_regex_match (regex, name, 0, NULL) &&
        g_file_test (path, G_FILE_TEST_IS_REGULAR))
      g_strv_builder_add (found, path);
  }
  paths = g_strv_builder_end (found);
  if (!paths[0]) {
    g_set_error_literal (error, FID_ERROR, FID_ERROR_INVALID,
        whole ? "the folder has no JPEG, PNG, TIFF, BMP, PNM or WebP pictures"
              : "no picture has such a name");
    return NULL;
  }
  tool_picture_list_sort (paths);
  return g_steal_pointer (&paths);
}

static const gchar *
extension_of (const gchar *path)
{
  const gchar *dot = strrchr (path, '.');

  return dot ? dot + 1 : "";
}

static guint
count_type (GStrv paths, const gchar *extension)
{
  guint count = 0;

  for (; *paths; paths++)
    count += g_ascii_strcasecmp (extension_of (*paths), extension) == 0;
  return count;
}

static gchar *
find_commonest_type (GStrv paths)
{
  g_autoptr (GHashTable) counted = g_hash_table_new (g_str_hash, g_str_equal);
  const gchar *commonest = "";
  guint most = 0;

  for (GStrv path = paths; *path; path++) {
    const gchar *extension = extension_of (*path);
    guint count = g_hash_table_add (counted, (gpointer) extension)
        ? count_type (paths, extension)
        : 0;

    if (count > most) {
      most = count;
      commonest = extension;
    }
  }
  return g_strdup (commonest);
}

void
tool_picture_list_keep_one_type (GStrv paths)
{
  g_autofree gchar *type = find_commonest_type (paths);
  guint n_paths = g_strv_length (paths), n_kept = 0;

  for (guint i = 0; i < n_paths; i++) {
    gchar *path = g_steal_pointer (&paths[i]);

    if (g_ascii_strcasecmp (extension_of (path), type) == 0)
      paths[n_kept++] = path;
    else
      g_free (path);
  }
  if (n_kept < n_paths)
    tool_notice_once ("only the .%s pictures are read, which are %u of %u",
        type, n_kept, n_paths);
}

/* The last number in the file's name; 0 if it has none. */
static guint64
number_of (const gchar *path)
{
  const gchar *start = path + strlen (path);

  while (start > path && start[-1] != '/' && !g_ascii_isdigit (start[-1]))
    start--;
  while (start > path && g_ascii_isdigit (start[-1]))
    start--;
  return g_ascii_strtoull (start, NULL, 10);
}

/* Names may also hold a time, or the number of every fifth frame. */
static gboolean
names_count_frames (GStrv paths)
{
  guint n_steps = 0, n_ones = 0;

  for (; paths[1]; paths++, n_steps++) {
    guint64 step = number_of (paths[1]) - number_of (paths[0]);

    if (step == 0 || step > MAX_STEP)
      return FALSE;
    n_ones += step == 1;
  }
  return 2 * n_ones > n_steps;
}

guint64 *
tool_picture_list_number (GStrv paths)
{
  guint n_paths = g_strv_length (paths);
  guint64 *frames = g_new (guint64, n_paths), n_missing = 0;
  gboolean counted = names_count_frames (paths);

  for (guint i = 0; i < n_paths; i++) {
    frames[i] = counted ? number_of (paths[i]) - number_of (paths[0]) : i;
    n_missing = frames[i] - i;
  }
  if (n_missing > 0)
    tool_notice_once ("the pictures' numbers skip %" G_GUINT64_FORMAT
                      ", which are taken for dropped frames",
        n_missing);
  return frames;
}

GStrv
tool_picture_list_expand (GStrv inputs, gdouble frame_rate, GError **error)
{
  g_autoptr (GStrvBuilder) all = g_strv_builder_new ();

  for (; *inputs; inputs++) {
    g_auto (GStrv) found = NULL;

    if (frame_rate > 0 || !tool_picture_list_is_named_by (*inputs)) {
      g_strv_builder_add (all, *inputs);
    } else if ((found = tool_picture_list_find (*inputs, error))) {
      g_strv_builder_addv (all, (const gchar **) found);
    } else {
      g_prefix_error (error, "%s: ", *inputs);
      return NULL;
    }
  }
  return g_strv_builder_end (all);
}
