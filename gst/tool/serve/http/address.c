#include "gst/tool/serve/http/address.h"

#include "lib/base/error.h"

#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>

/* IPv6 needs its brackets, since ::1:80 is an address by itself. */
static GInetAddress *
parse_host (const gchar *host)
{
  g_autofree gchar *inner = NULL;

  if (g_str_equal (host, "localhost"))
    return g_inet_address_new_loopback (G_SOCKET_FAMILY_IPV4);
  if (*host != '[' || !g_str_has_suffix (host, "]"))
    return strchr (host, ':') ? NULL : g_inet_address_new_from_string (host);

  inner = g_strndup (host + 1, strlen (host) - 2);
  return g_inet_address_new_from_string (inner);
}

GInetSocketAddress *
tool_address_parse (const gchar *text, GError **error)
{
  const gchar *colon = strrchr (text, ':');
  g_autofree gchar *name =
      colon ? g_strndup (text, colon - text) : g_strdup ("localhost");
  g_autoptr (GInetAddress) host = parse_host (name);
  guint64 port;

  if (host &&
      g_ascii_string_to_unsigned (colon ? colon + 1 : text, 10, 0, G_MAXUINT16,
          &port, NULL))
    return G_INET_SOCKET_ADDRESS (g_inet_socket_address_new (host, port));

  g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
      "it takes a port up to 65535, alone or after a numeric address: 8080, "
      "0.0.0.0:8080 or [::]:8080");
  return NULL;
}

static gchar *
join (GInetAddress *host, guint port)
{
  g_autofree gchar *name = g_inet_address_to_string (host);

  return g_strdup_printf (strchr (name, ':') ? "[%s]:%u" : "%s:%u", name, port);
}

gchar *
tool_address_to_string (GInetSocketAddress *address)
{
  return join (g_inet_socket_address_get_address (address),
      g_inet_socket_address_get_port (address));
}

/* NULL unless another machine's browser can use it. Those take no link-local
 * IPv6 address, which would need the name of their own interface. */
static GInetAddress *
get_outside_address (const struct ifaddrs *interface, GSocketFamily listening)
{
  gconstpointer native = interface->ifa_addr;
  const struct sockaddr_in *four = native;
  const struct sockaddr_in6 *six = native;

  if (!native || !(interface->ifa_flags & IFF_RUNNING) ||
      (interface->ifa_flags & IFF_LOOPBACK))
    return NULL;
  if (interface->ifa_addr->sa_family == AF_INET)
    return g_inet_address_new_from_bytes ((const guint8 *) &four->sin_addr,
        G_SOCKET_FAMILY_IPV4);
  if (interface->ifa_addr->sa_family == AF_INET6 &&
      listening == G_SOCKET_FAMILY_IPV6 &&
      !IN6_IS_ADDR_LINKLOCAL (&six->sin6_addr))
    return g_inet_address_new_from_bytes (six->sin6_addr.s6_addr, listening);
  return NULL;
}

static void
add_interfaces (GPtrArray *list, GSocketFamily listening, guint port)
{
  struct ifaddrs *interfaces;

  if (getifaddrs (&interfaces) != 0)
    return;
  for (const struct ifaddrs *i = interfaces; i; i = i->ifa_next) {
    g_autoptr (GInetAddress) host = get_outside_address (i, listening);

    if (host)
      g_ptr_array_add (list, join (host, port));
  }
  freeifaddrs (interfaces);
}

GStrv
tool_address_list_reachable (GInetSocketAddress *address)
{
  GInetAddress *host = g_inet_socket_address_get_address (address);
  GSocketFamily family = g_inet_address_get_family (host);
  g_autoptr (GInetAddress) loopback = g_inet_address_new_loopback (family);
  guint port = g_inet_socket_address_get_port (address);
  GPtrArray *list = g_ptr_array_new ();

  if (g_inet_address_get_is_any (host))
    add_interfaces (list, family, port);
  else
    g_ptr_array_add (list, join (host, port));
  if (list->len == 0)
    g_ptr_array_add (list, join (loopback, port));
  g_ptr_array_add (list, NULL);
  return (GStrv) g_ptr_array_free (list, FALSE);
}
