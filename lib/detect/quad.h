/* A candidate's quadrilateral. */
#pragma once

#include "lib/math/vector.h"

G_BEGIN_DECLS

/* The corners run clockwise on the screen, and side i leads from corner i to
 * the next. A lens bends the sides of a large marker into parabolas. */
typedef struct
{
  FidVec2 corners[4];
  gdouble bulges[4]; /* of each side's middle, outwards, in pixels */
} FidQuad;

static inline FidQuad
fid_quad_from_corners (const FidVec2 corners[4])
{
  return (FidQuad){ { corners[0], corners[1], corners[2], corners[3] } };
}

static inline FidVec2
fid_quad_side (const FidQuad *quad, gint side)
{
  return fid_vec2_sub (quad->corners[(side + 1) % 4], quad->corners[side]);
}

/* The unit vector that leaves the quad through a side. */
static inline FidVec2
fid_quad_normal (const FidQuad *quad, gint side)
{
  FidVec2 along = fid_quad_side (quad, side);

  return fid_vec2_scale (fid_vec2 (along.y, -along.x),
      1 / sqrt (fid_vec2_dot (along, along)));
}

FidVec2 fid_quad_centre (const FidQuad *quad);
gdouble fid_quad_area (const FidQuad *quad);

/* The mean distance between a side and the opposite one. */
gdouble fid_quad_thickness (const FidQuad *quad, gint side);

/* Whether a marker at @quad leaves no room for one of that @centre and @area.
 */
gboolean fid_quad_takes_place (const FidQuad *quad, FidVec2 centre,
    gdouble area);

/* Also FALSE for one that runs anticlockwise, or is not finite. */
gboolean fid_quad_is_convex (const FidQuad *quad);

/* Whether all corners lie at least @margin inside the outermost pixels. */
gboolean fid_quad_is_within (const FidQuad *quad, gint width, gint height,
    gdouble margin);

/* Whether two opposite sides are clearly bent the same way, as a rolling
 * shutter bends those of a spinning marker. */
gboolean fid_quad_is_twisted (const FidQuad *quad);

/* The turn that would bend a square so: radians clockwise a pixel, by x and y.
 */
FidVec2 fid_quad_twist (const FidQuad *quad);

/* The same quad, counted from its corner @first. */
FidQuad fid_quad_start_at (const FidQuad *quad, guint first);

/* The quad in a picture that is @factor times as large. */
FidQuad fid_quad_rescale (const FidQuad *quad, gdouble factor);

G_END_DECLS
