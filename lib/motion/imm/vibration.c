#include "lib/motion/imm/vibration.h"

#define GAIN 0.06

/* The prediction's squared error over the differences' square. Noise has 0.24.
 */
#define MAX_RESIDUAL 0.08

/* The differences' square over the claimed noise's. A wheel's poses have small
 * errors that recur with each turn. */
#define MIN_POWER 100.0

/* The cosine of the phase that a frame takes. A slower swing is followed. */
#define MAX_COSINE 0.1

#define LASTING 20 /* frames */

static gdouble
cosine_of (const FidVibration *self)
{
  return fmax (self->cross / self->inner / 2, -1);
}

static gboolean
is_tone (const FidVibration *self)
{
  return self->inner > MIN_POWER && cosine_of (self) < MAX_COSINE &&
      self->outer - fid_square (self->cross) / self->inner <
      MAX_RESIDUAL * self->inner;
}

void
fid_vibration_add (FidVibration *vibration, FidVec3 difference,
    const FidMat3 *whitener, gdouble period)
{
  FidVibration *self = vibration;
  FidVec3 outer =
      fid_mat3_apply (*whitener, fid_vec3_add (difference, self->last[1]));
  FidVec3 inner = fid_mat3_apply (*whitener, self->last[0]);

  self->outer += GAIN * (fid_vec3_dot (outer, outer) - self->outer);
  self->cross += GAIN * (fid_vec3_dot (outer, inner) - self->cross);
  self->inner += GAIN * (fid_vec3_dot (inner, inner) - self->inner);
  self->square = fid_mat3_add_scaled (fid_mat3_scale (self->square, 1 - GAIN),
      fid_mat3_outer (difference, difference), GAIN);
  self->last[1] = self->last[0];
  self->last[0] = difference;
  self->period = period;
  self->n_tonal = is_tone (self) ? MIN (self->n_tonal + 1, LASTING) : 0;
  if (!isfinite (self->outer + self->inner + fid_mat3_trace (self->square)))
    *self = (FidVibration){ 0 };
}

gboolean
fid_vibration_is_lasting (const FidVibration *vibration)
{
  return vibration->n_tonal == LASTING;
}

/* The scaled fourth difference has the gain (2 - 2 cos(phase))^2 / sqrt(70). */
FidMat3
fid_vibration_get_covariance (const FidVibration *vibration)
{
  gdouble cosine;

  if (vibration->n_tonal == 0)
    return (FidMat3){ 0 };

  cosine = cosine_of (vibration);
  return fid_mat3_scale (vibration->square,
      70 *
          fid_square (
              acos (cosine) / vibration->period / fid_square (2 - 2 * cosine)));
}
