/* To a fit that allows for occlusion, the cells in which another code differs
 * look covered. So the cells are read as they are, and that code is fitted too.
 * Something in front does not keep to the cells, and spoils the second fit as
 * well as the first. */
#include "lib/track/rival.h"

#include "lib/detect/sampler.h"

#include <string.h>

#define WHOLE 0.9 /* of what is in the picture is visible */
#define AS_GOOD 1.1 /* times the residual */

/* The first reading is through the corners that the wrong code has given. */
#define READINGS 2

static gboolean
is_in_picture (const FidImage *image, FidVec2 at)
{
  return at.x >= 0 && at.x <= image->width - 1 && at.y >= 0 &&
      at.y <= image->height - 1;
}

static FidVec2
find_cell (const FidWarp *warp, gint row, gint column)
{
  gdouble middle = (warp->cells - 1) / 2.0;

  return fid_warp_at (warp, fid_vec2 (column - middle, row - middle)).pixel;
}

static gdouble
share_in_picture (const FidImage *image, const FidWarp *warp)
{
  gint count = 0;

  for (gint row = 0; row < warp->cells; row++)
    for (gint column = 0; column < warp->cells; column++)
      count += is_in_picture (image, find_cell (warp, row, column));
  return count / fid_square (warp->cells);
}

static gboolean
have_same_cells (const FidCellSet *a, const FidCellSet *b)
{
  return memcmp (a, b, sizeof (*a)) == 0;
}

/* Gives @pattern the cells that the picture shows. FALSE if it has them
 * already. */
static gboolean
read_pattern (const FidImage *image, const FidWarp *warp,
    const FidLayout *layout, FidMarkerPattern *pattern)
{
  gdouble darkest = INFINITY, brightest = 0;
  FidSampler sampler = { 0 };
  FidCellSet before = pattern->bright;
  gint cells[FID_LAYOUT_MAX_BITS] = { 0 };

  for (guint i = 0; i < layout->n_bits; i++) {
    const FidDataCell *cell = &layout->bits[i];
    FidVec2 at = find_cell (warp, cell->row, cell->column);

    if (is_in_picture (image, at)) {
      cells[sampler.count] = (gint) i;
      fid_sampler_add (&sampler, (gfloat) at.x, (gfloat) at.y);
    }
  }
  fid_sampler_interpolate (&sampler, image);
  for (gint i = 0; i < sampler.count; i++) {
    darkest = fmin (darkest, sampler.light[i]);
    brightest = fmax (brightest, sampler.light[i]);
  }

  for (gint i = 0; i < sampler.count; i++) {
    const FidDataCell *cell = &layout->bits[cells[i]];

    if ((2 * sampler.light[i] > darkest + brightest) !=
        fid_cell_set_has (&before, cell->row, cell->column))
      pattern->bright.rows[cell->row + FID_LAYOUT_MAX_RINGS] ^= 1u
          << (cell->column + FID_LAYOUT_MAX_RINGS);
  }
  return !have_same_cells (&before, &pattern->bright);
}

static gdouble
visible_of (const FidMarker *marker)
{
  return marker->partial ? marker->visible : 1;
}

gboolean
fid_rival_fits (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidLayout *layout,
    const FidMarkerPattern *pattern, const FidMarkerMotion *motion,
    const FidMarker *marker, const FidRefinement *refinement)
{
  FidMarkerPattern read = *pattern;
  FidMarker rival = *marker;

  for (gint i = 0; i < READINGS; i++) {
    FidRefinement other;
    FidWarp warp;

    rival.partial = FALSE;
    if (!fid_warp_init (&warp, camera, image->width, image->height,
            layout->side, rival.corners) ||
        !read_pattern (image, &warp, layout, &read) ||
        have_same_cells (&read.bright, &pattern->bright) ||
        !fid_refiner_refine (refiner, image, camera, &read, motion, &rival,
            &other))
      return FALSE;
    if (visible_of (&rival) > WHOLE * share_in_picture (image, &warp))
      return visible_of (&rival) > visible_of (marker) ||
          other.residual < AS_GOOD * refinement->residual;
  }
  return FALSE;
}
