#include "lib/detect/refine/stages.h"

#include "lib/detect/refine/sample.h"

#define COARSE_BUDGET 400 /* pixels */
#define MIN_SAMPLES 48
#define MAX_COARSE_ROUNDS 4

/* How far to either side of an edge pixels are taken. */
#define COARSE_REACH 4.0 /* pixels */
#define COARSE_REACH_CELLS 0.15 /* if that is more */
#define REACH_SIGMAS 2.0 /* of the blur, once that is known */
#define MARGIN 0.5 /* cells: boards leave little paper around a marker */

/* A wide blur lets the first steps feel edges that are still far off. */
#define START_BLUR 0.33 /* of the reach */
#define START_BLUR_CELLS 0.45 /* if that is less */

#define COARSE_SETTLED 0.05 /* of the reach */
#define COARSE_HELD 0.7 /* of the reach: a longer shift needs new samples */
#define FINE_SETTLED 0.15 /* pixels */

#define MAX_RESIDUAL 0.45 /* rms, in units of the contrast */
#define MIN_INLIERS 0.55 /* the mean weight */

/* The bright cells of a marker with two rings around it, as a bit a column. */
typedef guint16 Cells[FID_FIT_MAX_CELLS + 2];

static void
draw_marker (Cells cells, const FidMarkerPattern *pattern)
{
  gint skipped = FID_LAYOUT_MAX_RINGS - 2;

  for (gint row = 0; row < pattern->side + 4; row++)
    cells[row] = pattern->bright.rows[row + skipped] >> skipped;
}

/* On a chequered board, other markers touch this one's corners. */
static void
draw_neighbours (Cells cells, const FidMarkerFit *fit, const FidImage *image)
{
  gint side = fit->warp.cells;

  for (gint i = 0; i < 4; i++) {
    FidVec2 position =
        fid_vec2_scale (fid_warp_corner (&fit->warp, i), 1 + 1.0 / side);
    FidVec2 at = fid_warp_at (&fit->warp, position).pixel;
    gint top = position.y < 0 ? 0 : side + 2;
    guint columns = position.x < 0 ? 3 : 3 << (side + 2);
    gboolean bright;

    if (!(at.x > 0 && at.x < image->width - 1 && at.y > 0 &&
            at.y < image->height - 1))
      continue;

    bright = fid_image_at (image, lrint (at.x), lrint (at.y)) > fit->model.grey;
    for (gint row = top; row < top + 2; row++)
      cells[row] = bright ? cells[row] | columns : cells[row] & ~columns;
  }
}

static void
set_pattern (FidFitModel *model, const Cells cells)
{
  for (gint row = 0; row < model->cells + 2; row++)
    for (gint column = 0; column < model->cells + 2; column++)
      model->around[row * FID_FIT_MAX_CELLS + column] =
          (cells[row] >> column & 7) | (cells[row + 1] >> column & 7) << 3 |
          (cells[row + 2] >> column & 7) << 6;
}

static gboolean
take_samples (FidFitStages *self, FidSampling *sampling)
{
  FidMarkerFit *fit = &self->fit;

  sampling->plateaus = self->levelling ? &self->levelling->plateaus : NULL;
  if (!fid_fit_sample (self->image, &fit->warp, &fit->model, sampling,
          &fit->samples))
    return FALSE;
  if (self->levelling)
    fid_levelling_apply (self->levelling, fit);
  if (self->occlusion)
    fid_occlusion_apply (self->occlusion, &fit->samples);
  return fit->samples.count >= MIN_SAMPLES;
}

/* How far the blur spreads the edges of equal u, or v, to either side. */
static gdouble
blur_reach (const FidMarkerFit *fit, gint axis)
{
  gdouble smear[2];

  fid_fit_get_smear (fit, smear);
  return sqrt (fid_square (REACH_SIGMAS * fit->model.blur[axis]) +
      fid_square (smear[axis] / 2));
}

static gdouble
coarse_reach (const FidMarkerFit *fit, gint axis)
{
  return MAX (COARSE_REACH, COARSE_REACH_CELLS * fit->pitch[axis]);
}

void
fid_fit_stages_begin (FidFitStages *stages)
{
  FidMarkerFit *fit = &stages->fit;
  Cells cells = { 0 };

  fid_fit_reset (fit);
  fit->model.margin = MARGIN;
  for (gint i = 0; i < 2; i++)
    fit->model.blur[i] = MIN (START_BLUR * coarse_reach (fit, i),
        START_BLUR_CELLS * fit->pitch[i]);
  if (stages->pattern.slack_sigma > 0)
    fid_fit_set_slack (fit, stages->pattern.slack, stages->pattern.slack_sigma);
  draw_marker (cells, &stages->pattern);
  set_pattern (&fit->model, cells);
  stages->occlusion = NULL;
  stages->levelling = NULL;
}

static void
add_neighbours (FidFitStages *self)
{
  Cells cells = { 0 };

  draw_marker (cells, &self->pattern);
  draw_neighbours (cells, &self->fit, self->image);
  set_pattern (&self->fit.model, cells);
}

void
fid_fit_stages_skip_coarse (FidFitStages *stages)
{
  add_neighbours (stages);
}

gboolean
fid_fit_stages_run_coarse (FidFitStages *stages)
{
  FidMarkerFit *fit = &stages->fit;
  FidSampling sampling = { { coarse_reach (fit, 0), coarse_reach (fit, 1) },
    COARSE_BUDGET };

  for (gint round = 0; round < MAX_COARSE_ROUNDS; round++) {
    gdouble reach, shift;

    for (gint i = 0; i < 2; i++)
      sampling.reach[i] = fmax (sampling.reach[i], blur_reach (fit, i));
    reach = MIN (sampling.reach[0], sampling.reach[1]);

    if (!take_samples (stages, &sampling))
      return FALSE;
    if (fit->model.contrast == 0)
      fid_fit_guess_tone (fit);
    if (!fid_fit_descend (fit, COARSE_SETTLED * reach, &shift))
      return FALSE;
    if (shift < COARSE_HELD * MIN (reach, MIN (fit->pitch[0], fit->pitch[1]))) {
      add_neighbours (stages);
      return TRUE;
    }
  }
  return FALSE;
}

gboolean
fid_fit_stages_take_fine_samples (FidFitStages *stages)
{
  const FidMarkerFit *fit = &stages->fit;
  FidSampling sampling = { { blur_reach (fit, 0), blur_reach (fit, 1) },
    stages->fine_budget };

  return take_samples (stages, &sampling);
}

gboolean
fid_fit_stages_run_fine (FidFitStages *stages)
{
  FidMarkerFit *fit = &stages->fit;
  gdouble shift;

  return fid_fit_stages_take_fine_samples (stages) &&
      fid_fit_descend (fit, FINE_SETTLED, &shift) &&
      fid_fit_get_residual (fit) < MAX_RESIDUAL &&
      fid_fit_get_inliers (fit) > MIN_INLIERS;
}
