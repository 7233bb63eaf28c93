/* When a camera's pixels are exposed. A frame's time is the middle of the
 * middle row's exposure. */
#pragma once

#include "lib/math/vector.h"

G_BEGIN_DECLS

/* No camera takes longer over a readout or an exposure, in seconds. */
#define FID_SHUTTER_MAX_TIME 1.0

typedef struct
{
  /* Seconds from the first row to the last: 0 for a global shutter, and
   * negative from bottom to top. */
  gboolean has_readout;
  gdouble readout;
  gboolean sideways; /* a turned picture: columns are read, left to right */

  gboolean has_exposure;
  gdouble exposure; /* seconds */
} FidShutter;

/* How much of the readout passes from a pixel to the next, by x and by y. */
static inline FidVec2
fid_shutter_phase_gradient (gboolean sideways, gint width, gint height)
{
  return sideways ? fid_vec2 (1.0 / width, 0) : fid_vec2 (0, 1.0 / height);
}

/* When @pixel is read, as a share of the readout, from -1/2 to 1/2. */
static inline gdouble
fid_shutter_phase (gboolean sideways, gint width, gint height, FidVec2 pixel)
{
  return sideways ? (pixel.x + 0.5) / width - 0.5
                  : (pixel.y + 0.5) / height - 0.5;
}

G_END_DECLS
