/* Where --serve listens, and what to type into a browser to get there. */
#pragma once

#include <gio/gio.h>

G_BEGIN_DECLS

/* Reads [ADDRESS:]PORT. The address is 127.0.0.1 unless one is given. */
GInetSocketAddress *tool_address_parse (const gchar *text, GError **error);

/* Such as 127.0.0.1:8080 or [::1]:8080, as in a URL. */
gchar *tool_address_to_string (GInetSocketAddress *address);

/* The same for each address at which @address is reached. For 0.0.0.0 and ::
 * those are the network interfaces', or loopback if there is no other. */
GStrv tool_address_list_reachable (GInetSocketAddress *address);

G_END_DECLS
