/* Thresholds from the extremes of tiles, as in Wang and Olson, "AprilTag 2:
 * Efficient and robust fiducial detection". The frame is read once, a strip at
 * a time. */
#include "lib/detect/candidates/threshold.h"

/* A strip and its tiles' extremes. */
typedef struct
{
  FidStrip strip;
  guint8 *packed; /* its pixels, where the frame has them further apart */
  guint8 *low, *high;
} Band;

static void
load_band (Band *band, const FidSearchKernels *kernels, const FidImage *image,
    gint top)
{
  band->strip.width = image->width;
  for (gint i = 0; i < FID_TILE; i++) {
    const guint8 *row =
        image->data + CLAMP (top + i, 0, image->height - 1) * image->stride;

    if (image->step > 1) {
      guint8 *packed = band->packed + i * image->width;

      kernels->gather (row, image->step, image->width, packed);
      row = packed;
    }
    band->strip.rows[i] = row;
  }
  kernels->extremes (&band->strip, band->low, band->high);
}

/* This loop and the next are written for the compiler to vectorise. */
static void
merge_bands (const Band bands[3], gint count, guint8 *restrict low,
    guint8 *restrict high)
{
  const guint8 *lows[] = { bands[0].low, bands[1].low, bands[2].low };
  const guint8 *highs[] = { bands[0].high, bands[1].high, bands[2].high };

  for (gint i = 0; i < count; i++) {
    guint8 least = MIN (lows[0][i], lows[1][i]);
    guint8 most = MAX (highs[0][i], highs[1][i]);

    low[i + 1] = MIN (least, lows[2][i]);
    high[i + 1] = MAX (most, highs[2][i]);
  }
  low[0] = low[1];
  high[0] = high[1];
  low[count + 1] = low[count];
  high[count + 1] = high[count];
}

static void
merge_neighbours (const guint8 *lows, const guint8 *highs, gint count,
    guint8 *restrict low, guint8 *restrict high)
{
  for (gint i = 0; i < count; i++) {
    guint8 least = MIN (lows[i], lows[i + 1]),
           most = MAX (highs[i], highs[i + 1]);

    low[i] = MIN (least, lows[i + 2]);
    high[i] = MAX (most, highs[i + 2]);
  }
}

static void
halve_strip (const FidStrip *strip, gint top, const FidSearchKernels *kernels,
    const FidImage *half)
{
  for (gint i = 0; i < FID_TILE && (top + i) / 2 < half->height; i += 2)
    kernels->halve (strip->rows[i], strip->rows[i + 1], half->width,
        (guint8 *) half->data + (top + i) / 2 * half->stride);
}

void
fid_layers_fill (FidLayer *layers, guint n_layers, const FidImage *image,
    const FidImage *half, gint first, gint end, const FidSearchKernels *kernels,
    FidScratch *scratch)
{
  gint count = (image->width + FID_TILE - 1) / FID_TILE, line = count + 2;
  gsize band_size = 2 * line + FID_TILE * image->width;
  guint8 *levels = fid_scratch_reserve (scratch, 5 * line + 3 * band_size);
  guint8 *lows = levels + line, *highs = lows + line;
  guint8 *low = highs + line, *high = low + line;
  Band bands[3];

  for (gint i = 0; i < 3; i++) {
    bands[i].low = high + line + i * band_size;
    bands[i].high = bands[i].low + line;
    bands[i].packed = bands[i].high + line;
  }
  load_band (&bands[0], kernels, image, first - FID_TILE);
  load_band (&bands[1], kernels, image, first);

  for (gint top = first, i = 1; top < MIN (end, image->height);
       top += FID_TILE, i++) {
    load_band (&bands[(i + 1) % 3], kernels, image, top + FID_TILE);
    if (half)
      halve_strip (&bands[i % 3].strip, top, kernels, half);
    merge_bands (bands, count, lows, highs);
    merge_neighbours (lows, highs, count, low, high);
    for (FidLayer *layer = layers; layer < layers + n_layers; layer++) {
      kernels->choose_levels (layer->threshold, low, high, count, levels);
      kernels->compare (&bands[i % 3].strip, levels,
          layer->threshold.inverted ? 255 : 0,
          fid_bitmap_row (&layer->bitmap, top), layer->bitmap.stride);
    }
  }
}
