/* What an autopilot has lately reported of its vehicle. Times are nanoseconds
 * on our clock. */
#pragma once

#include "lib/io/mavlink/wire.h"
#include "lib/math/rotation.h"

G_BEGIN_DECLS

#define FID_VEHICLE_N_REPORTS 128 /* half a second's, at 250 Hz */

typedef struct
{
  struct
  {
    guint64 time;
    gdouble values[7]; /* the floats after time_boot_ms */
  } reports[FID_VEHICLE_N_REPORTS];
  guint next;
} FidVehicleHistory;

/* Zero it to begin. */
typedef struct
{
  FidVehicleHistory attitudes, positions;
} FidVehicle;

/* Keeps ATTITUDE_QUATERNION and LOCAL_POSITION_NED, and ignores the rest. */
void fid_vehicle_take (FidVehicle *vehicle, const FidMavlinkMessage *message,
    guint64 now);

/* The motion from the body's frame to the autopilot's local NED frame. FALSE
 * unless there are reports from about that @time. */
gboolean fid_vehicle_get_pose (const FidVehicle *vehicle, guint64 time,
    FidRigid *pose);

G_END_DECLS
