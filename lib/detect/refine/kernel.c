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

#define TILED (COLUMNS / TILE * TILE)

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
axis_at (Floats within_cell, Floats pitch, float blur)
{
  Floats sharpness = pitch * (1 / (STEP_SIGMAS * blur));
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
} Pattern;

typedef struct
{
  Floats u, v;
  Floats within_u, within_v; /* from the cell's top-left corner */
  Ints around;
} Place;

static inline Pattern
pattern_at (const FidFitSamples *samples, int at, const FidFitModel *model,
    const Place *place)
{
  Axis across =
      axis_at (place->within_u, load (samples->pitch_u + at), model->blur[0]);
  Axis down =
      axis_at (place->within_v, load (samples->pitch_v + at), model->blur[1]);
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
    value.height + model->shear * by_shear,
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
locate (const FidFitSamples *samples, int at, const FidFitModel *model,
    Place *place)
{
  const float *h = model->homography;
  Floats x = load (samples->u + at) + model->bend * load (samples->bend_u + at);
  Floats y = load (samples->v + at) + model->bend * load (samples->bend_v + at);
  Floats nearness = 1 / (h[6] * x + h[7] * y + h[8]);

  place->u = (h[0] * x + h[1] * y + h[2]) * nearness;
  place->v = (h[3] * x + h[4] * y + h[5]) * nearness;
  place->around = look_up (model->around,
      cell_of (place->v, model, &place->within_v) * FID_FIT_MAX_CELLS +
          cell_of (place->u, model, &place->within_u));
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

/* A row of [J r], times the root of its weight. That is Geman and McClure's,
 * for a whole run: where an edge is hidden, half of its pixels still seem to
 * fit. */
static inline void
set_row (const FidFitSamples *samples, int at, const FidFitModel *model,
    const Place *place, Pattern pattern, Floats *restrict row,
    Totals *restrict totals)
{
  Floats u = place->u, v = place->v;
  Floats x, arch, level, light, residual, inside, root, lit, gain;

  x = 2 * pattern.value - 1;
  arch = 1 - x * x;
  level =
      model->grey + model->contrast * x + arch * (model->bow + model->halo * x);
  light = 1 + model->light[0] * u + model->light[1] * v;
  residual = load (samples->value + at) - level * light;

  inside = most (magnitude (u), magnitude (v)) - 0.5f * model->cells;
  inside = clamp (0.5f + FADE * (model->margin - inside), 0, 1);
  root = inside * residual * (1 / model->outlier);
  root = inside / (1 + sum_runs (root * root));
  totals->coverage += inside * inside;
  totals->weight += root * root;

  lit = light * root;
  gain = 2 * lit *
      (model->contrast + model->halo -
          x * (2 * model->bow + 3 * model->halo * x));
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
  row[FID_FIT_SHEAR] = gain * pattern.by_shear;
  row[FID_FIT_SLACK] = row[FID_FIT_U] * by_slack (u, model->cells) +
      row[FID_FIT_V] * by_slack (v, model->cells);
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
add_untiled (Row *restrict rows, int count, Totals *restrict totals)
{
  for (int k = 0; k < count; k++)
    for (int i = TILED; i < COLUMNS; i++)
      for (int j = 0; j <= i; j++)
        totals->products[i][j] += rows[k][i] * rows[k][j];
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
  for (int k = 0; k < count; k++)
    patterns[k] = pattern_at (samples, at + k * LANES, model, &places[k]);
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
    for (int top = 0; top < TILED; top += TILE)
      for (int left = 0; left <= top; left += TILE)
        add_tile (rows + first, count, top, left, &totals);
    add_untiled (rows + first, count, &totals);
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

const FidFitKernel KERNEL = { linearize, scatter };
