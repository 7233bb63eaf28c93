/* Figure 21 of the thesis: the rate between two poses, with no filter. */
#include "lib/motion/filter.h"

#define RATE FID_STATE_RATE

typedef struct
{
  FidFilter parent;
  FidRigid last; /* the last pose */
  FidMat3 last_covariance; /* of its attitude */
  gdouble since; /* the time since then */
} DifferenceFilter;

static FidMat3
attitude_covariance (const FidObservation *observation)
{
  gdouble covariance[6 * 6];

  fid_filter_pose_covariance (observation->pose, observation->noise,
      covariance);
  return fid_block_get (covariance, 6, 0, 0);
}

static void
take_pose (DifferenceFilter *self, const FidObservation *observation,
    FidVec3 omega, FidVec3 velocity)
{
  self->parent.state.reference = self->last = observation->pose->rigid;
  self->parent.velocity = velocity;
  self->last_covariance = attitude_covariance (observation);
  self->since = 0;
  fid_vec3_store (omega, self->parent.state.parts[0].mean + RATE);
}

static void
difference_start (FidFilter *filter, const FidObservation *observation,
    FidVec3 omega, FidVec3 velocity)
{
  take_pose ((DifferenceFilter *) filter, observation, omega, velocity);
  fid_state_set_block (&filter->state.parts[0].covariance, RATE, RATE,
      fid_mat3_isotropic (fid_square (FID_UNKNOWN_RATE_SIGMA)));
}

static void
differentiate (DifferenceFilter *self, const FidObservation *observation)
{
  const FidRigid *now = &observation->pose->rigid;
  FidMat3 both = fid_mat3_add_scaled (self->last_covariance,
      attitude_covariance (observation), 1);
  gdouble rate = 1 / self->since;

  /* Whole turns are counted only for the frames in which it was not seen. */
  FidVec3 turn = fid_filter_unwrap_turn (self->last.rotation, now->rotation,
      fid_vec3_scale (fid_vec3_load (self->parent.state.parts[0].mean + RATE),
          self->since - observation->duration));

  fid_state_set_block (&self->parent.state.parts[0].covariance, RATE, RATE,
      fid_mat3_scale (both, rate * rate));
  take_pose (self, observation, fid_vec3_scale (turn, rate),
      fid_vec3_scale (fid_vec3_sub (now->translation, self->last.translation),
          rate));
}

static void
coast (FidFilter *filter, const FidObservation *observation)
{
  FidRigid *rigid = &filter->state.reference;
  FidGaussian *state = &filter->state.parts[0];

  rigid->rotation = fid_quat_turn (rigid->rotation,
      fid_vec3_scale (fid_vec3_load (state->mean + RATE),
          observation->duration));
  rigid->translation = fid_vec3_add_scaled (rigid->translation,
      filter->velocity, observation->duration);
  fid_gaussian_widen (state, RATE,
      fid_square (observation->noise->rate_walk) * observation->duration);
}

static FidStepResult
difference_step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward)
{
  DifferenceFilter *self = (DifferenceFilter *) filter;

  /* Later frames tell it nothing of earlier ones. */
  if (backward)
    *backward = (FidBackwardStep){ .base = filter->state.parts[0] };

  self->since += observation->duration;
  if (!observation->pose) {
    coast (filter, observation);
    return FID_STEP_PREDICTED;
  }
  differentiate (self, observation);
  return FID_STEP_MEASURED;
}

static void
difference_describe (const FidFilterState *state, FidMotion *motion)
{
  motion->rigid = state->reference;
  motion->omega = fid_vec3_load (state->parts[0].mean + RATE);
  motion->omega_covariance =
      fid_state_block (&state->parts[0].covariance, RATE, RATE);
}

static void
difference_shift (FidFilter *filter, const FidPoseShift *shift)
{
  DifferenceFilter *self = (DifferenceFilter *) filter;

  fid_pose_shift_apply (shift, &self->last);
  self->last_covariance = fid_mat3_add_scaled (self->last_covariance,
      fid_mat3_identity (), shift->turn_variance);
}

const FidFilterClass fid_filter_difference = { sizeof (DifferenceFilter), 1,
  difference_start, difference_step, difference_describe, difference_shift };
