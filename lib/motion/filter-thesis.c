/* The thesis's extended Kalman filters. The state (5.17) is the attitude, omega
 * and the position; the filters differ in how they predict and what they
 * measure. */
#include "lib/motion/thesis.h"

#define N FID_STATE_SIZE
#define TURN FID_STATE_VALUE
#define OMEGA FID_STATE_RATE
#define SHIFT 6

/* A prediction that misses by more is beyond what linearising can mend. */
#define MAX_RESIDUAL (45 * FID_DEGREE)

typedef enum
{
  MEASURE_POSE, /* (5.21) */
  MEASURE_POSE_AND_RATE, /* (5.23) */
  MEASURE_CORNERS, /* (5.18) and (A.7) */
} Measured;

typedef struct
{
  FidFilter parent;
  FidQuat last_attitude; /* as measured */
  FidMat3 last_covariance;
  gdouble since; /* the time since then */
} ThesisFilter;

typedef FidThesisStep (*ProcessModel) (FidVec3 omega, gdouble duration);

/* The pose's six numbers, then the rate's three. */
static const gint measured_states[N] = { TURN, TURN + 1, TURN + 2, SHIFT,
  SHIFT + 1, SHIFT + 2, OMEGA, OMEGA + 1, OMEGA + 2 };

static void
remember_pose (ThesisFilter *self, const FidPose *pose,
    const gdouble covariance[6 * 6])
{
  self->last_attitude = pose->rigid.rotation;
  self->last_covariance = fid_block_get (covariance, 6, 0, 0);
}

static void
thesis_start (FidFilter *filter, const FidObservation *observation,
    FidVec3 omega, FidVec3 velocity)
{
  ThesisFilter *self = (ThesisFilter *) filter;
  FidGaussian *state = &filter->belief.parts[0];
  gdouble covariance[6 * 6];

  fid_filter_pose_covariance (observation->pose, observation->noise,
      covariance);
  remember_pose (self, observation->pose, covariance);
  filter->belief.reference = observation->pose->rigid;
  filter->velocity = velocity;
  self->since = 0;

  *state = (FidGaussian){ 0 };
  fid_vec3_store (omega, state->mean + OMEGA);
  for (gint i = 0; i < 6; i++)
    for (gint j = 0; j < 6; j++)
      state->covariance.m[measured_states[i]][measured_states[j]] =
          covariance[i * 6 + j];
  fid_state_set_block (&state->covariance, OMEGA, OMEGA,
      fid_mat3_isotropic (fid_square (FID_UNKNOWN_RATE_SIGMA)));
}

/* Omega and the position walk at random. */
static FidStateMatrix
process_noise (const FidFilterNoise *noise, gdouble t)
{
  gdouble walk = fid_square (noise->rate_walk) * t;
  FidStateMatrix q = { 0 };

  for (gint i = 0; i < 3; i++) {
    q.m[TURN + i][TURN + i] = walk * t * t / 3;
    q.m[TURN + i][OMEGA + i] = q.m[OMEGA + i][TURN + i] = walk * t / 2;
    q.m[OMEGA + i][OMEGA + i] = walk;
    q.m[SHIFT + i][SHIFT + i] = fid_square (noise->position_walk) * t;
  }
  return q;
}

static void
predict (FidBelief *belief, const FidObservation *observation,
    ProcessModel model, FidStateMatrix *transition)
{
  FidGaussian *state = &belief->parts[0];
  FidThesisStep step =
      model (fid_vec3_load (state->mean + OMEGA), observation->duration);
  FidStateMatrix noise =
      process_noise (observation->noise, observation->duration);

  fid_matrix_set_identity (transition->v, N);
  fid_state_set_block (transition, TURN, TURN, step.by_attitude);
  fid_state_set_block (transition, TURN, OMEGA, step.by_omega);
  fid_kalman_predict (state, transition, &noise);
  belief->reference.rotation = fid_quat_normalize (
      fid_quat_multiply (belief->reference.rotation, step.turn));
}

/* Measures the rate between the last pose and this one beside the pose. Like
 * the thesis, it takes their errors to be independent. */
static gboolean
update_with_rate (ThesisFilter *self, const FidPose *pose, gdouble residual[N],
    const gdouble covariance[6 * 6])
{
  FidGaussian *state = &self->parent.belief.parts[0];
  FidVec3 turn =
      fid_filter_unwrap_turn (self->last_attitude, pose->rigid.rotation,
          fid_vec3_scale (fid_vec3_load (state->mean + OMEGA), self->since));
  FidMat3 both = fid_mat3_add_scaled (self->last_covariance,
      fid_block_get (covariance, 6, 0, 0), 1);
  FidStateMatrix noise = { 0 };

  for (gint i = 0; i < 6; i++)
    for (gint j = 0; j < 6; j++)
      noise.m[i][j] = covariance[i * 6 + j];
  fid_state_set_block (&noise, 6, 6,
      fid_mat3_scale (both, 1 / fid_square (self->since)));
  for (gint i = 0; i < 3; i++)
    residual[6 + i] = turn.v[i] / self->since - state->mean[OMEGA + i];

  remember_pose (self, pose, covariance);
  return fid_kalman_update (state, measured_states, N, residual, noise.v);
}

static gboolean
update (ThesisFilter *self, const FidObservation *observation,
    Measured measured)
{
  FidBelief *belief = &self->parent.belief;
  const FidPose *pose = observation->pose;
  FidVec3 turn =
      fid_quat_between (belief->reference.rotation, pose->rigid.rotation);
  gdouble residual[N], covariance[6 * 6];

  if (fid_vec3_length (turn) > MAX_RESIDUAL)
    return FALSE;

  if (measured != MEASURE_CORNERS ||
      !fid_thesis_measure_corners (observation, &belief->reference, residual,
          covariance)) {
    fid_vec3_store (turn, residual);
    fid_vec3_store (
        fid_vec3_sub (pose->rigid.translation, belief->reference.translation),
        residual + 3);
    fid_filter_pose_covariance (pose, observation->noise, covariance);
  }

  if (measured == MEASURE_POSE_AND_RATE)
    return update_with_rate (self, pose, residual, covariance);
  return fid_kalman_update (&belief->parts[0], measured_states, 6, residual,
      covariance);
}

static FidRigid
rigid_of (const FidBelief *belief)
{
  const gdouble *mean = belief->parts[0].mean;

  return (FidRigid){
    fid_quat_turn (belief->reference.rotation, fid_vec3_load (mean + TURN)),
    fid_vec3_add (belief->reference.translation, fid_vec3_load (mean + SHIFT))
  };
}

/* Moves the reference to the estimate, and @predicted along with the state. */
static void
recentre (FidBelief *belief, FidGaussian *predicted)
{
  belief->reference = rigid_of (belief);
  for (gint i = 0; i < 6; i++) {
    predicted->mean[measured_states[i]] -=
        belief->parts[0].mean[measured_states[i]];
    belief->parts[0].mean[measured_states[i]] = 0;
  }
}

static FidStepResult
step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward, ProcessModel model, Measured measured)
{
  ThesisFilter *self = (ThesisFilter *) filter;
  FidGaussian *state = &filter->belief.parts[0];
  FidGaussian before = *state, predicted;
  FidStateMatrix transition, cross;

  predict (&filter->belief, observation, model, &transition);
  predicted = *state;
  self->since += observation->duration;

  if (observation->pose) {
    if (!update (self, observation, measured))
      return FID_STEP_LOST;
    filter->velocity =
        fid_vec3_scale (fid_vec3_load (state->mean + SHIFT), 1 / self->since);
    self->since = 0;
    recentre (&filter->belief, &predicted);
  }
  if (backward) {
    fid_matrix_multiply_transposed (before.covariance.v, transition.v, N, N, N,
        cross.v);
    fid_backward_step_init (backward, &before, &predicted, &cross);
  }
  return observation->pose ? FID_STEP_MEASURED : FID_STEP_PREDICTED;
}

static FidStepResult
discrete_step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward)
{
  return step (filter, observation, backward, fid_thesis_step_discrete,
      MEASURE_POSE);
}

static FidStepResult
continuous_step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward)
{
  return step (filter, observation, backward, fid_thesis_step_continuous,
      MEASURE_POSE_AND_RATE);
}

static FidStepResult
rodrigues_step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward)
{
  return step (filter, observation, backward, fid_thesis_step_rodrigues,
      MEASURE_CORNERS);
}

static FidStepResult
corners_step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward)
{
  return step (filter, observation, backward, fid_thesis_step_discrete,
      MEASURE_CORNERS);
}

static void
thesis_describe (const FidBelief *belief, FidMotion *motion)
{
  motion->rigid = rigid_of (belief);
  motion->omega = fid_vec3_load (belief->parts[0].mean + OMEGA);
  motion->omega_covariance =
      fid_state_block (&belief->parts[0].covariance, OMEGA, OMEGA);
}

const FidFilterClass fid_filter_discrete = { sizeof (ThesisFilter), 1,
  thesis_start, discrete_step, thesis_describe };
const FidFilterClass fid_filter_continuous = { sizeof (ThesisFilter), 1,
  thesis_start, continuous_step, thesis_describe };
const FidFilterClass fid_filter_rodrigues = { sizeof (ThesisFilter), 1,
  thesis_start, rodrigues_step, thesis_describe };
const FidFilterClass fid_filter_corners = { sizeof (ThesisFilter), 1,
  thesis_start, corners_step, thesis_describe };
