#include "lib/detect/quad.h"

#define CLEAR_BULGE 2.0 /* pixels */

/* Landing pads have a small marker within a large one. No part of a marker's
 * own pattern can pass for one at this ratio of their areas. */
#define MIN_NESTING 12

FidVec2
fid_quad_centre (const FidQuad *quad)
{
  const FidVec2 *c = quad->corners;

  return fid_vec2_scale (
      fid_vec2_add (fid_vec2_add (c[0], c[1]), fid_vec2_add (c[2], c[3])),
      0.25);
}

gdouble
fid_quad_area (const FidQuad *quad)
{
  const FidVec2 *c = quad->corners;

  return fid_vec2_cross (fid_vec2_sub (c[2], c[0]), fid_vec2_sub (c[3], c[1])) /
      2;
}

gdouble
fid_quad_thickness (const FidQuad *quad, gint side)
{
  FidVec2 both = fid_vec2_sub (fid_quad_side (quad, side),
      fid_quad_side (quad, (side + 2) % 4));

  return 2 * fid_quad_area (quad) / sqrt (fid_vec2_dot (both, both));
}

gboolean
fid_quad_takes_place (const FidQuad *quad, FidVec2 centre, gdouble area)
{
  return fid_polygon_contains (quad->corners, 4, centre) &&
      fid_quad_area (quad) < MIN_NESTING * area &&
      area < MIN_NESTING * fid_quad_area (quad);
}

gboolean
fid_quad_is_convex (const FidQuad *quad)
{
  for (gint i = 0; i < 4; i++) {
    gdouble turn = fid_vec2_cross (fid_quad_side (quad, i),
        fid_quad_side (quad, (i + 1) % 4));

    if (!(turn > 0 && isfinite (turn)))
      return FALSE;
  }
  return TRUE;
}

gboolean
fid_quad_is_within (const FidQuad *quad, gint width, gint height,
    gdouble margin)
{
  for (gint i = 0; i < 4; i++) {
    FidVec2 at = quad->corners[i];

    if (!(at.x >= margin && at.x <= width - 1 - margin && at.y >= margin &&
            at.y <= height - 1 - margin))
      return FALSE;
  }
  return TRUE;
}

gboolean
fid_quad_is_twisted (const FidQuad *quad)
{
  for (gint i = 0; i < 2; i++)
    if (quad->bulges[i] * quad->bulges[i + 2] < -fid_square (CLEAR_BULGE))
      return TRUE;
  return FALSE;
}

/* Apart from a perspective, a twist moves each point at a right angle to its
 * gradient, by the square of its distance from the centre. */
FidVec2
fid_quad_twist (const FidQuad *quad)
{
  gdouble per_square = 4 / fid_quad_area (quad);
  FidVec2 bulge = { 0, 0 };

  for (gint i = 0; i < 4; i++)
    bulge = fid_vec2_add (bulge,
        fid_vec2_scale (fid_quad_normal (quad, i), quad->bulges[i] / 2));
  return fid_vec2_scale (fid_vec2 (-bulge.y, bulge.x), per_square);
}

FidQuad
fid_quad_start_at (const FidQuad *quad, guint first)
{
  FidQuad turned;

  for (guint i = 0; i < 4; i++) {
    turned.corners[i] = quad->corners[(first + i) % 4];
    turned.bulges[i] = quad->bulges[(first + i) % 4];
  }
  return turned;
}

FidQuad
fid_quad_rescale (const FidQuad *quad, gdouble factor)
{
  FidQuad scaled;

  for (gint i = 0; i < 4; i++) {
    /* The picture's edge, which scaling keeps in place, is at -0.5. */
    scaled.corners[i] = fid_vec2 ((quad->corners[i].x + 0.5) * factor - 0.5,
        (quad->corners[i].y + 0.5) * factor - 0.5);
    scaled.bulges[i] = quad->bulges[i] * factor;
  }
  return scaled;
}
