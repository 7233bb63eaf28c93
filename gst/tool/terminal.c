#include "gst/tool/terminal.h"

#include <poll.h>
#include <unistd.h>

#define PROGRESS_INTERVAL (G_TIME_SPAN_SECOND / 10)
#define ERASE_LINE "\r\033[K"
#define MAX_KEPT 256 /* notices */

static gint is_nonblocking; /* atomic */

G_LOCK_DEFINE_STATIC (terminal);
static gint64 progress_time; /* 0 while no progress line shows */
static GQueue kept = G_QUEUE_INIT;

void
tool_terminal_set_nonblocking (gboolean nonblocking)
{
  g_atomic_int_set (&is_nonblocking, nonblocking);
  tool_terminal_print ("");
}

/* O_NONBLOCK would also change the shell's own descriptor. */
gboolean
tool_terminal_is_ready (FILE *stream)
{
  struct pollfd output = { fileno (stream), POLLOUT };

  return !g_atomic_int_get (&is_nonblocking) || poll (&output, 1, 0) > 0;
}

static void
erase_progress (void)
{
  if (progress_time)
    fputs (ERASE_LINE, stderr);
  progress_time = 0;
}

void
tool_terminal_print (const gchar *text)
{
  G_LOCK (terminal);
  if (*text && kept.length < MAX_KEPT)
    g_queue_push_tail (&kept, g_strdup (text));
  while (kept.length > 0 && tool_terminal_is_ready (stderr)) {
    g_autofree gchar *oldest = g_queue_pop_head (&kept);

    erase_progress ();
    fputs (oldest, stderr);
  }
  G_UNLOCK (terminal);
}

void
tool_progress (const gchar *format, ...)
{
  gint64 now = g_get_monotonic_time ();
  g_autofree gchar *text = NULL;
  va_list arguments;

  G_LOCK (terminal);
  if (now - progress_time >= PROGRESS_INTERVAL && isatty (STDERR_FILENO) &&
      tool_terminal_is_ready (stderr)) {
    va_start (arguments, format);
    text = g_strdup_vprintf (format, arguments);
    va_end (arguments);
    fprintf (stderr, ERASE_LINE "%.79s", text);
    progress_time = now;
  }
  G_UNLOCK (terminal);
}

void
tool_progress_end (void)
{
  G_LOCK (terminal);
  if (tool_terminal_is_ready (stderr))
    erase_progress ();
  G_UNLOCK (terminal);
}
