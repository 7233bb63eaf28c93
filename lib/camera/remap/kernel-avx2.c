/* Two units at a time, one in each half of a register. */
#include "lib/camera/remap/kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#define AVX2 __attribute__ ((target ("avx2")))
#define INLINE static inline __attribute__ ((always_inline)) AVX2

#define ROW (FID_REMAP_ONE << 8) /* in the scale of the rows' weights */

INLINE __m256i
load_two (const void *first, const void *second)
{
  return _mm256_loadu2_m128i (second, first);
}

INLINE __m256i
widen (const uint8_t lanes[FID_REMAP_LANES])
{
  return _mm256_broadcastsi128_si256 (
      _mm_cvtepu8_epi16 (_mm_loadl_epi64 ((const void *) lanes)));
}

/* a factor + b, in 16 bits; a factor of 0x0101 copies a byte into both. */
INLINE __m256i
scale_add (__m256i a, short factor, __m256i b)
{
  return _mm256_add_epi16 (_mm256_mullo_epi16 (a, _mm256_set1_epi16 (factor)),
      b);
}

/* A tent around the row; the outer rows need only one side of it. */
INLINE __m256i
row_weight (__m256i down, int row, int rows)
{
  __m256i one = _mm256_set1_epi16 (ROW);

  if (row == 0)
    return _mm256_subs_epu16 (one, down);
  if (row == rows - 1)
    return _mm256_subs_epu16 (down, _mm256_set1_epi16 ((row - 1) * ROW));
  return _mm256_subs_epu16 (one,
      _mm256_abs_epi16 (
          _mm256_sub_epi16 (down, _mm256_set1_epi16 (row * ROW))));
}

INLINE __m256i
interpolate (const uint8_t *first, const uint8_t *second, ptrdiff_t stride,
    int rows, __m256i spots, __m256i neighbours)
{
  __m256i fraction =
      _mm256_and_si256 (_mm256_srli_epi16 (spots, FID_REMAP_DOWN_BITS),
          _mm256_set1_epi16 (FID_REMAP_ONE - 1));
  __m256i picks = scale_add (
      _mm256_srli_epi16 (spots, FID_REMAP_DOWN_BITS + FID_REMAP_BITS), 0x0101,
      neighbours);
  /* The bytes 2 (32 - fraction) and 2 fraction. */
  __m256i weights =
      scale_add (fraction, 2 * 255, _mm256_set1_epi16 (2 * FID_REMAP_ONE));
  __m256i down = _mm256_slli_epi16 (
      _mm256_and_si256 (spots, _mm256_set1_epi16 (FID_REMAP_DOWN_MASK)), 8);
  __m256i shares = _mm256_set1_epi16 (8);

  for (int i = 0; i < rows; i++) {
    __m256i pairs = _mm256_shuffle_epi8 (
        load_two (first + i * stride, second + i * stride), picks);

    shares = _mm256_add_epi16 (shares,
        _mm256_mulhrs_epi16 (_mm256_maddubs_epi16 (pairs, weights),
            row_weight (down, i, rows)));
  }
  shares = _mm256_srli_epi16 (shares, 4);
  return _mm256_packus_epi16 (shares, shares);
}

INLINE void
remap_line (const FidRemapUnit *unit, FidRemapLine line, int rows,
    const uint8_t *source, ptrdiff_t stride, uint8_t *out)
{
  ptrdiff_t size = unit->size, n_spots = unit->n_spots;
  __m256i spread =
      scale_add (widen (unit->spot), 0x0202, _mm256_set1_epi16 (0x0100));
  __m256i neighbours =
      scale_add (widen (unit->right), 0x0100, widen (unit->left));

  const FidRemapWindow *window = line.windows, *end = window + line.count;
  const uint16_t *spots = line.spots;

  for (; end - window >= 2;
       window += 2, spots += 2 * n_spots, out += 2 * size) {
    const uint8_t *first = source + window[0].row * stride + window[0].byte;
    const uint8_t *second = source + window[1].row * stride + window[1].byte;
    __m256i levels = interpolate (first, second, stride, rows,
        _mm256_shuffle_epi8 (load_two (spots, spots + n_spots), spread),
        neighbours);

    fid_remap_prefetch (first, stride, rows);
    _mm_storeu_si64 (out, _mm256_castsi256_si128 (levels));
    _mm_storeu_si64 (out + size, _mm256_extracti128_si256 (levels, 1));
  }
  if (window < end)
    fid_remap_line_c (unit, &(FidRemapLine){ 1, rows, window, spots }, source,
        stride, out);
}

AVX2 void
fid_remap_line_avx2 (const FidRemapUnit *unit, const FidRemapLine *line,
    const uint8_t *source, ptrdiff_t stride, uint8_t *out)
{
  /* Nearly every line has three, and a constant unrolls the loop. */
  if (line->rows == 3)
    remap_line (unit, *line, 3, source, stride, out);
  else
    remap_line (unit, *line, line->rows, source, stride, out);
}
#endif
