/* Memory that is kept from frame to frame, so that a steady stream allocates
 * nothing. */
#pragma once

#include <glib.h>

typedef struct
{
  gpointer data;
  gsize size;
} FidScratch;

/* At least @size bytes, of no particular content. */
static inline gpointer
fid_scratch_reserve (FidScratch *scratch, gsize size)
{
  if (size > scratch->size) {
    g_free (scratch->data);
    scratch->data = g_malloc (size);
    scratch->size = size;
  }
  return scratch->data;
}

static inline void
fid_scratch_clear (FidScratch *scratch)
{
  g_free (scratch->data);
  *scratch = (FidScratch){ 0 };
}
