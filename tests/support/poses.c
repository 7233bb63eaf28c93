#include "tests/support/poses.h"

#include "lib/io/board/board-file.h"

TestRig *
test_rig_new (const gchar *boards)
{
  TestRig *rig = g_new0 (TestRig, 1);
  g_autoptr (GError) error = NULL;

  rig->camera = test_thesis_camera ();
  rig->settings.marker_size = FID_DEFAULT_MARKER_SIZE;
  rig->settings.pose.algebraic.time_constant = FID_DEFAULT_TIME_CONSTANT;
  rig->boards = fid_board_load_list (boards, &error);
  g_assert_no_error (error);
  rig->tracker = fid_pose_tracker_new (rig->boards);
  rig->rand = g_rand_new_with_seed (1);
  rig->markers = test_new_markers ();
  rig->solved = test_new_markers ();
  rig->poses = g_array_new (FALSE, FALSE, sizeof (FidPose));
  return rig;
}

void
test_rig_free (TestRig *rig)
{
  fid_pose_tracker_free (rig->tracker);
  g_ptr_array_unref (rig->boards);
  g_clear_pointer (&rig->settings.sizes, g_array_unref);
  g_rand_free (rig->rand);
  g_array_unref (rig->markers);
  g_array_unref (rig->solved);
  g_array_unref (rig->poses);
  g_free (rig);
}

void
test_rig_see (TestRig *rig, const FidRigid *pose)
{
  if (rig->boards->len > 0)
    test_see_board (rig->markers, &rig->camera, rig->boards->pdata[0], pose);
  else
    test_see_marker (rig->markers, &rig->camera, 7, rig->settings.marker_size,
        pose);
}

const FidPose *
test_rig_solve (TestRig *rig)
{
  GArray *frame = rig->markers;

  rig->markers = g_array_set_size (rig->solved, 0);
  rig->solved = frame;
  g_array_set_size (rig->poses, 0);
  fid_pose_tracker_process (rig->tracker, &rig->settings, &rig->camera,
      rig->time, frame, NULL, rig->poses);
  rig->time += TEST_FRAME_TIME;
  return rig->poses->len > 0 ? &g_array_index (rig->poses, FidPose, 0) : NULL;
}

const FidPose *
test_rig_measure (TestRig *rig, const FidRigid *pose, gdouble sigma,
    gdouble stated)
{
  const FidPose *found;

  test_rig_see (rig, pose);
  test_add_noise (rig->markers, rig->rand, sigma, stated);
  found = test_rig_solve (rig);
  g_assert_nonnull (found);
  return found;
}

gdouble
test_attitude_error (const FidRigid *found, const FidRigid *truth)
{
  return fid_vec3_length (fid_quat_between (found->rotation, truth->rotation));
}
