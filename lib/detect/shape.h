/* A dark shape, known by the ends of its rows, and the quad that it may be. */
#pragma once

#include "lib/detect/quad.h"

G_BEGIN_DECLS

typedef struct
{
  gint top, n_rows;
  gint *left, *right; /* the first and the last dark pixel of each row */
} FidShape;

/* The largest quad within the shape's hull. FALSE if the shape is too small for
 * a marker, or too far from that quad. */
gboolean fid_shape_fit_quad (const FidShape *shape, FidQuad *quad);

G_END_DECLS
