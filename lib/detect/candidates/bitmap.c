#include "lib/detect/candidates/bitmap.h"

#define WORD 8 /* bytes */

void
fid_bitmap_reset (FidBitmap *bitmap, gint width, gint height)
{
  gssize stride = (gssize) (fid_bitmap_count_words (width) + 2) * WORD;
  gsize size = stride * (height + FID_TILE);
  guint8 *memory = fid_scratch_reserve (&bitmap->memory, size);
  gssize filled = WORD + width / 8;

  memset (memory, 0, WORD);
  for (gint y = 0; y < height; y++)
    memset (memory + y * stride + filled, 0, stride + WORD - filled);
  bitmap->bits = memory + WORD;
  bitmap->width = width;
  bitmap->height = height;
  bitmap->stride = stride;
}

void
fid_bitmap_clear (FidBitmap *bitmap)
{
  fid_scratch_clear (&bitmap->memory);
}

static inline void
erase_bits (guint8 *row, gint first, gint last)
{
  const gint span = FID_BITS_WINDOW;

  for (gint x = first; x <= last; x += span) {
    guint64 mask = ((G_GUINT64_CONSTANT (2) << MIN (last - x, span - 1)) - 1)
        << x % 8;
    guint64 word = fid_bitmap_word (row, x / 8);

    word = GUINT64_TO_LE (word & ~mask);
    memcpy (row + x / 8, &word, sizeof (word));
  }
}

void
fid_bitmap_erase (FidBitmap *bitmap, const FidQuad *quad)
{
  gdouble top = bitmap->height, bottom = -1, slopes[4];
  FidVec2 sides[4];

  for (gint i = 0; i < 4; i++) {
    sides[i] = fid_quad_side (quad, i);
    slopes[i] = sides[i].y != 0 ? sides[i].x / sides[i].y : 0;
    top = MIN (top, quad->corners[i].y);
    bottom = MAX (bottom, quad->corners[i].y);
  }
  bottom = MIN (bottom, bitmap->height - 1);

  for (gint y = ceil (MAX (top, 0)); y <= bottom; y++) {
    gdouble left = 0, right = bitmap->width - 1;

    for (gint i = 0; i < 4; i++) {
      gdouble x = quad->corners[i].x + (y - quad->corners[i].y) * slopes[i];

      if (sides[i].y > 0)
        right = MIN (right, x);
      else if (sides[i].y < 0)
        left = MAX (left, x);
    }
    if (left <= right)
      erase_bits (fid_bitmap_row (bitmap, y), (gint) (left + 0.5),
          (gint) (right + 0.5));
  }
}
