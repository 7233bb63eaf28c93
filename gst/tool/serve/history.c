#include "gst/tool/serve/history.h"

static const glong list_offsets[] = {
  G_STRUCT_OFFSET (FidRecord, markers),
  G_STRUCT_OFFSET (FidRecord, chessboard_corners),
  G_STRUCT_OFFSET (FidRecord, poses),
  G_STRUCT_OFFSET (FidRecord, motions),
  G_STRUCT_OFFSET (FidRecord, truth),
};

#define N_LISTS G_N_ELEMENTS (list_offsets)
#define LIST(record, i) G_STRUCT_MEMBER (GArray *, record, list_offsets[i])

/* One block, since copies of the arrays would be rounded up to powers of 2. */
struct _ToolEntry
{
  FidRecord record; /* without its lists */
  gdouble seconds;
  struct
  {
    guint length;
    guint element_size; /* 0 if the record has no such list */
  } lists[N_LISTS];
  gchar elements[];
};

static gsize
size_of_list (GArray *list)
{
  return list ? (gsize) list->len * g_array_get_element_size (list) : 0;
}

ToolEntry *
tool_entry_new (const FidRecord *record, gdouble seconds)
{
  gsize size = sizeof (ToolEntry);
  ToolEntry *entry;
  gchar *next;

  for (guint i = 0; i < N_LISTS; i++)
    size += size_of_list (LIST (record, i));
  entry = g_atomic_rc_box_alloc (size);
  *entry = (ToolEntry){ *record, seconds };

  next = entry->elements;
  for (guint i = 0; i < N_LISTS; i++) {
    GArray *list = g_steal_pointer (&LIST (&entry->record, i));

    if (!list)
      continue;
    entry->lists[i].length = list->len;
    entry->lists[i].element_size = g_array_get_element_size (list);
    if (list->len > 0)
      next = mempcpy (next, list->data, size_of_list (list));
  }
  return entry;
}

void
tool_entry_unref (gpointer entry)
{
  g_atomic_rc_box_release (entry);
}

gdouble
tool_entry_get_seconds (const ToolEntry *entry)
{
  return entry->seconds;
}

void
tool_entry_unpack (const ToolEntry *entry, FidRecord *record)
{
  const gchar *next = entry->elements;

  *record = entry->record;
  for (guint i = 0; i < N_LISTS; i++) {
    if (entry->lists[i].element_size == 0)
      continue;
    LIST (record, i) = g_array_new (FALSE, FALSE, entry->lists[i].element_size);
    g_array_append_vals (LIST (record, i), next, entry->lists[i].length);
    next += size_of_list (LIST (record, i));
  }
}

void
tool_history_add (ToolHistory *history, ToolEntry *entry)
{
  history->size += g_atomic_rc_box_get_size (entry);
  while (history->size > TOOL_HISTORY_BYTES && history->entries.length > 0) {
    ToolEntry *oldest = g_queue_pop_head (&history->entries);

    history->size -= g_atomic_rc_box_get_size (oldest);
    tool_entry_unref (oldest);
  }
  g_queue_push_tail (&history->entries, entry);
}

static gdouble
age_of (const ToolHistory *history, const GList *link)
{
  return tool_entry_get_seconds (history->entries.tail->data) -
      tool_entry_get_seconds (link->data);
}

GPtrArray *
tool_history_get_last (const ToolHistory *history, guint64 count, gdouble span)
{
  GPtrArray *last = g_ptr_array_new_with_free_func (tool_entry_unref);
  const GList *first = NULL;

  for (const GList *link = history->entries.tail;
       link && count > 0 && age_of (history, link) <= span;
       link = link->prev, count--)
    first = link;
  for (; first; first = first->next)
    g_ptr_array_add (last, g_atomic_rc_box_acquire (first->data));
  return last;
}

gdouble
tool_history_get_span (const ToolHistory *history)
{
  return history->entries.head ? age_of (history, history->entries.head) : 0;
}

void
tool_history_clear (ToolHistory *history)
{
  g_queue_clear_full (&history->entries, tool_entry_unref);
  history->size = 0;
}
