/* What ekfangvel does when the pose solver changes its mind. */
#include "tests/support/corners.h"
#include "tests/support/motion-harness.h"

#define N_FRAMES 120
#define CHANGE 60 /* the first frame whose pose is right */
#define SIGMA 1e-3
#define RATE_TOLERANCE 0.25 /* radians a second */

static gdouble
time_of (gdouble frame)
{
  GstClockTime period = TEST_FRAME;

  return frame * period / GST_SECOND;
}

/* It spins and leans, and crosses the picture. */
static FidRigid
truth_at (gdouble frame)
{
  gdouble time = time_of (frame);
  FidRigid rigid = test_facing_pose (fid_vec3 (0.5 + 0.1 * time, 0, 0),
      fid_vec3 (0.2 * time - 0.4, 0, 2));

  rigid.rotation =
      fid_quat_turn (rigid.rotation, fid_vec3 (0, 0, TEST_RATE * time));
  return rigid;
}

static FidRigid
mirror_at (gdouble frame)
{
  FidRigid rigid = truth_at (frame);
  FidVec3 sight = fid_vec3_normalize (rigid.translation);

  rigid.rotation = fid_quat_multiply (fid_quat (0, sight.x, sight.y, sight.z),
      fid_quat_multiply (rigid.rotation, fid_quat (0, 0, 0, 1)));
  return rigid;
}

static FidVec3
omega_of (FidRigid (*path) (gdouble frame), gint frame)
{
  return fid_vec3_scale (fid_quat_between (path (frame - 0.01).rotation,
                             path (frame + 0.01).rotation),
      1 / time_of (0.02));
}

static gdouble
true_angle (gint frame)
{
  return fid_motion_angle (truth_at (0).rotation, truth_at (frame).rotation,
      TEST_RATE * time_of (frame));
}

/* The mirror image is preferred at first, and then ever less. */
static FidPose
pose_at (GRand *rand, gint frame)
{
  gboolean right = frame >= CHANGE;
  FidPose pose = test_noisy_pose (rand, truth_at (frame), SIGMA);

  pose.has_alternative = pose.has_alternative_covariance = TRUE;
  pose.alternative = test_noisy_pose (rand, mirror_at (frame), SIGMA).rigid;
  memcpy (pose.alternative_covariance, pose.covariance,
      sizeof (pose.covariance));
  pose.has_alternative_reprojection_error = TRUE;
  pose.reprojection_error = 1;
  pose.alternative_reprojection_error = 2;
  fid_pose_revise (&pose, !right,
      right ? 0.4 * pow (0.5, MIN (frame - CHANGE, 12)) : 0.3);
  return pose;
}

static void
push_pose (TestMotionHarness *h, gint frame, FidPose pose)
{
  GstBuffer *buffer = gst_buffer_new ();

  GST_BUFFER_PTS (buffer) = frame * TEST_FRAME;
  g_array_append_val (gst_buffer_add_fiducial_pose_meta (buffer)->poses, pose);
  g_assert_cmpint (gst_harness_push (h->harness, buffer), ==, GST_FLOW_OK);
}

static void
push_frames (TestMotionHarness *h, gint first, gint end)
{
  for (gint i = first; i < end; i++)
    push_pose (h, i, pose_at (h->rand, i));
}

static TestMotionHarness *
run (const gchar *properties)
{
  TestMotionHarness *h = test_motion_harness_new (properties);

  push_frames (h, 0, N_FRAMES);
  gst_harness_push_event (h->harness, gst_event_new_eos ());
  return h;
}

static FidMotion
pull (TestMotionHarness *h, FidPose *pose)
{
  g_autoptr (GstBuffer) buffer = gst_harness_pull (h->harness);

  *pose = g_array_index (gst_buffer_get_fiducial_pose_meta (buffer)->poses,
      FidPose, 0);
  return g_array_index (gst_buffer_get_fiducial_motion_meta (buffer)->motions,
      FidMotion, 0);
}

/* Omega is always that of one solution or the other, and the angle goes on. */
static void
test_no_spike (gconstpointer properties)
{
  TestMotionHarness *h = run (properties);
  FidMotion last = { 0 };
  FidPose pose;

  for (gint i = 0; i < N_FRAMES; i++) {
    FidMotion motion = pull (h, &pose);
    gboolean right = fid_vec3_length (fid_quat_between (motion.rigid.rotation,
                         truth_at (i).rotation)) < 0.3;
    FidVec3 omega = omega_of (right ? truth_at : mirror_at, i);

    if (i > 5) {
      g_assert_cmpint (motion.state, ==, FID_MOTION_TRACKING);
      assert_vec3_near (motion.omega, omega, RATE_TOLERANCE);
      assert_vec3_near (motion.omega_raw, omega, RATE_TOLERANCE);
      assert_near ((motion.angle - last.angle) / time_of (1), TEST_RATE,
          2 * RATE_TOLERANCE);
    }
    g_assert_true (right || i <= CHANGE + 2);
    last = motion;
  }
  assert_near (last.angle, true_angle (N_FRAMES - 1), 0.04);
}

static void
test_sigma_covers_both (void)
{
  TestMotionHarness *h = run ("");
  FidPose pose;

  for (gint i = 0; i < N_FRAMES; i++) {
    FidMotion motion = pull (h, &pose);

    if (i > 5)
      g_assert_cmpfloat (
          fid_vec3_distance (motion.omega, omega_of (truth_at, i)), <,
          3 * fid_vec3_length (motion.omega_sigma));
  }
}

static void
assert_corrected (const FidPose *pose, const FidMotion *motion, gint frame)
{
  FidRigid truth = truth_at (frame);

  assert_rotation_near (pose->rigid.rotation, truth.rotation, 0.01);
  assert_vec3_near (pose->normal,
      fid_quat_rotate (truth.rotation, fid_vec3 (0, 0, 1)), 0.01);
  assert_rotation_near (pose->alternative.rotation, mirror_at (frame).rotation,
      0.01);
  g_assert_cmpfloat (pose->ambiguity, <, 0.05);
  g_assert_cmpfloat (pose->reprojection_error, ==, 1);
  assert_near (pose->covariance[0] + pose->covariance[7] + pose->covariance[14],
      3 * SIGMA * SIGMA +
          pose->ambiguity *
              fid_square (fid_vec3_length (fid_quat_between (
                  pose->rigid.rotation, pose->alternative.rotation))),
      1e-9);
  assert_vec3_near (motion->omega, omega_of (truth_at, frame), 0.1);
}

/* It reaches as far back as it is long. */
static void
test_lag_corrects (void)
{
  TestMotionHarness *h = run ("lag=1000000000");
  FidPose pose;

  for (gint i = 0; i < N_FRAMES; i++) {
    FidMotion motion = pull (h, &pose);

    if (i < CHANGE - 25)
      assert_near (pose.ambiguity, 0.3, 0.01);
    else if (i > CHANGE - 20)
      assert_corrected (&pose, &motion, i);
  }
}

static void
test_max_lag_corrects (void)
{
  TestMotionHarness *h = run ("lag=200000000 max-lag=10000000000");
  FidPose pose;

  for (gint i = 0; i < N_FRAMES; i++) {
    FidMotion motion = pull (h, &pose);

    assert_corrected (&pose, &motion, i);
    assert_near (motion.angle, true_angle (i), 0.01);
  }
}

/* The solver changes its mind on a repeat, which the filters do not take. */
static void
test_repeat_is_corrected (void)
{
  TestMotionHarness *h =
      test_motion_harness_new ("lag=200000000 max-lag=10000000000");
  FidPose pose = pose_at (h->rand, CHANGE - 1);

  fid_pose_revise (&pose, TRUE, 0.45);
  push_frames (h, 0, CHANGE);
  push_pose (h, CHANGE - 1, pose);
  push_frames (h, CHANGE, CHANGE + 20);

  for (gint i = 0; i <= CHANGE; i++) {
    FidMotion motion = pull (h, &pose);

    assert_corrected (&pose, &motion, MIN (i, CHANGE - 1));
  }
}

static void
test_max_lag_waits (void)
{
  TestMotionHarness *h = test_motion_harness_new ("max-lag=2000000000");

  g_assert_cmpuint (gst_harness_query_latency (h->harness), ==, 2 * GST_SECOND);
  push_frames (h, 0, CHANGE);
  g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, CHANGE - 50);
  push_frames (h, CHANGE, CHANGE + 10);
  g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, CHANGE + 10);
}

static void
test_max_lag_is_live (void)
{
  TestMotionHarness *h = test_motion_harness_new ("max-lag=10000000000");
  FidPose pose;

  push_frames (h, 0, 20);
  g_object_set (h->harness->element, "lag", 5 * TEST_FRAME, NULL);
  push_frames (h, 20, 40);
  g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, 0);
  g_object_set (h->harness->element, "max-lag", (guint64) 0, NULL);
  push_frames (h, 40, 41);
  g_assert_cmpuint (gst_harness_buffers_received (h->harness), ==, 41 - 5);

  for (gint i = 0; i < 41 - 5; i++) {
    FidMotion motion = pull (h, &pose);

    if (i > 5)
      assert_vec3_near (motion.omega, omega_of (mirror_at, i), RATE_TOLERANCE);
  }
}

/* Frames that wait keep the scale at which their motion was measured. */
static void
test_time_scale_while_waiting (void)
{
  TestMotionHarness *h =
      test_motion_harness_new ("max-lag=10000000000 time-scale=0.5");

  push_frames (h, 0, 10);
  g_object_set (h->harness->element, "time-scale", 0.25, NULL);
  push_frames (h, 10, 20);
  gst_harness_push_event (h->harness, gst_event_new_eos ());

  for (guint i = 0; i < 20; i++) {
    g_autoptr (GstBuffer) buffer = gst_harness_pull (h->harness);

    g_assert_cmpuint (gst_buffer_get_fiducial_motion_meta (buffer)->real_time,
        ==, GST_BUFFER_PTS (buffer) / (i < 10 ? 2 : 4));
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/ekfangvel/flips/no-spike/auto", "", test_no_spike);
  g_test_add_data_func ("/ekfangvel/flips/no-spike/lag", "lag=400000000",
      test_no_spike);
  g_test_add_data_func ("/ekfangvel/flips/no-spike/discrete",
      "filter=discrete process-noise=1", test_no_spike);
  g_test_add_data_func ("/ekfangvel/flips/no-spike/difference",
      "filter=difference", test_no_spike);
  g_test_add_func ("/ekfangvel/flips/sigma", test_sigma_covers_both);
  g_test_add_func ("/ekfangvel/flips/lag", test_lag_corrects);
  g_test_add_func ("/ekfangvel/flips/max-lag", test_max_lag_corrects);
  g_test_add_func ("/ekfangvel/flips/repeat", test_repeat_is_corrected);
  g_test_add_func ("/ekfangvel/flips/waiting", test_max_lag_waits);
  g_test_add_func ("/ekfangvel/flips/live", test_max_lag_is_live);
  g_test_add_func ("/ekfangvel/flips/time-scale",
      test_time_scale_while_waiting);
  return g_test_run ();
}
