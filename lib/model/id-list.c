#include "lib/model/id-list.h"

#include "lib/base/error.h"

typedef struct
{
  guint64 first, last;
} Range;

struct _FidIdList
{
  guint n_ranges;
  Range ranges[];
};

static gboolean
parse_id (gchar *text, guint64 *id)
{
  return g_ascii_string_to_unsigned (g_strstrip (text), 10, 0, G_MAXINT, id,
      NULL);
}

static gboolean
parse_range (const gchar *text, Range *range, GError **error)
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
      g_malloc (sizeof (FidIdList) + count * sizeof (Range));

  list->n_ranges = count;
  for (guint i = 0; i < count; i++)
    if (!parse_range (g_strstrip (items[i]), &list->ranges[i], error))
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
    if (id >= list->ranges[i].first && id <= list->ranges[i].last)
      return TRUE;
  return list->n_ranges == 0;
}
