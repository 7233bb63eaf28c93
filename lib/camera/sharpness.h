/* A figure to focus a lens by. */
#pragma once

#include "lib/base/image.h"

#include <glib.h>

G_BEGIN_DECLS

/* How steep the edges are for their contrast: 0 for gradual shading, and about
 * 1 for lone edges that rise from one pixel to the next. Fine patterns can
 * exceed 1. NaN if no edge stands out from the noise. */
gdouble fid_sharpness (const FidImage *image);

G_END_DECLS
