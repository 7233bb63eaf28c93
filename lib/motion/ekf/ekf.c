/* The thesis's extended Kalman filters. The state (5.17) is the attitude, omega
 * and the position; the filters differ in how they predict and what they
 * measure. */
#include "lib/base/log.h"
#include "lib/motion/ekf/models.h"

#define N FID_STATE_SIZE
#define TURN FID_STATE_VALUE
#define OMEGA FID_STATE_RATE
#define SHIFT 6

/* A larger residual is beyond what linearising can mend. */
#define MAX_RESIDUAL (45 * FID_DEGREE)

/* The noise settings do not fit while the recent mean of the normalised
 * innovation squared (NIS), which should be 1, is above this. */
#define MAX_NIS 6.0
#define NIS_GAIN 0.2

/* The user is told when so many more steps did not fit than did. */
#define MISFITS_TO_WARN 45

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
  gdouble nis;
  gint n_misfits;
} Ekf;

typedef FidEkfStep (*ProcessModel) (FidVec3 omega, gdouble duration);

/* The pose's six numbers, then the rate's three. */
static const gint measured_states[N] = { TURN, TURN + 1, TURN + 2, SHIFT,
  SHIFT + 1, SHIFT + 2, OMEGA, OMEGA + 1, OMEGA + 2 };

static void
remember_pose (Ekf *self, const FidPose *pose, const gdouble covariance[6 * 6])
{
  self->last_attitude = pose->rigid.rotation;
  self->last_covariance = fid_block_get (covariance, 6, 0, 0);
}

static void
ekf_start (FidFilter *filter, const FidObservation *observation, FidVec3 omega,
    FidVec3 velocity)
{
  Ekf *self = (Ekf *) filter;
  FidGaussian *state = &filter->state.parts[0];
  gdouble covariance[6 * 6];

  fid_filter_pose_covariance (observation->pose, observation->noise,
      covariance);
  remember_pose (self, observation->pose, covariance);
  filter->state.reference = observation->pose->rigid;
  filter->velocity = velocity;
  filter->unmodelled = (FidMat3){ 0 };
  self->since = 0;
  self->nis = 1;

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
  gdouble walk = noise->q.count == 6 ? 0 : fid_square (noise->rate_walk) * t;
  FidStateMatrix q = { 0 };

  for (gint i = 0; i < 3; i++) {
    q.m[TURN + i][TURN + i] = walk * t * t / 3;
    q.m[TURN + i][OMEGA + i] = q.m[OMEGA + i][TURN + i] = walk * t / 2;
    q.m[OMEGA + i][OMEGA + i] = walk;
    q.m[SHIFT + i][SHIFT + i] = fid_square (noise->position_walk) * t;
    q.m[TURN + i][TURN + i] += fid_noise_diagonal_get_turn (&noise->q, i);
    q.m[OMEGA + i][OMEGA + i] += noise->q.variances[3 + i];
  }
  return q;
}

static void
predict (FidFilterState *state, const FidObservation *observation,
    ProcessModel model, FidStateMatrix *transition)
{
  FidGaussian *part = &state->parts[0];
  FidEkfStep step =
      model (fid_vec3_load (part->mean + OMEGA), observation->duration);
  FidStateMatrix noise =
      process_noise (observation->noise, observation->duration);

  fid_matrix_set_identity (transition->v, N);
  fid_state_set_block (transition, TURN, TURN, step.by_attitude);
  fid_state_set_block (transition, TURN, OMEGA, step.by_omega);
  fid_kalman_predict (part, transition, &noise);
  state->reference.rotation = fid_quat_normalize (
      fid_quat_multiply (state->reference.rotation, step.turn));
}

/* Measures the rate between the last pose and this one beside the pose. Like
 * the thesis, it takes their errors to be independent. */
static gboolean
update_with_rate (Ekf *self, const FidObservation *observation,
    gdouble residual[N], const gdouble covariance[6 * 6])
{
  const FidPose *pose = observation->pose;
  const FidNoiseDiagonal *r = &observation->noise->r;
  FidGaussian *state = &self->parent.state.parts[0];
  FidVec3 turn =
      fid_filter_unwrap_turn (self->last_attitude, pose->rigid.rotation,
          fid_vec3_scale (fid_vec3_load (state->mean + OMEGA), self->since));
  FidMat3 both = fid_mat3_add_scaled (self->last_covariance,
      fid_block_get (covariance, 6, 0, 0), 1);
  /* That rate is a mean over the step, and omega has walked on from it. */
  gdouble drift = fid_square (observation->noise->rate_walk) * self->since / 3;
  FidStateMatrix noise = { 0 };

  for (gint i = 0; i < 6; i++)
    for (gint j = 0; j < 6; j++)
      noise.m[i][j] = covariance[i * 6 + j];
  if (r->count < 6)
    fid_state_set_block (&noise, 6, 6,
        fid_mat3_add_scaled (fid_mat3_isotropic (drift), both,
            1 / fid_square (self->since)));
  for (gint i = 0; i < 3; i++) {
    noise.m[6 + i][6 + i] += r->variances[3 + i];
    residual[6 + i] = turn.v[i] / self->since - state->mean[OMEGA + i];
  }

  remember_pose (self, pose, covariance);
  return fid_kalman_update (state, measured_states, N, residual, noise.v);
}

/* @residual and @covariance are those of a measured turn and shift. */
static void
check_innovation (Ekf *self, const gdouble residual[6],
    const gdouble covariance[6 * 6])
{
  FidMat3 expected = fid_mat3_add_scaled (
      fid_state_block (&self->parent.state.parts[0].covariance, TURN, TURN),
      fid_block_get (covariance, 6, 0, 0), 1);
  FidMat3 whitener;
  FidVec3 white;

  if (!fid_mat3_whitener (&expected, &whitener))
    return;

  white = fid_mat3_apply (whitener, fid_vec3_load (residual));
  self->nis += NIS_GAIN * (fid_vec3_dot (white, white) / 3 - self->nis);
  self->n_misfits = CLAMP (self->n_misfits + (self->nis > MAX_NIS ? 1 : -1), 0,
      MISFITS_TO_WARN);
  self->parent.warnings =
      self->n_misfits == MISFITS_TO_WARN ? FID_MOTION_WARNING_NOISE : 0;
}

/* Omega's error is taken to exceed its covariance as the innovations do. */
static void
allow_for_misfit (Ekf *self)
{
  const FidFilterState *state = &self->parent.state;

  self->parent.unmodelled = fid_mat3_scale (
      fid_mat3_propagate (fid_quat_to_matrix (state->reference.rotation),
          fid_state_block (&state->parts[0].covariance, OMEGA, OMEGA)),
      self->nis > MAX_NIS ? self->nis - 1 : 0);
}

static gboolean
update (Ekf *self, const FidObservation *observation, Measured measured)
{
  FidFilterState *state = &self->parent.state;
  const FidPose *pose = observation->pose;
  FidVec3 turn =
      fid_quat_between (state->reference.rotation, pose->rigid.rotation);
  gdouble residual[N], covariance[6 * 6];

  if (fid_vec3_length (turn) > MAX_RESIDUAL)
    return FALSE;

  if (measured != MEASURE_CORNERS ||
      !fid_ekf_measure_corners (observation, &state->reference, residual,
          covariance)) {
    fid_vec3_store (turn, residual);
    fid_vec3_store (
        fid_vec3_sub (pose->rigid.translation, state->reference.translation),
        residual + 3);
    fid_filter_pose_covariance (pose, observation->noise, covariance);
  }

  check_innovation (self, residual, covariance);
  if (measured == MEASURE_POSE_AND_RATE)
    return update_with_rate (self, observation, residual, covariance);
  return fid_kalman_update (&state->parts[0], measured_states, 6, residual,
      covariance);
}

static FidRigid
rigid_of (const FidFilterState *state)
{
  const gdouble *mean = state->parts[0].mean;

  return (FidRigid){ fid_quat_turn (state->reference.rotation,
                         fid_vec3_load (mean + TURN)),
    fid_vec3_add (state->reference.translation, fid_vec3_load (mean + SHIFT)) };
}

/* Moves the reference to the estimate, and @predicted along with the state. */
static void
recentre (FidFilterState *state, FidGaussian *predicted)
{
  state->reference = rigid_of (state);
  for (gint i = 0; i < 6; i++) {
    predicted->mean[measured_states[i]] -=
        state->parts[0].mean[measured_states[i]];
    state->parts[0].mean[measured_states[i]] = 0;
  }
}

static FidStepResult
step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward, ProcessModel model, Measured measured)
{
  Ekf *self = (Ekf *) filter;
  FidGaussian *state = &filter->state.parts[0];
  FidGaussian before = *state, predicted;
  FidStateMatrix transition, cross;

  predict (&filter->state, observation, model, &transition);
  predicted = *state;
  self->since += observation->duration;

  if (observation->pose) {
    if (!update (self, observation, measured)) {
      FID_DEBUG ("track %s restarted: the pose is too far from the prediction, "
                 "or the update is singular",
          observation->pose->target);
      return FID_STEP_LOST;
    }
    filter->velocity =
        fid_vec3_scale (fid_vec3_load (state->mean + SHIFT), 1 / self->since);
    self->since = 0;
    recentre (&filter->state, &predicted);
    allow_for_misfit (self);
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
  return step (filter, observation, backward, fid_ekf_step_discrete,
      MEASURE_POSE);
}

static FidStepResult
continuous_step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward)
{
  return step (filter, observation, backward, fid_ekf_step_continuous,
      MEASURE_POSE_AND_RATE);
}

static FidStepResult
rodrigues_step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward)
{
  return step (filter, observation, backward, fid_ekf_step_rodrigues,
      MEASURE_CORNERS);
}

static FidStepResult
corners_step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward)
{
  return step (filter, observation, backward, fid_ekf_step_discrete,
      MEASURE_CORNERS);
}

static void
ekf_describe (const FidFilterState *state, FidMotion *motion)
{
  motion->rigid = rigid_of (state);
  motion->omega = fid_vec3_load (state->parts[0].mean + OMEGA);
  motion->omega_covariance =
      fid_state_block (&state->parts[0].covariance, OMEGA, OMEGA);
}

static void
ekf_shift (FidFilter *filter, const FidPoseShift *shift)
{
  Ekf *self = (Ekf *) filter;

  self->last_attitude = fid_pose_shift_turn (shift, self->last_attitude);
  self->last_covariance = fid_mat3_add_scaled (self->last_covariance,
      fid_mat3_identity (), shift->turn_variance);
  fid_gaussian_widen (&filter->state.parts[0], TURN, shift->turn_variance);
  fid_gaussian_widen (&filter->state.parts[0], SHIFT, shift->move_variance);
}

const FidFilterClass fid_filter_discrete = { sizeof (Ekf), 1, ekf_start,
  discrete_step, ekf_describe, ekf_shift };
const FidFilterClass fid_filter_continuous = { sizeof (Ekf), 1, ekf_start,
  continuous_step, ekf_describe, ekf_shift };
const FidFilterClass fid_filter_rodrigues = { sizeof (Ekf), 1, ekf_start,
  rodrigues_step, ekf_describe, ekf_shift };
const FidFilterClass fid_filter_corners = { sizeof (Ekf), 1, ekf_start,
  corners_step, ekf_describe, ekf_shift };
