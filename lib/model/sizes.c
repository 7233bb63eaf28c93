#include "lib/model/sizes.h"

#include "lib/base/error.h"

#include <math.h>
#include <string.h>

#define LEAST_LENGTH 1e-9 /* metres */
#define MOST_LENGTH 1e9

gboolean
fid_parse_length (const gchar *text, gdouble *metres)
{
  /* As fractions, so that 39mm is the very number that 0.039 is. */
  static const struct
  {
    const gchar *name;
    gdouble metres, per;
  } units[] = {
    { "", 1, 1 },
    { "m", 1, 1 },
    { "cm", 1, 100 },
    { "mm", 1, 1000 },
    { "in", 254, 10000 },
  };
  gchar *end;
  gdouble number = g_ascii_strtod (text, &end);

  if (end == text || strpbrk (text, "xX"))
    return FALSE;

  end += strspn (end, " ");
  for (gsize i = 0; i < G_N_ELEMENTS (units); i++) {
    if (g_ascii_strcasecmp (end, units[i].name) == 0) {
      *metres = number * units[i].metres / units[i].per;
      return isfinite (*metres);
    }
  }
  return FALSE;
}

gboolean
fid_check_length (gdouble length, const gchar *what, GError **error)
{
  gchar text[G_ASCII_DTOSTR_BUF_SIZE];

  if (length >= LEAST_LENGTH && length <= MOST_LENGTH)
    return TRUE;

  g_ascii_formatd (text, sizeof (text), "%g", length);
  return fid_fail (error, FID_ERROR_INVALID, "%s is %s, but must be %s", what,
      text, length > 0 ? "from 1e-9 to 1e9 metres" : "positive");
}

static gboolean
parse_range (const gchar *item, FidSizeRange *range)
{
  g_auto (GStrv) sides = g_strsplit (item, "=", 2);

  return sides[1] && fid_parse_length (sides[1], &range->size) &&
      fid_id_range_parse (sides[0], &range->ids, NULL);
}

static gboolean
add_range (GArray *sizes, const FidSizeRange *range, GError **error)
{
  g_autofree gchar *what =
      g_strdup_printf ("the size of id %d", range->ids.first);

  for (guint i = 0; i < sizes->len; i++) {
    const FidSizeRange *other = &g_array_index (sizes, FidSizeRange, i);

    if (other->ids.first <= range->ids.last &&
        range->ids.first <= other->ids.last)
      return fid_fail (error, FID_ERROR_INVALID, "id %d is given twice",
          MAX (other->ids.first, range->ids.first));
  }
  g_array_append_val (sizes, *range);
  return fid_check_length (range->size, what, error);
}

GArray *
fid_sizes_parse (const gchar *text, GError **error)
{
  g_autoptr (GArray) sizes = g_array_new (FALSE, FALSE, sizeof (FidSizeRange));
  g_auto (GStrv) items = g_strsplit (text, ",", -1);

  /* All the syntax first: a decimal comma should not be taken for a zero. */
  for (gint pass = 0; pass < 2; pass++) {
    for (gchar **item = items; *item; item++) {
      FidSizeRange range;

      if (!*g_strstrip (*item))
        continue;
      if (!parse_range (*item, &range)) {
        g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
            "\"%s\" is not ID=SIZE or FIRST-LAST=SIZE, as in 7=0.05,10-19=0.2",
            *item);
        return NULL;
      }
      if (pass == 1 && !add_range (sizes, &range, error))
        return NULL;
    }
  }
  return g_steal_pointer (&sizes);
}

gdouble
fid_sizes_lookup (const GArray *sizes, gint id, gdouble fallback)
{
  for (guint i = 0; sizes && i < sizes->len; i++) {
    const FidSizeRange *range = &g_array_index (sizes, FidSizeRange, i);

    if (fid_id_range_contains (range->ids, id))
      return range->size;
  }
  return fallback;
}
