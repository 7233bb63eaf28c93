#include "lib/detect/candidates/pyramid.h"

#define MIN_SIDE 32 /* pixels of the smallest level */

void
fid_pyramid_start (FidPyramid *pyramid, const FidImage *image)
{
  /* The levels' areas add up to less than a third of the frame's. */
  guint8 *pixels = fid_scratch_reserve (&pyramid->pixels,
      (gsize) image->width * image->height / 3 + 1);
  gint width = image->width / 2, height = image->height / 2, count = 1;

  pyramid->levels[0] = *image;
  while (count < FID_PYRAMID_MAX_LEVELS && MIN (width, height) >= MIN_SIDE) {
    pyramid->levels[count++] = (FidImage){ pixels, width, height, width, 1 };
    pixels += (gsize) width * height;
    width /= 2;
    height /= 2;
  }
  pyramid->n_levels = count;
  pyramid->n_built = 1;
}

void
fid_pyramid_fill (const FidPyramid *pyramid, gint first, gint end,
    const FidSearchKernels *kernels, FidScratch *scratch)
{
  const FidImage *to = &pyramid->levels[pyramid->n_built], *from = to - 1;
  guint8 *packed = fid_scratch_reserve (scratch, 2 * from->width);

  for (gint y = first; y < MIN (end, to->height); y++) {
    const guint8 *rows[2];

    for (gint i = 0; i < 2; i++) {
      rows[i] = from->data + (2 * y + i) * from->stride;
      if (from->step > 1) {
        kernels->gather (rows[i], from->step, from->width,
            packed + i * from->width);
        rows[i] = packed + i * from->width;
      }
    }
    kernels->halve (rows[0], rows[1], to->width,
        (guint8 *) to->data + y * to->stride);
  }
}

void
fid_pyramid_clear (FidPyramid *pyramid)
{
  fid_scratch_clear (&pyramid->pixels);
}
