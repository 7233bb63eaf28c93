/* The remapping kernel of this processor against the plain one. */
#include "lib/camera/remap/kernel.h"
#include "tests/kernels/check.h"

#include <string.h>

/* Unit sizes are those of the pixel formats, but any lanes will do. */
static FidRemapUnit
random_unit (void)
{
  FidRemapUnit unit = { random_int (0, 1) ? 8 : 6, random_int (1, 8) };

  for (int lane = 0; lane < unit.size; lane++) {
    unit.spot[lane] = random_int (0, unit.n_spots - 1);
    unit.left[lane] = random_int (0, 3);
    unit.right[lane] = unit.left[lane] + random_int (1, 4);
  }
  return unit;
}

static uint16_t
random_spot (const FidRemapUnit *unit, int rows)
{
  int reach = 0, across, down;

  for (int lane = 0; lane < unit->size; lane++)
    reach = unit->right[lane] > reach ? unit->right[lane] : reach;
  across = random_int (0, (FID_REMAP_WINDOW - reach) * FID_REMAP_ONE - 1);
  down = random_int (0, (rows - 1) * FID_REMAP_ONE - 1);
  return across << FID_REMAP_DOWN_BITS | down;
}

/* Every block has its least size, so that a sanitizer sees any overrun. */
static void
compare (int trial)
{
  FidRemapUnit unit = random_unit ();
  int count = random_int (1, 40), rows = random_int (2, FID_REMAP_MAX_ROWS);
  int width = random_int (FID_REMAP_WINDOW, 90), height = random_int (rows, 12);
  int stride = width + random_int (0, 9), size = (height - 1) * stride + width;
  size_t n_spots = (count - 1) * unit.n_spots + FID_REMAP_LANES;
  size_t out_size = (count - 1) * unit.size + FID_REMAP_LANES;
  uint8_t *source = malloc (size);
  uint8_t *wanted = malloc (out_size), *got = malloc (out_size);
  FidRemapWindow *windows = calloc (count, sizeof (FidRemapWindow));
  uint16_t *spots = calloc (n_spots, sizeof (uint16_t));
  FidRemapLine line = { count, rows, windows, spots };

  for (int i = 0; i < size; i++)
    source[i] = trial % 2 ? random_int (0, 255) : 255 * random_int (0, 1);
  for (int i = 0; i < count; i++) {
    windows[i].byte = random_int (0, width - FID_REMAP_WINDOW);
    windows[i].row = random_int (0, height - rows);
  }
  for (size_t i = 0; i < n_spots; i++)
    spots[i] = random_spot (&unit, rows);

  fid_remap_line_c (&unit, &line, source, stride, wanted);
  fid_remap_kernel (fid_simd_detect ()) (&unit, &line, source, stride, got);
  check (memcmp (got, wanted, (size_t) count * unit.size) == 0,
      "the kernels differ in trial %d", trial);

  free (source);
  free (wanted);
  free (got);
  free (windows);
  free (spots);
}

int
main (void)
{
  for (int trial = 0; trial < 2000; trial++)
    compare (trial);
  return EXIT_SUCCESS;
}
