/* Programs that run beside a test. */
#pragma once

#include <gio/gio.h>

G_BEGIN_DECLS

/* Starts one command, which may have redirections. It is killed when the test
 * case ends, or the test dies. */
GSubprocess *test_spawn (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* Sends a signal unless it is 0, waits, and gives the exit status or -1. */
gint test_end_process (GSubprocess *process, gint signal_number);

/* A TCP port on loopback that nothing listens on. */
guint test_free_port (void);

/* A file's text, freed when the test case ends. */
const gchar *test_read_file (const gchar *path);

guint test_count (const gchar *text, const gchar *part);

/* Waits until the file holds @part at least @count times. */
void test_wait_for_text (const gchar *path, const gchar *part, guint count);

G_END_DECLS
