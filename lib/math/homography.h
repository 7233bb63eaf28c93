/* Projective maps of the plane. */
#pragma once

#include "lib/math/rotation.h"

G_BEGIN_DECLS

/* The map of (0, 0), (1, 0), (1, 1) and (0, 1) to @corners. FALSE if three of
 * them lie on a line. */
gboolean fid_homography_from_square (const FidVec2 corners[4],
    FidMat3 *homography);

/* The pose of a plane whose points @homography maps to rays: (4.4) of the
 * thesis. It is exact at @centre, which should be amid the points, so that what
 * is not rigid in @homography is not levered by the distance to the origin. */
FidRigid fid_homography_to_pose (FidMat3 homography, FidVec2 centre);

static inline FidVec2
fid_homography_apply (const FidMat3 *homography, FidVec2 point)
{
  FidVec3 image = fid_mat3_apply (*homography, fid_vec3 (point.x, point.y, 1));

  return fid_vec2 (image.x / image.z, image.y / image.z);
}

G_END_DECLS
