#include "lib/detect/decode/grid.h"

#include "lib/math/homography.h"

#include <string.h>

#define MIN_PITCH 0.9f /* pixels a cell */
#define PITCH_PER_SPREAD 6

/* A lens or a rolling shutter moves the middles of all four sides the same way.
 * A side shows that only across itself; its neighbours tell the rest. */
static void
set_bulges (FidCellGrid *grid, const FidQuad *quad)
{
  FidVec2 normals[4];

  for (gint i = 0; i < 4; i++)
    normals[i] = fid_quad_normal (quad, i);

  for (gint i = 0; i < 4; i++) {
    gint next = (i + 1) % 4, last = (i + 3) % 4;
    FidVec2 across = normals[i];
    FidVec2 along =
        fid_vec2_scale (fid_vec2_sub (normals[next], normals[last]), 0.5);
    gdouble by_along = (quad->bulges[next] - quad->bulges[last]) / 2;
    gdouble share = 1 / fid_vec2_cross (across, along);

    grid->bulges[i][0] =
        share * (quad->bulges[i] * along.y - by_along * across.y);
    grid->bulges[i][1] =
        share * (by_along * across.x - quad->bulges[i] * along.x);
  }
}

gboolean
fid_cell_grid_init (FidCellGrid *grid, const FidImage *image,
    const FidQuad *quad, gint size)
{
  FidMat3 homography;

  grid->pitch[0] = fid_quad_thickness (quad, 1) / size;
  grid->pitch[1] = fid_quad_thickness (quad, 0) / size;
  if (!(grid->pitch[0] >= MIN_PITCH && grid->pitch[1] >= MIN_PITCH) ||
      !fid_homography_from_square (quad->corners, &homography))
    return FALSE;

  grid->image = image;
  grid->spread = MIN (MIN (grid->pitch[0], grid->pitch[1]) / PITCH_PER_SPREAD,
      MIN (image->width, image->height) / 4.0f);
  for (gint i = 0; i < 9; i++)
    grid->homography[i] = homography.v[i];
  set_bulges (grid, quad);
  return TRUE;
}

/* The bulges are blended over the homography, as in a Coons patch. */
void
fid_cell_grid_read (const FidCellGrid *grid, FidSampler *restrict sampler)
{
  const float *h = grid->homography;
  FidSampler pixels;

  pixels.count = sampler->count;
  for (gint i = 0; i < sampler->count; i++) {
    float u = sampler->x[i], v = sampler->y[i];
    float scale = 1 / (h[6] * u + h[7] * v + 1), at[2];
    float bow_u = 4 * u * (1 - u), bow_v = 4 * v * (1 - v);

    for (gint k = 0; k < 2; k++)
      at[k] = (h[3 * k] * u + h[3 * k + 1] * v + h[3 * k + 2]) * scale +
          bow_u * ((1 - v) * grid->bulges[0][k] + v * grid->bulges[2][k]) +
          bow_v * ((1 - u) * grid->bulges[3][k] + u * grid->bulges[1][k]);
    pixels.x[i] = at[0];
    pixels.y[i] = at[1];
  }

  if (grid->spread)
    fid_sampler_average (&pixels, grid->image, grid->spread);
  else
    fid_sampler_interpolate (&pixels, grid->image);
  memcpy (sampler->light, pixels.light, sampler->count * sizeof (float));
}
