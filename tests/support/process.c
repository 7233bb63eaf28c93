#include "tests/support/process.h"

#include <signal.h>
#include <string.h>
#include <sys/prctl.h>

#define PATIENCE (120 * G_TIME_SPAN_SECOND)

static void
die_with_parent (gpointer unused)
{
  prctl (PR_SET_PDEATHSIG, SIGKILL);
}

static void
reap (gpointer process)
{
  test_end_process (process, SIGKILL);
  g_object_unref (process);
}

GSubprocess *
test_spawn (const gchar *format, ...)
{
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDOUT_SILENCE);
  g_autoptr (GString) line = g_string_new ("exec ");
  GSubprocess *process;
  va_list arguments;

  va_start (arguments, format);
  g_string_append_vprintf (line, format, arguments);
  va_end (arguments);

  g_subprocess_launcher_set_child_setup (launcher, die_with_parent, NULL, NULL);
  process = g_subprocess_launcher_spawn (launcher, NULL, "/bin/sh", "-c",
      line->str, NULL);
  g_assert_nonnull (process);
  g_test_queue_destroy (reap, process);
  return process;
}

gint
test_end_process (GSubprocess *process, gint signal_number)
{
  if (signal_number)
    g_subprocess_send_signal (process, signal_number);
  g_assert_true (g_subprocess_wait (process, NULL, NULL));
  return g_subprocess_get_if_exited (process)
      ? g_subprocess_get_exit_status (process)
      : -1;
}

guint
test_free_port (void)
{
  g_autoptr (GSocket) socket = g_socket_new (G_SOCKET_FAMILY_IPV4,
      G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL);
  g_autoptr (GSocketAddress) wanted =
      g_inet_socket_address_new_from_string ("127.0.0.1", 0);
  g_autoptr (GSocketAddress) given = NULL;

  g_assert_true (g_socket_bind (socket, wanted, FALSE, NULL));
  given = g_socket_get_local_address (socket, NULL);
  return g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (given));
}

const gchar *
test_read_file (const gchar *path)
{
  g_autoptr (GError) error = NULL;
  gchar *text;

  g_file_get_contents (path, &text, NULL, &error);
  g_assert_no_error (error);
  g_test_queue_free (text);
  return text;
}

guint
test_count (const gchar *text, const gchar *part)
{
  guint count = 0;

  for (text = strstr (text, part); text; text = strstr (text + 1, part))
    count++;
  return count;
}

void
test_wait_for_text (const gchar *path, const gchar *part, guint count)
{
  gint64 deadline = g_get_monotonic_time () + PATIENCE;

  for (;;) {
    g_autofree gchar *text = NULL;

    if (g_file_get_contents (path, &text, NULL, NULL) &&
        test_count (text, part) >= count)
      return;
    if (g_get_monotonic_time () > deadline)
      g_error ("%s never held \"%s\" %u times", path, part, count);
    g_usleep (G_USEC_PER_SEC / 50);
  }
}
