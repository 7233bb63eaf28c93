/* A picture's brightness between its pixels. */
#pragma once

#include "lib/base/image.h"

#include <glib.h>

/* Bilinear, in a picture of two pixels a side at least. A point outside counts
 * as the nearest one inside. */
static inline float
fid_probe (const FidImage *image, float x, float y)
{
  const float inside = 1.01f;
  const guint8 *at;
  float upper, lower;
  gint column, row;

  x = x > 0 ? x : 0;
  y = y > 0 ? y : 0;
  x = MIN (x, image->width - inside);
  y = MIN (y, image->height - inside);
  column = (gint) x;
  row = (gint) y;
  x -= column;
  y -= row;

  at = image->data + row * image->stride + column * image->step;
  upper = at[0] + x * (at[image->step] - at[0]);
  at += image->stride;
  lower = at[0] + x * (at[image->step] - at[0]);
  return upper + y * (lower - upper);
}

/* Blur mixes light, not grey levels. This lies between the tone curves of a
 * linear sensor and of ordinary video, and is near enough to both. */
static inline float
fid_light_of (float grey)
{
  return grey * (grey + 64);
}
