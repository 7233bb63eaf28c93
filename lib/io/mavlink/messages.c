#include "lib/io/mavlink/messages.h"

#define MAV_TYPE_ONBOARD_CONTROLLER 18
#define MAV_AUTOPILOT_INVALID 8 /* no flight controller */
#define MAV_STATE_ACTIVE 4
#define MAVLINK_VERSION 3
#define LANDING_TARGET_TYPE_VISION_FIDUCIAL 2
#define MAV_ESTIMATOR_TYPE_VISION 2 /* PX4 ignores the covariance of NAIVE */
#define QUALITY_UNSET 0

FidMavlinkMessage
fid_mavlink_pack_heartbeat (void)
{
  FidMavlinkMessage message = { FID_MAVLINK_HEARTBEAT };

  fid_mavlink_put (&message, 0, 4); /* custom_mode */
  fid_mavlink_put (&message, MAV_TYPE_ONBOARD_CONTROLLER, 1);
  fid_mavlink_put (&message, MAV_AUTOPILOT_INVALID, 1);
  fid_mavlink_put (&message, 0, 1); /* base_mode */
  fid_mavlink_put (&message, MAV_STATE_ACTIVE, 1);
  fid_mavlink_put (&message, MAVLINK_VERSION, 1);
  return message;
}

FidMavlinkMessage
fid_mavlink_pack_landing_target (guint64 time,
    const FidMavlinkLandingTarget *target)
{
  FidMavlinkMessage message = { FID_MAVLINK_LANDING_TARGET };

  fid_mavlink_put (&message, time / 1000, 8);
  fid_mavlink_put_floats (&message, target->angles, 2);
  fid_mavlink_put_floats (&message, &target->distance, 1);
  fid_mavlink_put_floats (&message, target->sizes, 2);
  fid_mavlink_put (&message, target->number, 1);
  fid_mavlink_put (&message, target->frame, 1);
  fid_mavlink_put_floats (&message, target->rigid.translation.v, 3);
  fid_mavlink_put_floats (&message, target->rigid.rotation.v, 4);
  fid_mavlink_put (&message, LANDING_TARGET_TYPE_VISION_FIDUCIAL, 1);
  fid_mavlink_put (&message, target->has_position, 1);
  return message;
}

static void
put_upper_triangle (FidMavlinkMessage *message, const gdouble matrix[6 * 6])
{
  for (guint row = 0; row < 6; row++)
    fid_mavlink_put_floats (message, &matrix[6 * row + row], 6 - row);
}

FidMavlinkMessage
fid_mavlink_pack_odometry (guint64 time, const FidOdometry *odometry,
    guint8 reset_counter)
{
  FidMavlinkMessage message = { FID_MAVLINK_ODOMETRY };

  fid_mavlink_put (&message, time / 1000, 8);
  fid_mavlink_put_floats (&message, odometry->body.translation.v, 3);
  fid_mavlink_put_floats (&message, odometry->body.rotation.v, 4);
  fid_mavlink_put_floats (&message, odometry->velocity.v, 3);
  fid_mavlink_put_floats (&message, odometry->omega.v, 3);
  put_upper_triangle (&message, odometry->pose_covariance);
  put_upper_triangle (&message, odometry->velocity_covariance);
  /* ArduPilot takes no other pair of frames. */
  fid_mavlink_put (&message, FID_MAVLINK_LOCAL_FRD, 1);
  fid_mavlink_put (&message, FID_MAVLINK_BODY_FRD, 1);
  fid_mavlink_put (&message, reset_counter, 1);
  fid_mavlink_put (&message, MAV_ESTIMATOR_TYPE_VISION, 1);
  fid_mavlink_put (&message, QUALITY_UNSET, 1);
  return message;
}

gboolean
fid_mavlink_answer_timesync (const FidMavlinkMessage *request,
    const FidMavlinkSender *asker, const FidMavlinkSender *self, guint64 now,
    FidMavlinkMessage *answer)
{
  guint system = fid_mavlink_get (request, 16, 1);
  guint component = fid_mavlink_get (request, 17, 1);

  if (fid_mavlink_get (request, 0, 8) != 0 ||
      (system && system != self->system) ||
      (component && component != self->component))
    return FALSE;

  *answer = (FidMavlinkMessage){ FID_MAVLINK_TIMESYNC };
  fid_mavlink_put (answer, now, 8); /* tc1 */
  fid_mavlink_put (answer, fid_mavlink_get (request, 8, 8), 8); /* ts1 */
  fid_mavlink_put (answer, asker->system, 1);
  fid_mavlink_put (answer, asker->component, 1);
  return TRUE;
}
