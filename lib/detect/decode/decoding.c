/* In a small or soft marker, a cell's centre takes much of its light from the
 * cells around it, and no threshold reads it. So the values are explained as a
 * blurred pattern, by turns fitting the blur to the pattern and the pattern to
 * the blur: decision feedback, as in a modem. */
#include "lib/detect/decode/decoding.h"

#include "lib/detect/floats.h"
#include "lib/math/matrix.h"

#include <string.h>

#define TYPICAL_BLUR 0.85f /* pixels, with the sampler's own */
#define MAX_SHARPENING 0.4f
#define MAX_ROUNDS 4
#define RIDGE 1e-3 /* keeps the terms of a very plain pattern apart */
#define COVERED_SHARE 0.6f /* of the contrast */

/* What a cell's value is explained by. */
enum
{
  BLACK,
  OWN, /* whether the cell is white */
  BESIDE, /* how many of its neighbours are: left and right, */
  ABOVE, /* above and below, */
  DIAGONAL, /* and at its corners */
  SLOPE_X, /* uneven light */
  SLOPE_Y,
  N_TERMS,
};

/* A row of cells is so many vectors. Arrays have a ring around those. */
#define MAX_GROUPS ((FID_CELLS_MAX + FID_LANES - 1) / FID_LANES)
#define PADDED (MAX_GROUPS * FID_LANES + 2)

typedef struct
{
  const FidCells *cells;
  gint n_groups; /* in a row */
  float white[PADDED][PADDED]; /* with a ring of paper */
  float values[PADDED][PADDED];
  float counted[PADDED][PADDED]; /* 1 for a cell that the layout specifies */
  FidFloats terms[FID_CELLS_MAX * MAX_GROUPS][N_TERMS + 1]; /* and the value */
  float weights[N_TERMS];
  float residuals[PADDED][PADDED]; /* the ring is not measured */
} Model;

/* Roughly the share of a cell's light that comes from one neighbour. */
static float
sharpening (float pitch)
{
  float blur = TYPICAL_BLUR / pitch;

  return MIN (0.9f * blur * blur, MAX_SHARPENING);
}

guint64
fid_decoding_guess (const FidCells *cells)
{
  const FidLayout *layout = cells->layout;
  const float (*value)[FID_CELLS_MAX] = cells->values;
  float across = sharpening (cells->grid.pitch[0]);
  float down = sharpening (cells->grid.pitch[1]);
  gint count = layout->n_bits, last = layout->width - 1;
  gint ink = layout->rings - layout->reversed;
  float sharp[FID_LAYOUT_MAX_BITS], least = value[ink][ink + 1], most = 0,
                                    level;
  guint64 code = 0;

  for (gint i = 0; i < count; i++) {
    gint y = layout->bits[i].row + layout->rings;
    gint x = layout->bits[i].column + layout->rings;
    float own = value[y][x];

    own += across *
            (2 * own - value[y][MAX (x - 1, 0)] - value[y][MIN (x + 1, last)]) +
        down *
            (2 * own - value[MAX (y - 1, 0)][x] - value[MIN (y + 1, last)][x]);
    least = MIN (least, own);
    most = MAX (most, own);
    sharp[i] = own;
  }

  level = (least + most) / 2;
  for (gint i = 0; i < count; i++)
    code |= (guint64) (sharp[i] > level) << i;
  return code;
}

static void
model_init (Model *model, const FidCells *cells)
{
  const FidLayout *layout = cells->layout;
  gint size = layout->width, rings = layout->rings;

  model->cells = cells;
  model->n_groups = (size + FID_LANES - 1) / FID_LANES;
  memset (model->values, 0, sizeof (model->values));
  memset (model->counted, 0, sizeof (model->counted));
  for (gint y = 0; y < PADDED; y++)
    for (gint x = 0; x < PADDED; x++)
      model->white[y][x] = 1;

  for (gint y = 0; y < size; y++) {
    for (gint x = 0; x < size; x++) {
      float value = cells->values[y][x];

      /* A free cell may have any colour, and lends it to its neighbours. */
      if (!fid_cell_set_has (&layout->blank.specified, y - rings, x - rings)) {
        model->white[y + 1][x + 1] = CLAMP (value, 0, 1);
        continue;
      }
      model->counted[y + 1][x + 1] = 1;
      model->values[y + 1][x + 1] = value;
      model->white[y + 1][x + 1] =
          fid_cell_set_has (&layout->blank.bright, y - rings, x - rings);
    }
  }
}

static void
set_pattern (Model *model, guint64 code)
{
  const FidLayout *layout = model->cells->layout;
  gint shift = layout->rings + 1;

  for (guint i = 0; i < layout->n_bits; i++, code >>= 1)
    model->white[layout->bits[i].row + shift][layout->bits[i].column + shift] =
        (gint) (code & 1);
}

static inline FidFloats
left_and_right (const float *left)
{
  return fid_floats_load (left) + fid_floats_load (left + 2);
}

/* For the cells from @x on. Those that do not count get zeros. */
static inline void
set_terms (const Model *model, gint y, gint x, FidFloats *restrict terms)
{
  const FidCells *cells = model->cells;
  const float *up = &model->white[y][x], *on = &model->white[y + 1][x];
  const float *down = &model->white[y + 2][x];
  float middle = 0.5f * (cells->layout->width - 1);
  FidFloats own = fid_floats_load (on + 1), zero = { 0 };
  FidFloats counted = fid_floats_load (&model->counted[y + 1][x + 1]);
  FidFloats lit = 0.2f + 0.8f * (cells->inverted ? 1 - own : own);
  FidFloats columns = (float) x + FID_LANE_INDICES;

  terms[BLACK] = zero + 1;
  terms[OWN] = own;
  terms[BESIDE] = left_and_right (on);
  terms[ABOVE] = fid_floats_load (up + 1) + fid_floats_load (down + 1);
  terms[DIAGONAL] = left_and_right (up) + left_and_right (down);
  terms[SLOPE_X] = lit * (columns - middle);
  terms[SLOPE_Y] = lit * (y - middle);
  terms[N_TERMS] = fid_floats_load (&model->values[y + 1][x + 1]);
  for (gint i = 0; i < N_TERMS; i++)
    terms[i] *= counted;
}

static gboolean
fit_weights (Model *model)
{
  gdouble normal[N_TERMS * N_TERMS] = { 0 }, weights[N_TERMS];
  gint count = 0;

  for (gint y = 0; y < model->cells->layout->width; y++)
    for (gint group = 0; group < model->n_groups; group++)
      set_terms (model, y, group * FID_LANES, model->terms[count++]);

      /* Unrolled, a row's sums stay in registers. The lower triangle will do.
       */
#pragma GCC unroll 8
  for (gint i = 0; i < N_TERMS; i++) {
    FidFloats sums[N_TERMS] = { 0 }, pull = { 0 };

    for (gint k = 0; k < count; k++) {
      const FidFloats *terms = model->terms[k];

      for (gint j = 0; j <= i; j++)
        sums[j] += terms[i] * terms[j];
      pull += terms[i] * terms[N_TERMS];
    }
    for (gint j = 0; j <= i; j++)
      normal[i * N_TERMS + j] = fid_floats_sum (sums[j]) + (i == j ? RIDGE : 0);
    weights[i] = fid_floats_sum (pull);
  }
  if (!fid_cholesky_factor (normal, N_TERMS))
    return FALSE;
  fid_cholesky_solve (normal, N_TERMS, weights);
  for (gint i = 0; i < N_TERMS; i++)
    model->weights[i] = weights[i];
  return weights[OWN] > 0;
}

static void
set_residuals (Model *model)
{
  memset (model->residuals, 0, sizeof (model->residuals));
  for (gint y = 0; y < model->cells->layout->width; y++) {
    for (gint group = 0; group < model->n_groups; group++) {
      const FidFloats *terms = model->terms[y * model->n_groups + group];
      FidFloats residual = terms[N_TERMS];

      for (gint i = 0; i < N_TERMS; i++)
        residual -= model->weights[i] * terms[i];
      fid_floats_store (&model->residuals[y + 1][group * FID_LANES + 1],
          residual);
    }
  }
}

/* Flips each cell of @code whose other colour leaves less unexplained. */
static guint64
flip_cells (Model *model, guint64 code)
{
  const float *w = model->weights;
  const float blur[9] = { w[DIAGONAL], w[ABOVE], w[DIAGONAL], w[BESIDE], w[OWN],
    w[BESIDE], w[DIAGONAL], w[ABOVE], w[DIAGONAL] };
  const FidLayout *layout = model->cells->layout;
  float energy = 0;

  for (gint i = 0; i < 9; i++)
    energy += blur[i] * blur[i];

  for (guint bit = 0; bit < layout->n_bits; bit++) {
    gint y = layout->bits[bit].row + layout->rings;
    gint x = layout->bits[bit].column + layout->rings;
    float change = 1 - 2 * model->white[y + 1][x + 1], pull = 0;

    for (gint i = 0; i < 9; i++)
      pull += blur[i] * model->residuals[y + i / 3][x + i % 3];
    if (change * pull <= energy / 2)
      continue;

    code ^= G_GUINT64_CONSTANT (1) << bit;
    for (gint i = 0; i < 9; i++)
      model->residuals[y + i / 3][x + i % 3] -= change * blur[i];
  }
  return code;
}

static void
assess (const Model *model, FidDecoding *decoding)
{
  const float *w = model->weights;
  gint size = model->cells->layout->width;
  float squares = 0;

  decoding->contrast = w[OWN] + 2 * (w[BESIDE] + w[ABOVE]) + 4 * w[DIAGONAL];
  decoding->contrast = MAX (decoding->contrast, w[OWN]);
  decoding->covered = 0;
  for (gint y = 0; y < size; y++) {
    for (gint x = 0; x < size; x++) {
      float residual = model->residuals[y + 1][x + 1];

      if (residual > COVERED_SHARE * decoding->contrast &&
          (y % (size - 1) == 0 || x % (size - 1) == 0))
        decoding->covered++;
      else
        squares += residual * residual;
    }
  }
  decoding->residual = sqrtf (squares / (size * size - N_TERMS)) / w[OWN];
}

gboolean
fid_decoding_settle (FidDecoding *decoding, const FidCells *cells, guint64 code)
{
  Model model;

  model_init (&model, cells);
  for (gint round = 0; round < MAX_ROUNDS; round++) {
    set_pattern (&model, code);
    if (!fit_weights (&model))
      return FALSE;
    set_residuals (&model);
    decoding->code = flip_cells (&model, code);
    if (decoding->code == code)
      break;
    code = decoding->code;
  }
  assess (&model, decoding);
  return TRUE;
}
