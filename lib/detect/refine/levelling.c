#include "lib/detect/refine/levelling.h"

#include "lib/detect/refine/sample.h"

#define LEAST_SWING 0.35f /* of its whole, that the model must expect */
#define LEAST_GAIN 0.15f
#define MAX_GAIN 4.0f
#define ALL_EDGES 0.9 /* a shadow's own edge spoils a few */

/* The tones to either side of an edge. */
typedef struct
{
  gfloat middle, half_swing;
} Step;

static Step
step_at (const gfloat *plateaus)
{
  gfloat before = plateaus[0] + plateaus[1], after = plateaus[2] + plateaus[3];

  return (Step){ (before + after) / 4, (after - before) / 4 };
}

/* A camera's gamma bows a step in proportion to its swing over its middle. */
static void
level_run (gfloat *values, Step seen, Step expected, const FidFitModel *model)
{
  gfloat gain = seen.half_swing / expected.half_swing;
  gfloat bow = model->bow * fid_square (expected.half_swing / model->contrast) *
      (1 - fminf (gain * expected.middle / fmaxf (seen.middle, 1), 2));

  for (gint i = 0; i < FID_FIT_RUN; i++) {
    gfloat x = (values[i] - seen.middle) / seen.half_swing;

    values[i] =
        expected.middle + expected.half_swing * x + bow * fmaxf (1 - x * x, 0);
  }
}

void
fid_levelling_apply (FidLevelling *levelling, FidMarkerFit *fit)
{
  FidFitSamples *samples = &fit->samples;
  gint kept = 0, missing = 0;

  fid_fit_predict (fit, &levelling->plateaus, &levelling->prediction);
  for (gint at = 0; at < samples->count; at += FID_FIT_RUN) {
    Step seen = step_at (levelling->plateaus.value + at);
    Step expected = step_at (levelling->prediction.level + at);
    gfloat gain = seen.half_swing / expected.half_swing;

    if (!(fabsf (expected.half_swing) > LEAST_SWING * fit->model.contrast))
      continue;
    if (!(gain > LEAST_GAIN && gain < MAX_GAIN)) {
      missing += FID_FIT_RUN;
      continue;
    }

    level_run (samples->value + at, seen, expected, &fit->model);
    fid_fit_move_run (samples, at, kept);
    kept += FID_FIT_RUN;
  }
  levelling->visible = (gdouble) kept / MAX (kept + missing, 1);
  samples->count = kept;
  fid_fit_pad_samples (samples);
}

gboolean
fid_levelling_saw_all (const FidLevelling *levelling)
{
  return levelling->visible >= ALL_EDGES;
}
