#include "gst/tool/serve/http/clients.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

#define MAX_CONNECTIONS 32
#define MAX_HEADERS 16384 /* bytes */
#define STATUS_HEADERS_TOO_LARGE 431

/* For a whole request to arrive, and then for each step of its answer. */
#define PATIENCE (10 * G_TIME_SPAN_SECOND)

/* The kernel would take megabytes for a client that reads nothing. */
#define MAX_UNSENT 32768 /* bytes */

/* Closing a socket with unread data resets it, and the client may then never
 * see why it was refused. So many are kept open until the next sweep but one.
 */
#define MAX_REFUSED 64
#define SWEEP_INTERVAL 1 /* seconds */

/* A message has no socket, but it has the address that came with its stream. */
#define CONNECTION_KEY "connection"

typedef struct
{
  SoupServer *soup;
  GSocketConnection *stream;
  GSocketAddress *peer;
  gint64 deadline; /* monotonic */

  GSource *waiting; /* for the request's headers; NULL afterwards */
  gssize n_peeked; /* bytes of them */
} Connection;

struct _ToolClients
{
  SoupServer *soup;
  GSource *accepting;
  GSource *sweeping; /* NULL while there is no connection */
  GPtrArray *served, *refused; /* Connection */
};

static GSocket *
socket_of (const Connection *connection)
{
  return g_socket_connection_get_socket (connection->stream);
}

/* libsoup sees the end of the stream, and lets go of it too. */
static void
connection_free (gpointer data)
{
  Connection *connection = data;

  g_clear_pointer (&connection->waiting, g_source_destroy);
  g_socket_shutdown (socket_of (connection), TRUE, TRUE, NULL);
  g_object_set_data (G_OBJECT (connection->peer), CONNECTION_KEY, NULL);
  g_object_unref (connection->peer);
  g_object_unref (connection->stream);
  g_free (connection);
}

/* NULL once it has timed out. */
static Connection *
connection_of (SoupServerMessage *message)
{
  GSocketAddress *peer = soup_server_message_get_remote_address (message);

  return peer ? g_object_get_data (G_OBJECT (peer), CONNECTION_KEY) : NULL;
}

/* Nothing has been sent yet, so this much always fits the socket's buffer. */
static void
send_refusal (Connection *connection, guint status, const gchar *reason)
{
  g_autofree gchar *answer =
      g_strdup_printf ("HTTP/1.1 %u Refused\r\nContent-Type: "
                       "text/plain\r\nContent-Length: %zu\r\n"
                       "Connection: close\r\n\r\n%s\n",
          status, strlen (reason) + 1, reason);

  g_socket_send_with_blocking (socket_of (connection), answer, strlen (answer),
      FALSE, NULL, NULL);
  g_socket_shutdown (socket_of (connection), FALSE, TRUE, NULL);
  connection->deadline =
      g_get_monotonic_time () + SWEEP_INTERVAL * G_TIME_SPAN_SECOND;
}

void
tool_clients_cut_short (SoupServerMessage *message, guint status,
    const gchar *reason)
{
  soup_server_message_set_status (message, status, NULL);
  if (connection_of (message))
    send_refusal (connection_of (message), status, reason);
}

static void
extend_deadline (SoupServerMessage *message)
{
  if (connection_of (message))
    connection_of (message)->deadline = g_get_monotonic_time () + PATIENCE;
}

static void
watch_progress (SoupServer *soup, SoupServerMessage *message)
{
  g_signal_connect (message, "wrote-body-data", G_CALLBACK (extend_deadline),
      NULL);
}

static void
drop_finished (GPtrArray *connections)
{
  gint64 now = g_get_monotonic_time ();

  for (guint i = connections->len; i-- > 0;) {
    const Connection *connection = connections->pdata[i];

    if (now > connection->deadline ||
        g_io_stream_is_closed (G_IO_STREAM (connection->stream)))
      g_ptr_array_remove_index_fast (connections, i);
  }
}

static gboolean
sweep (gpointer data)
{
  ToolClients *clients = data;

  drop_finished (clients->served);
  drop_finished (clients->refused);
  if (clients->served->len + clients->refused->len > 0)
    return G_SOURCE_CONTINUE;

  clients->sweeping = NULL;
  return G_SOURCE_REMOVE;
}

/* Takes @source, which then belongs to the main context. */
static GSource *
attach (GSource *source, GSourceFunc func, gpointer data)
{
  g_source_set_callback (source, func, data, NULL);
  g_source_attach (source, g_main_context_get_thread_default ());
  g_source_unref (source);
  return source;
}

static void
hand_over (Connection *connection)
{
  GSocket *socket = socket_of (connection);
  g_autoptr (GSocketAddress) local = g_socket_get_local_address (socket, NULL);

  g_object_set_data (G_OBJECT (connection->peer), CONNECTION_KEY, connection);
  g_socket_set_option (socket, SOL_SOCKET, SO_RCVLOWAT, 1, NULL);
  g_socket_set_option (socket, IPPROTO_TCP, TCP_NODELAY, TRUE, NULL);
  g_socket_set_option (socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, MAX_UNSENT,
      NULL);
  soup_server_accept_iostream (connection->soup,
      G_IO_STREAM (connection->stream), local, connection->peer, NULL);
}

/* libsoup answers headers that are too long by resetting the connection. So
 * they wait in the socket until they are whole, and its low-water mark keeps it
 * quiet until more has come, or the end. */
static gboolean
peek_at_headers (GSocket *socket, GIOCondition condition, gpointer data)
{
  Connection *connection = data;
  gchar text[MAX_HEADERS];
  gssize size = recv (g_socket_get_fd (socket), text, sizeof (text),
      MSG_PEEK | MSG_DONTWAIT);

  if (size <= connection->n_peeked) {
    connection->deadline = 0;
  } else if (memmem (text, size, "\n\r\n", 3) ||
      memmem (text, size, "\n\n", 2)) {
    hand_over (connection);
  } else if (size == MAX_HEADERS) {
    send_refusal (connection, STATUS_HEADERS_TOO_LARGE,
        "a request's headers may have at most " G_STRINGIFY (
            MAX_HEADERS) " bytes");
  } else {
    connection->n_peeked = size;
    g_socket_set_option (socket, SOL_SOCKET, SO_RCVLOWAT, size + 1, NULL);
    return G_SOURCE_CONTINUE;
  }
  connection->waiting = NULL;
  return G_SOURCE_REMOVE;
}

static void
admit (ToolClients *clients, Connection *connection)
{
  g_ptr_array_add (clients->served, connection);
  connection->waiting =
      attach (g_socket_create_source (socket_of (connection), G_IO_IN, NULL),
          G_SOURCE_FUNC (peek_at_headers), connection);
}

static void
turn_away (ToolClients *clients, Connection *connection)
{
  send_refusal (connection, SOUP_STATUS_SERVICE_UNAVAILABLE,
      "too many clients: the limit is " G_STRINGIFY (
          MAX_CONNECTIONS) " connections at once");
  if (clients->refused->len == MAX_REFUSED)
    g_ptr_array_remove_index (clients->refused, 0);
  g_ptr_array_add (clients->refused, connection);
}

static gboolean
accept_client (GSocket *listener, GIOCondition condition, gpointer data)
{
  ToolClients *clients = data;
  g_autoptr (GSocket) socket = g_socket_accept (listener, NULL, NULL);
  GSocketAddress *peer =
      socket ? g_socket_get_remote_address (socket, NULL) : NULL;
  Connection *connection;

  if (!peer)
    return G_SOURCE_CONTINUE;

  connection = g_new (Connection, 1);
  *connection = (Connection){ clients->soup,
    g_socket_connection_factory_create_connection (socket), peer,
    g_get_monotonic_time () + PATIENCE };
  drop_finished (clients->served);
  if (clients->served->len < MAX_CONNECTIONS)
    admit (clients, connection);
  else
    turn_away (clients, connection);

  if (!clients->sweeping)
    clients->sweeping =
        attach (g_timeout_source_new_seconds (SWEEP_INTERVAL), sweep, clients);
  return G_SOURCE_CONTINUE;
}

ToolClients *
tool_clients_new (GSocket *listener, SoupServer *soup)
{
  ToolClients *clients = g_new0 (ToolClients, 1);

  clients->soup = soup;
  clients->served = g_ptr_array_new_with_free_func (connection_free);
  clients->refused = g_ptr_array_new_with_free_func (connection_free);
  clients->accepting = attach (g_socket_create_source (listener, G_IO_IN, NULL),
      G_SOURCE_FUNC (accept_client), clients);
  g_signal_connect (soup, "request-started", G_CALLBACK (watch_progress), NULL);
  return clients;
}

void
tool_clients_free (ToolClients *clients)
{
  g_source_destroy (clients->accepting);
  g_clear_pointer (&clients->sweeping, g_source_destroy);
  g_ptr_array_unref (clients->served);
  g_ptr_array_unref (clients->refused);
  g_free (clients);
}
