/* The server's connections. libsoup neither counts them nor times them out, so
 * they are accepted here and handed to it. Each carries one request. */
#pragma once

#include <libsoup/soup.h>

G_BEGIN_DECLS

typedef struct _ToolClients ToolClients;

/* It works in the thread-default main context. */
ToolClients *tool_clients_new (GSocket *listener, SoupServer *soup);
void tool_clients_free (ToolClients *clients);

/* Refuses a request at once, where libsoup would first wait for its body. */
void tool_clients_cut_short (SoupServerMessage *message, guint status,
    const gchar *reason);

G_END_DECLS
