/* A picture's light at many places at once. Each step is a loop of its own, so
 * that the compiler can vectorise all but the loads. */
#pragma once

#include "lib/base/image.h"

#include <glib.h>

G_BEGIN_DECLS

#define FID_MAX_SAMPLES 128

/* Blur mixes light, not grey levels. The light that these functions give is on
 * a curve between those of a linear sensor and of ordinary video. */
typedef struct
{
  gint count;
  float x[FID_MAX_SAMPLES], y[FID_MAX_SAMPLES];
  float light[FID_MAX_SAMPLES];
} FidSampler;

static inline float
fid_sampler_light_of (float grey)
{
  const float linear_part = 64; /* grey levels */

  return grey * (grey + linear_part);
}

static inline void
fid_sampler_add (FidSampler *sampler, float x, float y)
{
  sampler->x[sampler->count] = x;
  sampler->y[sampler->count++] = y;
}

/* Bilinear, in a picture of two pixels a side at least. A place outside counts
 * as the nearest one inside. */
void fid_sampler_interpolate (FidSampler *sampler, const FidImage *image);

/* The mean of nine pixels that lie @spread apart, against noise. The picture
 * must have room for them. */
void fid_sampler_average (FidSampler *sampler, const FidImage *image,
    gint spread);

G_END_DECLS
