#include "lib/model/dictionary.h"

#include <math.h>

#define MAX_CHANCE 1e-3

gdouble
fid_code_chance (guint n_bits, guint n_codes, guint distance)
{
  gdouble ways = 1, within = 1;

  for (guint wrong = 1; wrong <= distance; wrong++) {
    ways *= (n_bits + 1.0 - wrong) / wrong;
    within += ways;
  }
  return ldexp (4 * within * n_codes, -(gint) n_bits);
}

guint
fid_dictionary_correctable (const FidDictionary *dictionary)
{
  guint count = 0;

  while (count < FID_CODE_MAX_CORRECTABLE &&
      fid_code_chance (dictionary->layout->n_bits, dictionary->n_codes,
          count + 1) < MAX_CHANCE)
    count++;
  return count;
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
