/* How much memory this process uses. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct
{
  gint64 resident, heap; /* KiB */
} Memory;

Memory memory_now (void);

/* Whether @growth, from after the caches have filled, is too small for a leak.
 */
gboolean memory_is_flat (Memory growth);

G_END_DECLS
