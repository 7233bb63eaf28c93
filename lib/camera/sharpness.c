/* The energy of the gradient at a fine scale, over that at a coarse one. Gain
 * and offset cancel in the ratio. The fine energy is the product of two
 * differences that share a centre but no pixel, so white noise adds nothing to
 * its mean, as in Vollath's autocorrelation. The coarse one is that of the
 * means of squares of pixels, which have little noise and favour no direction.
 */
#include "lib/camera/sharpness.h"

#include <math.h>

#define SIDE 6 /* pixels, of those squares */
#define MAX_BANDS 64 /* of SIDE rows, and as many of columns */

/* The standard error that a result may have: this, and a share of itself. */
#define MAX_ERROR 0.05
#define MAX_RELATIVE_ERROR 0.2

typedef struct
{
  gint64 fine, fine_squares, coarse;
} Energies;

/* SIDE lines of @length pixels. @step is along them. */
static void
add_band (Energies *sums, const guint8 *band, ptrdiff_t line_step, gint length,
    ptrdiff_t step)
{
  g_autofree gint *integral = g_new0 (gint, length + 1);

  for (gint i = 0; i < length; i++) {
    integral[i + 1] = integral[i];
    for (gint line = 0; line < SIDE; line++)
      integral[i + 1] += band[line * line_step + i * step];
  }

  for (gint i = SIDE; i <= length - SIDE; i++) {
    gint64 coarse = integral[i + SIDE] - 2 * integral[i] + integral[i - SIDE];

    sums->coarse += coarse * coarse;
    for (gint line = 0; line < SIDE; line++) {
      const guint8 *p = band + line * line_step + i * step;
      gint64 fine = (p[0] - p[-step]) * (p[step] - p[-2 * step]);

      sums->fine += fine;
      sums->fine_squares += fine * fine;
    }
  }
}

gdouble
fid_sharpness (const FidImage *image)
{
  gint spacing = MAX (SIDE, MAX (image->width, image->height) / MAX_BANDS);
  Energies sums = { 0 };
  gdouble ramp, sharpness, error;

  for (gint y = 0; y + SIDE <= image->height; y += spacing)
    add_band (&sums, image->data + y * image->stride, image->stride,
        image->width, image->step);
  for (gint x = 0; x + SIDE <= image->width; x += spacing)
    add_band (&sums, image->data + (ptrdiff_t) x * image->step, image->step,
        image->height, image->stride);
  if (sums.coarse == 0)
    return NAN;

  /* A slope s gives a fine energy of 3 SIDE s^2, and a coarse one of
   * (SIDE^3 s)^2. For a step, their ratio is SIDE / 2 times that. */
  ramp = 3 * sums.coarse / pow (SIDE, 5);
  sharpness = fmax (0, (sums.fine / ramp - 1) / (SIDE / 2.0 - 1));
  error = sqrt (sums.fine_squares) / ramp / (SIDE / 2.0 - 1);
  return error < MAX_ERROR + MAX_RELATIVE_ERROR * sharpness ? sharpness : NAN;
}
