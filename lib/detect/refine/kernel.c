/* Written with the compiler's vector types, and built once for each width. */
#include "lib/detect/refine/kernel.h"

#ifdef FID_FIT_AVX512
#define KERNEL fid_fit_kernel_avx512
#define LANES 16
#elif defined(FID_FIT_AVX2)
#define KERNEL fid_fit_kernel_avx2
#define LANES 8
#else
#define KERNEL fid_fit_kernel_baseline
#define LANES 4
#endif

#include "lib/detect/refine/vector.h"

#define COLUMNS (FID_FIT_UNKNOWNS + 1)
#define RESIDUAL FID_FIT_UNKNOWNS
#define TILE 3 /* columns whose products stay in registers */
#define BATCH (192 / LANES) /* vectors whose rows stay in the first cache */

#define STEP_SIGMAS 3.1f /* half the width of a blurred step */
#define FADE 4 /* samples fade out over a quarter of a cell */
#define BLACK 0.25f /* the light of toner, where that of paper is 2 more */
#define BOX_SIGMA 0.28867513f /* of a uniform distribution of width 1 */

#define CUBIC_COLUMNS (FID_FIT_CUBIC_UNKNOWNS + 2) /* with one of zeros */

_Static_assert(COLUMNS % TILE == 0 && CUBIC_COLUMNS % TILE == 0,
    "the columns fill whole tiles");

typedef Floats Row[COLUMNS];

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
  Floats sharpness; /* the steps' x a cell */
  Step before, after;
} Axis;

static inline Axis
axis_at (Floats within_cell, Floats sharpness)
{
  Floats x = within_cell * sharpness;

  return (Axis){ sharpness, step_at (x), step_at (x - sharpness) };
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
  Floats by_blur_u, by_blur_v, by_shear;
  Floats by_exposure;
} Pattern;

typedef struct
{
  Floats u, v;
  Floats within_u, within_v; /* from the cell's top-left corner */
  Ints around;
  Floats extent; /* the farthest from the centre in u or v that it sees */
} Place;

typedef struct
{
  Floats sharpness_u, sharpness_v, shear;
} Blur;

static inline Pattern
pattern_at (const Place *place, const Blur *blur)
{
  Axis across = axis_at (place->within_u, blur->sharpness_u);
  Axis down = axis_at (place->within_v, blur->sharpness_v);
  Ints around = place->around;
  Step top, middle, bottom, value, slope;
  Floats by_shear;

  top = blur_cells (&across, around, 0);
  middle = blur_cells (&across, around, 1);
  bottom = blur_cells (&across, around, 2);
  value = blur_three (&down, top.height, middle.height, bottom.height);
  slope = blur_three (&down, top.slope, middle.slope, bottom.slope);

  /* A correlated blur does not separate into u and v. The first term of
   * Mehler's series makes up for that, which matters at the cells' corners
   * alone. */
  by_shear = slope.slope * (1 / (STEP_SIGMAS * STEP_SIGMAS));
  return (Pattern){
    value.height + blur->shear * by_shear,
    slope.height * across.sharpness,
    value.slope * down.sharpness,
    blur_three (&down, top.widening, middle.widening, bottom.widening).height,
    value.widening,
    by_shear,
  };
}

typedef struct
{
  Floats products[COLUMNS][COLUMNS];
  Floats coverage, weight;
} Totals;

/* The derivative by the slack of a position on the pattern. It falls back to 0
 * in the middle of the border, where there is no edge. */
static inline Floats
by_slack (Floats position, int cells)
{
  return (position + 0.5f * cells) * clamp (cells - 0.5f - 2 * position, 0, 1);
}

static inline Ints
cell_of (Floats position, const FidFitModel *model, Floats *within)
{
  int cells = model->cells;
  Floats from_ring =
      position + (0.5f * cells + 1) + model->slack * by_slack (position, cells);
  Ints cell = __builtin_convertvector(clamp (from_ring, 0, cells + 1), Ints);

  *within = from_ring - __builtin_convertvector(cell, Floats);
  return cell;
}

static inline void
find_cell (const FidFitModel *model, Place *place)
{
  place->around = look_up (model->around,
      cell_of (place->v, model, &place->within_v) * FID_FIT_MAX_CELLS +
          cell_of (place->u, model, &place->within_u));
}

static inline void
locate (const FidFitSamples *samples, int at, const FidFitModel *model,
    Place *place)
{
  const float *h = model->homography;
  Floats x = load (samples->u + at) + model->bend * load (samples->bend_u + at);
  Floats y = load (samples->v + at) + model->bend * load (samples->bend_v + at);
  Floats nearness = 1 / (h[6] * x + h[7] * y + h[8]);

  place->u = (h[0] * x + h[1] * y + h[2]) * nearness;
  place->v = (h[3] * x + h[4] * y + h[5]) * nearness;
  place->extent = most (magnitude (place->u), magnitude (place->v));
  find_cell (model, place);
}

static inline Pattern
still_pattern (const FidFitSamples *samples, int at, const FidFitModel *model,
    const Place *place)
{
  Blur blur = {
    load (samples->pitch_u + at) * (1 / (STEP_SIGMAS * model->blur[0])),
    load (samples->pitch_v + at) * (1 / (STEP_SIGMAS * model->blur[1])),
    splat (model->shear),
  };

  return pattern_at (place, &blur);
}

/* The path of a sample over the pattern, with the exposure as its time. */
typedef struct
{
  Floats speed_u, speed_v;
  Floats turn_u, turn_v; /* half the acceleration */
} Path;

static inline Path
path_at (const FidFitModel *model, const Place *place)
{
  const float *f = model->flow;
  float exposure = __builtin_sqrtf (model->squared_exposure);
  Floats u = place->u, v = place->v, depth = f[6] * u + f[7] * v;
  Floats du = exposure * (f[0] * u + f[1] * v + f[2] - u * depth);
  Floats dv = exposure * (f[3] * u + f[4] * v + f[5] - v * depth);

  return (Path){ du, dv, 0.5f * exposure * (f[0] * du + f[1] * dv),
    0.5f * exposure * (f[3] * du + f[4] * dv) };
}

/* Sums up the instants. Its derivative by the exposure is by the logarithm. */
static inline Pattern
sweep (const FidFitModel *model, const Place *middle, const Path *path,
    const Blur *blur)
{
  float share = 1.0f / model->instants;
  Pattern sum = { 0 };

  for (int i = 0; i < model->instants; i++) {
    float time = (i + 0.5f) * share - 0.5f;
    float square = time * time + share * share / 12;
    Floats du = time * path->speed_u, dv = time * path->speed_v;
    Place place = { middle->u + du + square * path->turn_u,
      middle->v + dv + square * path->turn_v };
    Pattern one;

    find_cell (model, &place);
    one = pattern_at (&place, blur);
    sum.value += share * one.value;
    sum.by_u += share * one.by_u;
    sum.by_v += share * one.by_v;
    sum.by_blur_u += share * one.by_blur_u;
    sum.by_blur_v += share * one.by_blur_v;
    sum.by_shear += share * one.by_shear;
    sum.by_exposure += share * (one.by_u * du + one.by_v * dv);
  }
  return sum;
}

/* Each instant stands for a stretch of the path, whose covariance joins that of
 * the optics. */
static inline Pattern
moving_pattern (const FidFitSamples *samples, int at, const FidFitModel *model,
    Place *place)
{
  Path path = path_at (model, place);
  Floats pitch_u = load (samples->pitch_u + at);
  Floats pitch_v = load (samples->pitch_v + at);
  float spread = BOX_SIGMA / model->instants;
  float optics_u = model->blur[0], optics_v = model->blur[1];
  Floats smear_u = path.speed_u * pitch_u * spread;
  Floats smear_v = path.speed_v * pitch_v * spread;
  Floats per_u = 1 / square_root (optics_u * optics_u + smear_u * smear_u);
  Floats per_v = 1 / square_root (optics_v * optics_v + smear_v * smear_v);
  Floats still_u = optics_u * per_u, still_v = optics_v * per_v;
  Floats moving_u = smear_u * per_u, moving_v = smear_v * per_v;
  Blur blur = { pitch_u * per_u * (1 / STEP_SIGMAS),
    pitch_v * per_v * (1 / STEP_SIGMAS),
    model->shear * still_u * still_v + moving_u * moving_v };
  Pattern pattern = sweep (model, place, &path, &blur);

  pattern.by_exposure += pattern.by_blur_u * moving_u * moving_u +
      pattern.by_blur_v * moving_v * moving_v +
      2 * pattern.by_shear * moving_u * moving_v;
  pattern.by_exposure *= 0.5f / model->squared_exposure;
  pattern.by_blur_u *= still_u * still_u;
  pattern.by_blur_v *= still_v * still_v;
  pattern.by_shear *= still_u * still_v;

  place->extent = most (magnitude (place->u) + 0.5f * magnitude (path.speed_u),
      magnitude (place->v) + 0.5f * magnitude (path.speed_v));
  return pattern;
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

/* The tone curve's bow, which is 0 at black and white, and its slope. */
typedef struct
{
  Floats height, slope;
} Bow;

/* Motion blur spreads an edge over many pixels, which show that a camera's
 * gamma is nearer to a square root than to a parabola. */
static inline Bow
bow_at (const FidFitModel *model, Floats x)
{
  const float low = __builtin_sqrtf (BLACK), high = __builtin_sqrtf (2 + BLACK);
  const float rise = (high - low) / 2;
  const float scale = 1 / (__builtin_sqrtf (1 + BLACK) - low - rise);
  Floats root;

  if (!model->instants)
    return (Bow){ 1 - x * x, -2 * x };

  root = square_root (most (x + (1 + BLACK), splat (BLACK / 2)));
  return (Bow){ scale * (root - low - rise * (x + 1)),
    scale * (0.5f / root - rise) };
}

/* A row of [J r], times the root of its weight. That is Geman and McClure's,
 * for a whole run: where an edge is hidden, half of its pixels still seem to
 * fit. */
static inline void
set_row (const FidFitSamples *samples, int at, const FidFitModel *model,
    const Place *place, Pattern pattern, Floats *restrict row,
    Totals *restrict totals)
{
  Floats u = place->u, v = place->v;
  Bow bow;
  Floats x, arch, level, light, residual, inside, root, lit, gain;

  x = 2 * pattern.value - 1;
  arch = 1 - x * x;
  bow = bow_at (model, x);
  level = model->grey + (model->contrast + model->halo * arch) * x +
      model->bow * bow.height;
  light = 1 + model->light[0] * u + model->light[1] * v;
  residual = load (samples->value + at) - level * light;

  inside = place->extent - 0.5f * model->cells;
  inside = clamp (0.5f + FADE * (model->margin - inside), 0, 1);
  root = inside * residual * (1 / model->outlier);
  root = inside / (1 + sum_runs (root * root));
  totals->coverage += inside * inside;
  totals->weight += root * root;

  lit = light * root;
  gain = 2 * lit *
      (model->contrast + model->halo * (1 - 3 * x * x) +
          model->bow * bow.slope);
  set_geometry (row, u, v, gain * pattern.by_u, gain * pattern.by_v);
  row[FID_FIT_BEND] = row[FID_FIT_U] * load (samples->bend_u + at) +
      row[FID_FIT_V] * load (samples->bend_v + at);
  row[FID_FIT_GREY] = lit;
  row[FID_FIT_CONTRAST] = lit * x;
  row[FID_FIT_BOW] = lit * bow.height;
  row[FID_FIT_HALO] = lit * arch * x;
  row[FID_FIT_LIGHT_BY_U] = level * root * u;
  row[FID_FIT_LIGHT_BY_V] = level * root * v;
  row[FID_FIT_BLUR_U] = gain * pattern.by_blur_u;
  row[FID_FIT_BLUR_V] = gain * pattern.by_blur_v;
  row[FID_FIT_SHEAR] = gain * pattern.by_shear;
  row[FID_FIT_SLACK] = row[FID_FIT_U] * by_slack (u, model->cells) +
      row[FID_FIT_V] * by_slack (v, model->cells);
  row[FID_FIT_EXPOSURE] = gain * pattern.by_exposure;
  row[RESIDUAL] = residual * root;
}

/* Adds the products of @count rows of @columns to a tile of @products. */
static inline void
add_tile (const Floats *rows, int count, int columns, int top, int left,
    Floats *products)
{
  Floats sums[TILE][TILE];

  for (int i = 0; i < TILE; i++)
    for (int j = 0; j < TILE; j++)
      sums[i][j] = products[(top + i) * columns + left + j];

  for (int k = 0; k < count; k++, rows += columns)
    for (int i = 0; i < TILE; i++)
      for (int j = 0; j < TILE; j++)
        sums[i][j] += rows[top + i] * rows[left + j];

  for (int i = 0; i < TILE; i++)
    for (int j = 0; j < TILE; j++)
      products[(top + i) * columns + left + j] = sums[i][j];
}

static inline void
add_products (const Floats *rows, int count, int columns, Floats *products)
{
  for (int top = 0; top < columns; top += TILE)
    for (int left = 0; left <= top; left += TILE)
      add_tile (rows, count, columns, top, left, products);
}

/* Three short loops, for the processor overlaps their turns better than those
 * of one long chain. */
static inline void
set_rows (const FidFitSamples *samples, int at, const FidFitModel *model,
    int count, Row *restrict rows, Totals *restrict totals)
{
  Place places[BATCH];
  Pattern patterns[BATCH];

  for (int k = 0; k < count; k++)
    locate (samples, at + k * LANES, model, &places[k]);
  for (int k = 0; k < count && !model->instants; k++)
    patterns[k] = still_pattern (samples, at + k * LANES, model, &places[k]);
  for (int k = 0; k < count && model->instants; k++)
    patterns[k] = moving_pattern (samples, at + k * LANES, model, &places[k]);
  for (int k = 0; k < count; k++)
    set_row (samples, at + k * LANES, model, &places[k], patterns[k], rows[k],
        totals);
}

static void
linearize (const FidFitSamples *samples, const FidFitModel *model,
    FidFitRows *all_rows, FidFitSums *sums)
{
  const FidFitModel own = *model; /* which no store to a row can change */
  Totals totals = { 0 };
  Row *rows = (Row *) all_rows->values;
  int vectors = samples->count / LANES;

  for (int first = 0; first < vectors; first += BATCH) {
    int count = vectors - first < BATCH ? vectors - first : BATCH;

    set_rows (samples, first * LANES, &own, count, rows + first, &totals);
    add_products (rows[first], count, COLUMNS, totals.products[0]);
  }

  all_rows->count = samples->count;
  for (int i = 0; i < COLUMNS; i++)
    for (int j = 0; j <= i; j++)
      sums->products[i][j] = total (totals.products[i][j]);
  sums->coverage = total (totals.coverage);
  sums->weight = total (totals.weight);
}

static FidFitScatter
scatter (const FidFitRows *all_rows, const float step[FID_FIT_UNKNOWNS])
{
  const Row *rows = (const Row *) all_rows->values;
  int vectors = all_rows->count / LANES;
  Floats squares = { 0 };
  float pull = 0;

  for (int k = 0; k < vectors;) {
    Floats across = { 0 }, down = { 0 };

    for (int n = 0; n < FID_FIT_CLUSTER / LANES && k < vectors; n++, k++) {
      Floats left = rows[k][RESIDUAL];

      for (int i = 0; i < FID_FIT_UNKNOWNS; i++)
        left -= step[i] * rows[k][i];
      squares += left * left;
      across += rows[k][FID_FIT_U] * left;
      down += rows[k][FID_FIT_V] * left;
    }
    pull += total (across) * total (across) + total (down) * total (down);
  }
  return (FidFitScatter){ total (squares), pull };
}

static inline void
expand_row (const Floats *row, Floats u, Floats v, Floats *restrict wide)
{
  const Floats terms[FID_FIT_CUBIC_TERMS] = { splat (1), u, v, u * u, u * v,
    v * v, u * u * u, u * u * v, u * v * v, v * v * v };

  for (int i = 0; i < FID_FIT_CUBIC_TERMS; i++) {
    wide[i] = row[FID_FIT_U] * terms[i];
    wide[FID_FIT_CUBIC_TERMS + i] = row[FID_FIT_V] * terms[i];
  }
  for (int i = FID_FIT_GREY; i < COLUMNS; i++)
    wide[2 * FID_FIT_CUBIC_TERMS + i - FID_FIT_GREY] = row[i];
  wide[CUBIC_COLUMNS - 1] = splat (0);
}

static void
expand (const FidFitSamples *samples, const FidFitRows *all_rows, int cells,
    float products[][FID_FIT_CUBIC_UNKNOWNS + 1])
{
  const Row *rows = (const Row *) all_rows->values;
  Floats wide[BATCH][CUBIC_COLUMNS];
  Floats sums[CUBIC_COLUMNS][CUBIC_COLUMNS] = { 0 };
  int vectors = all_rows->count / LANES;
  float per_half = 2.0f / cells;

  for (int first = 0; first < vectors; first += BATCH) {
    int count = vectors - first < BATCH ? vectors - first : BATCH;

    for (int k = 0, at = first * LANES; k < count; k++, at += LANES)
      expand_row (rows[first + k], load (samples->u + at) * per_half,
          load (samples->v + at) * per_half, wide[k]);
    add_products (wide[0], count, CUBIC_COLUMNS, sums[0]);
  }
  for (int i = 0; i <= FID_FIT_CUBIC_UNKNOWNS; i++)
    for (int j = 0; j <= i; j++)
      products[i][j] = total (sums[i][j]);
}

const FidFitKernel KERNEL = { linearize, scatter, expand };
