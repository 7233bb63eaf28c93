/* Tells the kinds of calibration apart, by content. */
#include "lib/io/calibration/private.h"

#include <string.h>

/* Of a description that is a whole file's text, messages quote this much. */
#define MAX_QUOTED 40

#define PAIR_ADVICE \
  "give the matrix's file and the distortion's, joined by a comma, or save " \
  "both with numpy.savez (\"camera.npz\", mtx=mtx, dist=dist)"

static gboolean
check_usable (GBytes *bytes, GError **error)
{
  static const gchar *const pickles[] = { "\x80\2", "\x80\3", "\x80\4",
    "\x80\5" };

  if (g_bytes_get_size (bytes) == 0)
    return fid_fail (error, FID_ERROR_INVALID, "the file is empty");
  if (fid_bytes_have_magic (bytes, 0, "MATLAB "))
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "MATLAB's binary files cannot be read; save the text of jsonencode "
        "(toStruct (cameraParams)), or use Calib_Results.m");
  for (guint i = 0; i < G_N_ELEMENTS (pickles); i++)
    if (fid_bytes_have_magic (bytes, 0, pickles[i]))
      return fid_fail (error, FID_ERROR_UNSUPPORTED,
          "a Python pickle cannot be read; save the arrays with numpy.savez "
          "(\"camera.npz\", mtx=mtx, dist=dist)");
  return TRUE;
}

static JsonNode *
parse_npy (GBytes *bytes, GError **error)
{
  JsonNode *node = fid_npy_parse (bytes);

  if (!node)
    g_set_error (error, FID_ERROR, FID_ERROR_UNSUPPORTED,
        "the NumPy array is neither a camera matrix nor distortion "
        "coefficients; " PAIR_ADVICE);
  return node;
}

static JsonNode *
parse_text (const gchar *text, GError **error)
{
  g_autoptr (GError) failure = NULL;

  if (fid_table_recognize (text))
    return fid_table_parse (text, error);
  if (fid_listing_recognize (text))
    return fid_listing_parse (text, error);

  JsonNode *root = fid_document_parse (text, &failure);
  if (g_error_matches (failure, FID_ERROR, FID_ERROR_INVALID) &&
      fid_listing_has_printed_array (text))
    return fid_listing_parse (text, error);
  if (failure)
    g_propagate_error (error, g_steal_pointer (&failure));
  return root;
}

static JsonNode *
parse (GBytes *bytes, GError **error)
{
  if (!check_usable (bytes, error))
    return NULL;
  if (fid_bytes_have_magic (bytes, 0, "PK\3\4"))
    return fid_npz_parse (bytes, error);
  if (fid_bytes_have_magic (bytes, 0, FID_NPY_MAGIC))
    return parse_npy (bytes, error);

  g_autofree gchar *text = fid_document_decode (bytes, error);
  return text ? parse_text (text, error) : NULL;
}

static JsonNode *
slice_to_node (const FidNumbers *numbers, guint start, guint end)
{
  FidNumbers slice = { .count = end - start };

  memcpy (slice.values, numbers->values + start,
      sizeof (gdouble) * slice.count);
  return fid_numbers_to_node (&slice);
}

/* Bare numbers are a matrix or fx, fy, cx, cy; and then the distortion. */
static JsonNode *
name_numbers (const FidNumbers *numbers, GError **error)
{
  g_autoptr (JsonObject) fields = json_object_new ();
  guint n_first = fid_numbers_begin_with_matrix (numbers) ? 9 : 4;

  if (numbers->count < 4 || numbers->count > FID_NUMBERS_MAX) {
    g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
        "it holds %u numbers, but a camera is fx,fy,cx,cy and then any "
        "distortion, k1,k2,p1,p2,k3",
        numbers->count);
    return NULL;
  }
  json_object_set_member (fields, n_first == 9 ? "K" : "intrinsics",
      slice_to_node (numbers, 0, n_first));
  if (numbers->count > n_first)
    json_object_set_member (fields, "D",
        slice_to_node (numbers, n_first, numbers->count));
  return json_node_init_object (json_node_alloc (), fields);
}

static JsonNode *
parse_whole (GBytes *bytes, GError **error)
{
  g_autoptr (JsonNode) root = parse (bytes, error);
  FidNumbers numbers = { 0 };

  if (!root || !JSON_NODE_HOLDS_ARRAY (root) ||
      !fid_numbers_append (&numbers, root))
    return g_steal_pointer (&root);

  if (fid_bytes_have_magic (bytes, 0, FID_NPY_MAGIC)) {
    g_set_error (error, FID_ERROR, FID_ERROR_UNSUPPORTED,
        "this is half a calibration, the %s alone; " PAIR_ADVICE,
        numbers.count == 9 ? "camera matrix" : "distortion");
    return NULL;
  }
  return name_numbers (&numbers, error);
}

static JsonNode *
load_half (const gchar *path, GError **error)
{
  g_autoptr (GBytes) bytes = fid_document_read (path, error);

  return bytes ? parse (bytes, error) : NULL;
}

static JsonNode *
load_pair (const gchar *first_path, const gchar *second_path, GError **error)
{
  g_autoptr (JsonNode) first = load_half (first_path, error);
  g_autoptr (JsonNode) second = first ? load_half (second_path, error) : NULL;
  g_autoptr (JsonObject) fields = json_object_new ();
  FidNumbers numbers = { 0 };

  if (!second)
    return NULL;

  gboolean swapped =
      fid_numbers_append (&numbers, second) && numbers.count == 9;
  json_object_set_member (fields, "camera matrix",
      json_node_ref (swapped ? second : first));
  json_object_set_member (fields, "distortion",
      json_node_ref (swapped ? first : second));
  return json_node_init_object (json_node_alloc (), fields);
}

/* The first path of a pair, or NULL. */
static gchar *
split_pair (const gchar *description)
{
  for (const gchar *comma = strchr (description, ','); comma;
       comma = strchr (comma + 1, ',')) {
    g_autofree gchar *first =
        g_strndup (description, (gsize) (comma - description));

    if (g_file_test (first, G_FILE_TEST_IS_REGULAR))
      return g_steal_pointer (&first);
  }
  return NULL;
}

/* Whether @description is a calibration itself, and not a mistyped path. */
static gboolean
is_inline (const gchar *description)
{
  static const gchar pattern[] =
      "\\n|^\\s*[<{]" /* a file's text */
      "|\\bfx\\s*[=:]" /* named numbers */
      "|^[][()\\s,;+.\\de-]*\\d[\\s,;][][()\\s,;+.\\de-]*$"; /* bare ones */

  return !g_file_test (description, G_FILE_TEST_EXISTS) &&
      g_regex_match_simple (pattern, description,
          G_REGEX_RAW | G_REGEX_CASELESS, 0);
}

static JsonNode *
load_tree (const gchar *description, GError **error)
{
  g_autoptr (GBytes) bytes = NULL;
  g_autofree gchar *first = NULL;

  if (is_inline (description))
    bytes = g_bytes_new_static (description, strlen (description));
  else if (!g_file_test (description, G_FILE_TEST_EXISTS) &&
      (first = split_pair (description)))
    return load_pair (first, description + strlen (first) + 1, error);
  else
    bytes = fid_document_read (description, error);
  return bytes ? parse_whole (bytes, error) : NULL;
}

static gchar *
name_for_messages (const gchar *description)
{
  gsize length = MIN (strcspn (description, "\r\n"), MAX_QUOTED);

  if (!is_inline (description))
    return g_filename_display_name (description);

  g_autofree gchar *start = g_utf8_make_valid (description, (gssize) length);
  return g_strdup_printf ("\"%s%s\"", start, description[length] ? "..." : "");
}

gboolean
fid_calibration_load (const gchar *description, const gchar *pick,
    FidCamera *camera, gchar **notice, GError **error)
{
  g_autofree gchar *name = name_for_messages (description);
  g_autoptr (JsonNode) root = load_tree (description, error);
  g_autoptr (GString) lines = g_string_new (NULL);
  FidCamera found;

  if (notice)
    *notice = NULL;
  if (!root || !fid_calibration_search (root, pick, &found, lines, error)) {
    g_prefix_error (error, "%s: ", name);
    return FALSE;
  }

  if (notice && lines->len > 0) {
    g_string_truncate (lines, lines->len - 1);
    g_string_replace (lines, "\n", "; ", 0);
    *notice = g_strdup_printf ("%s: %s", name, lines->str);
  }
  *camera = found;
  return TRUE;
}
