#include "lib/detect/candidates/edges.h"

#include "lib/detect/floats.h"
#include "lib/detect/sampler.h"

/* Each side is crossed at several places, clear of its rounded corners. */
#define MIN_CROSSINGS 4
#define MAX_CROSSINGS 8
#define CROSSING_GAP 4.0 /* pixels */
#define SPAN 0.8f /* of the side */

/* A crossing's samples span about two cells, so they meet one rising edge. */
#define N_SAMPLES 7
#define SAMPLES_INSIDE 2.4f
#define SAMPLES_ACROSS_MARKER 20
#define MIN_SAMPLE_GAP 0.7
#define MAX_SAMPLE_GAP 1.5

#define MIN_RISE 0.25f /* of the side's steepest */
#define MIN_BENT_LENGTH 32 /* pixels */
#define MAX_REFITS \
  2 /* of a bent quad, whose edges may lie beyond the samples */
#define MAX_SCATTER 0.6f /* sample gaps, rms */

G_STATIC_ASSERT (MIN_CROSSINGS >= FID_LANES);

typedef struct
{
  float offset; /* outwards, in sample gaps */
  float rise;
} Crossing;

/* A side's offset, outwards: at its two ends, and its bulge between them. */
typedef struct
{
  gdouble start, end, bulge;
} Shift;

/* Does FID_LANES crossings at once. Each one's samples lie @stride apart in
 * @light.
 */
static void
cross (const float *light, gsize stride, float sign, Crossing *crossings)
{
  /* A brighter step further out is something else's. */
  static const float nearness[N_SAMPLES] = { 0, 0.4f, 0.8f, 1, 0.7f, 0.25f,
    0.1f };
  const FidFloats zero = { 0 };
  FidFloats rises[N_SAMPLES + 1] = { 0 };
  FidFloats best = zero, at = zero, sum = zero, skew = zero;

  for (gsize i = 1; i < N_SAMPLES; i++) {
    FidFloats step = sign *
        (fid_floats_load (light + i * stride) -
            fid_floats_load (light + (i - 1) * stride));

    rises[i] = fid_floats_choose (step > 0, step, zero);
  }
  for (gint i = 1; i < N_SAMPLES; i++) {
    FidFloats score = rises[i] * nearness[i];
    FidMask better = score > best;

    best = fid_floats_choose (better, score, best);
    at = fid_floats_choose (better, zero + (float) i, at);
    sum =
        fid_floats_choose (better, rises[i - 1] + rises[i] + rises[i + 1], sum);
    skew = fid_floats_choose (better, rises[i + 1] - rises[i - 1], skew);
  }

  at += skew / (sum + 1) - (0.5f + SAMPLES_INSIDE);
  for (gint i = 0; i < FID_LANES; i++)
    crossings[i] = (Crossing){ at[i], sum[i] };
}

/* Gives weak crossings the mean of the others. FALSE if many are weak. */
static gboolean
mend (Crossing *crossings, gint count)
{
  float least = 0, sum = 0;
  gint strong = 0;

  for (gint i = 0; i < count; i++)
    least = MAX (least, MIN_RISE * crossings[i].rise);
  for (gint i = 0; i < count; i++) {
    strong += crossings[i].rise > least;
    sum += crossings[i].rise > least ? crossings[i].offset : 0;
  }
  if (4 * strong < 3 * count)
    return FALSE;

  for (gint i = 0; i < count; i++)
    if (!(crossings[i].rise > least))
      crossings[i].offset = sum / strong;
  return TRUE;
}

/* From -0.5 at a side's start to 0.5 at its end. */
static inline float
place_of (gint crossing, gint count)
{
  return SPAN * ((crossing + 0.5f) / count - 0.5f);
}

/* Least squares, in polynomials that are orthogonal over the crossings. */
static gboolean
fit_shift (const Crossing *crossings, gint count, gboolean bent, gdouble gap,
    Shift *shift)
{
  float mean_square = SPAN * SPAN * (1 - 1.0f / (count * count)) / 12;
  float mean = 0, slope = 0, curve = 0, curve_norm = 0, scatter = 0, ends;

  for (gint i = 0; i < count; i++) {
    float t = place_of (i, count), bow = t * t - mean_square;
    float offset = crossings[i].offset;

    mean += offset;
    slope += offset * t;
    curve += offset * bow;
    curve_norm += bow * bow;
    scatter += offset * offset;
  }
  mean /= count;
  slope /= count * mean_square;
  curve = bent ? curve / curve_norm : 0;
  scatter -= count * (mean * mean + slope * slope * mean_square) +
      curve * curve * curve_norm;

  ends = mean + curve * (0.25f - mean_square);
  *shift = (Shift){ gap * (ends - slope / 2), gap * (ends + slope / 2),
    -gap * curve / 4 };
  return scatter < count * MAX_SCATTER * MAX_SCATTER;
}

static gboolean
fit_side (const FidImage *image, gboolean inverted, const FidQuad *quad,
    gint side, Shift *shift)
{
  FidVec2 along = fid_quad_side (quad, side), start = quad->corners[side];
  gdouble length = sqrt (fid_vec2_dot (along, along));
  gdouble gap = fid_quad_thickness (quad, side) / SAMPLES_ACROSS_MARKER;
  gint count = CLAMP (length / CROSSING_GAP, MIN_CROSSINGS, MAX_CROSSINGS);
  Crossing crossings[MAX_CROSSINGS];
  FidSampler sampler;
  FidVec2 step;
  float bulge;

  gap = CLAMP (gap, MIN_SAMPLE_GAP, MAX_SAMPLE_GAP);
  step = fid_vec2_scale (fid_quad_normal (quad, side), gap);
  bulge = quad->bulges[side] / gap;

  /* The last group may overlap the one before. */
  for (gint i = 0; i < count; i += FID_LANES) {
    gint group = MIN (i, count - FID_LANES);
    FidFloats t =
        0.5f + place_of (group, count) + FID_LANE_INDICES * (SPAN / count);
    FidFloats first = 4 * t * (1 - t) * bulge - SAMPLES_INSIDE;
    FidFloats x =
        (float) start.x + t * (float) along.x + first * (float) step.x;
    FidFloats y =
        (float) start.y + t * (float) along.y + first * (float) step.y;

    for (gint k = 0; k < N_SAMPLES; k++) {
      fid_floats_store (&sampler.x[k * count + group], x);
      fid_floats_store (&sampler.y[k * count + group], y);
      x += (float) step.x;
      y += (float) step.y;
    }
  }
  sampler.count = count * N_SAMPLES;
  fid_sampler_interpolate (&sampler, image);

  for (gint i = 0; i < count; i += FID_LANES) {
    gint group = MIN (i, count - FID_LANES);

    cross (sampler.light + group, count, inverted ? -1 : 1, crossings + group);
  }
  return mend (crossings, count) &&
      fit_shift (crossings, count, length >= MIN_BENT_LENGTH, gap, shift);
}

static gboolean
fit_quad (const FidImage *image, gboolean inverted, FidQuad *quad)
{
  FidVec2 normals[4];
  Shift shifts[4];

  for (gint i = 0; i < 4; i++) {
    if (!fit_side (image, inverted, quad, i, &shifts[i]))
      return FALSE;
    normals[i] = fid_quad_normal (quad, i);
  }

  /* Each corner moves so that both its sides get their offsets. */
  for (gint i = 0; i < 4; i++) {
    FidVec2 a = normals[(i + 3) % 4], b = normals[i];
    gdouble by_a = shifts[(i + 3) % 4].end, by_b = shifts[i].start;
    FidVec2 move = fid_vec2 (by_a * b.y - by_b * a.y, by_b * a.x - by_a * b.x);

    quad->corners[i] = fid_vec2_add (quad->corners[i],
        fid_vec2_scale (move, 1 / fid_vec2_cross (a, b)));
    quad->bulges[i] += shifts[i].bulge;
  }
  return fid_quad_is_convex (quad);
}

gboolean
fid_edges_fit (const FidImage *image, gboolean inverted, FidQuad *quad)
{
  if (!fit_quad (image, inverted, quad))
    return FALSE;

  for (gint i = 0; i < MAX_REFITS && fid_quad_is_twisted (quad); i++) {
    FidQuad better = *quad;

    if (!fit_quad (image, inverted, &better))
      break;
    *quad = better;
  }
  return TRUE;
}
