/* A Kalman filter of a random walk. */
#include "lib/track/exposure.h"

#define USUAL_EXPOSURE 0.008 /* seconds */
#define USUAL_SIGMA 0.012
#define LEAST_EXPOSURE 1e-4

/* The walk in a second, and the error of a marker's speed: shares of the
 * exposure, which counts as no shorter than this. */
#define DRIFT 0.3
#define SPEED_ERROR 0.15
#define SHORT_EXPOSURE 0.003

/* Each marker may find its own exposure, within this share. That allows for a
 * wrong speed, and keeps its answer independent of the filter's. */
#define FREEDOM 0.5

#define KNOWN 0.25 /* a sigma, as a share */

static gdouble
scale_of (const FidExposure *self)
{
  return self->value + SHORT_EXPOSURE;
}

void
fid_exposure_init (FidExposure *exposure, const FidShutter *shutter,
    gboolean fixed)
{
  gdouble unknown = fixed ? 0 : USUAL_EXPOSURE;

  *exposure = (FidExposure){
    .value = shutter->has_exposure ? shutter->exposure : unknown,
    .variance = fixed ? 0 : fid_square (USUAL_SIGMA),
    .longest = FID_SHUTTER_MAX_TIME,
    .fixed = fixed,
    .measured = shutter->has_exposure,
  };
}

void
fid_exposure_predict (FidExposure *exposure, gdouble interval,
    gdouble usual_interval)
{
  if (exposure->fixed || !(interval > 0))
    return;

  exposure->longest = usual_interval;
  exposure->value = fmin (exposure->value, usual_interval);
  exposure->variance = fmin (fid_square (USUAL_SIGMA),
      exposure->variance + fid_square (DRIFT * scale_of (exposure)) * interval);
}

void
fid_exposure_interrupt (FidExposure *exposure)
{
  if (!exposure->fixed)
    exposure->variance = fid_square (USUAL_SIGMA);
}

void
fid_exposure_get_prior (const FidExposure *exposure, FidMarkerMotion *motion)
{
  motion->exposure = exposure->fixed ? exposure->value
                                     : fmax (exposure->value, LEAST_EXPOSURE);
  motion->exposure_sigma =
      fmax (sqrt (exposure->variance), FREEDOM * scale_of (exposure));
}

void
fid_exposure_update (FidExposure *exposure, const FidMarkerMotion *motion,
    const FidRefinement *refinement)
{
  gdouble variance = fid_square (refinement->exposure_sigma), gain;

  /* Otherwise the refinement has little more than its prior to tell. */
  if (exposure->fixed ||
      !(refinement->exposure_sigma < motion->exposure_sigma / 2))
    return;

  variance += fid_square (SPEED_ERROR * scale_of (exposure));
  gain = exposure->variance / (exposure->variance + variance);
  exposure->value += gain * (refinement->exposure - exposure->value);
  exposure->value = fmin (exposure->value, exposure->longest);
  exposure->variance *= 1 - gain;
  exposure->measured |=
      exposure->variance < fid_square (KNOWN * scale_of (exposure));
}
