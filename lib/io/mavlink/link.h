/* A connection to an autopilot. A thread of its own sends the heartbeat, reads
 * the replies and reopens a device that went away. Only the newest message of
 * each kind waits for the line, so a slow one delays nothing. */
#pragma once

#include "lib/io/mavlink/encoder.h"

G_BEGIN_DECLS

typedef struct _FidMavlinkLink FidMavlinkLink;

typedef struct
{
  guint64 landing_targets, odometries; /* that were sent */
  guint64 dropped; /* of those two kinds */
  guint64 n_frames; /* that gave a message */
  gdouble total_age; /* of those then, in seconds */
} FidMavlinkCounts;

/* For @address, see fid_port_parse(). @func is called from either thread. */
FidMavlinkLink *fid_mavlink_link_open (const gchar *address,
    const FidMavlinkSettings *settings, FidNoticeFunc func, gpointer data,
    GError **error);

/* Never waits for the line. */
void fid_mavlink_link_send (FidMavlinkLink *link, const FidRecord *record);

/* Lets the last messages leave, for half a second at most, and frees @link. */
FidMavlinkCounts fid_mavlink_link_close (FidMavlinkLink *link);

G_END_DECLS
