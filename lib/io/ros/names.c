#include "lib/io/ros/names.h"

#include "lib/base/error.h"

#include <string.h>

#define DIGITS "0123456789"
#define HASH_DIGITS 8

/* Whether @text is two numbers with @separator between them. */
static gboolean
is_pair (const gchar *text, gchar separator)
{
  const gchar *middle = text + strspn (text, DIGITS);

  return middle > text && *middle == separator && middle[1] &&
      strspn (middle + 1, DIGITS) == strlen (middle + 1);
}

static gboolean
ends_like_hash (const gchar *text)
{
  const gchar *last = strrchr (text, '_');

  last = last ? last + 1 : text;
  return strlen (last) == HASH_DIGITS &&
      strspn (last, DIGITS "abcdef") == HASH_DIGITS;
}

/* The runs of ASCII letters and digits in @text, joined by underscores. */
static GString *
join_words (const gchar *text)
{
  GString *words = g_string_new (NULL);

  for (const gchar *c = text; *c; c++) {
    if (!g_ascii_isalnum (*c))
      continue;
    if (words->len > 0 && !g_ascii_isalnum (c[-1]))
      g_string_append_c (words, '_');
    g_string_append_c (words, *c);
  }
  return words;
}

gchar *
fid_ros_name_from_target (const gchar *target)
{
  GString *name = join_words (target);

  /* "7#2" is common, so it gets "7_2", and a board of that name gives way. */
  gboolean is_distinct = is_pair (name->str, '_')
      ? is_pair (target, '#')
      : name->len > 0 && g_str_equal (name->str, target);

  if (!is_distinct || ends_like_hash (name->str)) {
    g_autofree gchar *hash =
        g_compute_checksum_for_string (G_CHECKSUM_SHA256, target, -1);

    if (name->len > 0)
      g_string_append_c (name, '_');
    g_string_append_len (name, hash, HASH_DIGITS);
  }
  return g_string_free (name, FALSE);
}

static gboolean
check_length (const gchar *text, GError **error)
{
  return strlen (text) <= FID_ROS_MAX_NAME ||
      fid_fail (error, FID_ERROR_TOO_LARGE, "it is longer than %d bytes",
          FID_ROS_MAX_NAME);
}

gchar *
fid_ros_namespace_parse (const gchar *text, GError **error)
{
  g_autofree gchar *path = NULL;

  if (!text || !*text || g_str_equal (text, "/"))
    return g_strdup ("");
  if (!check_length (text, error))
    return NULL;

  path = g_strconcat (*text == '/' ? "" : "/", text, NULL);
  if (g_regex_match_simple ("^(/[A-Za-z_][A-Za-z0-9_]*)+\\z", path, G_REGEX_RAW,
          0))
    return g_steal_pointer (&path);
  g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
      "\"%s\" is no ROS namespace. That has names of letters, digits and "
      "underscores between slashes, and none starts with a digit, as in "
      "/robot/camera_1",
      text);
  return NULL;
}

gboolean
fid_ros_frame_id_check (const gchar *text, GError **error)
{
  if (!text || !*text)
    return fid_fail (error, FID_ERROR_INVALID, "it must not be empty");
  if (!g_utf8_validate (text, -1, NULL))
    return fid_fail (error, FID_ERROR_INVALID, "it is not UTF-8");
  if (*text == '/')
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" starts with a slash, which tf2 does not allow", text);
  return check_length (text, error);
}
