#include "lib/detect/candidates/kernel.h"

#if defined(__x86_64__)

#include <immintrin.h>
#include <string.h>

#define AVX2 __attribute__ ((target ("avx2")))
#define LANES 32
#define WORDS_A_MASK 64

_Static_assert(FID_TILE == 4, "a tile's row is taken as a 32-bit lane");

static inline AVX2 __m256i
load (const uint8_t *from)
{
  return _mm256_loadu_si256 ((const __m256i *) from);
}

static inline AVX2 void
store (uint8_t *to, __m256i value)
{
  _mm256_storeu_si256 ((__m256i *) to, value);
}

/* The processor's own prefetcher loses track of several rows that cross pages.
 * The address may lie past the frame. */
static inline void
prefetch (const uint8_t *at, ptrdiff_t ahead)
{
  /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
  __builtin_prefetch ((const void *) ((uintptr_t) at + ahead), 0, 2);
}

/* The low bytes of the 16-bit lanes of @a and then of @b. */
static inline AVX2 __m256i
even_bytes (__m256i a, __m256i b)
{
  __m256i mask = _mm256_set1_epi16 (0xff);

  return _mm256_permute4x64_epi64 (
      _mm256_packus_epi16 (_mm256_and_si256 (a, mask),
          _mm256_and_si256 (b, mask)),
      _MM_SHUFFLE (3, 1, 2, 0));
}

/* Eight samples that lie three bytes apart, each in a 32-bit lane. */
static inline AVX2 __m256i
load_thirds (const uint8_t *from)
{
  return _mm256_shuffle_epi8 (
      _mm256_loadu2_m128i ((const __m128i *) (from + 12),
          (const __m128i *) from),
      _mm256_setr_epi32 (0, 3, 6, 9, 0, 3, 6, 9));
}

static inline AVX2 __m256i
load_samples (const uint8_t *from, int step)
{
  if (step == 2)
    return even_bytes (load (from), load (from + LANES));
  if (step == 3)
    return even_bytes (even_bytes (load_thirds (from), load_thirds (from + 24)),
        even_bytes (load_thirds (from + 48), load_thirds (from + 72)));
  return even_bytes (even_bytes (load (from), load (from + LANES)),
      even_bytes (load (from + 2 * LANES), load (from + 3 * LANES)));
}

static AVX2 void
gather (const uint8_t *from, int step, int width, uint8_t *to)
{
  int x = 0;

  /* The loads reach up to two samples further than those that they take. */
  for (; step > 1 && x + LANES + 2 <= width; x += LANES)
    store (to + x, load_samples (from + x * step, step));
  fid_search_kernels_c.gather (from + x * step, step, width - x, to + x);
}

static inline AVX2 __m256i
block_means (const uint8_t *upper, const uint8_t *lower)
{
  __m256i columns = _mm256_avg_epu8 (load (upper), load (lower));

  return _mm256_avg_epu8 (columns, _mm256_srli_epi16 (columns, 8));
}

static AVX2 void
halve (const uint8_t *upper, const uint8_t *lower, int width, uint8_t *to)
{
  int x = 0;

  for (; x + LANES <= width; x += LANES) {
    prefetch (upper + 2 * x, FID_TILE * (lower - upper));
    prefetch (lower + 2 * x, FID_TILE * (lower - upper));
    store (to + x,
        even_bytes (block_means (upper + 2 * x, lower + 2 * x),
            block_means (upper + 2 * x + LANES, lower + 2 * x + LANES)));
  }
  fid_search_kernels_c.halve (upper + 2 * x, lower + 2 * x, width - x, to + x);
}

static AVX2 void
extremes (const FidStrip *whole, uint8_t *low, uint8_t *high)
{
  const __m256i firsts =
      _mm256_setr_epi32 (0x0c080400, 0, 0, 0, 0x0c080400, 0, 0, 0);
  FidStrip strip = *whole;
  ptrdiff_t stride = strip.rows[1] - strip.rows[0];
  int x = 0;

  for (; x + LANES <= strip.width; x += LANES) {
    __m256i least = load (strip.rows[0] + x), most = least, both;
    __m128i packed;

    /* A cache line is two steps, so each fetches two rows of the next strip. */
    for (int y = 0; y < 2; y++)
      prefetch (strip.rows[0] + x, (FID_TILE + y + x / LANES % 2 * 2) * stride);
    for (int y = 1; y < FID_TILE; y++) {
      least = _mm256_min_epu8 (least, load (strip.rows[y] + x));
      most = _mm256_max_epu8 (most, load (strip.rows[y] + x));
    }
    least = _mm256_min_epu8 (least, _mm256_srli_epi32 (least, 16));
    least = _mm256_min_epu8 (least, _mm256_srli_epi32 (least, 8));
    most = _mm256_max_epu8 (most, _mm256_srli_epi32 (most, 16));
    most = _mm256_max_epu8 (most, _mm256_srli_epi32 (most, 8));

    both = _mm256_unpacklo_epi32 (_mm256_shuffle_epi8 (least, firsts),
        _mm256_shuffle_epi8 (most, firsts));
    packed = _mm_unpacklo_epi32 (_mm256_castsi256_si128 (both),
        _mm256_extracti128_si256 (both, 1));
    _mm_storeu_si64 (low, packed);
    _mm_storeu_si64 (high, _mm_unpackhi_epi64 (packed, packed));
    low += LANES / FID_TILE;
    high += LANES / FID_TILE;
  }
  strip = fid_strip_from (whole, x);
  fid_search_kernels_c.extremes (&strip, low, high);
}

/* Each byte times @factor 256ths. */
static inline AVX2 __m256i
scale_bytes (__m256i bytes, uint8_t factor)
{
  const __m256i factors = _mm256_set1_epi16 (factor);
  const __m256i lows = _mm256_set1_epi16 (0xff);

  return _mm256_srli_epi16 (_mm256_mullo_epi16 (bytes & lows, factors), 8) |
      (_mm256_mullo_epi16 (_mm256_srli_epi16 (bytes, 8), factors) & ~lows);
}

static AVX2 void
choose_levels (FidThreshold threshold, const uint8_t *low, const uint8_t *high,
    int count, uint8_t *levels)
{
  const __m256i least = _mm256_set1_epi8 ((char) threshold.min_contrast);
  int i = 0;

  for (; i + LANES <= count; i += LANES) {
    __m256i darkest = load (low + i), brightest = load (high + i);
    __m256i contrast = _mm256_sub_epi8 (brightest, darkest);
    __m256i needed =
        _mm256_max_epu8 (scale_bytes (brightest, threshold.min_ratio), least);
    __m256i rise = _mm256_min_epu8 (scale_bytes (contrast, threshold.share),
        _mm256_subs_epu8 (contrast, needed));

    store (levels + i,
        _mm256_add_epi8 (threshold.inverted ? ~brightest : darkest, rise));
  }
  fid_choose_levels_c (threshold, low + i, high + i, count - i, levels + i);
}

static AVX2 void
compare (const FidStrip *whole, const uint8_t *levels, uint8_t flip,
    uint8_t *bits, ptrdiff_t stride)
{
  /* The comparison is signed, so both sides get their top bit flipped. */
  const __m256i sign = _mm256_set1_epi8 (INT8_MIN);
  const __m256i flips = _mm256_xor_si256 (_mm256_set1_epi8 ((char) flip), sign);
  const __m256i spread = _mm256_setr_epi32 (0, 0x01010101, 0x02020202,
      0x03030303, 0x04040404, 0x05050505, 0x06060606, 0x07070707);
  FidStrip strip = *whole;
  int x = 0;

  for (; x + LANES <= strip.width; x += LANES) {
    __m256i level = _mm256_xor_si256 (sign,
        _mm256_shuffle_epi8 (_mm256_broadcastq_epi64 (_mm_loadu_si64 (levels)),
            spread));

    for (int y = 0; y < FID_TILE; y++) {
      uint32_t below = _mm256_movemask_epi8 (_mm256_cmpgt_epi8 (level,
          _mm256_xor_si256 (load (strip.rows[y] + x), flips)));

      memcpy (bits + y * stride, &below, sizeof (below));
    }
    levels += LANES / FID_TILE;
    bits += LANES / 8;
  }
  strip = fid_strip_from (whole, x);
  fid_search_kernels_c.compare (&strip, levels, flip, bits, stride);
}

static inline AVX2 __m256i
widen (__m256i words)
{
  return words | _mm256_slli_epi64 (words, 1) | _mm256_srli_epi64 (words, 1);
}

/* As its plain twin. The first lane of @carries is from the group before. */
static inline AVX2 __m256i
untouched_ends (__m256i dark, __m256i starts, __m256i touched, __m256i *carries)
{
  __m256i open = dark & ~touched;
  __m256i sum = _mm256_add_epi64 (open, open & starts);
  __m256i full = _mm256_cmpeq_epi64 (open, _mm256_set1_epi64x (-1));
  __m256i out = _mm256_permute4x64_epi64 (
      _mm256_srli_epi64 ((open & ~sum) | full, 63), _MM_SHUFFLE (2, 1, 0, 3));
  __m256i in = _mm256_blend_epi32 (out, *carries, 3);

  *carries = out;
  return _mm256_add_epi64 (sum, in) & ~dark;
}

static AVX2 int
list_tops (const uint8_t *row, ptrdiff_t stride, int n_words, int diagonal,
    const FidTops *tops)
{
  const __m256i zero = _mm256_setzero_si256 ();
  const __m256i corners = _mm256_set1_epi64x (diagonal ? -1 : 0);
  __m256i roofless = zero, shallow = zero;
  int count = 0;

  for (int first = 0; first < n_words; first += WORDS_A_MASK) {
    uint64_t found[WORDS_A_MASK], filled = 0;

    for (int i = 0; i < WORDS_A_MASK && first + i < n_words;
         i += FID_WORD_GROUP, row += LANES) {
      __m256i dark = load (row), above = load (row - stride);
      __m256i starts = ~(
          _mm256_slli_epi64 (dark, 1) | _mm256_srli_epi64 (load (row - 8), 63));
      __m256i below = load (row + stride) & widen (load (row + 2 * stride));
      __m256i ends = untouched_ends (dark, starts,
          above | (widen (above) & corners), &roofless);

      ends &= ~untouched_ends (dark, starts, below, &shallow);
      store ((uint8_t *) (found + i), ends);
      filled |= (uint64_t) (15 ^
                    _mm256_movemask_pd (
                        _mm256_castsi256_pd (_mm256_cmpeq_epi64 (ends, zero))))
          << i;
    }
    for (; filled; filled &= filled - 1, count++) {
      tops->columns[count] = first + __builtin_ctzll (filled);
      tops->ends[count] = found[__builtin_ctzll (filled)];
    }
  }
  return count;
}

const FidSearchKernels fid_search_kernels_avx2 = { gather, halve, extremes,
  choose_levels, compare, list_tops };

#endif
