/* A picture of one bit a pixel. */
#pragma once

#include "lib/base/scratch.h"
#include "lib/detect/candidates/kernel.h"
#include "lib/detect/quad.h"

#include <string.h>

G_BEGIN_DECLS

/* The leftmost pixel is a byte's lowest bit. Every row has a clear word before
 * and after it, and there is room to write whole tiles below the last. */
typedef struct
{
  guint8 *bits;
  gint width, height;
  gssize stride;
  FidScratch memory;
} FidBitmap;

/* Makes @bitmap, which starts as all zeros, one of the given size. Its
 * pixels are left for the caller to write, in whole bytes. */
void fid_bitmap_reset (FidBitmap *bitmap, gint width, gint height);
void fid_bitmap_clear (FidBitmap *bitmap);

/* Clears the pixels within a convex @quad, which may reach outside. */
void fid_bitmap_erase (FidBitmap *bitmap, const FidQuad *quad);

/* Those of a row, which are clear past its end. */
static inline gint
fid_bitmap_count_words (gint width)
{
  return (width + 64 * FID_WORD_GROUP - 1) / (64 * FID_WORD_GROUP) *
      FID_WORD_GROUP;
}

static inline guint8 *
fid_bitmap_row (const FidBitmap *bitmap, gint y)
{
  return bitmap->bits + y * bitmap->stride;
}

/* The 64 pixels that start at byte @index of @row. */
static inline guint64
fid_bitmap_word (const guint8 *row, gint index)
{
  guint64 word;

  memcpy (&word, row + index, sizeof (word));
  return GUINT64_FROM_LE (word);
}

static inline gboolean
fid_bitmap_get (const FidBitmap *bitmap, gint x, gint y)
{
  return fid_bitmap_row (bitmap, y)[x / 8] >> x % 8 & 1;
}

/* What to look for in a row. A word read at any pixel holds a window's worth.
 */
#define FID_BITS_SET G_GUINT64_CONSTANT (0)
#define FID_BITS_CLEAR G_MAXUINT64
#define FID_BITS_WINDOW 56

/* The first pixel of @kind from @x on; something past @last if there is none.
 */
static inline gint
fid_bitmap_find_right (const guint8 *row, gint x, gint last, guint64 kind)
{
  do {
    guint64 found = (fid_bitmap_word (row, x >> 3) ^ kind) >> (x & 7);

    if (G_LIKELY (found))
      return x + __builtin_ctzll (found);
    x += FID_BITS_WINDOW;
  } while (x <= last);
  return x;
}

/* The last pixel of @kind up to @x. There must be one. */
static inline gint
fid_bitmap_find_left (const guint8 *row, gint x, guint64 kind)
{
  for (;; x -= FID_BITS_WINDOW) {
    guint64 found = (fid_bitmap_word (row, (x >> 3) - 7) ^ kind) << (~x & 7);

    if (G_LIKELY (found))
      return x - __builtin_clzll (found);
  }
}

G_END_DECLS
