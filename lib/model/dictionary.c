#include "lib/model/dictionary.h"

#include <math.h>

#define MAX_CHANCE 1e-3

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

gdouble
fid_code_chance (guint bits, guint n_codes, guint distance)
{
  guint length = bits * bits;
  gdouble ways = 1, within = 1;

  for (guint wrong = 1; wrong <= distance; wrong++) {
    ways *= (length + 1.0 - wrong) / wrong;
    within += ways;
  }
  return ldexp (4 * within * n_codes, -(gint) length);
}

guint
fid_dictionary_correctable (const FidDictionary *dictionary)
{
  guint count = 0;

  while (count < FID_CODE_MAX_CORRECTABLE &&
      fid_code_chance (dictionary->bits, dictionary->n_codes, count + 1) <
          MAX_CHANCE)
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
