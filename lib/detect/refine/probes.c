#include "lib/detect/refine/probes.h"

#define PER_CELL FID_PROBES_PER_CELL
#define MAX_PROBES (FID_PROBES_MAX_SIDE * FID_PROBES_MAX_SIDE)
#define FAR_AWAY 1e6 /* pixels; keeps conversions to int defined */

/* What covers a marker is mostly darker than its paper, and brighter than its
 * ink. So each tone is a quantile toward its own end. */
#define TONE_QUANTILE 0.7
#define LEAST_TONE_PROBES 8
#define LEAST_CONTRAST 3 /* grey levels */

#define MAX_MATCH_STEPS 12 /* to either side */
#define LEAST_MATCHED 32 /* probes */

/* One probe a cell rules out most shifts. */
#define LEAST_SPARSE_SCORE 0.2
#define SPARSE_ERROR 0.25

G_STATIC_ASSERT (MAX_PROBES + FID_FIT_BLOCK <= FID_FIT_MAX_SAMPLES);

/* The probe's position along u or v, in cells. */
static gfloat
position_of (const FidProbes *self, gint index)
{
  return (index + 0.5f - 0.5f * self->side) / PER_CELL;
}

/* The warp around the centre of a cell. */
typedef struct
{
  FidVec2 centre;
  FidWarpPoint point;
  FidVec2 u_by, v_by; /* derivatives by x and y */
  gfloat pitch_u, pitch_v;
} Cell;

static gboolean
set_cell (Cell *cell, const FidWarp *warp, FidVec2 centre)
{
  FidWarpPoint p = fid_warp_at (warp, centre);
  gdouble area = fid_vec2_cross (p.by_u, p.by_v);
  gdouble width = fid_vec2_length (p.by_u), height = fid_vec2_length (p.by_v);

  if (!(fid_vec2_length (p.pixel) + width + height < FAR_AWAY &&
          fabs (area) > 1 / FAR_AWAY))
    return FALSE;

  *cell = (Cell){ centre, p, { p.by_v.y / area, -p.by_v.x / area },
    { -p.by_u.y / area, p.by_u.x / area }, fabs (area) / height,
    fabs (area) / width };
  return TRUE;
}

static void
take_probe (FidProbes *self, const FidImage *image, const Cell *cell, gint row,
    gint column)
{
  FidFitSamples *samples = &self->samples;
  const FidWarpPoint *p = &cell->point;
  gint at = row * self->side + column;
  gfloat u = position_of (self, column), v = position_of (self, row);
  gdouble du = u - cell->centre.x, dv = v - cell->centre.y;
  FidVec2 pixel = { p->pixel.x + du * p->by_u.x + dv * p->by_v.x,
    p->pixel.y + du * p->by_u.y + dv * p->by_v.y };
  gint x = (gint) (pixel.x + FAR_AWAY + 0.5) - (gint) FAR_AWAY;
  gint y = (gint) (pixel.y + FAR_AWAY + 0.5) - (gint) FAR_AWAY;
  FidVec2 rounding = { x - pixel.x, y - pixel.y };

  self->pixels[at][0] = x;
  self->pixels[at][1] = y;
  samples->value[at] = x >= 0 && x < image->width && y >= 0 && y < image->height
      ? fid_image_at (image, x, y)
      : -1;
  samples->u[at] = u + fid_vec2_dot (cell->u_by, rounding);
  samples->v[at] = v + fid_vec2_dot (cell->v_by, rounding);
  samples->pitch_u[at] = cell->pitch_u;
  samples->pitch_v[at] = cell->pitch_v;
  samples->bend_u[at] = samples->bend_v[at] = 0;
}

/* @row and @column count cells, from the ring around the marker. */
static gboolean
take_cell (FidProbes *self, const FidImage *image, const FidWarp *warp,
    gint row, gint column)
{
  gint top = (row - 1) * PER_CELL + FID_PROBES_MARGIN;
  gint left = (column - 1) * PER_CELL + FID_PROBES_MARGIN;
  gdouble middle = 0.5 * (warp->cells + 1);
  Cell cell;

  if (!set_cell (&cell, warp, fid_vec2 (column - middle, row - middle)))
    return FALSE;

  for (gint y = MAX (top, 0); y < MIN (top + PER_CELL, self->side); y++)
    for (gint x = MAX (left, 0); x < MIN (left + PER_CELL, self->side); x++)
      take_probe (self, image, &cell, y, x);
  return TRUE;
}

gboolean
fid_probes_take (FidProbes *probes, const FidImage *image, FidMarkerFit *fit)
{
  gint cells = fit->warp.cells;

  probes->side = PER_CELL * cells + 2 * FID_PROBES_MARGIN;
  probes->samples.count = probes->side * probes->side; /* in whole blocks */
  for (gint row = 0; row < cells + 2; row++)
    for (gint column = 0; column < cells + 2; column++)
      if (!take_cell (probes, image, &fit->warp, row, column))
        return FALSE;

  fid_fit_predict (fit, &probes->samples, &probes->prediction);
  return TRUE;
}

/* The probes that are expected to be dark, or bright. */
typedef struct
{
  guint16 histogram[256];
  gint count;
  gdouble pattern, squares; /* sums of the blurred pattern */
} Tone;

static gdouble
quantile_of (const Tone *tone, gdouble share)
{
  gint level = 0;

  for (gint below = 0; level < 255; level++)
    if ((below += tone->histogram[level]) > share * tone->count)
      break;
  return level;
}

gboolean
fid_probes_guess_tone (const FidProbes *probes, FidFitModel *model)
{
  Tone tones[2] = { 0 };
  gdouble levels[2], patterns[2], arches = 0;
  gint end = probes->side - FID_PROBES_MARGIN;

  for (gint row = FID_PROBES_MARGIN; row < end; row++) {
    for (gint column = FID_PROBES_MARGIN; column < end; column++) {
      gint at = row * probes->side + column;
      gfloat pattern = probes->prediction.pattern[at];
      Tone *tone = &tones[pattern > 0];

      if (probes->samples.value[at] < 0)
        continue;
      tone->histogram[(gint) probes->samples.value[at]]++;
      tone->count++;
      tone->pattern += pattern;
      tone->squares += pattern * pattern;
    }
  }
  for (gint i = 0; i < 2; i++) {
    if (tones[i].count < LEAST_TONE_PROBES)
      return FALSE;

    /* A quantile beyond the median has more of the pattern than the mean. */
    patterns[i] = tones[i].squares / tones[i].pattern;
    levels[i] = quantile_of (&tones[i], i ? TONE_QUANTILE : 1 - TONE_QUANTILE);
    arches += (1 - fid_square (patterns[i])) / 2;
  }

  fid_fit_set_contrast (model,
      (levels[1] - levels[0]) / (patterns[1] - patterns[0]));
  model->grey = levels[0] - model->contrast * patterns[0] - model->bow * arches;
  return model->contrast > LEAST_CONTRAST;
}

/* Every second probe of every second row, or fewer. */
typedef struct
{
  gint count;
  gint x[MAX_PROBES / 4], y[MAX_PROBES / 4];
  gfloat pattern[MAX_PROBES / 4];
} Template;

static void
make_template (const FidProbes *self, gint spacing, Template *template)
{
  template->count = 0;
  for (gint row = 1; row < self->side; row += spacing) {
    for (gint column = 1; column < self->side; column += spacing) {
      gint at = row * self->side + column, i = template->count++;

      template->x[i] = self->pixels[at][0];
      template->y[i] = self->pixels[at][1];
      template->pattern[i] = self->prediction.pattern[at];
    }
  }
}

/* NAN if too little of it is in the picture. */
static gdouble
correlate (const Template *template, const FidImage *image, gint dx, gint dy)
{
  gfloat sum = 0, squares = 0, products = 0;
  gint count = 0, values = 0, value_squares = 0;
  gdouble spread;

  for (gint i = 0; i < template->count; i++) {
    guint x = template->x[i] + dx, y = template->y[i] + dy;
    gfloat pattern = template->pattern[i];
    gint value;

    if (x >= (guint) image->width || y >= (guint) image->height)
      continue;
    value = fid_image_at (image, x, y);
    count++;
    values += value;
    value_squares += value * value;
    sum += pattern;
    squares += pattern * pattern;
    products += pattern * value;
  }
  spread = ((gdouble) count * squares - fid_square (sum)) *
      ((gdouble) count * value_squares - fid_square (values));
  if (count < LEAST_MATCHED)
    return NAN;
  return spread > 0
      ? ((gdouble) count * products - (gdouble) sum * values) / sqrt (spread)
      : 0;
}

gdouble
fid_probes_match (const FidProbes *probes, const FidImage *image, gdouble reach,
    gdouble step, FidVec2 *shift)
{
  gint stride = CLAMP (step, 1, FAR_AWAY);
  gint n = fmin (ceil (reach / stride), MAX_MATCH_STEPS);
  gdouble best = 0;
  Template dense, sparse;

  make_template (probes, 2, &dense);
  make_template (probes, PER_CELL, &sparse);
  *shift = fid_vec2 (0, 0);
  for (gint y = -n; y <= n; y++) {
    for (gint x = -n; x <= n; x++) {
      gdouble score;

      if (x * x + y * y > n * (n + 1) ||
          correlate (&sparse, image, x * stride, y * stride) <
              fmax (LEAST_SPARSE_SCORE, best - SPARSE_ERROR))
        continue;

      score = correlate (&dense, image, x * stride, y * stride);
      if (score > best) {
        best = score;
        *shift = fid_vec2 (x * stride, y * stride);
      }
    }
  }
  return best;
}
