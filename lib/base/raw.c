/* The loops are written for the compiler to vectorise. */
#include "lib/base/raw.h"

#include <string.h>

#define DEPTH_ROW_SPACING 8

/* Mirrors at the ends, which keeps a Bayer pattern's colours in turn. */
static gint
reflect (gint index, gint count)
{
  gint last = count - 1;

  return MAX (last - ABS (last - ABS (index)), 0);
}

static inline void
load_words (const guint8 *from, gint step, gint width, guint16 *restrict row)
{
  for (gint x = 0; x < width; x++)
    memcpy (&row[x], from + (gssize) x * step, sizeof (guint16));
}

static void
load_row (const FidRawImage *raw, gint y, guint16 *restrict row)
{
  const FidImage *layout = &raw->layout;
  const guint8 *from =
      layout->data + reflect (y, layout->height) * layout->stride;
  gint width = layout->width, step = layout->step;

  if (raw->type == FID_SAMPLE_8) {
    for (gint x = 0; x < width; x++)
      row[x] = from[(gssize) x * step];
    return;
  }

  if (step == sizeof (guint16))
    memcpy (row, from, width * sizeof (guint16));
  else
    load_words (from, step, width, row);
  if ((raw->type == FID_SAMPLE_16_BE) != (G_BYTE_ORDER == G_BIG_ENDIAN))
    for (gint x = 0; x < width; x++)
      row[x] = (guint16) (row[x] << 8 | row[x] >> 8);
}

/* A value counts only if the pixel two rows below reaches it too. That leaves
 * out hot pixels, and the counters that cameras embed in the first row. */
static guint
measure_depth (const FidRawImage *raw, guint16 *upper, guint16 *lower)
{
  guint16 brightest = G_MAXUINT8;
  gint width = raw->layout.width;

  for (gint y = 0; y < raw->layout.height; y += DEPTH_ROW_SPACING) {
    gint colour = y / DEPTH_ROW_SPACING % 2;

    load_row (raw, y + colour, upper);
    load_row (raw, y + colour + 2, lower);
    for (gint x = 0; x < width; x++)
      brightest |= MIN (upper[x], lower[x]);
  }
  return g_bit_storage (brightest);
}

static void
narrow_row (const guint16 *row, gint width, guint shift, guint8 *restrict to)
{
  guint half = 1u << shift >> 1;

  for (gint x = 0; x < width; x++)
    to[x] = MIN ((row[x] + half) >> shift, G_MAXUINT8);
}

/* Weights of 1, 2, 1 in both directions give (R + 2 G + B) / 4 at every pixel,
 * and move no edge. @sums has room for one more at each end. */
static void
demosaic_row (guint16 *const rows[3], gint width, guint shift,
    guint32 *restrict sums, guint8 *restrict to)
{
  const guint16 *above = rows[0], *on = rows[1], *below = rows[2];
  guint half = 8u << shift;

  for (gint x = 0; x < width; x++)
    sums[x + 1] = above[x] + 2 * on[x] + below[x];
  sums[0] = sums[reflect (-1, width) + 1];
  sums[width + 1] = sums[reflect (width, width) + 1];

  for (gint x = 0; x < width; x++)
    to[x] =
        MIN ((sums[x] + 2 * sums[x + 1] + sums[x + 2] + half) >> (shift + 4),
            G_MAXUINT8);
}

FidImage
fid_raw_convert (FidRawConverter *converter, const FidRawImage *raw)
{
  gsize width = raw->layout.width, height = raw->layout.height;
  guint8 *pixels = fid_scratch_reserve (&converter->pixels, width * height);
  guint32 *sums = fid_scratch_reserve (&converter->rows,
      (width + 2) * sizeof (guint32) + 3 * width * sizeof (guint16));
  guint16 *first = (guint16 *) (sums + width + 2);
  guint16 *rows[] = { first, first + width, first + 2 * width };
  guint depth = measure_depth (raw, rows[0], rows[1]);

  /* One spare bit keeps the brightness from flickering. */
  if (depth + 1 != converter->depth)
    converter->depth = depth;

  load_row (raw, -1, rows[1]);
  load_row (raw, 0, rows[2]);
  for (gsize y = 0; y < height; y++) {
    guint16 *oldest = rows[0];

    rows[0] = rows[1];
    rows[1] = rows[2];
    rows[2] = oldest;
    load_row (raw, y + 1, rows[2]);
    if (raw->bayer)
      demosaic_row (rows, width, converter->depth - 8, sums,
          pixels + y * width);
    else
      narrow_row (rows[1], width, converter->depth - 8, pixels + y * width);
  }
  return (FidImage){ pixels, width, height, width, 1 };
}

void
fid_raw_converter_clear (FidRawConverter *converter)
{
  fid_scratch_clear (&converter->pixels);
  fid_scratch_clear (&converter->rows);
  converter->depth = 0;
}
