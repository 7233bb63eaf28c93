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

#include "lib/detect/refine/blur.h"

#define COLUMNS (FID_FIT_UNKNOWNS + 1)
#define RESIDUAL FID_FIT_UNKNOWNS
#define TILE 3 /* columns whose products stay in registers */
#define BATCH (192 / LANES) /* vectors whose rows stay in the first cache */

#define FADE 4 /* samples fade out over a quarter of a cell */
#define BLACK 0.25f /* the light of toner, where that of paper is 2 more */

#define CUBIC_COLUMNS (FID_FIT_CUBIC_UNKNOWNS + 2) /* with one of zeros */

_Static_assert(COLUMNS % TILE == 0 && CUBIC_COLUMNS % TILE == 0,
    "the columns fill whole tiles");

typedef Floats Row[COLUMNS];

typedef struct
{
  Floats products[COLUMNS][COLUMNS];
  Floats coverage, weight;
} Totals;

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

static inline Floats
level_at (const FidFitModel *model, Floats x, Bow bow)
{
  return model->grey + (model->contrast + model->halo * (1 - x * x)) * x +
      model->bow * bow.height;
}

static inline Floats
light_at (const FidFitModel *model, const Place *place)
{
  return 1 + model->light[0] * place->u + model->light[1] * place->v;
}

static inline Floats
inside_at (const FidFitModel *model, const Place *place)
{
  Floats beyond = place->extent - 0.5f * model->cells;

  return clamp (0.5f + FADE * (model->margin - beyond), 0, 1);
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
  level = level_at (model, x, bow);
  light = light_at (model, place);
  residual = load (samples->value + at) - level * light;

  inside = inside_at (model, place);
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

static void
predict (const FidFitSamples *samples, const FidFitModel *model,
    FidFitPrediction *prediction)
{
  for (int at = 0; at < samples->count; at += LANES) {
    Place place;
    Pattern pattern;
    Floats x;

    locate (samples, at, model, &place);
    pattern = model->instants ? moving_pattern (samples, at, model, &place)
                              : still_pattern (samples, at, model, &place);
    x = 2 * pattern.value - 1;
    store (prediction->pattern + at, x);
    store (prediction->level + at,
        level_at (model, x, bow_at (model, x)) * light_at (model, &place));
    store (prediction->inside + at, inside_at (model, &place));
  }
}

const FidFitKernel KERNEL = { linearize, scatter, expand, predict };
