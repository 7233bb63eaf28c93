/* MAVLink's packets and addresses, and a vehicle's frames. */
#include "lib/io/mavlink/encoder.h"
#include "lib/io/mavlink/landing.h"
#include "lib/io/mavlink/port.h"
#include "lib/math/block.h"
#include "lib/math/matrix.h"
#include "lib/math/random.h"
#include "tests/support/support.h"

static const gchar *
to_hex (const GString *bytes)
{
  GString *hex = g_string_new (NULL);

  for (gsize i = 0; i < bytes->len; i++)
    g_string_append_printf (hex, "%02x", (guint8) bytes->str[i]);
  g_test_queue_free (hex->str);
  return g_string_free (hex, FALSE);
}

/* The bytes are node-mavlink's. The second packet loses a trailing zero. */
static void
test_packets (void)
{
  const FidMavlinkLandingTarget target = { 7, { 0.25, -0.5 }, { 0.125, 0.0625 },
    3, FID_MAVLINK_BODY_FRD, FALSE,
    { fid_quat (0.5, -0.5, 0.5, -0.5), fid_vec3 (1, 2, -2) } };
  FidMavlinkMessage messages[] = { fid_mavlink_pack_heartbeat (),
    fid_mavlink_pack_landing_target (1000001000, &target) };
  FidMavlinkSender sender = { 0, 1, 191 };
  g_autoptr (GString) bytes = g_string_new (NULL);

  fid_mavlink_write (&sender, &messages[0], bytes);
  fid_mavlink_write (&sender, &messages[1], bytes);
  g_assert_cmpstr (to_hex (bytes), ==,
      "fd0900000001bf000000000000001208000403aec6"
      "fd3b00000101bf95000041420f00000000000000803e000000bf000040400000003e0000"
      "803d070c0000803f00000040000000c00000003f000000bf0000003f000000bf02e88a");
}

static void
test_reading_through_noise (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autoptr (GString) line = g_string_new (NULL);
  g_autoptr (GString) input = g_string_new (NULL);
  FidMavlinkMessage sent = fid_mavlink_pack_heartbeat (), read;
  FidMavlinkSender sender = { 0, 3, 1 };
  guint count = 0;

  /* Every second packet has a wrong byte, which may be its length. */
  for (guint i = 0; i < 200; i++) {
    for (gint k = g_rand_int_range (rand, 0, 30); k > 0; k--)
      g_string_append_c (line,
          g_rand_boolean (rand) ? 0xfd : g_rand_int (rand));
    fid_mavlink_write (&sender, &sent, line);
    if (i % 2)
      line->str[line->len - g_rand_int_range (rand, 1, 22)] ^= 0x50;
  }
  for (gsize i = 0; i < line->len + FID_MAVLINK_MAX_PACKET; i++) {
    g_string_append_c (input, i < line->len ? line->str[i] : 0);
    while (fid_mavlink_read (input, &sender, &read)) {
      g_assert_cmpuint (sender.sequence, ==, 2 * count++);
      g_assert_cmpmem (&read.payload, sizeof (read.payload), &sent.payload,
          sizeof (sent.payload));
    }
    g_assert_cmpuint (input->len, <, FID_MAVLINK_MAX_PACKET);
  }
  g_assert_cmpuint (count, ==, 100);
}

static FidRigid
parse_mount (const gchar *text)
{
  FidRigid mount;

  g_assert_true (fid_mount_parse (text, &mount, NULL));
  return mount;
}

static void
test_mounts (void)
{
  const struct
  {
    const gchar *text;
    FidVec3 view, top, offset;
  } cases[] = {
    { NULL, { { 0, 0, 1 } }, { { 1, 0, 0 } } },
    { "forward", { { 1, 0, 0 } }, { { 0, 0, -1 } } },
    { "down, 0.1,0,-0.2", { { 0, 0, 1 } }, { { 1, 0, 0 } },
        { { 0.1, 0, -0.2 } } },
    { "0,-90,90", { { 0, 0, 1 } }, { { 0, 1, 0 } } },
    { "90,0,180,1,2,3", { { -1, 0, 0 } }, { { 0, -1, 0 } }, { { 1, 2, 3 } } },
  };
  const gchar *bad[] = { "", "up", "1,2", "1,2,3,4", "down,1", "1,2,nan",
    "down,1,2,3,4", "1,2,3x", "down,100,0,50" };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    FidRigid mount = parse_mount (cases[i].text);

    assert_vec3_near (fid_quat_rotate (mount.rotation, fid_vec3 (0, 0, 1)),
        cases[i].view, 1e-12);
    assert_vec3_near (fid_quat_rotate (mount.rotation, fid_vec3 (0, -1, 0)),
        cases[i].top, 1e-12);
    assert_vec3_near (mount.translation, cases[i].offset, 0);
  }
  for (guint i = 0; i < G_N_ELEMENTS (bad); i++)
    g_assert_false (fid_mount_parse (bad[i], &(FidRigid){ 0 }, NULL));
}

static void
test_addresses (void)
{
  const struct
  {
    const gchar *text, *name;
    guint port, baud;
  } cases[] = {
    { "udp:localhost:14550", "localhost", 14550 },
    { "udp:[::1]:1", "::1", 1 },
    { "/dev/ttyS0", "/dev/ttyS0", 0, 57600 },
    { "/dev/usb-0:1:1.0:921600", "/dev/usb-0:1:1.0", 0, 921600 },
    { "" },
    { "udp:14550" },
    { "udp::14550" },
    { "udp:host:65536" },
    { "tcp:host:57600" },
    { "/dev/ttyS0:12345" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (FidPort) port;

    g_assert_cmpint (fid_port_parse (&port, cases[i].text, NULL), ==,
        cases[i].name != NULL);
    g_assert_cmpstr (port.name, ==, cases[i].name);
    g_assert_cmpuint (port.udp_port, ==, cases[i].port);
    g_assert_cmpuint (port.baud, ==, cases[i].baud);
  }
}

static FidRigid
random_rigid (GRand *rand)
{
  FidQuat rotation = fid_random_rotation (rand);

  return (FidRigid){ rotation, fid_random_vec3 (rand, 1) };
}

/* x, y, z, roll, pitch and yaw, with the map moved by @change. */
static void
get_states (const FidRigid *map, const gdouble change[6], const FidRigid *mount,
    FidUp up, gdouble states[6])
{
  FidRigid moved = { fid_quat_turn (map->rotation, fid_vec3_load (change)),
    fid_vec3_add (map->translation, fid_vec3_load (change + 3)) };
  FidOdometry odometry;
  FidPose pose = { 0 };
  FidMat3 r;

  fid_pose_set_rigid (&pose, &moved);
  fid_odometry_init (&odometry, &pose, mount, fid_up_get_levelling (up));
  r = fid_quat_to_matrix (odometry.body.rotation);
  fid_vec3_store (odometry.body.translation, states);
  states[3] = atan2 (r.m[2][1], r.m[2][2]);
  states[4] = -asin (r.m[2][0]);
  states[5] = atan2 (r.m[1][0], r.m[0][0]);
}

static void
assert_outer_product (const gdouble matrix[6 * 6], const gdouble vector[6],
    gdouble most)
{
  for (gint i = 0; i < 6 * 6; i++)
    assert_near (matrix[i], vector[i / 6] * vector[i % 6], most);
}

/* An error along one direction must come out along its finite difference. */
static void
test_pose_covariance (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);

  for (gint trial = 0; trial < 60; trial++) {
    FidRigid map = random_rigid (rand), mount = random_rigid (rand);
    FidUp up = FID_UP_X + trial % 6;
    FidPose pose = { .has_covariance = TRUE };
    gdouble error[6], before[6], change[6];
    FidOdometry odometry;

    for (gint i = 0; i < 6; i++)
      error[i] = fid_random_normal (rand, 1e-7);
    get_states (&map, (gdouble[6]){ 0 }, &mount, up, before);
    get_states (&map, error, &mount, up, change);
    for (gint i = 0; i < 6; i++)
      change[i] -= before[i];

    fid_pose_set_rigid (&pose, &map);
    fid_matrix_multiply (error, error, 6, 1, 6, pose.covariance);
    fid_odometry_init (&odometry, &pose, &mount, fid_up_get_levelling (up));
    assert_outer_product (odometry.pose_covariance, change, 1e-16);
  }
}

static FidOdometry
get_odometry_at (const FidMotion *motion, const FidRigid *mount, gdouble time)
{
  FidRigid map = { fid_quat_turn (motion->rigid.rotation,
                       fid_vec3_scale (motion->omega, time)),
    fid_vec3_add_scaled (motion->rigid.translation, motion->velocity, time) };
  FidOdometry odometry;
  FidPose pose = { 0 };

  fid_pose_set_rigid (&pose, &map);
  fid_odometry_init (&odometry, &pose, mount, fid_up_get_levelling (FID_UP_Y));
  return odometry;
}

/* The rates are linear, so an error as large as one of them maps as it does. */
static void
test_rates (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);
  const gdouble step = 1e-7;

  for (gint trial = 0; trial < 20; trial++) {
    FidRigid mount = random_rigid (rand);
    FidMotion motion = { .rigid = random_rigid (rand) };
    FidOdometry now, next;
    FidMat3 covariance;
    gdouble rates[6];

    *(trial % 2 ? &motion.omega : &motion.velocity) = fid_random_vec3 (rand, 1);
    motion.omega_covariance = fid_mat3_outer (motion.omega, motion.omega);
    covariance = fid_mat3_outer (motion.velocity, motion.velocity);
    now = get_odometry_at (&motion, &mount, 0);
    next = get_odometry_at (&motion, &mount, step);
    fid_vec3_store (
        fid_quat_rotate (fid_quat_inverse (now.body.rotation),
            fid_vec3_sub (next.body.translation, now.body.translation)),
        rates);
    fid_vec3_store (fid_quat_between (now.body.rotation, next.body.rotation),
        rates + 3);
    for (gint i = 0; i < 6; i++)
      rates[i] /= step;

    fid_odometry_set_rates (&now, &motion, &covariance, &mount);
    assert_vec3_near (now.velocity, fid_vec3_load (rates), 1e-5);
    assert_vec3_near (now.omega, fid_vec3_load (rates + 3), 1e-5);
    assert_outer_product (now.velocity_covariance, rates, 1e-4);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/mavlink/packets", test_packets);
  g_test_add_func ("/mavlink/reading-through-noise",
      test_reading_through_noise);
  g_test_add_func ("/mavlink/mounts", test_mounts);
  g_test_add_func ("/mavlink/addresses", test_addresses);
  g_test_add_func ("/mavlink/pose-covariance", test_pose_covariance);
  g_test_add_func ("/mavlink/rates", test_rates);
  return g_test_run ();
}
