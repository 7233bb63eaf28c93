/* Moves a rough quad onto the edges of the picture. */
#pragma once

#include "lib/base/image.h"
#include "lib/detect/quad.h"

G_BEGIN_DECLS

/* The edges may be a pixel inside or three outside, and are found to a fraction
 * of one. FALSE if a side has no straight step from ink to paper. */
gboolean fid_edges_fit (const FidImage *image, gboolean inverted,
    FidQuad *quad);

G_END_DECLS
