/* A read-only view of a picture's brightness. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* One 8-bit channel of somebody else's frame: luma, or the green of RGB. The
 * last row may end right after its last sample. */
typedef struct
{
  const uint8_t *data; /* the sample of pixel (0, 0) */
  int width;
  int height;
  ptrdiff_t stride; /* bytes from a row to the next */
  int step; /* bytes from a pixel to the next: 1 to 4 */
} FidImage;

static inline uint8_t
fid_image_at (const FidImage *image, int x, int y)
{
  return image->data[y * image->stride + (ptrdiff_t) x * image->step];
}
