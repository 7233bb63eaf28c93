#include "lib/detect/decode/lighting.h"

/* The paper is sampled this far out, within a quarter to a half of a cell. */
#define PAPER_DISTANCE 2.5f /* pixels */
#define FEW_SAMPLES 3 /* a side */
#define MAX_INK_SHARE 0.94f /* of the paper's light, along each side */
#define MAX_LIGHT_SLOPE 0.9f
#define CLIPPED_GREY 234 /* limited-range video ends at 235 */

/* Light is uneven if the plane misses it by this share of the contrast, rms. */
#define MIN_UNEVENNESS 0.1f

/* A shadow or glare changes ink and paper together, and clutter around a dark
 * shape does not. In smaller cells, blur would do the same. */
#define MIN_CORRELATION 0.6f
#define MIN_INK_VARIATION 0.4f /* of the paper's, each relative to its mean */
#define MIN_UNEVEN_PITCH 2.8f /* pixels a cell */

#define SOFTENING \
  0.01f /* a squared distance, which bounds a sample's weight \
         */
#define MIN_GAP 0.3f /* between black and white, as a share of the mean one */

static void
read_outline (FidOutline *outline, const FidCellGrid *grid,
    const FidLayout *layout, gboolean inverted, gint count)
{
  gint inside = !inverted != !layout->reversed; /* 1 if white */
  float per_cell = 1.0f / layout->side, gap = 1.0f / (count + 1);
  FidSampler sampler;

  outline->count = 4 * count;
  sampler.count = 0;
  for (gint side = 0; side < 4; side++) {
    float out = PAPER_DISTANCE / grid->pitch[1 - side % 2];
    const float depths[] = { -CLAMP (out, 0.25f, 0.5f), 0.5f };

    for (gint i = 0; i < 2 * count; i++) {
      float along = (1 + (i >> 1)) * gap, across = depths[i & 1] * per_cell;

      across = side == 1 || side == 2 ? 1 - across : across;
      fid_sampler_add (&sampler, side % 2 ? across : along,
          side % 2 ? along : across);
    }
  }
  fid_cell_grid_read (grid, &sampler);

  for (gint i = 0; i < outline->count; i++) {
    outline->u[i] = sampler.x[2 * i + inside];
    outline->v[i] = sampler.y[2 * i + inside];
    outline->white[i] = sampler.light[2 * i + inside];
    outline->black[i] = sampler.light[2 * i + !inside];
  }
}

static float
mean_of (const float *values, gint count)
{
  float sum = 0;

  for (gint i = 0; i < count; i++)
    sum += values[i];
  return sum / count;
}

static gboolean
fit_plane (float plane[3], const FidOutline *outline, const FidLayout *layout)
{
  float most = MAX_LIGHT_SLOPE * layout->side / layout->width, white[4];

  for (gsize side = 0; side < 4; side++) {
    white[side] = mean_of (outline->white + side * FEW_SAMPLES, FEW_SAMPLES);
    if (!(mean_of (outline->black + side * FEW_SAMPLES, FEW_SAMPLES) <
            MAX_INK_SHARE * white[side]))
      return FALSE;
  }

  plane[0] = mean_of (white, 4);
  for (gint i = 0; i < 2; i++) {
    float slope = white[i + 1] - white[(i + 3) % 4];

    plane[i + 1] = CLAMP (slope, -most * plane[0], most * plane[0]);
  }
  return TRUE;
}

static inline float
plane_at (const float plane[3], float u, float v)
{
  return plane[0] + plane[1] * (u - 0.5f) + plane[2] * (v - 0.5f);
}

static gboolean
is_uneven (const FidOutline *outline, const float plane[3])
{
  float white = plane[0], black = mean_of (outline->black, outline->count);
  float misses = 0, whites = 0, blacks = 0, both = 0;

  for (gint i = 0; i < outline->count; i++) {
    float lit = plane_at (plane, outline->u[i], outline->v[i]) / white;
    float a = outline->white[i] - white, b = outline->black[i] - black;

    misses += fid_square (outline->white[i] - lit * white) +
        fid_square (outline->black[i] - lit * black);
    whites += a * a;
    blacks += b * b;
    both += a * b;
  }
  return misses >
      outline->count * fid_square (MIN_UNEVENNESS * (white - black)) &&
      both > MIN_CORRELATION * sqrtf (whites) * sqrtf (blacks) &&
      sqrtf (blacks) * white > MIN_INK_VARIATION * sqrtf (whites) * black;
}

/* The offset keeps the noise of the deepest black from counting for much. */
static inline float
logarithm_of (float light)
{
  return logf (light + fid_sampler_light_of (2));
}

gboolean
fid_lighting_measure (FidLighting *lighting, const FidCellGrid *grid,
    const FidLayout *layout, gboolean inverted)
{
  FidOutline few, *all = &lighting->logarithms;

  read_outline (&few, grid, layout, inverted, FEW_SAMPLES);
  if (!fit_plane (lighting->plane, &few, layout))
    return FALSE;

  lighting->clipped = lighting->plane[0] > fid_sampler_light_of (CLIPPED_GREY);
  lighting->uneven = MIN (grid->pitch[0], grid->pitch[1]) >= MIN_UNEVEN_PITCH &&
      is_uneven (&few, lighting->plane);
  if (lighting->uneven) {
    read_outline (all, grid, layout, inverted, FID_OUTLINE_SAMPLES / 4);
    for (gint i = 0; i < all->count; i++) {
      all->white[i] = logarithm_of (all->white[i]);
      all->black[i] = logarithm_of (all->black[i]);
    }
  }
  return TRUE;
}

/* Weighted sums for each of a sampler's places. */
typedef struct
{
  float weight[FID_MAX_SAMPLES];
  float sum[FID_MAX_SAMPLES], squares[FID_MAX_SAMPLES];
} Moments;

/* Shepard's interpolation of @levels, moved by so many weighted @sigmas. */
static void
interpolate (const FidOutline *outline, const float *levels, float sigmas,
    const FidSampler *at, float *restrict means, float *restrict bounds)
{
  Moments sums = { 0 };

  for (gint k = 0; k < outline->count; k++) {
    for (gint i = 0; i < at->count; i++) {
      float du = at->x[i] - outline->u[k], dv = at->y[i] - outline->v[k];
      float square = du * du + dv * dv + SOFTENING;
      float weight = 1 / (square * square), level = levels[k] - levels[0];

      sums.weight[i] += weight;
      sums.sum[i] += weight * level;
      sums.squares[i] += weight * level * level;
    }
  }
  for (gint i = 0; i < at->count; i++) {
    float mean = sums.sum[i] / sums.weight[i];
    float variance = sums.squares[i] / sums.weight[i] - mean * mean;

    means[i] = levels[0] + mean;
    bounds[i] = means[i] + sigmas * sqrtf (MAX (variance, 0));
  }
}

/* Where a shadow's edge runs inside the marker is not known. So all is white
 * that reaches the darker whites nearby, and all is black that stays below the
 * brighter blacks. */
static void
normalize_uneven (const FidOutline *outline, FidSampler *restrict sampler)
{
  float white[FID_MAX_SAMPLES], least_white[FID_MAX_SAMPLES];
  float black[FID_MAX_SAMPLES], most_black[FID_MAX_SAMPLES];

  interpolate (outline, outline->white, -1, sampler, white, least_white);
  interpolate (outline, outline->black, 1, sampler, black, most_black);
  for (gint i = 0; i < sampler->count; i++) {
    float middle = (least_white[i] + most_black[i]) / 2;
    float gap = fmaxf (least_white[i] - most_black[i],
        fmaxf (MIN_GAP * (white[i] - black[i]), 1 - MAX_INK_SHARE));
    float value = 0.5f + (logarithm_of (sampler->light[i]) - middle) / gap;

    sampler->light[i] = CLAMP (value, 0, 1);
  }
}

void
fid_lighting_normalize (const FidLighting *lighting,
    FidSampler *restrict sampler)
{
  if (lighting->uneven) {
    normalize_uneven (&lighting->logarithms, sampler);
    return;
  }
  for (gint i = 0; i < sampler->count; i++)
    sampler->light[i] /=
        plane_at (lighting->plane, sampler->x[i], sampler->y[i]);
}
