#include "gst/tool/serve/http/server.h"

#include "gst/tool/serve/http/address.h"
#include "gst/tool/serve/http/clients.h"
#include "gst/tool/serve/http/guard.h"

#include <netinet/in.h>

#define MAX_BODY 4096 /* bytes */
#define BACKLOG 64 /* connections that wait to be accepted */

static const gchar *const common_headers[][2] = {
  { "Content-Security-Policy",
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src "
      "'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
      "frame-ancestors 'none'" },
  { "Cross-Origin-Resource-Policy", "same-origin" },
  { "Referrer-Policy", "same-origin" },
  { "X-Content-Type-Options", "nosniff" },
  { "Cache-Control", "no-store" },
  { "Connection", "close" },
};

struct _ToolServer
{
  ToolGuard guard;
  GSocket *listener;
  ToolRequestFunc func;
  gpointer data;

  GMainContext *context;
  GThread *thread;
  gint stopping; /* atomic */
};

void
tool_reply (SoupServerMessage *message, const gchar *type, GBytes *body)
{
  soup_server_message_set_status (message, SOUP_STATUS_OK, NULL);
  soup_message_headers_replace (
      soup_server_message_get_response_headers (message), "Content-Type", type);
  soup_message_body_append_bytes (
      soup_server_message_get_response_body (message), body);
}

void
tool_refuse (SoupServerMessage *message, guint status, const gchar *format, ...)
{
  g_autofree gchar *reason = NULL;
  va_list arguments;
  gchar *line;

  va_start (arguments, format);
  reason = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  line = g_strconcat (reason, "\n", NULL);
  soup_server_message_set_status (message, status, NULL);
  soup_server_message_set_response (message, "text/plain; charset=utf-8",
      SOUP_MEMORY_TAKE, line, strlen (line));
}

/* A body in chunks does not say how long it will be. */
static void
limit_body (SoupServer *soup, SoupServerMessage *message, const gchar *path,
    GHashTable *query, gpointer unused)
{
  SoupMessageHeaders *headers =
      soup_server_message_get_request_headers (message);

  if (soup_message_headers_get_encoding (headers) == SOUP_ENCODING_CHUNKED ||
      soup_message_headers_get_content_length (headers) > MAX_BODY)
    tool_clients_cut_short (message, SOUP_STATUS_REQUEST_ENTITY_TOO_LARGE,
        "a request's body needs a Content-Length of at most " G_STRINGIFY (
            MAX_BODY) " bytes");
}

static void
handle (SoupServer *soup, SoupServerMessage *message, const gchar *path,
    GHashTable *query, gpointer data)
{
  ToolServer *server = data;
  SoupMessageHeaders *headers =
      soup_server_message_get_request_headers (message);
  g_autoptr (GError) error = NULL;
  const gchar *rest = tool_guard_admit (&server->guard,
      soup_message_headers_get_one (headers, "Host"),
      soup_message_headers_get_one (headers, "Origin"), path, &error);

  if (!rest) {
    tool_refuse (message, SOUP_STATUS_FORBIDDEN, "%s", error->message);
  } else if (*rest) {
    server->func (message, rest + 1, query, server->data);
  } else {
    /* The page's links are relative, so the token needs its last slash. */
    g_autofree gchar *root = tool_guard_get_root (&server->guard);

    soup_server_message_set_redirect (message, SOUP_STATUS_FOUND, root);
  }
}

/* Also where libsoup refuses a request by itself, a body must not be kept. */
static void
discard_refused_body (SoupServerMessage *message)
{
  if (soup_server_message_get_status (message) != SOUP_STATUS_NONE)
    soup_message_body_set_accumulate (
        soup_server_message_get_request_body (message), FALSE);
}

static void
begin_request (SoupServer *soup, SoupServerMessage *message)
{
  for (guint i = 0; i < G_N_ELEMENTS (common_headers); i++)
    soup_message_headers_replace (
        soup_server_message_get_response_headers (message),
        common_headers[i][0], common_headers[i][1]);
  g_signal_connect_after (message, "got-headers",
      G_CALLBACK (discard_refused_body), NULL);
}

static gpointer
run (gpointer data)
{
  ToolServer *server = data;
  SoupServer *soup;
  ToolClients *clients;

  g_main_context_push_thread_default (server->context);
  soup = soup_server_new (NULL, NULL);
  g_signal_connect (soup, "request-started", G_CALLBACK (begin_request), NULL);
  soup_server_add_early_handler (soup, NULL, limit_body, NULL, NULL);
  soup_server_add_handler (soup, NULL, handle, server, NULL);
  clients = tool_clients_new (server->listener, soup);

  while (!g_atomic_int_get (&server->stopping))
    g_main_context_iteration (server->context, TRUE);

  tool_clients_free (clients);
  while (g_main_context_iteration (server->context, FALSE))
    continue;
  g_object_unref (soup);
  g_main_context_pop_thread_default (server->context);
  return NULL;
}

/* Linux's SO_REUSEADDR lets a new run have the last one's port at once, and
 * still refuses a port that is being listened on. */
static GSocket *
listen_on (GSocketAddress *address, GError **error)
{
  GSocketFamily family = g_socket_address_get_family (address);
  g_autoptr (GSocket) socket =
      g_socket_new (family, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, error);

  if (!socket)
    return NULL;

  g_socket_set_blocking (socket, FALSE);
  g_socket_set_listen_backlog (socket, BACKLOG);
  if (family == G_SOCKET_FAMILY_IPV6)
    g_socket_set_option (socket, IPPROTO_IPV6, IPV6_V6ONLY, FALSE, NULL);
  return g_socket_bind (socket, address, TRUE, error) &&
          g_socket_listen (socket, error)
      ? g_steal_pointer (&socket)
      : NULL;
}

static void
explain_failure (GInetSocketAddress *address, const GError *cause,
    GError **error)
{
  g_autofree gchar *name = tool_address_to_string (address);
  const gchar *reason = cause->message;

  if (g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_ADDRESS_IN_USE))
    reason = "another program is using that port; choose another, or 0 for any "
             "free one";
  else if (g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_PERMISSION_DENIED))
    reason = "permission is denied; choose a port from 1024 up";
  g_set_error (error, cause->domain, cause->code, "cannot serve on %s: %s",
      name, reason);
}

ToolServer *
tool_server_new (GInetSocketAddress *address, ToolRequestFunc func,
    gpointer data, GError **error)
{
  g_autofree ToolServer *server = g_new0 (ToolServer, 1);
  g_autoptr (GError) cause = NULL;

  if (tool_guard_init (&server->guard,
          g_inet_socket_address_get_address (address), &cause))
    server->listener = listen_on (G_SOCKET_ADDRESS (address), &cause);
  if (!server->listener) {
    explain_failure (address, cause, error);
    return NULL;
  }

  server->func = func;
  server->data = data;
  server->context = g_main_context_new ();
  server->thread = g_thread_new ("serve", run, server);
  return g_steal_pointer (&server);
}

void
tool_server_free (ToolServer *server)
{
  g_atomic_int_set (&server->stopping, TRUE);
  g_main_context_wakeup (server->context);
  g_thread_join (server->thread);
  g_main_context_unref (server->context);
  g_object_unref (server->listener);
  g_free (server);
}

GStrv
tool_server_list_urls (ToolServer *server)
{
  g_autoptr (GSocketAddress) bound =
      g_socket_get_local_address (server->listener, NULL);
  g_autofree gchar *root = tool_guard_get_root (&server->guard);
  GStrv urls = tool_address_list_reachable (G_INET_SOCKET_ADDRESS (bound));

  for (GStrv url = urls; *url; url++) {
    g_autofree gchar *authority = *url;

    *url = g_strconcat ("http://", authority, root, NULL);
  }
  return urls;
}
