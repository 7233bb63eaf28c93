/* A marker is convex, so it has a top: a run of dark pixels with none above.
 * Tops are found 64 pixels at a time, and edges without one cost nothing. */
#include "lib/detect/candidates/contour.h"

#include "lib/detect/candidates/blob.h"

/* Each 64-pixel column has a work budget for failed candidates, counted in rows
 * of a blob. It grows with each row scanned. */
#define BUDGET_PER_ROW 8
#define MAX_BUDGET 800
#define TOP_COST 2
#define MAX_BLOB_COST 100
#define QUAD_COST 80

typedef struct
{
  const FidBitmap *bitmap;
  const FidImage *image;
  FidThreshold threshold;
  gint n_words; /* in a row */
  FidBlob blob;
  FidQuadFunc func;
  gpointer data;

  /* By column. */
  gint *spent;
  gint *columns; /* those of the present row that have tops, */
  guint64 *ends; /* and the pixel after each of these */
} Scanner;

/* Most tops are noise, or the rim of a tile, and have no real edge. */
static inline gboolean
has_edge (const Scanner *self, gint x, gint y)
{
  const FidImage *image = self->image;
  const guint8 *at = image->data + y * image->stride + x * image->step;
  const guint8 *below = at + image->stride, *above = at - image->stride;
  guint8 flip = self->threshold.inverted ? 255 : 0;
  guint8 paper =
      MAX (above[0] ^ flip, above[y > 1 ? -image->stride : 0] ^ flip);
  guint8 ink = MIN (below[-image->step] ^ flip, below[image->step] ^ flip);

  ink = MIN (ink, MIN (below[0] ^ flip, below[image->stride] ^ flip));
  return paper - ink >=
      fid_threshold_contrast (self->threshold, flip ? ink ^ flip : paper);
}

/* Gives the work that was wasted. */
static gint
try_top (Scanner *self, gint top, gint right)
{
  const guint8 *row = fid_bitmap_row (self->bitmap, top);
  gint left = fid_bitmap_find_left (row, right, FID_BITS_CLEAR) + 1, cost;
  gboolean closed;
  FidQuad quad;

  if (left == 0 || right == self->bitmap->width - 1 ||
      !has_edge (self, (left + right) / 2, top))
    return TOP_COST;

  /* A bright threshold is there to join, and a dark one to part. */
  closed = fid_blob_trace (&self->blob, self->bitmap, top, left, right,
      self->threshold.share > 128);
  cost = TOP_COST + MIN (self->blob.n_rows, MAX_BLOB_COST);
  if (!closed)
    return cost;
  if (!fid_blob_fit_quad (&self->blob, self->bitmap, &quad))
    return 2 * cost;
  return self->func (&quad, self->data) ? 0 : 2 * cost + QUAD_COST;
}

static void
try_tops (Scanner *self, gint y, gint column, guint64 ends)
{
  gint earned = BUDGET_PER_ROW * y + MAX_BUDGET;
  gint spent = MAX (self->spent[column], earned - MAX_BUDGET);

  for (; ends && spent < earned; ends &= ends - 1)
    spent += try_top (self, y, 64 * column + __builtin_ctzll (ends) - 1);
  self->spent[column] = spent;
}

/* The pixel after each run of @dark that has no pixel in @touched. Adding 1 at
 * a run's start carries along it, and gets past its end only then. */
static inline guint64
untouched_ends (guint64 dark, guint64 starts, guint64 touched, guint64 *carry)
{
  guint64 open = dark & ~touched, sum = open + ((open & starts) | *carry);

  *carry = sum < open;
  return sum & ~dark;
}

static inline guint64
widen (guint64 word)
{
  return word | word << 1 | word >> 1;
}

/* Lists the runs with nothing above, and two more rows below. */
static gint
list_tops (const Scanner *self, gint y)
{
  const guint8 *row = fid_bitmap_row (self->bitmap, y);
  gssize stride = self->bitmap->stride;
  guint64 diagonal = self->threshold.share > 128 ? G_MAXUINT64 : 0;
  guint64 before = 0, roofless = 0, shallow = 0, *ends = self->ends;
  gint count = 0, n_words = self->n_words, *columns = self->columns;

  for (gint column = 0; column < n_words; column++, row += 8) {
    guint64 dark = fid_bitmap_word (row, 0), starts = ~(dark << 1 | before);
    guint64 above = fid_bitmap_word (row - stride, 0);
    guint64 below = fid_bitmap_word (row + stride, 0) &
        widen (fid_bitmap_word (row + 2 * stride, 0));
    guint64 tops = untouched_ends (dark, starts,
        above | (widen (above) & diagonal), &roofless);

    tops &= ~untouched_ends (dark, starts, below, &shallow);
    before = dark >> 63;
    ends[count] = tops;
    columns[count] = column;
    count += tops != 0;
  }
  return count;
}

void
fid_contour_scan (const FidLayer *layer, const FidImage *image, gint first,
    gint end, FidScratch *scratch, FidQuadFunc func, gpointer data)
{
  gint n_words = (image->width + 63) / 64;
  Scanner self = { &layer->bitmap, image, layer->threshold, n_words,
    .func = func, .data = data };

  self.ends = fid_scratch_reserve (scratch,
      n_words * sizeof (guint64) +
          2 * (n_words + image->height) * sizeof (gint));
  self.columns = (gint *) (self.ends + n_words);
  self.spent = memset (self.columns + n_words, 0, n_words * sizeof (gint));
  self.blob.left = self.spent + n_words;
  self.blob.right = self.blob.left + image->height;

  end = MIN (end, image->height - FID_BLOB_MIN_ROWS);
  for (gint y = MAX (first, 1); y < end; y++)
    for (gint i = 0, count = list_tops (&self, y); i < count; i++)
      try_tops (&self, y, self.columns[i], self.ends[i]);
}
