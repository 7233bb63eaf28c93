#include "lib/detect/candidates/kernel.h"

#include <endian.h>
#include <string.h>

static void
gather (const uint8_t *from, int step, int width, uint8_t *to)
{
  for (int x = 0; x < width; x++)
    to[x] = from[x * step];
}

static inline int
mean_of (int a, int b)
{
  return (a + b + 1) / 2;
}

/* Rounded twice, as the processors' averaging instructions do it. */
static void
halve (const uint8_t *upper, const uint8_t *lower, int width, uint8_t *to)
{
  for (int x = 0; x < width; x++)
    to[x] = mean_of (mean_of (upper[2 * x], lower[2 * x]),
        mean_of (upper[2 * x + 1], lower[2 * x + 1]));
}

static void
extremes (const FidStrip *strip, uint8_t *low, uint8_t *high)
{
  for (int left = 0; left < strip->width; left += FID_TILE) {
    uint8_t least = UINT8_MAX, most = 0;

    for (int x = left; x < left + FID_TILE && x < strip->width; x++) {
      for (int y = 0; y < FID_TILE; y++) {
        uint8_t value = strip->rows[y][x];

        least = value < least ? value : least;
        most = value > most ? value : most;
      }
    }
    *low++ = least;
    *high++ = most;
  }
}

/* Written for the compiler to vectorise, which serves for NEON. */
void
fid_choose_levels_c (FidThreshold threshold, const uint8_t *low,
    const uint8_t *high, int count, uint8_t *restrict levels)
{
  uint8_t flip = threshold.inverted ? 255 : 0;

  for (int i = 0; i < count; i++) {
    uint8_t contrast = high[i] - low[i];
    uint8_t needed = fid_threshold_contrast (threshold, high[i]);
    uint8_t room = (contrast > needed ? contrast : needed) - needed;
    uint8_t rise = (uint16_t) (contrast * threshold.share) >> 8;
    uint8_t ink = (low[i] & ~flip) | (~high[i] & flip);

    levels[i] = ink + (rise < room ? rise : room);
  }
}

static void
compare (const FidStrip *strip, const uint8_t *levels, uint8_t flip,
    uint8_t *bits, ptrdiff_t stride)
{
  for (int y = 0; y < FID_TILE; y++) {
    for (int left = 0; left < strip->width; left += 8) {
      unsigned byte = 0;

      for (int x = left; x < left + 8 && x < strip->width; x++)
        byte |= ((strip->rows[y][x] ^ flip) < levels[x / FID_TILE])
            << (x - left);
      bits[y * stride + left / 8] = byte;
    }
  }
}

static inline uint64_t
load_word (const uint8_t *from)
{
  uint64_t word;

  memcpy (&word, from, sizeof (word));
  return le64toh (word);
}

static inline uint64_t
widen (uint64_t word)
{
  return word | word << 1 | word >> 1;
}

/* The pixel after each run of @dark that has no pixel in @touched. Adding 1 at
 * a run's start carries along it, and gets past its end only then. A word's
 * carry does not depend on the one before, so that vectors can do the same. */
static inline uint64_t
untouched_ends (uint64_t dark, uint64_t starts, uint64_t touched,
    uint64_t *carry)
{
  uint64_t open = dark & ~touched, sum = open + (open & starts);
  uint64_t ends = (sum + *carry) & ~dark;

  *carry = (open & ~sum) >> 63 | (open == UINT64_MAX);
  return ends;
}

int
fid_list_tops_c (const uint8_t *row, ptrdiff_t stride, int n_words,
    int diagonal, const FidTops *tops)
{
  uint64_t corners = diagonal ? UINT64_MAX : 0, roofless = 0, shallow = 0;
  uint64_t before = load_word (row - 8) >> 63, *ends = tops->ends;
  int count = 0, *columns = tops->columns;

  for (int column = 0; column < n_words; column++, row += 8) {
    uint64_t dark = load_word (row), starts = ~(dark << 1 | before);
    uint64_t above = load_word (row - stride);
    uint64_t below =
        load_word (row + stride) & widen (load_word (row + 2 * stride));
    uint64_t found = untouched_ends (dark, starts,
        above | (widen (above) & corners), &roofless);

    found &= ~untouched_ends (dark, starts, below, &shallow);
    before = dark >> 63;
    ends[count] = found;
    columns[count] = column;
    count += found != 0;
  }
  return count;
}

const FidSearchKernels fid_search_kernels_c = { gather, halve, extremes,
  fid_choose_levels_c, compare, fid_list_tops_c };

const FidSearchKernels *
fid_search_kernels (FidSimd simd)
{
#if defined(__x86_64__)
  if (simd == FID_SIMD_AVX2)
    return &fid_search_kernels_avx2;
#elif defined(__aarch64__)
  if (simd == FID_SIMD_NEON)
    return &fid_search_kernels_neon;
#endif
  return &fid_search_kernels_c;
}
