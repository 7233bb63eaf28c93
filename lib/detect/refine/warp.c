#include "lib/detect/refine/warp.h"

#include "lib/math/homography.h"

static gboolean
is_convex (const FidVec2 corners[4])
{
  gint left = 0, right = 0;

  for (gint i = 0; i < 4; i++) {
    gdouble turn =
        fid_vec2_cross (fid_vec2_sub (corners[(i + 1) % 4], corners[i]),
            fid_vec2_sub (corners[(i + 2) % 4], corners[i]));

    left += turn < 0;
    right += turn > 0;
  }
  return left == 4 || right == 4;
}

gboolean
fid_warp_init (FidWarp *warp, const FidCamera *camera, gint width, gint height,
    gint cells, const FidVec2 corners[4])
{
  FidMat3 from_square,
      to_square = { { { 1.0 / cells, 0, 0.5 }, { 0, 1.0 / cells, 0.5 },
          { 0, 0, 1 } } };
  FidVec2 straight[4];

  for (gint i = 0; i < 4; i++) {
    straight[i] = corners[i];
    if (camera && !fid_camera_pixel_to_ray (camera, corners[i], &straight[i]))
      return FALSE;
  }
  if (!is_convex (straight) ||
      !fid_homography_from_square (straight, &from_square))
    return FALSE;

  *warp = (FidWarp){
    .cells = cells,
    .camera = camera,
    .homography = fid_mat3_multiply (from_square, to_square),
    .picture_centre = { 0.5 * (width - 1), 0.5 * (height - 1) },
    .per_square_unit = 4 / (fid_square (width) + fid_square (height)),
    .marker_centre = fid_homography_apply (&from_square, fid_vec2 (0.5, 0.5)),
  };
  return TRUE;
}

static FidVec2
transform (const gdouble matrix[4], FidVec2 a)
{
  return fid_vec2 (matrix[0] * a.x + matrix[1] * a.y,
      matrix[2] * a.x + matrix[3] * a.y);
}

/* Of the radial term x |x|^2, the homography can stand in for all but
 * x |x - marker's centre|^2, which hardly moves the marker as a whole. */
static FidVec2
bend_point (const FidWarp *warp, FidVec2 point, FidVec2 *by_bend, gdouble j[4])
{
  FidVec2 x = fid_vec2_scale (fid_vec2_sub (point, warp->picture_centre),
      warp->per_square_unit);
  FidVec2 d = fid_vec2_sub (point, warp->marker_centre);
  gdouble square = fid_vec2_dot (d, d), twice = 2 * warp->bend;

  j[0] = j[3] = 1 + warp->bend * square * warp->per_square_unit;
  j[0] += twice * x.x * d.x;
  j[1] = twice * x.x * d.y;
  j[2] = twice * x.y * d.x;
  j[3] += twice * x.y * d.y;
  *by_bend = fid_vec2_scale (x, square);
  return fid_vec2_add (point, fid_vec2_scale (*by_bend, warp->bend));
}

FidWarpPoint
fid_warp_at (const FidWarp *warp, FidVec2 position)
{
  const gdouble *h = warp->homography.v;
  FidVec3 image =
      fid_mat3_apply (warp->homography, fid_vec3 (position.x, position.y, 1));
  gdouble nearness = 1 / image.z, lens[4];
  FidVec2 flat = { image.x * nearness, image.y * nearness };
  FidVec2 by_u = { h[0] - flat.x * h[6], h[3] - flat.y * h[6] };
  FidVec2 by_v = { h[1] - flat.x * h[7], h[4] - flat.y * h[7] };
  FidWarpPoint point = { 0 };

  point.pixel = warp->camera
      ? fid_camera_ray_to_pixel (warp->camera, flat, lens)
      : bend_point (warp, flat, &point.by_bend, lens);
  point.by_u = fid_vec2_scale (transform (lens, by_u), nearness);
  point.by_v = fid_vec2_scale (transform (lens, by_v), nearness);
  return point;
}

FidVec2
fid_warp_corner (const FidWarp *warp, gint corner)
{
  gdouble half = 0.5 * warp->cells;

  return fid_vec2 (corner == 1 || corner == 2 ? half : -half,
      corner >= 2 ? half : -half);
}
