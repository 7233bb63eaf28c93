/* Written with the compiler's vector types, and built once for each width. */
#include "lib/detect/refine-kernel.h"

#ifdef FID_FIT_AVX2
#define KERNEL fid_fit_kernel_avx2
#define LANES 8
#else
#define KERNEL fid_fit_kernel_baseline
#define LANES 4
#endif

#define COLUMNS (FID_FIT_UNKNOWNS + 1)
#define RESIDUAL FID_FIT_UNKNOWNS
#define TILE 3 /* columns whose products stay in registers */
#define BATCH (256 / LANES) /* vectors whose rows stay in the first cache */

#define STEP_SIGMAS 3.1f /* half the width of a blurred step */
#define FADE 4 /* samples fade out over a quarter of a cell */

_Static_assert(COLUMNS % TILE == 0, "the tiles must cover the columns");

typedef float Floats __attribute__ ((vector_size (4 * LANES), may_alias));
typedef int32_t Ints __attribute__ ((vector_size (4 * LANES)));

typedef Floats Row[COLUMNS];

static inline Floats
load (const float *values)
{
  return *(const Floats *) values;
}

static inline Floats
splat (float value)
{
  return value - (Floats){ 0 };
}

static inline float
total (Floats a)
{
  float sum = a[0];

  for (int i = 1; i < LANES; i++)
    sum += a[i];
  return sum;
}

/* Both give @b for a NaN in @a. */
#if LANES == 8
#include <immintrin.h>
#define least _mm256_min_ps
#define most _mm256_max_ps
#elif defined(__SSE2__)
#include <xmmintrin.h>
#define least _mm_min_ps
#define most _mm_max_ps
#elif defined(__aarch64__)
#include <arm_neon.h>
#define least vminnmq_f32
#define most vmaxnmq_f32
#else
static inline Floats
choose (Ints mask, Floats a, Floats b)
{
  return (Floats) (((Ints) a & mask) | ((Ints) b & ~mask));
}
#define least(a, b) choose ((a) < (b), a, b)
#define most(a, b) choose ((a) > (b), a, b)
#endif

static inline Floats
clamp (Floats a, float low, float high)
{
  a = most (a, splat (low));
  return least (a, splat (high));
}

static inline Floats
magnitude (Floats a)
{
  return (Floats) ((Ints) a & INT32_MAX);
}

/* A blurred step from 0 to 1, at x from -1 to 1. */
typedef struct
{
  Floats height;
  Floats slope;
  Floats widening; /* the derivative by the logarithm of the blur */
} Step;

/* The integral of (1 - x^2)^3, which is close to a Gaussian. */
static inline Step
step_at (Floats position)
{
  Floats x = clamp (position, -1, 1), square = x * x, rest = 1 - square;
  Floats slope = rest * rest * (rest * (35.0f / 32));
  Floats series = 35.0f / 32 +
      square * (-35.0f / 32 + square * (21.0f / 32 - square * (5.0f / 32)));

  return (Step){ 0.5f + x * series, slope, -x * slope };
}

/* Along one axis, a sample sees the two lines that bound its cell. */
typedef struct
{
  Ints cell;
  Floats sharpness; /* the steps' x a cell */
  Step before, after;
} Axis;

static inline Axis
axis_at (Floats position, Floats pitch, float blur, int cells)
{
  Floats from_ring = position + (0.5f * cells + 1);
  Ints cell = __builtin_convertvector(clamp (from_ring, 0, cells + 1), Ints);
  Floats sharpness = pitch * (1 / (STEP_SIGMAS * blur));
  Floats x = (from_ring - __builtin_convertvector(cell, Floats)) * sharpness;

  return (Axis){ cell, sharpness, step_at (x), step_at (x - sharpness) };
}

static inline Floats
is_bright (Ints around, int bit)
{
  return __builtin_convertvector(around >> bit & 1, Floats);
}

/* Blurs three values in a line, given as the first and two differences. */
static inline Step
blur_line (const Axis *axis, Floats first, Floats rise, Floats next_rise)
{
  return (Step){
    first + rise * axis->before.height + next_rise * axis->after.height,
    rise * axis->before.slope + next_rise * axis->after.slope,
    rise * axis->before.widening + next_rise * axis->after.widening,
  };
}

static inline Step
blur_three (const Axis *axis, Floats a, Floats b, Floats c)
{
  return blur_line (axis, a, b - a, c - b);
}

static inline Step
blur_cells (const Axis *axis, Ints around, int row)
{
  return blur_three (axis, is_bright (around, 3 * row),
      is_bright (around, 3 * row + 1), is_bright (around, 3 * row + 2));
}

/* The blurred pattern, from 0 to 1, and its derivatives. */
typedef struct
{
  Floats value;
  Floats by_u, by_v;
  Floats by_blur_u, by_blur_v;
} Pattern;

static inline Pattern
pattern_at (const FidFitSamples *samples, int at, const FidFitModel *model,
    Floats u, Floats v)
{
  Axis across =
      axis_at (u, load (samples->pitch_u + at), model->blur[0], model->cells);
  Axis down =
      axis_at (v, load (samples->pitch_v + at), model->blur[1], model->cells);
  Ints cell = down.cell * FID_FIT_MAX_CELLS + across.cell, around;
  Step top, middle, bottom, value, slope;

  for (int i = 0; i < LANES; i++)
    around[i] = model->around[cell[i]];

  top = blur_cells (&across, around, 0);
  middle = blur_cells (&across, around, 1);
  bottom = blur_cells (&across, around, 2);
  value = blur_three (&down, top.height, middle.height, bottom.height);
  slope = blur_three (&down, top.slope, middle.slope, bottom.slope);

  /* Where the cells are sheared, a round blur does not separate into u and v.
   * The first term of Mehler's series makes up for that at the cells' corners.
   */
  return (Pattern){
    value.height +
        slope.slope * load (samples->shear + at) *
            (1 / (STEP_SIGMAS * STEP_SIGMAS)),
    slope.height * across.sharpness,
    value.slope * down.sharpness,
    blur_three (&down, top.widening, middle.widening, bottom.widening).height,
    value.widening,
  };
}

typedef struct
{
  Floats products[COLUMNS][COLUMNS];
  Floats coverage, weight;
  float cluster_pull;
} Totals;

static inline void
locate (const FidFitSamples *samples, int at, const FidFitModel *model,
    Floats *u, Floats *v)
{
  const float *h = model->homography;
  Floats x = load (samples->u + at) + model->bend * load (samples->bend_u + at);
  Floats y = load (samples->v + at) + model->bend * load (samples->bend_v + at);
  Floats nearness = 1 / (h[6] * x + h[7] * y + h[8]);

  *u = (h[0] * x + h[1] * y + h[2]) * nearness;
  *v = (h[3] * x + h[4] * y + h[5]) * nearness;
}

static inline void
set_geometry (Floats *row, Floats u, Floats v, Floats by_u, Floats by_v)
{
  Floats inward = -(by_u * u + by_v * v);

  row[FID_FIT_U_BY_U] = by_u * u;
  row[FID_FIT_U_BY_V] = by_u * v;
  row[FID_FIT_U] = by_u;
  row[FID_FIT_V_BY_U] = by_v * u;
  row[FID_FIT_V_BY_V] = by_v * v;
  row[FID_FIT_V] = by_v;
  row[FID_FIT_DEPTH_BY_U] = inward * u;
  row[FID_FIT_DEPTH_BY_V] = inward * v;
}

/* A row of [J r], times the root of its Geman-McClure weight. */
static inline void
linearize (const FidFitSamples *samples, int at, const FidFitModel *model,
    Floats *restrict row, Totals *restrict totals)
{
  const float *tone = model->tone;
  Floats u, v, x, arch, level, light, residual, inside, root, lit, gain;
  Pattern pattern;

  locate (samples, at, model, &u, &v);
  pattern = pattern_at (samples, at, model, u, v);
  x = 2 * pattern.value - 1;
  arch = 1 - x * x;
  level = tone[0] + tone[1] * x + arch * (tone[2] + tone[3] * x);
  light = 1 + model->light[0] * u + model->light[1] * v;
  residual = load (samples->value + at) - level * light;

  inside = most (magnitude (u), magnitude (v)) - 0.5f * model->cells;
  inside = clamp (0.5f + FADE * (model->margin - inside), 0, 1);
  root = residual * (1 / model->outlier);
  root = inside / (1 + root * root);
  totals->coverage += inside * inside;
  totals->weight += root * root;

  lit = light * root;
  gain = 2 * lit * (tone[1] + tone[3] - x * (2 * tone[2] + 3 * tone[3] * x));
  set_geometry (row, u, v, gain * pattern.by_u, gain * pattern.by_v);
  row[FID_FIT_BEND] = row[FID_FIT_U] * load (samples->bend_u + at) +
      row[FID_FIT_V] * load (samples->bend_v + at);
  row[FID_FIT_GREY] = lit;
  row[FID_FIT_CONTRAST] = lit * x;
  row[FID_FIT_BOW] = lit * arch;
  row[FID_FIT_HALO] = lit * arch * x;
  row[FID_FIT_LIGHT_BY_U] = level * root * u;
  row[FID_FIT_LIGHT_BY_V] = level * root * v;
  row[FID_FIT_BLUR_U] = gain * pattern.by_blur_u;
  row[FID_FIT_BLUR_V] = gain * pattern.by_blur_v;
  row[RESIDUAL] = residual * root;
}

static inline void
add_tile (Row *rows, int count, int top, int left, Totals *totals)
{
  Floats sums[TILE][TILE];

  for (int i = 0; i < TILE; i++)
    for (int j = 0; j < TILE; j++)
      sums[i][j] = totals->products[top + i][left + j];

  for (int k = 0; k < count; k++)
    for (int i = 0; i < TILE; i++)
      for (int j = 0; j < TILE; j++)
        sums[i][j] += rows[k][top + i] * rows[k][left + j];

  for (int i = 0; i < TILE; i++)
    for (int j = 0; j < TILE; j++)
      totals->products[top + i][left + j] = sums[i][j];
}

static inline void
add_clusters (Row *rows, int count, Totals *totals)
{
  for (int first = 0; first < count; first += FID_FIT_CLUSTER / LANES) {
    Floats across = { 0 }, down = { 0 };

    for (int k = first; k < first + FID_FIT_CLUSTER / LANES; k++) {
      across += rows[k][FID_FIT_U] * rows[k][RESIDUAL];
      down += rows[k][FID_FIT_V] * rows[k][RESIDUAL];
    }
    totals->cluster_pull +=
        total (across) * total (across) + total (down) * total (down);
  }
}

void
KERNEL (const FidFitSamples *samples, const FidFitModel *model,
    FidFitSums *sums)
{
  Totals totals = { 0 };
  Row rows[BATCH];

  for (int at = 0; at < samples->count;) {
    int count = 0;

    for (; count < BATCH && at < samples->count; count++, at += LANES)
      linearize (samples, at, model, rows[count], &totals);
    for (int top = 0; top < COLUMNS; top += TILE)
      for (int left = 0; left <= top; left += TILE)
        add_tile (rows, count, top, left, &totals);
    add_clusters (rows, count, &totals);
  }

  for (int i = 0; i < COLUMNS; i++)
    for (int j = 0; j <= i; j++)
      sums->products[i][j] = total (totals.products[i][j]);
  sums->coverage = total (totals.coverage);
  sums->weight = total (totals.weight);
  sums->cluster_pull = totals.cluster_pull;
}
