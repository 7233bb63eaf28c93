#include "lib/detect/sampler.h"

typedef struct
{
  gint column[FID_MAX_SAMPLES], row[FID_MAX_SAMPLES];
  float right[FID_MAX_SAMPLES], down[FID_MAX_SAMPLES]; /* what is left over */
} Places;

/* NaN becomes @least. */
static inline void
split (const float *values, gint count, float shift, float least, float most,
    gint *restrict wholes, float *restrict parts)
{
  for (gint i = 0; i < count; i++) {
    float value = MAX (values[i] + shift, least);

    parts[i] = MIN (value, most);
  }
  for (gint i = 0; i < count; i++) {
    wholes[i] = (gint) parts[i];
    parts[i] -= wholes[i];
  }
}

static inline void
load_blocks (const FidImage *image, gssize step, const Places *at, gint count,
    guint32 *restrict blocks)
{
  for (gint i = 0; i < count; i++) {
    const guint8 *upper =
        image->data + at->row[i] * image->stride + at->column[i] * step;
    const guint8 *lower = upper + image->stride;
    guint16 first = upper[0] | upper[step] << 8;
    guint16 second = lower[0] | lower[step] << 8;

    blocks[i] = first | (guint32) second << 16;
  }
}

void
fid_sampler_interpolate (FidSampler *sampler, const FidImage *image)
{
  const float inside = 1.01f;
  gint count = sampler->count;
  guint32 blocks[FID_MAX_SAMPLES];
  Places at;

  split (sampler->x, count, 0, 0, image->width - inside, at.column, at.right);
  split (sampler->y, count, 0, 0, image->height - inside, at.row, at.down);

  /* A constant step lets the compiler load two pixels at once. */
  if (image->step == 1)
    load_blocks (image, 1, &at, count, blocks);
  else
    load_blocks (image, image->step, &at, count, blocks);

  for (gint i = 0; i < count; i++) {
    gint a = blocks[i] & 255, b = blocks[i] >> 8 & 255;
    gint c = blocks[i] >> 16 & 255, d = blocks[i] >> 24;
    float upper = a + at.right[i] * (b - a), lower = c + at.right[i] * (d - c);

    sampler->light[i] =
        fid_sampler_light_of (upper + at.down[i] * (lower - upper));
  }
}

void
fid_sampler_average (FidSampler *sampler, const FidImage *image, gint spread)
{
  gssize across = spread * image->step, down = spread * image->stride;
  gint count = sampler->count;
  Places at;

  split (sampler->x, count, 0.5f, spread, image->width - 1 - spread, at.column,
      at.right);
  split (sampler->y, count, 0.5f, spread, image->height - 1 - spread, at.row,
      at.down);

  for (gint i = 0; i < count; i++) {
    const guint8 *centre =
        image->data + at.row[i] * image->stride + at.column[i] * image->step;
    gint sum = 0;

    for (gint row = -1; row <= 1; row++)
      sum += centre[row * down - across] + centre[row * down] +
          centre[row * down + across];
    sampler->light[i] = fid_sampler_light_of (sum * (1.0f / 9));
  }
}
