#include "lib/io/mavlink/landing.h"

#include "lib/io/mavlink/frames.h"
#include "lib/io/mavlink/selection.h"
#include "lib/model/marker.h"

#define MAX_TANGENT 5.0 /* 79 degrees from straight down */

/* The angles that the visible markers span, across and down the picture. */
static void
measure_sizes (const FidPose *pose, const GArray *markers, gdouble sizes[2])
{
  for (gint axis = 0; axis < 2; axis++) {
    gdouble low = INFINITY, high = -INFINITY;

    for (guint i = 0; markers && i < markers->len; i++) {
      const FidMarker *marker = &g_array_index (markers, FidMarker, i);

      if (marker->rejected || !g_str_equal (marker->target, pose->target))
        continue;
      for (gint j = 0; j < 4; j++) {
        FidVec3 corner = fid_rigid_apply (&pose->rigid, marker->model[j]);
        gdouble angle = atan2 (corner.v[axis], corner.z);

        low = fmin (low, angle);
        high = fmax (high, angle);
      }
    }
    sizes[axis] = fmax (high - low, 0);
  }
}

FidMavlinkLandingTarget
fid_landing_target_new (const FidPose *pose, const GArray *markers,
    const FidRigid *mount, gboolean attitude_is_known)
{
  FidVec3 t = pose->rigid.translation;
  gint id = fid_target_get_marker_id (pose->target);
  FidMavlinkLandingTarget target = {
    .number = id >= 0 && id <= G_MAXUINT8 ? id : 0,
    .angles = { atan2 (t.x, t.z), atan2 (t.y, t.z) },
    .frame = FID_MAVLINK_BODY_FRD,
    .has_position = TRUE,
    .rigid = fid_rigid_compose (mount, &pose->rigid),
  };

  /* ArduPilot divides the position by this, to get a unit vector. */
  target.distance = fid_vec3_length (target.rigid.translation);
  target.rigid.rotation = attitude_is_known
      ? fid_quat_multiply (target.rigid.rotation,
            fid_quat_inverse (fid_up_get_levelling (FID_UP_Z)))
      : fid_quat (0, 0, 0, 0);
  measure_sizes (pose, markers, target.sizes);
  return target;
}

void
fid_landing_target_to_local (FidMavlinkLandingTarget *target,
    const FidRigid *body)
{
  target->frame = FID_MAVLINK_LOCAL_NED;
  target->rigid.translation = fid_rigid_apply (body, target->rigid.translation);
  /* A product that is not normalised leaves an unknown attitude zero. */
  target->rigid.rotation =
      fid_quat_multiply (body->rotation, target->rigid.rotation);
}

gboolean
fid_landing_target_to_tangents (FidMavlinkLandingTarget *target)
{
  FidVec3 p = target->rigid.translation;

  if (hypot (p.x, p.y) >= MAX_TANGENT * p.z)
    return FALSE;
  target->angles[0] = p.y / p.z;
  target->angles[1] = -p.x / p.z;
  target->has_position = FALSE;
  return TRUE;
}
