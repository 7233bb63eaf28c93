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
  gboolean takes_solid;
  FidBlob blob;
  FidQuadFunc func;
  gpointer data;

  gint *spent; /* by column */
} Scanner;

/* A bright threshold is there to join, and a dark one to part. */
static inline gboolean
joins_corners (const Scanner *self)
{
  return self->threshold.share > 128;
}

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

  closed = fid_blob_trace (&self->blob, self->bitmap, top, left, right,
      joins_corners (self));
  cost = TOP_COST + MIN (self->blob.n_rows, MAX_BLOB_COST);
  if (!closed)
    return cost;
  if (!fid_blob_fit_quad (&self->blob, self->bitmap, self->takes_solid, &quad))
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

void
fid_contour_scan (const FidLayer *layer, const FidImage *image, gint first,
    gint end, const FidSearchKernels *kernels, FidScratch *scratch,
    FidQuadFunc func, gpointer data)
{
  const FidBitmap *bitmap = &layer->bitmap;
  gint n_words = fid_bitmap_count_words (image->width);
  Scanner self = { bitmap, image, layer->threshold, layer->takes_solid,
    .func = func, .data = data };
  FidTops tops;

  tops.ends = fid_scratch_reserve (scratch,
      n_words * sizeof (guint64) +
          2 * (n_words + image->height) * sizeof (gint));
  tops.columns = (gint *) (tops.ends + n_words);
  self.spent = memset (tops.columns + n_words, 0, n_words * sizeof (gint));
  self.blob.left = self.spent + n_words;
  self.blob.right = self.blob.left + image->height;

  end = MIN (end, image->height - FID_BLOB_MIN_ROWS);
  for (gint y = MAX (first, 1); y < end; y++) {
    gint count = kernels->list_tops (fid_bitmap_row (bitmap, y), bitmap->stride,
        n_words, joins_corners (&self), &tops);

    for (gint i = 0; i < count; i++)
      try_tops (&self, y, tops.columns[i], tops.ends[i]);
  }
}
