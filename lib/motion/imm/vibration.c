#include "lib/motion/imm/vibration.h"

#include <stdlib.h>

#define WINDOW FID_VIBRATION_WINDOW

/* The spectrum runs from eight frames a cycle to two. */
#define FIRST_BIN (WINDOW / 8)
#define N_BINS (WINDOW / 2 - FIRST_BIN + 1)

/* A peak's prominence is its power over the noise's. It must pass the first of
 * these in the present window, as noise does at times, and the second in the
 * mean. That takes an amplitude of four or five sigmas. */
#define MIN_PROMINENCE 20.0
#define MIN_MEAN_PROMINENCE 30.0
#define MAX_PROMINENCE 2000.0
#define PROMINENCE_GAIN 0.03

#define SQUARE_GAIN 0.1

/* A wheel's poses have errors that recur with each turn, of a few sigmas. Their
 * harmonics reach the spectrum from this turn a frame on, in radians. */
#define WHEEL_TURN 0.1
#define WHEEL_FLOOR 15.0

/* Timestamps that are rounded to milliseconds make a tone along the motion. */
#define ROUNDING_SIGMA 0.0003 /* seconds */

#define LASTING 20 /* frames */

static gdouble
phase_of (gint bin)
{
  gint cycles = FIRST_BIN + bin;

  return 2 * G_PI * cycles / WINDOW;
}

/* By Goertzel's recurrence, and scaled so that the claimed noise gives 1. That
 * noise is differenced, has three axes, and keeps 3/8 in the window. */
static gdouble
power_at (const FidVec3 *windowed, gdouble phase)
{
  gdouble twice_cosine = 2 * cos (phase);
  FidVec3 last = { 0 }, before = { 0 };

  for (gint i = 0; i < WINDOW; i++) {
    FidVec3 next = fid_vec3_add_scaled (fid_vec3_sub (windowed[i], before),
        last, twice_cosine);

    before = last;
    last = next;
  }
  return (fid_vec3_dot (last, last) + fid_vec3_dot (before, before) -
             twice_cosine * fid_vec3_dot (last, before)) /
      ((2 - twice_cosine) * 3 * WINDOW * 3 / 8);
}

static gint
compare_powers (gconstpointer a, gconstpointer b)
{
  gdouble first = *(const gdouble *) a, second = *(const gdouble *) b;

  return (first > second) - (first < second);
}

/* Returns the highest peak's prominence in a Hann window. The noise's power is
 * the lower tercile, which two tones leave alone, or @least if that is more. */
static gdouble
find_peak (const FidVibration *self, gdouble least, gdouble *phase)
{
  FidVec3 windowed[WINDOW];
  gdouble powers[N_BINS];
  gint peak = 0;

  for (gint i = 0; i < WINDOW; i++)
    windowed[i] = fid_vec3_scale (self->residuals[(self->next + i) % WINDOW],
        fid_square (sin (G_PI * (i + 0.5) / WINDOW)));
  for (gint i = 0; i < N_BINS; i++) {
    powers[i] = power_at (windowed, phase_of (i));
    if (powers[i] > powers[peak])
      peak = i;
  }
  *phase = phase_of (peak);
  qsort (powers, N_BINS, sizeof (*powers), compare_powers);
  return powers[N_BINS - 1] / fmax (powers[N_BINS / 3], least);
}

/* Of the residuals, over the claimed noise's. */
static gdouble
mean_power (const FidVibration *self)
{
  gdouble sum = 0;

  for (gint i = 0; i < WINDOW; i++)
    sum += fid_vec3_dot (self->residuals[i], self->residuals[i]);
  return sum / (2 * 3 * WINDOW);
}

static void
look_for_peak (FidVibration *self, gdouble least)
{
  gdouble phase = 0, prominence = 0;

  /* Most streams are too quiet to be worth a spectrum. */
  if (mean_power (self) > 2 * least)
    prominence = fmin (find_peak (self, least, &phase), MAX_PROMINENCE);
  self->prominence += PROMINENCE_GAIN * (prominence - self->prominence);
  self->phase =
      prominence > MIN_PROMINENCE && self->prominence > MIN_MEAN_PROMINENCE
      ? phase
      : 0;
  self->n_quick = self->phase >= G_PI_2 ? MIN (self->n_quick + 1, LASTING) : 0;
}

void
fid_vibration_add (FidVibration *vibration, const FidVibrationStep *step)
{
  FidVibration *self = vibration;
  FidVec3 rate = fid_vec3_scale (step->residual, 1 / step->duration), white;
  FidMat3 claimed = fid_mat3_add_scaled (step->claimed,
      fid_mat3_outer (step->turn, step->turn),
      fid_square (ROUNDING_SIGMA / step->duration));
  FidMat3 whitener;

  if (!fid_mat3_whitener (&claimed, &whitener))
    return;
  white = fid_mat3_apply (whitener, step->residual);
  if (!isfinite (
          fid_square (fid_vec3_dot (white, white) + fid_vec3_dot (rate, rate))))
    return;

  self->residuals[self->next] = white;
  self->next = (self->next + 1) % WINDOW;
  self->square =
      fid_mat3_add_scaled (fid_mat3_scale (self->square, 1 - SQUARE_GAIN),
          fid_mat3_outer (rate, rate), SQUARE_GAIN);
  look_for_peak (self,
      fid_vec3_length (step->turn) > WHEEL_TURN ? WHEEL_FLOOR : 1);
}

gboolean
fid_vibration_is_lasting (const FidVibration *vibration)
{
  return vibration->n_quick == LASTING;
}

/* A difference of two poses shows sinc(phase / 2) of a vibration's rate. */
FidMat3
fid_vibration_get_covariance (const FidVibration *vibration)
{
  gdouble half = vibration->phase / 2;

  if (half == 0)
    return (FidMat3){ 0 };
  return fid_mat3_scale (vibration->square, fid_square (half / sin (half)));
}
