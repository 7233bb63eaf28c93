#include "lib/opencv/dictionaries.h"

#include "lib/base/error.h"
#include "lib/opencv/aruco.h"

#include <string.h>

#define MAX_BUILTIN 32
#define OPENCV_PREFIX "DICT_"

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
