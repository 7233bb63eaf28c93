/* The search's loops over every pixel. They read and write nothing beyond the
 * widths that they are given. */
#pragma once

#include "lib/base/simd.h"

#include <stddef.h>
#include <stdint.h>

/* Pixels a side. A tile shares one threshold; the last of a row may be cut. */
#define FID_TILE 4

/* A row of tiles. */
typedef struct
{
  const uint8_t *rows[FID_TILE];
  int width;
} FidStrip;

typedef struct
{
  uint8_t share; /* in 256ths of the way from the darkest to the brightest */
  uint8_t min_contrast; /* grey levels by which ink differs from paper, */
  uint8_t min_ratio; /* and the same in 256ths of the brighter one */
  int inverted; /* bright counts as dark */
} FidThreshold;

/* The least difference between ink and paper, the brighter being @white. */
static inline uint8_t
fid_threshold_contrast (FidThreshold threshold, uint8_t white)
{
  uint8_t part = (uint16_t) (white * threshold.min_ratio) >> 8;

  return part > threshold.min_contrast ? part : threshold.min_contrast;
}

/* A bitmap's row has a multiple of so many words of 64 pixels. */
#define FID_WORD_GROUP 4

/* The pixels after some runs of a bitmap's row, by the words that have any. */
typedef struct
{
  int *columns; /* the words' indices */
  uint64_t *ends;
} FidTops;

typedef struct
{
  /* Packs @width samples that lie @step bytes apart. */
  void (*gather) (const uint8_t *from, int step, int width, uint8_t *to);

  /* @width means of two by two pixels. */
  void (*halve) (const uint8_t *upper, const uint8_t *lower, int width,
      uint8_t *to);

  /* The darkest and the brightest pixel of each tile. */
  void (*extremes) (const FidStrip *strip, uint8_t *low, uint8_t *high);

  /* The level of each of @count tiles, from the extremes of its surroundings:
   * that of ink, XORed with 255 if inverted, where there is no contrast. */
  void (*choose_levels) (FidThreshold threshold, const uint8_t *low,
      const uint8_t *high, int count, uint8_t *levels);

  /* Sets the bit of each pixel that, XORed with @flip, is below its tile's
   * level, and clears the others. The leftmost is a byte's lowest bit. */
  void (*compare) (const FidStrip *strip, const uint8_t *levels, uint8_t flip,
      uint8_t *bits, ptrdiff_t stride);

  /* Lists the runs of @row that have nothing above them, nor with @diagonal at
   * their upper corners, and two more rows below. A run that covers a whole
   * word may be misjudged. Reads the word before the row too. Gives the count.
   */
  int (*list_tops) (const uint8_t *row, ptrdiff_t stride, int n_words,
      int diagonal, const FidTops *tops);
} FidSearchKernels;

const FidSearchKernels *fid_search_kernels (FidSimd simd);

/* The vector kernels leave the ends of rows to their plain twins. */
extern const FidSearchKernels fid_search_kernels_c;
extern const FidSearchKernels fid_search_kernels_avx2;
extern const FidSearchKernels fid_search_kernels_neon;

/* NEON uses these two as they are. */
void fid_choose_levels_c (FidThreshold threshold, const uint8_t *low,
    const uint8_t *high, int count, uint8_t *restrict levels);
int fid_list_tops_c (const uint8_t *row, ptrdiff_t stride, int n_words,
    int diagonal, const FidTops *tops);

/* What is left of @strip from column @x on. */
static inline FidStrip
fid_strip_from (const FidStrip *strip, int x)
{
  FidStrip rest = { .width = strip->width - x };

  for (int i = 0; i < FID_TILE; i++)
    rest.rows[i] = strip->rows[i] + x;
  return rest;
}
