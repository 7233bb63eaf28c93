/* The search's kernels of this processor against the plain ones. Every block
 * has its least size, so that a sanitizer sees any overrun. */
#include "lib/detect/candidates/kernel.h"
#include "tests/kernels/check.h"

#include <string.h>

static const FidSearchKernels *twins[2];

static uint8_t *
random_bytes (size_t size)
{
  uint8_t *bytes = malloc (size);

  for (size_t i = 0; i < size; i++)
    bytes[i] = random_int (0, 255);
  return bytes;
}

/* They start alike, so that a write outside the rows shows too. */
static void
open_outputs (uint8_t *outputs[2], size_t size)
{
  outputs[0] = random_bytes (size);
  outputs[1] = memcpy (malloc (size), outputs[0], size);
}

static void
close_outputs (uint8_t *outputs[2], size_t size, const char *kernel, int width)
{
  check (memcmp (outputs[0], outputs[1], size) == 0, "%s differs at width %d",
      kernel, width);
  free (outputs[0]);
  free (outputs[1]);
}

static void
check_gather (int width, int step)
{
  uint8_t *from = random_bytes ((width - 1) * step + 1), *to[2];

  open_outputs (to, width);
  for (int i = 0; i < 2; i++)
    twins[i]->gather (from, step, width, to[i]);
  close_outputs (to, width, "gather", width);
  free (from);
}

static void
check_halve (int width)
{
  int stride = 2 * width + random_int (0, 9);
  uint8_t *from = random_bytes (stride + 2 * width), *to[2];

  open_outputs (to, width);
  for (int i = 0; i < 2; i++)
    twins[i]->halve (from, from + stride, width, to[i]);
  close_outputs (to, width, "halve", width);
  free (from);
}

static void
check_extremes (const FidStrip *strip, int n_tiles)
{
  uint8_t *low[2], *high[2];

  open_outputs (low, n_tiles);
  open_outputs (high, n_tiles);
  for (int i = 0; i < 2; i++)
    twins[i]->extremes (strip, low[i], high[i]);
  close_outputs (low, n_tiles, "the least of extremes", strip->width);
  close_outputs (high, n_tiles, "the most of extremes", strip->width);
}

static void
check_compare (const FidStrip *strip, int n_tiles)
{
  int length = (strip->width + 7) / 8, stride = length + random_int (0, 9);
  int size = (FID_TILE - 1) * stride + length, flip = 255 * random_int (0, 1);
  uint8_t *levels = random_bytes (n_tiles), *bits[2];

  open_outputs (bits, size);
  for (int i = 0; i < 2; i++)
    twins[i]->compare (strip, levels, flip, bits[i], stride);
  close_outputs (bits, size, "compare", strip->width);
  free (levels);
}

static void
check_levels (int n_tiles)
{
  FidThreshold threshold = { random_int (0, 255), random_int (0, 80),
    random_int (0, 128), random_int (0, 1) };
  uint8_t *high = random_bytes (n_tiles), *low = malloc (n_tiles), *levels[2];

  for (int i = 0; i < n_tiles; i++)
    low[i] = random_int (0, high[i]);
  open_outputs (levels, n_tiles);
  for (int i = 0; i < 2; i++)
    twins[i]->choose_levels (threshold, low, high, n_tiles, levels[i]);
  close_outputs (levels, n_tiles, "choose_levels", n_tiles);
  free (low);
  free (high);
}

static void
check_strip (int width)
{
  int stride = width + random_int (0, 9);
  uint8_t *pixels = random_bytes ((FID_TILE - 1) * stride + width);
  FidStrip strip = { .width = width };

  for (int y = 0; y < FID_TILE; y++)
    strip.rows[y] = pixels + y * stride;
  check_extremes (&strip, (width + FID_TILE - 1) / FID_TILE);
  check_compare (&strip, (width + FID_TILE - 1) / FID_TILE);
  free (pixels);
}

/* Runs of about @length pixels. */
static uint8_t *
random_bitmap (int n_bytes, int length)
{
  uint8_t *bits = calloc (n_bytes, 1);

  for (int i = 0, dark = 0; i < 8 * n_bytes; i++) {
    dark ^= random_int (0, length) == 0;
    bits[i / 8] |= dark << i % 8;
  }
  return bits;
}

static void
check_tops (int n_words, int length)
{
  int stride = 8 * (n_words + 1), diagonal = random_int (0, 1), counts[2];
  uint8_t *bits = random_bitmap (4 * stride - 8, length);
  FidTops tops[2];

  for (int i = 0; i < 2; i++) {
    tops[i] = (FidTops){ malloc (n_words * sizeof (int)),
      malloc (n_words * sizeof (uint64_t)) };
    counts[i] = twins[i]->list_tops (bits + stride, stride, n_words, diagonal,
        &tops[i]);
  }
  check (counts[0] == counts[1] &&
          !memcmp (tops[0].columns, tops[1].columns,
              counts[0] * sizeof (int)) &&
          !memcmp (tops[0].ends, tops[1].ends, counts[0] * sizeof (uint64_t)),
      "list_tops differs at %d words", n_words);
  for (int i = 0; i < 2; i++) {
    free (tops[i].columns);
    free (tops[i].ends);
  }
  free (bits);
}

int
main (void)
{
  twins[0] = fid_search_kernels (FID_SIMD_NONE);
  twins[1] = fid_search_kernels (fid_simd_detect ());
  check (twins[0] != twins[1] || fid_simd_detect () == FID_SIMD_NONE,
      "the vector kernels were not chosen");

  for (int trial = 0; trial < 2000; trial++) {
    check_gather (random_int (1, 200), random_int (1, 4));
    check_halve (random_int (1, 200));
    check_levels (random_int (1, 100));
    check_strip (random_int (1, 300));
  }
  for (int trial = 0; trial < 200; trial++)
    check_tops (FID_WORD_GROUP * random_int (1, 20), 1 << trial % 8);
  return EXIT_SUCCESS;
}
