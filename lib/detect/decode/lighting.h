/* How bright paper and ink are across a marker, judged from its outline. */
#pragma once

#include "lib/detect/decode/grid.h"
#include "lib/model/layout.h"

G_BEGIN_DECLS

#define FID_OUTLINE_SAMPLES 32

/* Pairs of samples to either side of a marker's outline, side by side. */
typedef struct
{
  gint count;
  float u[FID_OUTLINE_SAMPLES], v[FID_OUTLINE_SAMPLES];
  float white[FID_OUTLINE_SAMPLES], black[FID_OUTLINE_SAMPLES];
} FidOutline;

typedef struct
{
  float plane[3]; /* the white's light: at the centre, and its two slopes */
  gboolean clipped; /* the white is as bright as the picture can be */

  /* A shadow's edge or a spot of glare, which no plane describes. */
  gboolean uneven;
  FidOutline logarithms; /* of the light, if it is uneven */
} FidLighting;

/* FALSE if a side lacks the contrast between its border and the ring around it.
 */
gboolean fid_lighting_measure (FidLighting *lighting, const FidCellGrid *grid,
    const FidLayout *layout, gboolean inverted);

/* Replaces the light at positions in the grid by values near 0 for black and
 * near 1 for white. */
void fid_lighting_normalize (const FidLighting *lighting,
    FidSampler *restrict sampler);

G_END_DECLS
