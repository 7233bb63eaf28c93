/* A choice of marker ids, such as "3,10-19". */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct
{
  gint first, last;
} FidIdRange;

/* Reads "3" or "10-19". */
gboolean fid_id_range_parse (const gchar *text, FidIdRange *range,
    GError **error);

static inline gboolean
fid_id_range_contains (FidIdRange range, gint64 id)
{
  return id >= range.first && id <= range.last;
}

typedef struct _FidIdList FidIdList;

/* A NULL or empty @text allows every id. */
FidIdList *fid_id_list_parse (const gchar *text, GError **error);
void fid_id_list_free (FidIdList *list);

gboolean fid_id_list_allows (const FidIdList *list, guint id);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidIdList, fid_id_list_free)

G_END_DECLS
