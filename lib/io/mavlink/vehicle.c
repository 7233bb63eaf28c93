#include "lib/io/mavlink/vehicle.h"

#include "lib/math/block.h"
#include "lib/math/matrix.h"

#define MAX_EXTRAPOLATION 0.1 /* seconds */

static void
add_report (FidVehicleHistory *history, const FidMavlinkMessage *message,
    guint n_values, guint64 now)
{
  gdouble *values = history->reports[history->next].values;

  fid_mavlink_get_floats (message, 4, values, n_values);
  history->reports[history->next].time =
      fid_all_finite (values, n_values) ? now : 0;
  history->next = (history->next + 1) % FID_VEHICLE_N_REPORTS;
}

void
fid_vehicle_take (FidVehicle *vehicle, const FidMavlinkMessage *message,
    guint64 now)
{
  if (message->id == FID_MAVLINK_ATTITUDE_QUATERNION)
    add_report (&vehicle->attitudes, message, 4 + 3, now);
  else if (message->id == FID_MAVLINK_LOCAL_POSITION_NED)
    add_report (&vehicle->positions, message, 3 + 3, now);
}

/* The values of the report nearest to @time, which is @age seconds old then. */
static const gdouble *
find_report (const FidVehicleHistory *history, guint64 time, gdouble *age)
{
  const gdouble *values = NULL;

  *age = MAX_EXTRAPOLATION;
  for (guint i = 0; i < FID_VEHICLE_N_REPORTS; i++) {
    gdouble seconds =
        (gdouble) (gint64) (time - history->reports[i].time) / 1e9;

    if (history->reports[i].time && fabs (seconds) < fabs (*age)) {
      *age = seconds;
      values = history->reports[i].values;
    }
  }
  return values;
}

gboolean
fid_vehicle_get_pose (const FidVehicle *vehicle, guint64 time, FidRigid *pose)
{
  gdouble attitude_age, position_age;
  const gdouble *q = find_report (&vehicle->attitudes, time, &attitude_age);
  const gdouble *p = find_report (&vehicle->positions, time, &position_age);

  if (!q || !p)
    return FALSE;

  pose->rotation =
      fid_quat_turn (fid_quat_normalize (fid_quat (q[0], q[1], q[2], q[3])),
          fid_vec3_scale (fid_vec3_load (q + 4), attitude_age));
  pose->translation = fid_vec3_add_scaled (fid_vec3_load (p),
      fid_vec3_load (p + 3), position_age);
  return TRUE;
}
