/* Standard error, which any thread may write to. A terminal stops reading after
 * Ctrl-S or while an SSH link stalls, and must not hold up a camera then. */
#pragma once

#include <glib.h>
#include <stdio.h>

G_BEGIN_DECLS

/* While this is set, nothing here waits: notices are kept for later, and
 * progress lines are left out. */
void tool_terminal_set_nonblocking (gboolean nonblocking);

/* FALSE if that is set, and a line for @stream might have to wait. */
gboolean tool_terminal_is_ready (FILE *stream);

/* Prints what was kept, and then @text, which may be empty. */
void tool_terminal_print (const gchar *text);

/* On a terminal, a line that the next one replaces; nothing in a pipe. */
void tool_progress (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
void tool_progress_end (void);

G_END_DECLS
