#include "lib/detect/dictionary.h"

#include "lib/base/error.h"
#include "lib/opencv/aruco.h"

#include <string.h>

#define MAX_BUILTIN 32
#define OPENCV_PREFIX "DICT_"

guint64
fid_code_turn (guint64 code, guint bits)
{
  guint64 turned = 0;

  for (guint row = 0; row < bits; row++)
    for (guint column = 0; column < bits; column++)
      turned |= (guint64) fid_code_is_white (code, bits, row, column)
          << (column * bits + bits - 1 - row);
  return turned;
}

guint64
fid_code_mirror (guint64 code, guint bits)
{
  guint64 mirrored = 0;

  for (guint row = 0; row < bits; row++)
    for (guint column = 0; column < bits; column++)
      mirrored |= (guint64) fid_code_is_white (code, bits, row, column)
          << (row * bits + bits - 1 - column);
  return mirrored;
}

const gchar *
fid_dictionary_builtin_name (guint index)
{
  return fid_opencv_dictionary_name (index);
}

static const FidDictionary *
get_builtin (guint index, GError **error)
{
  static FidDictionary loaded[MAX_BUILTIN];
  static GMutex lock;
  gboolean ready;

  g_assert (index < MAX_BUILTIN);

  g_mutex_lock (&lock);
  ready = loaded[index].codes ||
      fid_opencv_dictionary_load (index, &loaded[index], error);
  g_mutex_unlock (&lock);
  return ready ? &loaded[index] : NULL;
}

const FidDictionary *
fid_dictionary_lookup (const gchar *name, GError **error)
{
  g_autoptr (GString) names = NULL;
  const gchar *bare = name, *known;

  if (g_ascii_strncasecmp (name, OPENCV_PREFIX, strlen (OPENCV_PREFIX)) == 0)
    bare += strlen (OPENCV_PREFIX);
  for (guint i = 0; (known = fid_dictionary_builtin_name (i)); i++)
    if (g_ascii_strcasecmp (bare, known) == 0)
      return get_builtin (i, error);

  names = g_string_new (NULL);
  for (guint i = 0; (known = fid_dictionary_builtin_name (i)); i++)
    g_string_append_printf (names, "%s%s", i ? ", " : "", known);
  g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
      "unknown dictionary \"%s\"; the dictionaries are %s", name, names->str);
  return NULL;
}

/* The N of NxN_50, NxN_100, NxN_250 and NxN_1000; 0 for any other name. */
static gchar
nested_family (const gchar *name)
{
  static const gchar *const sizes[] = { "50", "100", "250", "1000", NULL };

  if (name[0] < '4' || name[0] > '7' || name[1] != 'x' || name[2] != name[0] ||
      name[3] != '_' || !g_strv_contains (sizes, name + 4))
    return 0;
  return name[0];
}

gboolean
fid_dictionary_same_family (const gchar *a, const gchar *b)
{
  return g_str_equal (a, b) ||
      (nested_family (a) && nested_family (a) == nested_family (b));
}

void
fid_dictionary_free (FidDictionary *dictionary)
{
  g_free ((gpointer) dictionary->codes);
  g_free (dictionary);
}
