/* The energy of the gradient at a fine scale, over that at a coarse one. Gain
 * and offset cancel in the ratio. Each energy is the product of two differences
 * that share a centre but no pixel, so white noise adds nothing to its mean, as
 * in Vollath's autocorrelation. */
#include "lib/camera/sharpness.h"

#include <math.h>

#define COARSE 15 /* pixels between the two of a difference; fine is 1 */
#define REACH (COARSE / 2 + 2)
#define MAX_LINES 200 /* rows, and as many columns */
#define LEAST_SIGNIFICANCE 10 /* standard errors */

typedef struct
{
  gint64 fine, coarse, coarse_squares;
} Energies;

/* Over @span pixels, an odd number, about the boundary before @pixel. */
static inline gint
difference (const guint8 *pixel, ptrdiff_t step, gint span)
{
  return pixel[step * (span / 2)] - pixel[-step * (span / 2 + 1)];
}

static inline gint64
energy (const guint8 *pixel, ptrdiff_t step, gint span)
{
  return difference (pixel, step, span) * difference (pixel, step, span + 2);
}

static void
add_lines (Energies *sums, const guint8 *data, gint n_lines,
    ptrdiff_t line_step, gint length, ptrdiff_t step, gint spacing)
{
  for (gint line = 0; line < n_lines; line += spacing) {
    for (gint i = REACH; i <= length - REACH; i++) {
      const guint8 *pixel = data + line * line_step + i * step;
      gint64 coarse = energy (pixel, step, COARSE);

      sums->fine += energy (pixel, step, 1);
      sums->coarse += coarse;
      sums->coarse_squares += coarse * coarse;
    }
  }
}

gdouble
fid_sharpness (const FidImage *image)
{
  /* The ratio is 1 for a step, and this for a ramp. */
  const gdouble ramp = 3.0 / (COARSE + 2);
  gint spacing = 1 + MAX (image->width, image->height) / MAX_LINES;
  Energies sums = { 0 };
  gdouble ratio;

  add_lines (&sums, image->data, image->height, image->stride, image->width,
      image->step, spacing);
  add_lines (&sums, image->data, image->width, image->step, image->height,
      image->stride, spacing);
  if (sums.coarse <= LEAST_SIGNIFICANCE * sqrt (sums.coarse_squares))
    return NAN;

  ratio = COARSE * (gdouble) sums.fine / sums.coarse;
  return fmax (0, (ratio - ramp) / (1 - ramp));
}
