/* A guarded HTTP server in a thread of its own, with limits on its clients. */
#pragma once

#include <libsoup/soup.h>

G_BEGIN_DECLS

typedef struct _ToolServer ToolServer;

/* Answers, in the server's thread, a request that the guard has admitted.
 * @name is its path below the page's. @query may be NULL. */
typedef void (*ToolRequestFunc) (SoupServerMessage *message, const gchar *name,
    GHashTable *query, gpointer data);

ToolServer *tool_server_new (GInetSocketAddress *address, ToolRequestFunc func,
    gpointer data, GError **error);
void tool_server_free (ToolServer *server);

/* Where the page is, with the token if there is one. */
GStrv tool_server_list_urls (ToolServer *server);

void tool_reply (SoupServerMessage *message, const gchar *type, GBytes *body);

/* The reason is the body, as plain text. */
void tool_refuse (SoupServerMessage *message, guint status, const gchar *format,
    ...) G_GNUC_PRINTF (3, 4);

G_END_DECLS
