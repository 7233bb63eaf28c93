#include "lib/model/id-list.h"

#include "lib/base/error.h"

struct _FidIdList
{
  guint n_ranges;
  FidIdRange ranges[];
};

static gboolean
parse_id (gchar *text, gint *id)
{
  gint64 value = 0;
  gboolean valid = g_ascii_string_to_signed (g_strstrip (text), 10, 0, G_MAXINT,
      &value, NULL);

  *id = value;
  return valid;
}

gboolean
fid_id_range_parse (const gchar *text, FidIdRange *range, GError **error)
{
  g_auto (GStrv) ends = g_strsplit (text, "-", 2);

  if (!ends[0] || !parse_id (ends[0], &range->first) ||
      !parse_id (ends[1] ? ends[1] : ends[0], &range->last))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" is neither an id nor a range; a list is like 3,10-19", text);
  if (range->last < range->first)
    return fid_fail (error, FID_ERROR_INVALID, "the range %s runs backwards",
        text);
  return TRUE;
}

FidIdList *
fid_id_list_parse (const gchar *text, GError **error)
{
  g_autofree gchar *trimmed = g_strstrip (g_strdup (text ? text : ""));
  g_auto (GStrv) items = g_strsplit (trimmed, ",", -1);
  guint count = g_strv_length (items);
  g_autoptr (FidIdList) list =
      g_malloc (sizeof (FidIdList) + count * sizeof (FidIdRange));

  list->n_ranges = count;
  for (guint i = 0; i < count; i++)
    if (!fid_id_range_parse (g_strstrip (items[i]), &list->ranges[i], error))
      return NULL;
  return g_steal_pointer (&list);
}

void
fid_id_list_free (FidIdList *list)
{
  g_free (list);
}

gboolean
fid_id_list_allows (const FidIdList *list, guint id)
{
  for (guint i = 0; i < list->n_ranges; i++)
    if (fid_id_range_contains (list->ranges[i], id))
      return TRUE;
  return list->n_ranges == 0;
}
