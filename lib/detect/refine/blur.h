/* A marker's pattern as the optics and its motion blur it, for kernel.c, which
 * defines LANES. */
#pragma once

#include "lib/detect/refine/kernel.h"
#include "lib/detect/refine/vector.h"

#define STEP_SIGMAS 3.1f /* half the width of a blurred step */
#define BOX_SIGMA 0.28867513f /* of a uniform distribution of width 1 */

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
