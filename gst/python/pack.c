/* The loops are written for the compiler to vectorise, which makes mirrored and
 * turned pictures several times quicker. */
#include "gst/python/pack.h"

#include "lib/base/simd.h"

#define INLINE static inline __attribute__ ((always_inline))

#define TILE_BITS 4
#define TILE (1 << TILE_BITS) /* pixels a side */
#define TILE_AREA (TILE * TILE)

INLINE void
gather (const guint8 *from, gssize step, gssize count, guint8 *restrict to)
{
  for (gssize i = 0; i < count; i++)
    to[i] = from[i * step];
}

/* Only constant steps are vectorised, and of the negative ones only -1. @spare
 * has room for @count bytes. */
INLINE void
pack_line (const guint8 *from, gssize step, gssize count, guint8 *spare,
    guint8 *to)
{
  const guint8 *lowest = step < 0 ? from + (count - 1) * step : from;
  guint8 *forwards = step < 0 ? spare : to;

  if (ABS (step) == 1)
    gather (lowest, 1, count, forwards);
  else if (ABS (step) == 3)
    gather (lowest, 3, count, forwards);
  else if (ABS (step) == 4)
    gather (lowest, 4, count, forwards);
  else
    gather (lowest, ABS (step), count, forwards);
  if (step < 0)
    gather (spare + count - 1, -1, count, to);
}

/* A perfect shuffle rotates the bits of each index by one. */
INLINE void
shuffle (const guint8 *from, guint8 *restrict to)
{
  for (gsize i = 0; i < TILE_AREA / 2; i++) {
    to[2 * i] = from[i];
    to[2 * i + 1] = from[TILE_AREA / 2 + i];
  }
}

INLINE void
transpose_tile (const guint8 *from, gssize from_stride, guint8 *to,
    gssize to_stride)
{
  guint8 tile[TILE_AREA], shuffled[TILE_AREA];

  for (gssize i = 0; i < TILE; i++)
    memcpy (tile + i * TILE, from + i * from_stride, TILE);
  for (gint bits = 0; bits < TILE_BITS; bits += 2) {
    shuffle (tile, shuffled);
    shuffle (shuffled, tile);
  }
  for (gssize i = 0; i < TILE; i++)
    memcpy (to + i * to_stride, tile + i * TILE, TILE);
}

/* The last tiles overlap those before them. @spare holds TILE + 1 columns. */
INLINE void
pack_by_columns (const PythonChannel *channel, guint8 *spare, guint8 *to)
{
  gssize width = channel->width, height = channel->height;

  for (gssize x = 0; x < width; x += TILE) {
    gssize left = MIN (x, width - TILE);

    for (gssize i = 0; i < TILE; i++)
      pack_line (channel->data + (left + i) * channel->step, channel->stride,
          height, spare + TILE * height, spare + i * height);
    for (gssize y = 0; y < height; y += TILE) {
      gssize top = MIN (y, height - TILE);

      transpose_tile (spare + top, height, to + top * width + left, width);
    }
  }
}

INLINE void
pack_bytes (const PythonChannel *channel, guint8 *spare, guint8 *to)
{
  if (ABS (channel->stride) < ABS (channel->step) &&
      MIN (channel->width, channel->height) >= TILE) {
    pack_by_columns (channel, spare, to);
    return;
  }
  for (gssize y = 0; y < channel->height; y++)
    pack_line (channel->data + y * channel->stride, channel->step,
        channel->width, spare, to + y * channel->width);
}

#ifdef __x86_64__
__attribute__ ((target ("avx2")))
#endif
static void
pack_bytes_with_simd (const PythonChannel *channel, guint8 *spare, guint8 *to)
{
  pack_bytes (channel, spare, to);
}

static void
pack_words (const PythonChannel *channel, guint16 *restrict to)
{
  for (gssize y = 0; y < channel->height; y++)
    for (gssize x = 0; x < channel->width; x++)
      memcpy (to++, channel->data + y * channel->stride + x * channel->step,
          sizeof (*to));
}

PythonChannel
python_channel_pack (const PythonChannel *channel, FidScratch *scratch)
{
  gint width = channel->width, height = channel->height;
  gssize step = channel->type == FID_SAMPLE_8 ? 1 : 2;
  gssize size = step * width * height;
  guint8 *samples =
      fid_scratch_reserve (scratch, size + MAX (width, (TILE + 1) * height));

  if (step == 2)
    pack_words (channel, (guint16 *) samples);
  else if (fid_simd_detect () != FID_SIMD_NONE)
    pack_bytes_with_simd (channel, samples + size, samples);
  else
    pack_bytes (channel, samples + size, samples);
  return (PythonChannel){ samples, channel->type, width, height, step * width,
    step };
}
