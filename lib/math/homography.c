#include "lib/math/homography.h"

gboolean
fid_homography_from_square (const FidVec2 corners[4], FidMat3 *homography)
{
  const FidVec2 *c = corners;
  FidVec2 right = fid_vec2_sub (c[1], c[2]);
  FidVec2 bottom = fid_vec2_sub (c[3], c[2]);
  /* Zero for a parallelogram, whose map is affine. */
  FidVec2 excess = fid_vec2_sub (fid_vec2_sub (c[0], c[1]), bottom);
  gdouble area = fid_vec2_cross (right, bottom);
  gdouble g, h;

  if (!isnormal (area))
    return FALSE;

  g = fid_vec2_cross (excess, bottom) / area;
  h = fid_vec2_cross (right, excess) / area;
  *homography = (FidMat3){ {
      { (1 + g) * c[1].x - c[0].x, (1 + h) * c[3].x - c[0].x, c[0].x },
      { (1 + g) * c[1].y - c[0].y, (1 + h) * c[3].y - c[0].y, c[0].y },
      { g, h, 1 },
  } };
  return isnormal (fid_mat3_determinant (*homography));
}

FidRigid
fid_homography_to_pose (FidMat3 homography, FidVec2 centre)
{
  FidVec3 middle =
      fid_mat3_apply (homography, fid_vec3 (centre.x, centre.y, 1));
  FidVec3 x = fid_mat3_column (homography, 0),
          y = fid_mat3_column (homography, 1);
  gdouble scale =
      copysign (2 / (fid_vec3_length (x) + fid_vec3_length (y)), middle.z);
  FidRigid pose;

  pose.rotation = fid_quat_from_matrix (fid_mat3_from_axes (
      fid_vec3_scale (x, scale), fid_vec3_scale (y, scale)));
  pose.translation = fid_vec3_sub (fid_vec3_scale (middle, scale),
      fid_quat_rotate (pose.rotation, fid_vec3 (centre.x, centre.y, 0)));
  return pose;
}
