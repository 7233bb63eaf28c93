#include "lib/io/mavlink/port.h"

#include "lib/base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#define DEFAULT_BAUD 57600 /* that of both autopilots' first telemetry port */
#define BITS_PER_BYTE 10 /* with the start and the stop bit */

static const struct
{
  guint baud;
  speed_t speed;
} speeds[] = {
  { 9600, B9600 },
  { 19200, B19200 },
  { 38400, B38400 },
  { 57600, B57600 },
  { 115200, B115200 },
  { 230400, B230400 },
  { 460800, B460800 },
  { 500000, B500000 },
  { 921600, B921600 },
  { 1000000, B1000000 },
  { 1500000, B1500000 },
  { 2000000, B2000000 },
  { 3000000, B3000000 },
};

static speed_t
find_speed (guint64 baud)
{
  for (guint i = 0; i < G_N_ELEMENTS (speeds); i++)
    if (speeds[i].baud == baud)
      return speeds[i].speed;
  return B0;
}

/* The number after @text's last colon, and the length of what is before it. */
static gboolean
split_number (const gchar *text, gsize *length, guint64 *number)
{
  const gchar *colon = strrchr (text, ':');

  if (!colon ||
      !g_ascii_string_to_unsigned (colon + 1, 10, 0, G_MAXUINT64, number, NULL))
    return FALSE;
  *length = colon - text;
  return TRUE;
}

static gboolean
parse_udp (FidPort *port, const gchar *text, GError **error)
{
  guint64 number;
  gsize length;

  if (!split_number (text, &length, &number) || length == 0 || number == 0 ||
      number > G_MAXUINT16)
    return fid_fail (error, FID_ERROR_INVALID,
        "\"udp:%s\" is not udp:HOST:PORT, with a port from 1 to 65535", text);

  port->name = text[0] == '[' && text[length - 1] == ']'
      ? g_strndup (text + 1, length - 2)
      : g_strndup (text, length);
  port->udp_port = number;
  return TRUE;
}

static gboolean
parse_serial (FidPort *port, const gchar *text, GError **error)
{
  guint64 baud;
  gsize length;

  if (!split_number (text, &length, &baud)) {
    length = strlen (text);
    baud = DEFAULT_BAUD;
  }
  if (find_speed (baud) == B0)
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "%" G_GUINT64_FORMAT " is not a usual baud rate from 9600 to 3000000, "
        "such as 57600, 115200 or 921600",
        baud);

  port->name = g_strndup (text, length);
  port->baud = baud;
  return TRUE;
}

gboolean
fid_port_parse (FidPort *port, const gchar *address, GError **error)
{
  *port = (FidPort){ 0 };
  if (g_str_has_prefix (address, "udp:"))
    return parse_udp (port, address + strlen ("udp:"), error);
  /* Other programs' addresses, such as tcp:HOST:PORT, are no paths. */
  if (!*address || address[strcspn (address, ":/")] == ':')
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "\"%s\" is neither udp:HOST:PORT nor a serial device such as "
        "/dev/serial0:921600",
        address);
  return parse_serial (port, address, error);
}

void
fid_port_clear (FidPort *port)
{
  g_clear_pointer (&port->name, g_free);
}

/* Sets @error by errno, closes @fd, and gives -1. */
static gint
fail_to_open (const FidPort *port, gint fd, GError **error)
{
  gint cause = errno;

  g_set_error (error, FID_ERROR, FID_ERROR_FAILED, "cannot %s %s: %s%s",
      port->baud ? "open" : "send to", port->name,
      cause == ENOTTY ? "it is not a serial device" : g_strerror (cause),
      cause == EACCES && port->baud ? "; join the group dialout" : "");
  if (fd >= 0)
    close (fd);
  return -1;
}

/* Autopilots and their routers listen on IPv4, even at "localhost". */
static const struct addrinfo *
prefer_ipv4 (const struct addrinfo *list)
{
  for (const struct addrinfo *peer = list; peer; peer = peer->ai_next)
    if (peer->ai_family == AF_INET)
      return peer;
  return list;
}

static gint
open_udp (const FidPort *port, GError **error)
{
  const struct addrinfo hints = { .ai_socktype = SOCK_DGRAM };
  g_autofree gchar *service = g_strdup_printf ("%u", port->udp_port);
  const struct addrinfo *peer;
  struct addrinfo *list;
  gint status = getaddrinfo (port->name, service, &hints, &list), fd;

  if (status != 0) {
    g_set_error (error, FID_ERROR, FID_ERROR_FAILED, "cannot find host %s: %s",
        port->name, gai_strerror (status));
    return -1;
  }

  peer = prefer_ipv4 (list);
  fd = socket (peer->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0 || connect (fd, peer->ai_addr, peer->ai_addrlen) != 0)
    fd = fail_to_open (port, fd, error);
  freeaddrinfo (list);
  return fd;
}

static gint
open_serial (const FidPort *port, GError **error)
{
  gint fd = open (port->name, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  struct termios mode;

  if (fd < 0 || tcgetattr (fd, &mode) != 0)
    return fail_to_open (port, fd, error);

  cfmakeraw (&mode);
  mode.c_iflag &= ~IXOFF;
  mode.c_cflag = (mode.c_cflag & ~(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
  if (cfsetspeed (&mode, find_speed (port->baud)) != 0 ||
      tcsetattr (fd, TCSANOW, &mode) != 0 || tcflush (fd, TCIFLUSH) != 0)
    return fail_to_open (port, fd, error);
  return fd;
}

gint
fid_port_open (const FidPort *port, GError **error)
{
  return port->baud ? open_serial (port, error) : open_udp (port, error);
}

void
fid_port_close (const FidPort *port, gint fd)
{
  if (fid_port_count_waiting (port, fd) > 0)
    tcflush (fd, TCOFLUSH);
  close (fd);
}

guint
fid_port_count_waiting (const FidPort *port, gint fd)
{
  gint count = 0;

  return port->baud && ioctl (fd, TIOCOUTQ, &count) == 0 ? count : 0;
}

gint64
fid_port_get_duration (const FidPort *port, gsize size)
{
  return port->baud
      ? (gint64) size * BITS_PER_BYTE * G_USEC_PER_SEC / port->baud
      : 0;
}
