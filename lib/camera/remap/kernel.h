/* The inner loop of remapping, for every pixel format alike. Free of GLib.
 *
 * A row is written in units of up to 8 bytes. A lens bends rows gently, so a
 * unit's sources lie in a small window: 16 bytes of a few rows. One load and
 * one byte shuffle a row then replace a gather. */
#pragma once

#include "lib/base/simd.h"

#include <stddef.h>
#include <stdint.h>

#define FID_REMAP_LANES 8
#define FID_REMAP_WINDOW 16 /* bytes */
#define FID_REMAP_MAX_ROWS 5

/* Positions are in 32nds of a sample, as in OpenCV's remap. */
#define FID_REMAP_BITS 5
#define FID_REMAP_ONE (1 << FID_REMAP_BITS)

/* A spot is a position in a window. From the top: 4 bits of byte and 5 of
 * fraction across, 2 bits of row and 5 of fraction down. */
#define FID_REMAP_DOWN_BITS 7
#define FID_REMAP_DOWN_MASK ((1 << FID_REMAP_DOWN_BITS) - 1)

/* What each byte of a unit is made from. Channels of one pixel share a spot. */
typedef struct
{
  int size; /* bytes */
  int n_spots;
  uint8_t spot[FID_REMAP_LANES];
  uint8_t left[FID_REMAP_LANES]; /* its sample, in bytes from the spot */
  uint8_t right[FID_REMAP_LANES]; /* and the next one */
} FidRemapUnit;

typedef struct
{
  uint16_t byte, row;
} FidRemapWindow;

typedef struct
{
  int count; /* units */
  int rows; /* of each window */
  const FidRemapWindow *windows;
  const uint16_t *spots; /* FID_REMAP_LANES are readable from each unit's */
} FidRemapLine;

/* May write FID_REMAP_LANES bytes for each unit, whatever its size. */
typedef void (*FidRemapKernel) (const FidRemapUnit *unit,
    const FidRemapLine *line, const uint8_t *source, ptrdiff_t stride,
    uint8_t *out);

void fid_remap_line_c (const FidRemapUnit *unit, const FidRemapLine *line,
    const uint8_t *source, ptrdiff_t stride, uint8_t *out);
void fid_remap_line_avx2 (const FidRemapUnit *unit, const FidRemapLine *line,
    const uint8_t *source, ptrdiff_t stride, uint8_t *out);
void fid_remap_line_neon (const FidRemapUnit *unit, const FidRemapLine *line,
    const uint8_t *source, ptrdiff_t stride, uint8_t *out);

FidRemapKernel fid_remap_kernel (FidSimd simd);

/* Asks for what the lines to come will read below a window. Its slanted path
 * defeats the processor's own prefetching, which doubles the time. */
static inline void
fid_remap_prefetch (const uint8_t *window, ptrdiff_t stride, int rows)
{
  /* The address may lie past the picture, where a pointer must not. */
  __builtin_prefetch (
      (const void *) ((uintptr_t) window + (rows + 1) * stride));
}

/* One row's part of an interpolated value, in 16ths of a level, rounded as the
 * vector instructions round. The weights are out of FID_REMAP_ONE. */
static inline int
fid_remap_share (int left, int right, int right_weight, int row_weight)
{
  int across = left * FID_REMAP_ONE + (right - left) * right_weight;

  return (across * row_weight + 32) >> 6;
}

static inline uint8_t
fid_remap_level (int shares)
{
  return (shares + 8) >> 4;
}
