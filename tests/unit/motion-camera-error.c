/* No filter takes a better estimate of the camera for motion. */
#include "lib/camera/intrinsics.h"
#include "tests/support/motion.h"
#include "tests/support/poses.h"

#define N_FRAMES 30 /* before the change, and after it */

typedef struct
{
  TestRig *rig;
  TestFilter *filter;
  FidCamera truth, believed;
  FidRigid pose;
} Scene;

/* The corners are exact, so any motion comes from the camera. */
static const FidMotion *
take_frame (Scene *scene)
{
  TestRig *rig = scene->rig;
  const FidPose *pose;

  rig->camera = scene->truth;
  test_rig_see (rig, &scene->pose);
  test_add_noise (rig->markers, rig->rand, 0, 0.05);
  rig->camera = scene->believed;
  pose = test_rig_solve (rig);
  g_assert_nonnull (pose);
  return test_filter_step_frame (scene->filter,
      &(FidMultiFilterFrame){ TEST_PERIOD, pose, 1,
          (const FidMarker *) rig->solved->data, rig->solved->len,
          &rig->camera });
}

/* What the filter reads is within its sigma, and a small share of the pose's
 * jump in a frame. A @certain camera gives no derivatives, so the shift is then
 * known to first order only. */
static void
check_change (FidFilterKind kind, const gchar *boards, gboolean certain)
{
  static const gdouble wrong[FID_N_INTRINSICS] = { -0.1, -0.02, 0.02, 0.05 };
  g_autoptr (TestRig) rig = test_rig_new (boards);
  Scene scene = { rig, test_filter_new (kind), rig->camera, rig->camera,
    test_facing_pose (fid_vec3 (0.5, -0.3, 0.2), fid_vec3 (0.08, -0.05, 0.5)) };
  gdouble share = certain ? 0.2 : 0.03;
  gdouble omega = 0, speed = 0, turn, move;
  const FidMotion *motion;
  FidRigid before;

  fid_intrinsics_assume_lens (&scene.believed);
  fid_intrinsics_add (&scene.believed, wrong);
  for (gint frame = 0; frame < N_FRAMES; frame++)
    before = take_frame (&scene)->rigid;
  turn = test_attitude_error (&before, &scene.pose);
  move = fid_vec3_distance (before.translation, scene.pose.translation);
  g_assert_cmpfloat (turn, >, FID_DEGREE);
  g_assert_cmpfloat (move, >, 0.03);

  scene.believed = scene.truth;
  if (!certain)
    fid_intrinsics_assume_lens (&scene.believed);
  for (gint frame = 0; frame < N_FRAMES; frame++) {
    motion = take_frame (&scene);
    omega = fmax (omega, fid_vec3_length (motion->omega));
    speed = fmax (speed, fid_vec3_length (motion->velocity));
    for (gint i = 0; i < 3; i++)
      assert_near (motion->omega.v[i], 0, 2 * motion->omega_sigma.v[i]);
    assert_rotation_near (motion->rigid.rotation, scene.pose.rotation,
        0.2 * turn);
  }
  g_test_message ("%.3f of %.0f deg/s, and %.4f of %.1f m/s",
      omega / FID_DEGREE, turn / TEST_PERIOD / FID_DEGREE, speed,
      move / TEST_PERIOD);
  g_assert_cmpfloat (omega, <, share * turn / TEST_PERIOD);
  g_assert_cmpfloat (speed, <, share * move / TEST_PERIOD);
}

static void
test_better_camera (gconstpointer kind)
{
  for (gint certain = FALSE; certain <= TRUE; certain++) {
    check_change (GPOINTER_TO_INT (kind), "", certain);
    check_change (GPOINTER_TO_INT (kind), "grid:3x2,size=0.05,gap=0.012",
        certain);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gint i = 0; i < TEST_N_FILTERS; i++) {
    g_autofree gchar *path =
        g_strconcat ("/camera-error/", test_filter_names[i], NULL);

    g_test_add_data_func (path, GINT_TO_POINTER (i), test_better_camera);
  }
  return g_test_run ();
}
