/* MAVLink 2's packets, as in mavlink.io's "Packet Serialization". */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define FID_MAVLINK_MAX_PAYLOAD 255
#define FID_MAVLINK_MAX_PACKET (FID_MAVLINK_MAX_PAYLOAD + 12)

typedef enum
{
  FID_MAVLINK_HEARTBEAT = 0,
  FID_MAVLINK_ATTITUDE_QUATERNION = 31,
  FID_MAVLINK_LOCAL_POSITION_NED = 32,
  FID_MAVLINK_TIMESYNC = 111,
  FID_MAVLINK_LANDING_TARGET = 149,
  FID_MAVLINK_ODOMETRY = 331,
} FidMavlinkId;

typedef struct
{
  FidMavlinkId id;
  guint size;
  guint8 payload[FID_MAVLINK_MAX_PAYLOAD]; /* zero beyond @size */
} FidMavlinkMessage;

/* Who sends a packet, and its number. */
typedef struct
{
  guint8 sequence, system, component;
} FidMavlinkSender;

/* These append a field. Fields go by falling size of their type, and the
 * extensions after them in the order of the message's definition. */
void fid_mavlink_put (FidMavlinkMessage *message, guint64 value, guint size);
void fid_mavlink_put_floats (FidMavlinkMessage *message, const gdouble *values,
    guint count);

guint64 fid_mavlink_get (const FidMavlinkMessage *message, guint offset,
    guint size);
void fid_mavlink_get_floats (const FidMavlinkMessage *message, guint offset,
    gdouble *values, guint count);

/* Appends @message's packet to @bytes, and advances @sender's sequence. */
void fid_mavlink_write (FidMavlinkSender *sender,
    const FidMavlinkMessage *message, GString *bytes);

/* Takes the next sound packet with a FidMavlinkId out of @bytes, with all that
 * comes before it. FALSE if there is none; less than a packet is then left. */
gboolean fid_mavlink_read (GString *bytes, FidMavlinkSender *sender,
    FidMavlinkMessage *message);

G_END_DECLS
