#include "lib/draw/placement.h"

#include "lib/model/marker.h"
#include "lib/model/pose.h"

/* The target's motion in its own frame of reference, or its pose at rest. */
static gboolean
find_motion (const FidRecord *record, const gchar *target, FidMotion *found)
{
  const FidMotion *motion = fid_motions_find (record->motions, target);
  const FidPose *pose = fid_poses_find (record->poses, target);

  if (motion) {
    *found = *motion;
  } else if (pose) {
    *found = (FidMotion){ .rigid = pose->rigid };
    g_strlcpy (found->relative_to, pose->relative_to, FID_NAME_SIZE);
  }
  return motion || pose;
}

static gboolean
is_in_view (const FidRecord *record, const gchar *target)
{
  for (guint i = 0; record->markers && i < record->markers->len; i++)
    if (g_str_equal (g_array_index (record->markers, FidMarker, i).target,
            target))
      return TRUE;
  return FALSE;
}

/* How far the corners of @pose's markers are from where it puts them, with its
 * reference at @reference. In pixels, summed. */
static gdouble
reprojection_error (const FidRecord *record, const FidPose *pose,
    const FidRigid *reference)
{
  FidRigid rigid = fid_rigid_compose (reference, &pose->rigid);
  gdouble sum = 0;

  for (guint i = 0; record->markers && i < record->markers->len; i++) {
    const FidMarker *marker = &g_array_index (record->markers, FidMarker, i);
    FidVec2 pixel;

    for (gint k = 0; k < 4 && g_str_equal (marker->target, pose->target); k++) {
      if (!fid_camera_project (&record->camera,
              fid_rigid_apply (&rigid, marker->model[k]), &pixel, NULL))
        return INFINITY;
      sum += fid_vec2_distance (pixel,
          fid_marker_deskew (marker, k, record->camera.shutter.readout));
    }
  }
  return sum;
}

/* The planar solution of @reference that @pose was measured from. Hindsight may
 * have swapped the solutions of only one of the two. */
static FidRigid
match_solution (const FidRecord *record, const FidPose *pose,
    const FidPose *reference)
{
  return record->has_camera && reference->has_alternative &&
          reprojection_error (record, pose, &reference->alternative) <
              reprojection_error (record, pose, &reference->rigid)
      ? reference->alternative
      : reference->rigid;
}

static void
compose (const FidMotion *reference, FidMotion *motion)
{
  FidQuat attitude = reference->rigid.rotation;
  FidVec3 arm = fid_quat_rotate (attitude, motion->rigid.translation);

  motion->rigid = fid_rigid_compose (&reference->rigid, &motion->rigid);
  motion->omega_camera = fid_vec3_add (reference->omega_camera,
      fid_quat_rotate (attitude, motion->omega_camera));
  motion->velocity =
      fid_vec3_add (fid_vec3_add (reference->velocity,
                        fid_vec3_cross (reference->omega_camera, arm)),
          fid_quat_rotate (attitude, motion->velocity));
}

gboolean
fid_place_target (const FidRecord *record, const gchar *target,
    FidMotion *placed)
{
  const FidPose *pose = fid_poses_find (record->poses, target), *reference_pose;
  FidMotion reference;

  if (!find_motion (record, target, placed))
    return FALSE;
  if (!*placed->relative_to)
    return TRUE;
  if (!find_motion (record, placed->relative_to, &reference) ||
      *reference.relative_to)
    return FALSE;

  /* The reference's noise cancels between the measured poses, but not between
   * filtered ones. And its prediction knows nothing of the camera's shake. */
  reference_pose = fid_poses_find (record->poses, placed->relative_to);
  if (pose && reference_pose) {
    placed->rigid = pose->rigid;
    reference.rigid = match_solution (record, pose, reference_pose);
  } else if (!reference_pose && is_in_view (record, target)) {
    return FALSE;
  }
  compose (&reference, placed);
  return TRUE;
}
