#include "lib/io/mavlink/encoder.h"

#include "lib/base/log.h"
#include "lib/camera/intrinsics.h"
#include "lib/io/mavlink/landing.h"
#include "lib/io/mavlink/selection.h"
#include "lib/io/mavlink/vehicle.h"
#include "lib/math/block.h"
#include "lib/model/board.h"
#include "lib/motion/velocity-error.h"

#define MAV_COMP_ID_AUTOPILOT 1
#define MAV_AUTOPILOT_PX4 12

#define MAX_AMBIGUITY 0.05

/* LANDING_TARGET has no covariance with which to qualify its attitude. */
#define MAX_ATTITUDE_SIGMA (15 * FID_DEGREE)

/* Above a map that faces the camera the two solutions merge, and the covariance
 * spans both. To fall silent there would be to fail in a hover. */
#define MAX_HARMLESS_FLIP (3 * FID_DEGREE)

/* The vehicle's tilt with which a map's vertical is found, and is believed. */
#define MAX_FIRST_TILT (40 * FID_DEGREE)
#define MAX_TILT (65 * FID_DEGREE)

#define MAX_FOCAL_SIGMA 0.02 /* as a share, of a lens that counts as learnt */

/* In a row. PX4's reports may take a moment to start, or skip a few. */
#define MAX_FRAMES_WITHOUT_VEHICLE 30

struct _FidMavlinkEncoder
{
  FidNotices *notices;
  FidMavlinkSender self;
  FidRigid mount;
  gboolean marker_size_is_given;

  FidAutopilot given_autopilot;
  gboolean heard_px4;
  FidVehicle vehicle;
  guint n_without_vehicle;

  FidSelection landing, map;
  FidUp given_up, up;
  gboolean was_upright; /* by the given one */
  FidVelocityError velocity_error;
  guint64 last_capture; /* the previous record's time */
};

const GEnumValue fid_autopilot_values[] = {
  { FID_AUTOPILOT_AUTO, "ArduPilot, unless PX4 is heard", "auto" },
  { FID_AUTOPILOT_ARDUPILOT, "ArduPilot", "ardupilot" },
  { FID_AUTOPILOT_PX4, "PX4", "px4" },
  { 0 },
};

FidMavlinkEncoder *
fid_mavlink_encoder_new (const FidMavlinkSettings *settings,
    FidNotices *notices, GError **error)
{
  FidMavlinkEncoder *encoder;
  FidRigid mount;

  if (!fid_mount_parse (settings->camera_mount, &mount, error))
    return NULL;

  encoder = g_new (FidMavlinkEncoder, 1);
  *encoder = (FidMavlinkEncoder){
    .notices = notices,
    .self = { 0, settings->system_id, settings->component_id },
    .mount = mount,
    .marker_size_is_given = settings->marker_size_is_given,
    .given_autopilot = settings->autopilot,
    .landing = { "LANDING_TARGET", "landing-target" },
    .map = { "ODOMETRY", "odometry-map", .boards_only = TRUE },
    .given_up = settings->map_up,
    .up = settings->map_up,
    .last_capture = FID_RECORD_NONE,
  };
  fid_selection_start (&encoder->landing, settings->landing_target,
      settings->map);
  fid_selection_start (&encoder->map, settings->map, settings->landing_target);

  /* A board that is not named as the map is the pad, even while only a stray
   * marker is in view. */
  encoder->landing.boards_only = settings->board_is_given &&
      (encoder->map.automatic || encoder->map.disabled);
  return encoder;
}

void
fid_mavlink_encoder_free (FidMavlinkEncoder *encoder)
{
  g_free (encoder);
}

#define WARN(encoder, ...) \
  fid_notices_tell ((encoder)->notices, FID_NOTICE_WARNING, __VA_ARGS__)

static gboolean
has_default_size (const FidRecord *record, const FidPose *pose)
{
  for (guint i = 0; record->markers && i < record->markers->len; i++) {
    const FidMarker *marker = &g_array_index (record->markers, FidMarker, i);

    if (g_str_equal (marker->target, pose->target))
      return fabs (fid_vec3_distance (marker->model[0], marker->model[1]) -
                 FID_DEFAULT_MARKER_SIZE) < 1e-9;
  }
  return FALSE;
}

static void
warn_of_guesses (FidMavlinkEncoder *encoder, const FidRecord *record,
    const FidPose *pose)
{
  if (!encoder->marker_size_is_given &&
      fid_target_get_marker_id (pose->target) >= 0 &&
      has_default_size (record, pose))
    WARN (encoder,
        "the autopilot is sent distances for a marker of 0.1 m, which is the "
        "default; if it has another size, give marker-size");
  if (fid_record_assumes_lens (record, pose) ||
      (!pose->calibrated && record->has_camera &&
          fid_intrinsics_sigma (&record->camera, FID_INTRINSIC_FOCAL) >
              MAX_FOCAL_SIGMA))
    WARN (encoder,
        "the autopilot is sent angles and distances from a lens that is not "
        "known, and they may be 30%% off; give a calibration before you fly");
}

/* The pose of the selected target, if it was really seen. */
static const FidPose *
select_pose (FidMavlinkEncoder *encoder, FidSelection *selection,
    const FidRecord *record)
{
  const FidPose *pose =
      fid_selection_update (selection, record->poses, encoder->notices);
  const FidMotion *motion =
      pose ? fid_motions_find (record->motions, pose->target) : NULL;

  if (motion && motion->state == FID_MOTION_COASTING) {
    FID_DEBUG ("the pose of %s is an outlier", pose->target);
    return NULL;
  }
  if (pose)
    warn_of_guesses (encoder, record, pose);
  return pose;
}

static gboolean
attitude_is_known (const FidPose *pose)
{
  return pose->ambiguity <= MAX_AMBIGUITY &&
      (!pose->has_covariance ||
          fid_mat3_trace (fid_block_get (pose->covariance, 6, 0, 0)) <=
              fid_square (MAX_ATTITUDE_SIGMA));
}

static gboolean
is_px4 (const FidMavlinkEncoder *encoder)
{
  return encoder->given_autopilot == FID_AUTOPILOT_AUTO
      ? encoder->heard_px4
      : encoder->given_autopilot == FID_AUTOPILOT_PX4;
}

static gboolean
adapt_to_px4 (FidMavlinkEncoder *encoder, FidMavlinkLandingTarget *target,
    guint64 time)
{
  FidRigid body;

  if (fid_vehicle_get_pose (&encoder->vehicle, time, &body)) {
    encoder->n_without_vehicle = 0;
    fid_landing_target_to_local (target, &body);
    return TRUE;
  }
  if (++encoder->n_without_vehicle == MAX_FRAMES_WITHOUT_VEHICLE)
    WARN (encoder,
        "PX4's LOCAL_POSITION_NED and ATTITUDE_QUATERNION are not heard, so it "
        "is sent only the landing target's direction, for which it needs a "
        "rangefinder and its landing_target_estimator");
  if (fid_landing_target_to_tangents (target))
    return TRUE;
  WARN (encoder,
      "PX4 is not sent the direction of a landing target that is not below the "
      "vehicle");
  return FALSE;
}

static gboolean
encode_landing_target (FidMavlinkEncoder *encoder, const FidRecord *record,
    guint64 time, FidMavlinkMessage *message)
{
  const FidPose *pose = select_pose (encoder, &encoder->landing, record);
  FidMavlinkLandingTarget target;

  if (!pose)
    return FALSE;
  target = fid_landing_target_new (pose, record->markers, &encoder->mount,
      attitude_is_known (pose));
  if (is_px4 (encoder) && !adapt_to_px4 (encoder, &target, time))
    return FALSE;
  *message = fid_mavlink_pack_landing_target (time, &target);
  return TRUE;
}

/* A flip would move the vehicle on the map, as well as turn it. */
static gboolean
check_ambiguity (FidMavlinkEncoder *encoder, const FidPose *pose)
{
  if (pose->ambiguity <= MAX_AMBIGUITY ||
      (pose->has_alternative && pose->has_covariance &&
          fid_vec3_length (fid_quat_between (pose->rigid.rotation,
              pose->alternative.rotation)) <= MAX_HARMLESS_FLIP))
    return TRUE;
  WARN (encoder,
      "ODOMETRY is not sent while the map's attitude is ambiguous; it helps to "
      "have more of the map in view");
  return FALSE;
}

/* Who thinks of NED easily gives -z for a floor. A vehicle may roll over later,
 * but does not start so. */
static gboolean
check_given_vertical (FidMavlinkEncoder *encoder, FidQuat body)
{
  encoder->was_upright |= fid_up_get_tilt (encoder->given_up, body) < G_PI / 2;
  if (!encoder->was_upright)
    WARN (encoder,
        "ODOMETRY is not sent while the vehicle seems upside down; check "
        "camera-mount and map-up, which is z for a floor");
  return encoder->was_upright;
}

/* A board knows no vertical, but a vehicle is roughly level. */
static gboolean
find_vertical (FidMavlinkEncoder *encoder, const FidPose *pose)
{
  FidQuat body = fid_quat_multiply (pose->camera.rotation,
      fid_quat_inverse (encoder->mount.rotation));
  gboolean first = encoder->up == FID_UP_AUTO;
  FidUp up = first ? fid_up_find (body) : encoder->up;

  if (encoder->given_up != FID_UP_AUTO)
    return check_given_vertical (encoder, body);
  if (fid_up_get_tilt (up, body) > (first ? MAX_FIRST_TILT : MAX_TILT)) {
    WARN (encoder,
        "ODOMETRY is not sent while the vehicle seems far from level; check "
        "camera-mount, or give map-up");
    return FALSE;
  }
  encoder->up = up;
  fid_notices_tell (encoder->notices, FID_NOTICE_INFO,
      "the map's %s axis is taken to point up", fid_up_values[up].value_nick);
  return TRUE;
}

static void
add_rates (FidMavlinkEncoder *encoder, const FidRecord *record,
    const FidPose *pose, FidOdometry *odometry)
{
  const FidMotion *motion = fid_motions_find (record->motions, pose->target);
  FidMat3 covariance;
  gboolean known;

  if (motion && (motion->state != FID_MOTION_TRACKING || motion->aliased))
    motion = NULL;
  known = fid_velocity_error_update (&encoder->velocity_error, record, pose,
      motion, &covariance);
  if (motion)
    fid_odometry_set_rates (odometry, motion, known ? &covariance : NULL,
        &encoder->mount);
}

static gboolean
encode_odometry (FidMavlinkEncoder *encoder, const FidRecord *record,
    guint64 time, FidMavlinkMessage *message)
{
  guint n_changes = encoder->map.n_changes;
  const FidPose *seen = select_pose (encoder, &encoder->map, record);
  FidOdometry odometry;
  FidPose pose;

  if (encoder->map.n_changes != n_changes)
    encoder->up = encoder->given_up;
  if (!seen || !check_ambiguity (encoder, seen) ||
      !find_vertical (encoder, seen))
    return FALSE;

  if (is_px4 (encoder) && encoder->map.automatic)
    WARN (encoder,
        "PX4 may navigate by the ODOMETRY that a board gives, even by default; "
        "name the board with odometry-map, or give none there for a pad");

  pose = fid_record_allow_for_lens (record, seen);
  fid_odometry_init (&odometry, &pose, &encoder->mount,
      fid_up_get_levelling (encoder->up));
  add_rates (encoder, record, &pose, &odometry);
  *message =
      fid_mavlink_pack_odometry (time, &odometry, encoder->map.n_changes);
  return TRUE;
}

guint64
fid_mavlink_get_time (const FidRecord *record, guint64 now)
{
  guint64 time = record->unix_time ? record->unix_time
                                   : fid_record_real_capture_time (record);

  return time != FID_RECORD_NONE ? time : now;
}

static gboolean
is_fresh (FidMavlinkEncoder *encoder, const FidRecord *record, guint64 now)
{
  guint64 capture = fid_record_capture_time (record);

  if (capture != FID_RECORD_NONE && capture == encoder->last_capture)
    return FID_REFUSE ("the frame is a duplicate");
  encoder->last_capture = capture;

  if (record->unix_time && now > record->unix_time + FID_MAVLINK_MAX_AGE) {
    WARN (encoder,
        "frames that are over half a second old are not sent to the autopilot; "
        "use no lag, or a smaller picture");
    return FALSE;
  }
  return TRUE;
}

static void
warn_of_relative_poses (FidMavlinkEncoder *encoder, const GArray *poses)
{
  for (guint i = 0; poses && i < poses->len; i++)
    if (*g_array_index (poses, FidPose, i).relative_to)
      WARN (encoder,
          "poses that are relative to another target are not sent to the "
          "autopilot; leave out relative-to");
}

guint
fid_mavlink_encoder_encode (FidMavlinkEncoder *encoder, const FidRecord *record,
    guint64 now, FidMavlinkMessage messages[2])
{
  guint64 time = fid_mavlink_get_time (record, now);
  guint count = 0;

  if (!is_fresh (encoder, record, now))
    return 0;
  warn_of_relative_poses (encoder, record->poses);
  count += encode_landing_target (encoder, record, time, &messages[count]);
  count += encode_odometry (encoder, record, time, &messages[count]);
  return count;
}

static void
take_heartbeat (FidMavlinkEncoder *encoder, const FidMavlinkMessage *message)
{
  encoder->heard_px4 = fid_mavlink_get (message, 5, 1) == MAV_AUTOPILOT_PX4;
  fid_notices_tell (encoder->notices, FID_NOTICE_INFO, "%s is heard",
      encoder->heard_px4 ? "PX4" : "the autopilot");
  if (encoder->given_autopilot ==
      (encoder->heard_px4 ? FID_AUTOPILOT_ARDUPILOT : FID_AUTOPILOT_PX4))
    WARN (encoder, "the autopilot that is heard is not %s, as was given",
        fid_autopilot_values[encoder->given_autopilot].value_name);
}

gboolean
fid_mavlink_encoder_receive (FidMavlinkEncoder *encoder,
    const FidMavlinkSender *sender, const FidMavlinkMessage *message,
    guint64 now, FidMavlinkMessage *answer)
{
  if (sender->component != MAV_COMP_ID_AUTOPILOT)
    return FALSE;

  /* A router passes on the messages of other vehicles too. */
  if (sender->system != encoder->self.system) {
    WARN (encoder,
        "the autopilot of system %u is heard, and ignored; if it is this "
        "vehicle's, give that as system-id",
        sender->system);
    return FALSE;
  }

  if (message->id == FID_MAVLINK_HEARTBEAT)
    take_heartbeat (encoder, message);
  fid_vehicle_take (&encoder->vehicle, message, now);
  return message->id == FID_MAVLINK_TIMESYNC &&
      fid_mavlink_answer_timesync (message, sender, &encoder->self, now,
          answer);
}
