#include "lib/detect/candidates/kernel.h"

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

const FidSearchKernels fid_search_kernels_c = { gather, halve, extremes,
  compare };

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
