/* What an autopilot is sent for each frame, and what is withheld. */
#include "lib/io/mavlink/encoder.h"
#include "lib/io/mavlink/landing.h"
#include "lib/math/block.h"
#include "tests/support/support.h"

#define MILLISECOND (FID_MAVLINK_SECOND / 1000)
#define START (1800000000 * FID_MAVLINK_SECOND)
#define FACING fid_quat (0, 1, 0, 0)

/* Offsets in the payloads. */
#define LANDING_ANGLES 8
#define LANDING_NUMBER 28
#define LANDING_FRAME 29
#define LANDING_POSITION 30
#define LANDING_ATTITUDE 42
#define LANDING_VALID 59
#define ODOMETRY_POSITION 8
#define ODOMETRY_VELOCITY 36
#define ODOMETRY_COVARIANCE 60
#define ODOMETRY_RESETS 230

typedef struct
{
  FidMavlinkEncoder *encoder;
  FidNotices notices;
  GString *told;
  FidRecord record; /* live, and of the next frame */
  FidMavlinkMessage landing, odometry; /* of size 0 if not sent */
} Flight;

static void
note (FidNoticeLevel level, const gchar *text, gpointer told)
{
  g_string_append_printf (told, "%s\n", text);
}

static void
flight_free (gpointer data)
{
  Flight *flight = data;

  fid_mavlink_encoder_free (flight->encoder);
  fid_notices_clear (&flight->notices);
  fid_record_clear (&flight->record);
  g_string_free (flight->told, TRUE);
  g_free (flight);
}

static Flight *
fly (FidMavlinkSettings settings)
{
  Flight *flight = g_new0 (Flight, 1);

  settings.system_id = 1;
  settings.component_id = 191;
  flight->told = g_string_new (NULL);
  flight->notices = (FidNotices){ note, flight->told };
  flight->encoder = fid_mavlink_encoder_new (&settings, &flight->notices, NULL);
  flight->record = (FidRecord){ .capture_time = FID_RECORD_NONE,
    .unix_time = START,
    .poses = g_array_new (FALSE, FALSE, sizeof (FidPose)),
    .motions = g_array_new (FALSE, FALSE, sizeof (FidMotion)) };
  g_test_queue_destroy (flight_free, flight);
  return flight;
}

/* Adds a target that faces the camera, 0.2 m right of and 0.1 m above its
 * axis. */
static FidPose *
see (Flight *flight, const gchar *name, gdouble depth)
{
  GArray *poses = flight->record.poses;
  FidPose pose = { .has_covariance = TRUE, .calibrated = TRUE };

  g_strlcpy (pose.target, name, sizeof (pose.target));
  fid_pose_set_rigid (&pose,
      &(FidRigid){ FACING, fid_vec3 (0.2, -0.1, depth) });
  for (gint i = 0; i < 6; i++)
    pose.covariance[7 * i] = 1e-6;
  g_array_append_val (poses, pose);
  return &g_array_index (poses, FidPose, poses->len - 1);
}

static FidMotion *
track (Flight *flight, const FidPose *pose, FidMotionState state)
{
  FidMotion motion = { .state = state, .rigid = pose->rigid };

  g_strlcpy (motion.target, pose->target, sizeof (motion.target));
  g_array_append_val (flight->record.motions, motion);
  return &g_array_index (flight->record.motions, FidMotion, 0);
}

/* Ends the frame, which is then so many milliseconds old. */
static guint
send_aged (Flight *flight, gint age)
{
  FidRecord *record = &flight->record;
  FidMavlinkMessage messages[2];
  guint count = fid_mavlink_encoder_encode (flight->encoder, record,
      record->unix_time + age * MILLISECOND, messages);

  flight->landing = flight->odometry = (FidMavlinkMessage){ 0 };
  for (guint i = 0; i < count; i++)
    *(messages[i].id == FID_MAVLINK_ODOMETRY ? &flight->odometry
                                             : &flight->landing) = messages[i];
  g_array_set_size (record->poses, 0);
  g_array_set_size (record->motions, 0);
  record->time += 40 * MILLISECOND;
  record->unix_time += 40 * MILLISECOND;
  return count;
}

static guint
send_frame (Flight *flight)
{
  return send_aged (flight, 30);
}

static FidVec3
get_vec3 (const FidMavlinkMessage *message, guint offset)
{
  FidVec3 value;

  g_assert_cmpuint (message->size, >, 0);
  fid_mavlink_get_floats (message, offset, value.v, 3);
  return value;
}

static gdouble
get_attitude_w (const Flight *flight)
{
  return fabs (get_vec3 (&flight->landing, LANDING_ATTITUDE).x);
}

static void
test_marker_and_map (void)
{
  Flight *flight = fly ((FidMavlinkSettings){ "down,0.5,0,0.25" });

  see (flight, "7", 2);
  g_assert_cmpuint (send_frame (flight), ==, 1);
  assert_vec3_near (get_vec3 (&flight->landing, LANDING_POSITION),
      fid_vec3 (0.6, 0.2, 2.25), 1e-6);
  assert_vec3_near (get_vec3 (&flight->landing, LANDING_ANGLES),
      fid_vec3 (atan (0.1), atan (-0.05), sqrt (5.4625)), 1e-6);
  assert_near (get_attitude_w (flight), 1, 1e-6);

  see (flight, "floor", 2);
  g_assert_cmpuint (send_frame (flight), ==, 1);
  assert_vec3_near (get_vec3 (&flight->odometry, ODOMETRY_POSITION),
      fid_vec3 (-0.6, -0.2, -2.25), 1e-6);
  assert_contains (flight->told->str, "map's z axis");
}

static void
test_vertical (void)
{
  Flight *wall = fly ((FidMavlinkSettings){ "forward" });
  Flight *slanted = fly ((FidMavlinkSettings){ "0,-45,0" });
  Flight *given = fly ((FidMavlinkSettings){ "0,-45,0", .map_up = FID_UP_Z });

  see (wall, "room", 2);
  send_frame (wall);
  assert_vec3_near (get_vec3 (&wall->odometry, ODOMETRY_POSITION),
      fid_vec3 (-2, -0.2, 0.1), 1e-6);

  /* It was not level when the vertical was found. */
  fid_pose_set_rigid (see (wall, "room", 2),
      &(FidRigid){ fid_quat_turn (FACING, fid_vec3 (0, 0, 1.5)),
          fid_vec3 (0, 0, 2) });
  send_frame (wall);
  g_assert_cmpuint (wall->odometry.size, ==, 0);

  see (slanted, "room", 2);
  g_assert_cmpuint (send_frame (slanted), ==, 1);
  assert_contains (slanted->told->str, "far from level");
  see (given, "room", 2);
  g_assert_cmpuint (send_frame (given), ==, 2);
}

static void
test_upside_down (void)
{
  Flight *flight = fly ((FidMavlinkSettings){ .map_up = FID_UP_MINUS_Z });

  see (flight, "floor", 2);
  send_frame (flight);
  g_assert_cmpuint (flight->odometry.size, ==, 0);
  assert_contains (flight->told->str, "upside down");
}

static void
test_ambiguity (void)
{
  Flight *flight = fly ((FidMavlinkSettings){ 0 });

  for (gint degrees = 2; degrees <= 20; degrees += 18) {
    FidPose *pose = see (flight, "pad", 2);

    pose->ambiguity = 0.1;
    pose->has_alternative = TRUE;
    pose->alternative.rotation =
        fid_quat_turn (FACING, fid_vec3 (degrees * FID_DEGREE, 0, 0));
    g_assert_cmpuint (send_frame (flight), ==, degrees == 2 ? 2 : 1);
    g_assert_cmpmem (flight->landing.payload + LANDING_ATTITUDE, 16,
        (guint8[16]){ 0 }, 16);
  }
  assert_contains (flight->told->str, "ambiguous");

  see (flight, "pad", 2)->covariance[0] = 0.1;
  send_frame (flight);
  g_assert_cmpfloat (get_attitude_w (flight), ==, 0);
}

static void
test_only_what_is_seen_now (void)
{
  Flight *flight = fly ((FidMavlinkSettings){ 0 });

  track (flight, see (flight, "pad", 2), FID_MOTION_TRACKING);
  g_assert_cmpuint (send_frame (flight), ==, 2);
  assert_vec3_near (get_vec3 (&flight->odometry, ODOMETRY_VELOCITY),
      fid_vec3 (0, 0, 0), 0);

  see (flight, "pad", 2);
  flight->record.capture_time = 0;
  g_assert_cmpuint (send_frame (flight), ==, 0);
  flight->record.capture_time = FID_RECORD_NONE;

  track (flight, see (flight, "pad", 2), FID_MOTION_COASTING);
  g_assert_cmpuint (send_frame (flight), ==, 0);

  track (flight, see (flight, "pad", 2), FID_MOTION_STARTING);
  send_frame (flight);
  g_assert_true (isnan (get_vec3 (&flight->odometry, ODOMETRY_VELOCITY).x));
  track (flight, see (flight, "pad", 2), FID_MOTION_TRACKING)->aliased = TRUE;
  send_frame (flight);
  g_assert_true (isnan (get_vec3 (&flight->odometry, ODOMETRY_VELOCITY).x));

  see (flight, "pad", 2);
  g_assert_cmpuint (send_aged (flight, 600), ==, 0);
  assert_contains (flight->told->str, "half a second old");

  see (flight, "pad", 2)->relative_to[0] = '3';
  g_assert_cmpuint (send_frame (flight), ==, 0);
  assert_contains (flight->told->str, "relative-to");
}

static void
test_no_hopping (void)
{
  Flight *flight = fly ((FidMavlinkSettings){ 0 });

  for (gint frame = 0; frame < 200; frame++) {
    gboolean visible = frame < 5 || frame > 150;

    see (flight, "1", frame == 0 ? 3 : 1);
    if (visible)
      see (flight, "2", 2);
    g_assert_cmpuint (send_frame (flight), ==, visible);
    if (visible)
      g_assert_cmpuint (flight->landing.payload[LANDING_NUMBER], ==, 2);
  }
  g_assert_cmpstr (flight->told->str, ==,
      "LANDING_TARGET follows target 2\n"
      "other targets are in view, but LANDING_TARGET stays with 2; choose one "
      "with landing-target\n");
}

static void
test_false_detection (void)
{
  Flight *flight = fly ((FidMavlinkSettings){ 0 });

  see (flight, "false", 9);
  for (gint frame = 0; frame <= 30; frame++) {
    g_assert_cmpuint (send_frame (flight), ==, frame == 0 ? 2 : 0);
    see (flight, "true", 2);
  }
  g_assert_cmpuint (send_frame (flight), ==, 2);
  g_assert_cmpuint (flight->odometry.payload[ODOMETRY_RESETS], ==, 1);
}

static void
test_stray_marker (void)
{
  Flight *pad =
      fly ((FidMavlinkSettings){ .map = "none", .board_is_given = TRUE });
  Flight *room =
      fly ((FidMavlinkSettings){ .map = "room", .board_is_given = TRUE });

  for (gint frame = 0; frame < 5; frame++) {
    see (pad, "4", 2);
    g_assert_cmpuint (send_frame (pad), ==, 0);
    see (room, "4", 2);
    g_assert_cmpuint (send_frame (room), ==, 1);
  }
  see (pad, "pad", 3);
  g_assert_cmpuint (send_frame (pad), ==, 1);
}

static void
test_named_targets (void)
{
  Flight *named = fly ((FidMavlinkSettings){ .map = "room" });
  Flight *absent =
      fly ((FidMavlinkSettings){ .landing_target = "5", .map = "none" });

  for (gint frame = 0; frame < 30; frame++) {
    see (named, "room", 1);
    see (named, "4", 2);
    g_assert_cmpuint (send_frame (named), ==, 2);
    g_assert_cmpuint (named->landing.payload[LANDING_NUMBER], ==, 4);
    see (absent, "room", 1);
    g_assert_cmpuint (send_frame (absent), ==, 0);
  }
  assert_contains (absent->told->str, "none is named 5");
}

/* The filter misses a shake in depth of 0.25 m/s. */
static void
test_velocity_error (void)
{
  Flight *flight = fly ((FidMavlinkSettings){ 0 });
  gdouble covariance[21];

  for (gint frame = 0; frame < 20; frame++) {
    track (flight, see (flight, "floor", 2 + 0.01 * (frame % 2)),
        FID_MOTION_TRACKING);
    send_frame (flight);
    fid_mavlink_get_floats (&flight->odometry, ODOMETRY_COVARIANCE + 4 * 21,
        covariance, 21);
    g_assert_cmpint (!!isnan (covariance[0]), ==, frame == 0);
  }
  assert_near (sqrt (covariance[0]), G_SQRT2 * 0.001 / 0.04, 1e-6);
  assert_near (covariance[11] - covariance[0], 0.25 * 0.25, 1e-6);
}

static void
test_assumed_lens (void)
{
  Flight *flight = fly ((FidMavlinkSettings){ 0 });
  gdouble variance;

  flight->record.has_camera = TRUE;
  see (flight, "floor", 2)->calibrated = FALSE;
  send_frame (flight);
  fid_mavlink_get_floats (&flight->odometry, ODOMETRY_COVARIANCE + 4 * 11,
      &variance, 1);
  assert_near (sqrt (variance), 0.6, 1e-3);
  assert_contains (flight->told->str, "give a calibration");
}

/* @values follow four bytes of no interest. */
static void
hear (Flight *flight, guint8 system, FidMavlinkId id, const gdouble *values,
    guint count)
{
  FidMavlinkMessage message = { id, 4 }, answer;

  fid_mavlink_put_floats (&message, values, count);
  if (id == FID_MAVLINK_HEARTBEAT)
    message.payload[5] = 12;
  g_assert_false (fid_mavlink_encoder_receive (flight->encoder,
      &(FidMavlinkSender){ 0, system, 1 }, &message,
      flight->record.unix_time - 20 * MILLISECOND, &answer));
}

static void
test_px4 (void)
{
  Flight *flight = fly ((FidMavlinkSettings){ 0 });
  const gdouble yaw = G_PI / 2 - 0.02; /* east, by the time of the frame */

  hear (flight, 2, FID_MAVLINK_HEARTBEAT, NULL, 0);
  see (flight, "7", 2);
  send_frame (flight);
  g_assert_cmpuint (flight->landing.payload[LANDING_VALID], ==, 1);
  assert_contains (flight->told->str, "system 2");

  hear (flight, 1, FID_MAVLINK_HEARTBEAT, NULL, 0);
  hear (flight, 1, FID_MAVLINK_ATTITUDE_QUATERNION,
      (gdouble[]){ cos (yaw / 2), 0, 0, sin (yaw / 2), 0, 0, 1 }, 7);
  hear (flight, 1, FID_MAVLINK_LOCAL_POSITION_NED,
      (gdouble[]){ 10, 20, -2, 5, 0, 0 }, 6);
  see (flight, "7", 2);
  send_frame (flight);
  g_assert_cmpuint (flight->landing.payload[LANDING_FRAME], ==, 1);
  assert_vec3_near (get_vec3 (&flight->landing, LANDING_POSITION),
      fid_vec3 (9.9, 20.1, 0), 1e-5);

  /* The reports grow too old. */
  for (gint frame = 0; frame < 32; frame++) {
    see (flight, "7", 2);
    send_frame (flight);
  }
  g_assert_cmpuint (flight->landing.payload[LANDING_FRAME], ==, 12);
  g_assert_cmpuint (flight->landing.payload[LANDING_VALID], ==, 0);
  assert_vec3_near (get_vec3 (&flight->landing, LANDING_ANGLES),
      fid_vec3 (0.1, -0.05, sqrt (4.05)), 1e-6);
  assert_contains (flight->told->str, "rangefinder");

  flight = fly ((FidMavlinkSettings){ "forward", FID_AUTOPILOT_PX4 });
  see (flight, "dock", 2);
  send_frame (flight);
  g_assert_cmpuint (flight->landing.size, ==, 0);
  assert_contains (flight->told->str, "not below");
  assert_contains (flight->told->str, "PX4 may navigate");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/mavlink/marker-and-map", test_marker_and_map);
  g_test_add_func ("/mavlink/vertical", test_vertical);
  g_test_add_func ("/mavlink/upside-down", test_upside_down);
  g_test_add_func ("/mavlink/ambiguity", test_ambiguity);
  g_test_add_func ("/mavlink/only-what-is-seen-now",
      test_only_what_is_seen_now);
  g_test_add_func ("/mavlink/no-hopping", test_no_hopping);
  g_test_add_func ("/mavlink/false-detection", test_false_detection);
  g_test_add_func ("/mavlink/named-targets", test_named_targets);
  g_test_add_func ("/mavlink/stray-marker", test_stray_marker);
  g_test_add_func ("/mavlink/velocity-error", test_velocity_error);
  g_test_add_func ("/mavlink/assumed-lens", test_assumed_lens);
  g_test_add_func ("/mavlink/px4", test_px4);
  return g_test_run ();
}
