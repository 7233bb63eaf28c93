#include "lib/detect/candidates/kernel.h"

#if defined(__aarch64__)

#include <arm_neon.h>

#define LANES 16
#define BLOCK (LANES * FID_TILE) /* the pixels of one vector of tiles */

_Static_assert(FID_TILE == 4, "a tile's row is taken as four vectors' lanes");

static inline uint8x16_t
load_samples (const uint8_t *from, int step)
{
  if (step == 2)
    return vld2q_u8 (from).val[0];
  return step == 3 ? vld3q_u8 (from).val[0] : vld4q_u8 (from).val[0];
}

static void
gather (const uint8_t *from, int step, int width, uint8_t *to)
{
  int x = 0;

  /* The loads reach up to the sample after those that they take. */
  for (; step > 1 && x + LANES < width; x += LANES)
    vst1q_u8 (to + x, load_samples (from + x * step, step));
  fid_search_kernels_c.gather (from + x * step, step, width - x, to + x);
}

static void
halve (const uint8_t *upper, const uint8_t *lower, int width, uint8_t *to)
{
  int x = 0;

  for (; x + LANES <= width; x += LANES) {
    uint8x16x2_t a = vld2q_u8 (upper + 2 * x), b = vld2q_u8 (lower + 2 * x);

    vst1q_u8 (to + x,
        vrhaddq_u8 (vrhaddq_u8 (a.val[0], b.val[0]),
            vrhaddq_u8 (a.val[1], b.val[1])));
  }
  fid_search_kernels_c.halve (upper + 2 * x, lower + 2 * x, width - x, to + x);
}

static void
extremes (const FidStrip *whole, uint8_t *low, uint8_t *high)
{
  FidStrip strip = *whole;
  int x = 0;

  for (; x + BLOCK <= strip.width; x += BLOCK) {
    uint8x16_t least[4], most[4];

    for (int i = 0; i < 4; i++) {
      least[i] = most[i] = vld1q_u8 (strip.rows[0] + x + i * LANES);
      for (int y = 1; y < FID_TILE; y++) {
        uint8x16_t values = vld1q_u8 (strip.rows[y] + x + i * LANES);

        least[i] = vminq_u8 (least[i], values);
        most[i] = vmaxq_u8 (most[i], values);
      }
    }
    vst1q_u8 (low,
        vpminq_u8 (vpminq_u8 (least[0], least[1]),
            vpminq_u8 (least[2], least[3])));
    vst1q_u8 (high,
        vpmaxq_u8 (vpmaxq_u8 (most[0], most[1]), vpmaxq_u8 (most[2], most[3])));
    low += LANES;
    high += LANES;
  }
  strip = fid_strip_from (whole, x);
  fid_search_kernels_c.extremes (&strip, low, high);
}

/* Each lane holds a tile. Its four answers are shifted together into a nibble,
 * and the narrowing shift joins two nibbles into a byte. */
static inline uint8x8_t
compare_block (const uint8_t *pixels, uint8x16_t levels, uint8x16_t flips)
{
  uint8x16x4_t columns = vld4q_u8 (pixels);
  uint8x16_t below[FID_TILE], nibbles;

  for (int i = 0; i < FID_TILE; i++)
    below[i] = vcltq_u8 (veorq_u8 (columns.val[i], flips), levels);
  nibbles = vsriq_n_u8 (vsriq_n_u8 (below[3], below[2], 1),
      vsriq_n_u8 (below[1], below[0], 1), 2);
  return vshrn_n_u16 (vreinterpretq_u16_u8 (vsriq_n_u8 (nibbles, nibbles, 4)),
      4);
}

static void
compare (const FidStrip *whole, const uint8_t *levels, uint8_t flip,
    uint8_t *bits, ptrdiff_t stride)
{
  FidStrip strip = *whole;
  int x = 0;

  for (; x + BLOCK <= strip.width; x += BLOCK) {
    uint8x16_t level = vld1q_u8 (levels);

    for (int y = 0; y < FID_TILE; y++)
      vst1_u8 (bits + y * stride,
          compare_block (strip.rows[y] + x, level, vdupq_n_u8 (flip)));
    levels += LANES;
    bits += BLOCK / 8;
  }
  strip = fid_strip_from (whole, x);
  fid_search_kernels_c.compare (&strip, levels, flip, bits, stride);
}

const FidSearchKernels fid_search_kernels_neon = { gather, halve, extremes,
  fid_choose_levels_c, compare, fid_list_tops_c };

#endif
