/* The latest records, in a bounded amount of memory. They are kept as they are,
 * so that nothing is formatted until somebody asks for it. */
#pragma once

#include "lib/model/record.h"

G_BEGIN_DECLS

#define TOOL_HISTORY_BYTES 32000000

/* A record that never changes, and that any thread may hold. */
typedef struct _ToolEntry ToolEntry;

/* @seconds is its place in the plots, which even a frame with no time needs. */
ToolEntry *tool_entry_new (const FidRecord *record, gdouble seconds);
void tool_entry_unref (gpointer entry);
gdouble tool_entry_get_seconds (const ToolEntry *entry);

/* Clear @record afterwards. */
void tool_entry_unpack (const ToolEntry *entry, FidRecord *record);

/* It starts as all zeros. */
typedef struct
{
  GQueue entries; /* the oldest first */
  gsize size; /* bytes */
} ToolHistory;

/* Takes @entry, and drops the oldest to make room. */
void tool_history_add (ToolHistory *history, ToolEntry *entry);

/* References to the last entries: @count at most, and no more than @span
 * seconds of them. */
GPtrArray *tool_history_get_last (const ToolHistory *history, guint64 count,
    gdouble span);

/* The seconds from the oldest to the newest. */
gdouble tool_history_get_span (const ToolHistory *history);

void tool_history_clear (ToolHistory *history);

G_END_DECLS
