/* The way to an autopilot: a UDP socket or a serial device. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct
{
  gchar *name; /* a host's, or a device's path */
  guint udp_port; /* 0 for a serial device */
  guint baud; /* 0 for UDP */
} FidPort;

/* Reads "udp:HOST:PORT", "DEVICE" or "DEVICE:BAUD". */
gboolean fid_port_parse (FidPort *port, const gchar *address, GError **error);
void fid_port_clear (FidPort *port);

/* Gives a descriptor that never blocks, or -1. A socket hears only its peer. */
gint fid_port_open (const FidPort *port, GError **error);

/* Does not wait for bytes that are still to be sent. */
void fid_port_close (const FidPort *port, gint fd);

/* The bytes that a serial device's driver has yet to send. */
guint fid_port_count_waiting (const FidPort *port, gint fd);

/* The microseconds for which @size bytes occupy the line. */
gint64 fid_port_get_duration (const FidPort *port, gsize size);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (FidPort, fid_port_clear)

G_END_DECLS
