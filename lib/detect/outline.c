/* A marker is convex, so it has a top: a run of dark pixels with none above.
 * Tops are found 64 pixels at a time. From each, the shape's left and right
 * ends are followed down, a row a step, until it closes or shows a dent. What
 * lies between the ends is never looked at, so a gap in a thin border does no
 * harm, and edges without a top cost nothing. */
#include "lib/detect/outline.h"

#include "lib/detect/shape.h"

#define EDGE_SHARE 1.0
#define BORDER_PROBES 4
#define BORDER_REACH 0.96
#define MIN_DARK_PROBES 11
#define MIN_ROWS 4
#define MAX_DENT 4 /* pixels */

/* Work that finds no marker is charged to the 64-pixel column where it began,
 * in steps of a row. A column earns a ration for every row of the picture. */
#define RATION 8
#define MAX_SAVINGS 2000
#define TOP_COST 2
#define MAX_SHAPE_COST 100
#define QUAD_COST 80

/* A word read at any bit holds this many pixels at least. */
#define WINDOW 56
#define WINDOW_MASK ((G_GUINT64_CONSTANT (1) << WINDOW) - 1)
#define DARK G_GUINT64_CONSTANT (0)
#define LIGHT (~DARK)

typedef struct
{
  FidBitmap *bitmap;
  const FidImage *image;
  FidThreshold threshold;
  gint reach; /* how far to the side a pixel touches the next row */
  FidShape shape;
  gint *spent; /* by column */
  FidQuadFunc func;
  gpointer data;
} Scanner;

/* One side of a shape, on an axis that points inwards. */
typedef struct
{
  gint outermost;
  gint retreat; /* the deepest that it has been since it clearly turned in */
} Flank;

/* The first pixel of @kind from @x on; something past @last if there is none.
 */
static inline gint
find_right (const guint8 *row, gint x, gint last, guint64 kind)
{
  for (; x <= last; x += WINDOW) {
    guint64 found =
        (fid_bitmap_word (row, x >> 3) ^ kind) >> (x & 7) & WINDOW_MASK;

    if (G_LIKELY (found))
      return x + __builtin_ctzll (found);
  }
  return x;
}

/* The last pixel of @kind up to @x. There must be one. */
static inline gint
find_left (const guint8 *row, gint x, guint64 kind)
{
  for (;; x -= WINDOW) {
    guint64 found = (fid_bitmap_word (row, (x >> 3) - 7) ^ kind) << (~x & 7) &
        ~(LIGHT >> WINDOW);

    if (G_LIKELY (found))
      return x - __builtin_clzll (found);
  }
}

static inline gboolean
flank_is_dented (Flank *flank, gint end)
{
  flank->outermost = MIN (flank->outermost, end);
  flank->retreat =
      MAX (flank->retreat, end - flank->outermost > MAX_DENT ? end : G_MININT);
  return flank->retreat > end + MAX_DENT;
}

/* FALSE if the shape is dented, or meets the picture's edge. */
static gboolean
descend (Scanner *self, gint top, gint left, gint right)
{
  const FidBitmap bitmap = *self->bitmap;
  const guint8 *row = fid_bitmap_row (&bitmap, top);
  gint *lefts = self->shape.left, *rights = self->shape.right;
  gint reach = self->reach, count = 0;
  Flank west = { left, G_MININT }, east = { -right, G_MININT };
  gboolean closed = FALSE;

  while (left > 0 && right < bitmap.width - 1 &&
      top + count < bitmap.height - 1 &&
      !(flank_is_dented (&west, left) | flank_is_dented (&east, -right))) {
    lefts[count] = left;
    rights[count++] = right;
    row += bitmap.stride;

    right += reach;
    left = find_right (row, left - reach, right, DARK);
    closed = left > right;
    if (closed)
      break;
    left = find_left (row, left, LIGHT) + 1;
    right = find_right (row, find_left (row, right, DARK), G_MAXINT, LIGHT) - 1;
  }
  self->shape.top = top;
  self->shape.n_rows = count;
  return closed;
}

static gboolean
is_hollow (const Scanner *self)
{
  const FidShape *shape = &self->shape;

  for (gint y = 1; y < shape->n_rows - 1; y++)
    if (find_right (fid_bitmap_row (self->bitmap, shape->top + y),
            shape->left[y], shape->right[y], LIGHT) < shape->right[y])
      return TRUE;
  return FALSE;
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
  return paper - ink >= EDGE_SHARE *
      fid_threshold_contrast (self->threshold, flip ? ink ^ flip : paper);
}

static gboolean
has_border (const FidBitmap *bitmap, const FidQuad *quad)
{
  FidVec2 centre = fid_quad_centre (quad);
  gint dark = 0;

  for (gint side = 0; side < 4; side++) {
    FidVec2 along = fid_quad_side (quad, side);
    FidVec2 from = fid_vec2_sub (quad->corners[side], centre);

    for (gint i = 1; i <= BORDER_PROBES; i++) {
      FidVec2 arm = fid_vec2_add (from,
          fid_vec2_scale (along, i / (BORDER_PROBES + 1.0)));

      dark += fid_bitmap_get (bitmap, centre.x + BORDER_REACH * arm.x + 0.5,
          centre.y + BORDER_REACH * arm.y + 0.5);
    }
  }
  return dark >= MIN_DARK_PROBES;
}

/* Gives the work that was wasted. */
static gint
try_top (Scanner *self, gint top, gint right)
{
  gint left = find_left (fid_bitmap_row (self->bitmap, top), right, LIGHT) + 1;
  gboolean closed;
  gint cost;
  FidQuad quad;

  if (left == 0 || right == self->bitmap->width - 1 ||
      !has_edge (self, (left + right) / 2, top))
    return TOP_COST;

  closed = descend (self, top, left, right);
  cost = TOP_COST + MIN (self->shape.n_rows, MAX_SHAPE_COST);

  if (!closed || self->shape.n_rows < MIN_ROWS || !is_hollow (self))
    return cost;
  if (!fid_shape_fit_quad (&self->shape, &quad) ||
      !has_border (self->bitmap, &quad))
    return 2 * cost;
  if (!self->func (&quad, self->data))
    return 2 * cost + QUAD_COST;

  fid_bitmap_fill (self->bitmap, &quad, FALSE);
  return 0;
}

/* @ends has the pixel after each top of a word. */
static void
try_tops (Scanner *self, gint y, gint column, guint64 ends)
{
  gint earned = RATION * y + MAX_SAVINGS;
  gint spent = MAX (self->spent[column], earned - MAX_SAVINGS);

  for (; ends && spent < earned; ends &= ends - 1) {
    gint right = 64 * column + __builtin_ctzll (ends) - 1;

    /* It may have been erased with a marker on this very row. */
    if (fid_bitmap_get (self->bitmap, right, y))
      spent += try_top (self, y, right);
  }
  self->spent[column] = spent;
}

/* Adding 1 at the start of a run carries along its pixels that have nothing
 * above, and arrives past its end only if they all are such. */
static void
scan_row (Scanner *self, gint y)
{
  const guint8 *row = fid_bitmap_row (self->bitmap, y);
  const guint8 *above = row - self->bitmap->stride;
  gint n_words = (self->bitmap->width + 63) / 64, reach = self->reach;
  guint64 before = 0, carry = 0;

  for (gint column = 0; column < n_words; column++) {
    guint64 dark = fid_bitmap_word (row, 8 * column);
    guint64 roof = fid_bitmap_word (above, 8 * column);
    guint64 open = dark & ~(roof | roof << reach | roof >> reach);
    guint64 sum = open + ((open & ~(dark << 1 | before)) | carry);

    carry = sum < open;
    before = dark >> 63;
    if (G_UNLIKELY (sum & ~dark))
      try_tops (self, y, column, sum & ~dark);
  }
}

void
fid_outline_scan (FidBitmap *bitmap, const FidImage *image,
    const FidThreshold *threshold, FidScratch *scratch, FidQuadFunc func,
    gpointer data)
{
  gint n_words = (bitmap->width + 63) / 64;
  gint *memory = fid_scratch_reserve (scratch,
      (n_words + 2 * bitmap->height) * sizeof (gint));
  Scanner self = {
    .bitmap = bitmap,
    .image = image,
    .threshold = *threshold,
    /* A bright threshold is there to join, and a dark one to part. */
    .reach = threshold->share > 128 ? 1 : 0,
    .shape.left = memory + n_words,
    .shape.right = memory + n_words + bitmap->height,
    .spent = memset (memory, 0, n_words * sizeof (gint)),
    .func = func,
    .data = data,
  };

  for (gint y = 1; y < bitmap->height - MIN_ROWS; y++)
    scan_row (&self, y);
}
