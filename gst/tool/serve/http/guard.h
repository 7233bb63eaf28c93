/* Which requests the page's server answers. */
#pragma once

#include <gio/gio.h>

G_BEGIN_DECLS

#define TOOL_TOKEN_LENGTH 20 /* characters, of five bits each */

typedef struct
{
  gchar token[TOOL_TOKEN_LENGTH + 1]; /* empty on loopback */
} ToolGuard;

gboolean tool_guard_init (ToolGuard *guard, GInetAddress *listening,
    GError **error);

/* The path of the page: /, or /TOKEN/. */
gchar *tool_guard_get_root (const ToolGuard *guard);

/* Gives what follows the token in @path, or NULL with the reason for refusing.
 * @host and @origin are the request's headers, and may be NULL. */
const gchar *tool_guard_admit (const ToolGuard *guard, const gchar *host,
    const gchar *origin, const gchar *path, GError **error);

G_END_DECLS
