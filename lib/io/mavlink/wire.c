#include "lib/io/mavlink/wire.h"

#include <string.h>

#define MAGIC 0xfd
#define HEADER_SIZE 10
#define CHECKSUM_SIZE 2
#define FLAG_SIGNED 0x01 /* the only incompatibility flag that is defined */

typedef union
{
  gfloat value;
  guint32 bits;
} Float;

static guint64
load (const guint8 *bytes, guint size)
{
  guint64 value = 0;

  for (guint i = 0; i < size; i++)
    value |= (guint64) bytes[i] << (8 * i);
  return value;
}

static void
store (guint8 *bytes, guint64 value, guint size)
{
  for (guint i = 0; i < size; i++)
    bytes[i] = (guint8) (value >> (8 * i));
}

void
fid_mavlink_put (FidMavlinkMessage *message, guint64 value, guint size)
{
  store (message->payload + message->size, value, size);
  message->size += size;
}

void
fid_mavlink_put_floats (FidMavlinkMessage *message, const gdouble *values,
    guint count)
{
  for (guint i = 0; i < count; i++)
    fid_mavlink_put (message, (Float){ (gfloat) values[i] }.bits, 4);
}

guint64
fid_mavlink_get (const FidMavlinkMessage *message, guint offset, guint size)
{
  return load (message->payload + offset, size);
}

void
fid_mavlink_get_floats (const FidMavlinkMessage *message, guint offset,
    gdouble *values, guint count)
{
  for (guint i = 0; i < count; i++) {
    Float field = { .bits = fid_mavlink_get (message, offset + 4 * i, 4) };

    values[i] = field.value;
  }
}

/* The digest of a message's definition, or -1 for one that we do not know. */
static gint
get_crc_extra (guint id)
{
  switch (id) {
    case FID_MAVLINK_HEARTBEAT:
      return 50;
    case FID_MAVLINK_ATTITUDE_QUATERNION:
      return 246;
    case FID_MAVLINK_LOCAL_POSITION_NED:
      return 185;
    case FID_MAVLINK_TIMESYNC:
      return 34;
    case FID_MAVLINK_LANDING_TARGET:
      return 200;
    case FID_MAVLINK_ODOMETRY:
      return 91;
    default:
      return -1;
  }
}

/* CRC-16/MCRF4XX */
static guint16
add_to_crc (guint16 crc, guint8 byte)
{
  crc ^= byte;
  for (gint bit = 0; bit < 8; bit++)
    crc = (crc >> 1) ^ (crc & 1 ? 0x8408 : 0);
  return crc;
}

static guint
get_id (const guint8 *packet)
{
  return load (packet + 7, 3);
}

static guint16
compute_checksum (const guint8 *packet)
{
  guint16 crc = 0xffff;

  for (gint i = 1; i < HEADER_SIZE + packet[1]; i++)
    crc = add_to_crc (crc, packet[i]);
  return add_to_crc (crc, get_crc_extra (get_id (packet)));
}

void
fid_mavlink_write (FidMavlinkSender *sender, const FidMavlinkMessage *message,
    GString *bytes)
{
  guint8 packet[FID_MAVLINK_MAX_PACKET] = { MAGIC, 0, 0, 0, sender->sequence++,
    sender->system, sender->component };
  guint size = message->size;

  /* Trailing zeros are left out, except for the first byte. */
  while (size > 1 && message->payload[size - 1] == 0)
    size--;
  packet[1] = size;
  store (packet + 7, message->id, 3);
  memcpy (packet + HEADER_SIZE, message->payload, size);
  store (packet + HEADER_SIZE + size, compute_checksum (packet), CHECKSUM_SIZE);
  g_string_append_len (bytes, (const gchar *) packet,
      HEADER_SIZE + size + CHECKSUM_SIZE);
}

/* An unknown message cannot be checked, so its length is not trusted either,
 * and it is passed over byte by byte. So is a signature. */
gboolean
fid_mavlink_read (GString *bytes, FidMavlinkSender *sender,
    FidMavlinkMessage *message)
{
  gsize start = 0;

  for (; start + HEADER_SIZE <= bytes->len; start++) {
    const guint8 *packet = (const guint8 *) bytes->str + start;
    gsize end = start + HEADER_SIZE + packet[1] + CHECKSUM_SIZE;

    if (packet[0] != MAGIC || (packet[2] & ~FLAG_SIGNED) ||
        get_crc_extra (get_id (packet)) < 0)
      continue;
    if (end > bytes->len)
      break;
    if (load (packet + HEADER_SIZE + packet[1], CHECKSUM_SIZE) ==
        compute_checksum (packet)) {
      *sender = (FidMavlinkSender){ packet[4], packet[5], packet[6] };
      *message = (FidMavlinkMessage){ get_id (packet), packet[1] };
      memcpy (message->payload, packet + HEADER_SIZE, packet[1]);
      g_string_erase (bytes, 0, (gssize) end);
      return TRUE;
    }
  }
  g_string_erase (bytes, 0, (gssize) start);
  return FALSE;
}
