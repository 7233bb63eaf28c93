/* From records to the messages that an autopilot may be trusted with. */
#pragma once

#include "lib/io/mavlink/frames.h"
#include "lib/io/mavlink/messages.h"
#include "lib/io/mavlink/notices.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

#define FID_MAVLINK_DEFAULT_SYSTEM 1
#define FID_MAVLINK_DEFAULT_COMPONENT 191 /* MAV_COMP_ID_ONBOARD_COMPUTER */

/* Twice the longest delay that ArduPilot can allow for. */
#define FID_MAVLINK_MAX_AGE (FID_MAVLINK_SECOND / 2)

typedef enum
{
  FID_AUTOPILOT_AUTO,
  FID_AUTOPILOT_ARDUPILOT,
  FID_AUTOPILOT_PX4,
} FidAutopilot;

/* By FidAutopilot, up to a row of zeros. */
extern const GEnumValue fid_autopilot_values[];

typedef struct
{
  gchar *camera_mount; /* as for fid_mount_parse() */
  gint autopilot; /* FidAutopilot */
  gchar *landing_target, *map; /* as for fid_selection_start() */
  gint map_up; /* FidUp */
  guint system_id, component_id;
  gboolean marker_size_is_given;
  gboolean board_is_given;
} FidMavlinkSettings;

typedef struct _FidMavlinkEncoder FidMavlinkEncoder;

/* @settings need not last, but @notices must. A bad mount gives NULL. */
FidMavlinkEncoder *fid_mavlink_encoder_new (const FidMavlinkSettings *settings,
    FidNotices *notices, GError **error);
void fid_mavlink_encoder_free (FidMavlinkEncoder *encoder);

/* The time that a record's messages carry: its wall-clock time, or else its
 * real time, or else @now. All are nanoseconds, and @now counts from 1970. */
guint64 fid_mavlink_get_time (const FidRecord *record, guint64 now);

/* Gives the number of @messages: LANDING_TARGET, ODOMETRY, both or none. */
guint fid_mavlink_encoder_encode (FidMavlinkEncoder *encoder,
    const FidRecord *record, guint64 now, FidMavlinkMessage messages[2]);

/* Learns from a message that arrived at @now. TRUE if it gave an @answer. */
gboolean fid_mavlink_encoder_receive (FidMavlinkEncoder *encoder,
    const FidMavlinkSender *sender, const FidMavlinkMessage *message,
    guint64 now, FidMavlinkMessage *answer);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidMavlinkEncoder, fid_mavlink_encoder_free)

G_END_DECLS
