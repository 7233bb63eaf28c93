/* The messages that we send, as MAVLink's common.xml defines them. Times are in
 * nanoseconds. */
#pragma once

#include "lib/io/mavlink/odometry.h"
#include "lib/io/mavlink/wire.h"

G_BEGIN_DECLS

#define FID_MAVLINK_SECOND G_GINT64_CONSTANT (1000000000)
#define FID_MAVLINK_HEARTBEAT_INTERVAL FID_MAVLINK_SECOND

typedef enum
{
  FID_MAVLINK_LOCAL_NED = 1,
  FID_MAVLINK_BODY_FRD = 12,
  FID_MAVLINK_LOCAL_FRD = 20,
} FidMavlinkFrame;

typedef struct
{
  guint8 number;
  gdouble angles[2], sizes[2];
  gdouble distance;
  FidMavlinkFrame frame;
  gboolean has_position;
  FidRigid rigid; /* in @frame; the quaternion is zero where unknown */
} FidMavlinkLandingTarget;

FidMavlinkMessage fid_mavlink_pack_heartbeat (void);
FidMavlinkMessage fid_mavlink_pack_landing_target (guint64 time,
    const FidMavlinkLandingTarget *target);
FidMavlinkMessage fid_mavlink_pack_odometry (guint64 time,
    const FidOdometry *odometry, guint8 reset_counter);

/* The answer to @request, a TIMESYNC of @asker's. FALSE if it is an answer
 * itself, or is meant for another than @self. */
gboolean fid_mavlink_answer_timesync (const FidMavlinkMessage *request,
    const FidMavlinkSender *asker, const FidMavlinkSender *self, guint64 now,
    FidMavlinkMessage *answer);

G_END_DECLS
