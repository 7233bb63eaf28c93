/* In a small or soft marker, a cell's centre takes much of its light from the
 * cells around it, and no threshold reads it. So the values are explained as a
 * blurred pattern, by turns fitting the blur to the pattern and the pattern to
 * the blur: decision feedback, as in a modem. */
#include "lib/detect/decode/decoding.h"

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

#define PADDED (FID_CELLS_MAX + 2)

typedef struct
{
  const FidCells *cells;
  float white[PADDED][PADDED]; /* with a ring of paper */
  float terms[FID_CELLS_MAX][FID_CELLS_MAX][N_TERMS + 1]; /* and the value */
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
set_pattern (Model *model, guint64 code)
{
  const FidLayout *layout = model->cells->layout;
  FidMarkerPattern pattern = fid_layout_draw (layout, code, FALSE);
  gint size = layout->width;

  for (gint y = 0; y < size + 2; y++)
    for (gint x = 0; x < size + 2; x++)
      model->white[y][x] = y == 0 || x == 0 || y > size || x > size ||
          fid_cell_set_has (&pattern.bright, y - 1 - layout->rings,
              x - 1 - layout->rings);
}

static inline void
set_terms (Model *model, gint y, gint x)
{
  const FidCells *cells = model->cells;
  const float *up = &model->white[y][x], *on = &model->white[y + 1][x];
  const float *down = &model->white[y + 2][x];
  float *terms = model->terms[y][x], middle = 0.5f * (cells->layout->width - 1);
  float lit = 0.2f + 0.8f * (cells->inverted ? 1 - on[1] : on[1]);

  terms[BLACK] = 1;
  terms[OWN] = on[1];
  terms[BESIDE] = on[0] + on[2];
  terms[ABOVE] = up[1] + down[1];
  terms[DIAGONAL] = up[0] + up[2] + down[0] + down[2];
  terms[SLOPE_X] = lit * (x - middle);
  terms[SLOPE_Y] = lit * (y - middle);
  terms[N_TERMS] = cells->values[y][x];
}

static gboolean
fit_weights (Model *model)
{
  gint size = model->cells->layout->width;
  float sums[N_TERMS][N_TERMS + 1] = { { 0 } };
  gdouble normal[N_TERMS * N_TERMS], weights[N_TERMS];

  for (gint y = 0; y < size; y++)
    for (gint x = 0; x < size; x++)
      set_terms (model, y, x);
  for (gint y = 0; y < size; y++)
    for (gint x = 0; x < size; x++)
      for (gint i = 0; i < N_TERMS; i++)
        for (gint j = 0; j <= N_TERMS; j++)
          sums[i][j] += model->terms[y][x][i] * model->terms[y][x][j];

  for (gint i = 0; i < N_TERMS; i++) {
    for (gint j = 0; j < N_TERMS; j++)
      normal[i * N_TERMS + j] = sums[i][j] + (i == j ? RIDGE : 0);
    weights[i] = sums[i][N_TERMS];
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
    for (gint x = 0; x < model->cells->layout->width; x++) {
      const float *terms = model->terms[y][x];
      float residual = terms[N_TERMS];

      for (gint i = 0; i < N_TERMS; i++)
        residual -= model->weights[i] * terms[i];
      model->residuals[y + 1][x + 1] = residual;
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

  model.cells = cells;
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
