/* Tells ThreadSanitizer about GLib's locks, which are made of futexes that it
 * cannot see. Linked into a program, these take the place of GLib's functions
 * for GStreamer and the plugin too. */
#include <dlfcn.h>
#include <glib.h>
#include <sanitizer/tsan_interface.h>
#include <time.h>

#define EXPORT __attribute__ ((visibility ("default")))

/* GLib's own function of that name. */
#define REAL(name) \
  ({ \
    static gpointer found; \
    (__typeof__ (&name)) find_real (&found, #name); \
  })

#define UNLOCKS_A_PAUSE 64
#define PAUSE_NANOSECONDS 100000

/* Relaxed, so that this orders no threads in the sanitizer's eyes. */
static gpointer
find_real (gpointer *found, const gchar *name)
{
  if (!__atomic_load_n (found, __ATOMIC_RELAXED))
    __atomic_store_n (found, dlsym (RTLD_NEXT, name), __ATOMIC_RELAXED);
  return __atomic_load_n (found, __ATOMIC_RELAXED);
}

/* An unguarded access shows only if another thread comes by before the next
 * locking, so a thread dawdles now and then. */
static void
dawdle (void)
{
  static _Thread_local guint32 state;

  state = state * 1664525 + 1013904223;
  if (state < G_MAXUINT32 / UNLOCKS_A_PAUSE)
    nanosleep (&(struct timespec){ .tv_nsec = PAUSE_NANOSECONDS }, NULL);
}

EXPORT void
g_mutex_lock (GMutex *mutex)
{
  REAL (g_mutex_lock) (mutex);
  __tsan_acquire (mutex);
}

EXPORT gboolean
g_mutex_trylock (GMutex *mutex)
{
  gboolean locked = REAL (g_mutex_trylock) (mutex);

  if (locked)
    __tsan_acquire (mutex);
  return locked;
}

EXPORT void
g_mutex_unlock (GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_mutex_unlock) (mutex);
  dawdle ();
}

EXPORT void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_cond_wait) (cond, mutex);
  __tsan_acquire (mutex);
}

EXPORT gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  gboolean signalled;

  __tsan_release (mutex);
  signalled = REAL (g_cond_wait_until) (cond, mutex, end_time);
  __tsan_acquire (mutex);
  return signalled;
}

#undef g_once_init_enter
#undef g_once_init_leave

EXPORT gboolean
g_once_init_enter (volatile void *location)
{
  gboolean first = REAL (g_once_init_enter) (location);

  __tsan_acquire ((gpointer) location);
  return first;
}

EXPORT void
g_once_init_leave (volatile void *location, gsize result)
{
  __tsan_release ((gpointer) location);
  REAL (g_once_init_leave) (location, result);
}
