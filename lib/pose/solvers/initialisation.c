#include "lib/pose/solvers/initialisation.h"

#include "lib/math/dlt.h"
#include "lib/math/homography.h"

/* The homography of the widest four points, scaled so that the origin has a
 * depth of 1. */
static gboolean
widest_homography (const FidPlane *plane, FidMat3 *homography)
{
  FidVec2 points[4], rays[4];
  FidMat3 to_points, to_rays, from_points;

  for (gint i = 0; i < 4; i++) {
    points[i] = plane->points[plane->widest[i]];
    rays[i] = plane->rays[plane->widest[i]];
  }
  if (!fid_homography_from_square (points, &to_points) ||
      !fid_homography_from_square (rays, &to_rays) ||
      !fid_mat3_invert (to_points, &from_points))
    return FALSE;

  *homography = fid_mat3_multiply (to_rays, from_points);
  *homography = fid_mat3_scale (*homography, 1 / homography->m[2][2]);
  return TRUE;
}

gboolean
fid_initial_pose_both (const FidPlane *plane, FidRigid poses[2])
{
  FidMat3 homography;
  FidVec3 origin, sight, across[2];
  gdouble xx, xy, yy, stretch, along[2], depth;

  if (!widest_homography (plane, &homography))
    return FALSE;

  /* The parts of the two axes that lie across the line of sight, per depth. */
  origin = fid_mat3_column (homography, 2);
  sight = fid_vec3_normalize (origin);
  for (gint i = 0; i < 2; i++) {
    FidVec3 axis = fid_mat3_column (homography, i);

    across[i] = fid_vec3_add_scaled (axis, sight, -fid_vec3_dot (axis, sight));
  }

  /* One direction of the plane is not foreshortened, which gives the depth. */
  xx = fid_vec3_dot (across[0], across[0]);
  xy = fid_vec3_dot (across[0], across[1]);
  yy = fid_vec3_dot (across[1], across[1]);
  stretch = (xx + yy + sqrt (fid_square (xx - yy) + 4 * xy * xy)) / 2;
  if (!isnormal (stretch))
    return FALSE;
  depth = 1 / sqrt (stretch);

  /* The rest of each axis lies along the line of sight, either way. */
  along[0] = sqrt (MAX (stretch - xx, 0));
  along[1] = copysign (sqrt (MAX (stretch - yy, 0)), -xy);
  for (gint i = 0; i < 2; i++) {
    gdouble sign = i == 0 ? 1 : -1;
    FidMat3 axes = fid_mat3_from_axes (
        fid_vec3_add_scaled (across[0], sight, sign * along[0]),
        fid_vec3_add_scaled (across[1], sight, sign * along[1]));

    poses[i] =
        fid_plane_target_pose (plane, axes, fid_vec3_scale (origin, depth));
  }
  return TRUE;
}

gboolean
fid_initial_pose_homography (const FidPlane *plane, FidRigid *pose)
{
  FidMat3 homography;
  FidRigid to_camera, from_target = fid_rigid_inverse (&plane->to_target);

  if (!fid_dlt_homography (plane->points, plane->rays, plane->n_points,
          &homography))
    return FALSE;

  to_camera = fid_homography_to_pose (homography, fid_vec2 (0, 0));
  *pose = fid_rigid_compose (&to_camera, &from_target);
  return TRUE;
}
