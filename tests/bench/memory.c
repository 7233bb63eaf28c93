#include "tests/bench/memory.h"

#include <malloc.h>
#include <string.h>
#include <unistd.h>

/* A small block lost for each new track would be over the first limit. */
#define MOST_HEAP_GROWTH 256 /* KiB */
#define MOST_RESIDENT_GROWTH 1024

Memory
memory_now (void)
{
  struct mallinfo2 heap = mallinfo2 ();
  g_autofree gchar *pages = NULL;

  /* The second number is the resident one. */
  g_assert_true (g_file_get_contents ("/proc/self/statm", &pages, NULL, NULL));
  return (Memory){ g_ascii_strtoll (strchr (pages, ' '), NULL, 10) *
        sysconf (_SC_PAGESIZE) / 1024,
    (gint64) (heap.uordblks + heap.hblkhd) / 1024 };
}

gboolean
memory_is_flat (Memory growth)
{
  return growth.resident <= MOST_RESIDENT_GROWTH &&
      growth.heap <= MOST_HEAP_GROWTH;
}
