/* Commits the fault that its argument names, so that .ci/sanitize can see that
 * its tools would report one. With "none" it does the same things rightly. */
#include "tests/support/pipeline.h"

static const gchar *fault;

static gboolean
planted (const gchar *name)
{
  return g_str_equal (fault, name);
}

static gpointer
use_memory (gpointer unused)
{
  /* The compiler must not see the size, or another check would come first. */
  volatile gint *volatile numbers = g_new0 (gint, 2);

  numbers[0] = G_MAXINT - 1;
  numbers[0] += planted ("undefined") ? 2 : 1;
  numbers[planted ("overrun") ? 2 : 1] = 1;
  if (!planted ("leak"))
    g_free ((gpointer) numbers);
  return NULL;
}

static void
use_buffer (void)
{
  GstBuffer *buffer = gst_buffer_new ();

  if (!planted ("buffer"))
    gst_buffer_unref (buffer);
  if (planted ("critical"))
    gst_buffer_get_size (NULL);
}

static gpointer
count (gpointer counter)
{
  static GMutex lock;

  if (!planted ("race"))
    g_mutex_lock (&lock);
  ++*(gint *) counter;
  if (!planted ("race"))
    g_mutex_unlock (&lock);
  return NULL;
}

static void
use_threads (void)
{
  static gint counter;
  GThread *other = g_thread_new ("other", count, &counter);

  /* The sanitizer can miss two accesses of the very same moment. */
  g_usleep (G_USEC_PER_SEC / 10);
  count (&counter);
  g_thread_join (other);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_assert_cmpint (argc, ==, 2);
  fault = argv[1];

  /* On a thread that ends, so that no stack keeps a stale pointer. */
  g_thread_join (g_thread_new ("memory", use_memory, NULL));
  use_buffer ();
  use_threads ();
  return 0;
}
