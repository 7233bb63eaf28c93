/* The filter that needs no tuning: an interacting multiple model (IMM) filter
 * for the attitude and one for the position, fed with noise that is learnt from
 * the stream.
 *
 * Both work in the camera's frame, where a pose's noise keeps its shape however
 * the target spins: the true attitude is exp(error) times the reference. */
#include "lib/base/log.h"
#include "lib/motion/filter.h"
#include "lib/motion/imm/imm.h"
#include "lib/motion/imm/noise.h"
#include "lib/motion/imm/vibration.h"

/* A measurement this likely to be an outlier counts as rejected. */
#define REJECTION 0.9

/* This many rejected in a row, if they agree, mean that the target jumped. */
#define JUMP_FRAMES 3

/* After this many it starts again whether they agree or not. */
#define MAX_REJECTED 9

/* How often in a row a start may be given up for its third pose. A quick swing
 * would never get past that. */
#define MAX_FALSE_STARTS 2

/* After so many frames with none, a rejected pose may be a manoeuvre. */
#define CALM_FRAMES 60

/* A grossly wrong timestamp is off by about this share of a step. */
#define SLIP_SHARE 0.5

/* Rates within this many sigmas of zero have no axis to speak of. */
#define AXIS_SIGMAS 3.0

enum
{
  ATTITUDE,
  POSITION,
  N_CHANNELS
};

typedef struct
{
  FidImm imm;
  FidNoise noise;
  const FidMotionModels *models;
  FidMat3 drift; /* of the measurements' error; see FidModelStep */
  FidNoiseSample learnt; /* the last one given to the noise */
  FidRigid learnt_pose;
  gint n_rejected; /* in a row */
  FidVec3 rejected[JUMP_FRAMES]; /* their residuals, the newest first */
} Channel;

typedef struct
{
  FidFilter parent;
  gboolean started;
  gint n_measured; /* poses since the first, up to 2 */
  gint n_false_starts;
  Channel channels[N_CHANNELS];
  gdouble time, duration; /* of the last step */
  gdouble time_error; /* of the last timestamp, as far as it is known */
  gint frames_to_calm; /* until the last rejection is forgotten */
  FidVibration vibration;
  FidQuat last_attitude; /* as measured, or else as predicted */
} AutoFilter;

/* A pose as the two channels see it. */
typedef struct
{
  FidRigid rigid;
  FidVec3 residual[N_CHANNELS];
  FidMat3 claimed[N_CHANNELS];
  gboolean is_guess; /* the pose claimed no covariance */
} Measurement;

static FidQuat
turn_in_camera (FidQuat attitude, FidVec3 turn)
{
  return fid_quat_normalize (fid_quat_multiply (fid_quat_exp (turn), attitude));
}

/* In the camera's frame, and as near to @expected as whole turns allow. */
static FidVec3
turn_between (FidQuat from, FidQuat to, FidVec3 expected)
{
  return fid_filter_unwrap_turn (fid_quat_inverse (to), fid_quat_inverse (from),
      expected);
}

static Measurement
measure (const FidRigid *reference, const FidPose *pose)
{
  gdouble covariance[6 * 6];

  fid_filter_pose_covariance (pose, NULL, covariance);
  return (Measurement){
    .rigid = pose->rigid,
    .is_guess = !pose->has_covariance,
    .residual = { fid_quat_log (fid_quat_multiply (pose->rigid.rotation,
                      fid_quat_inverse (reference->rotation))),
        fid_vec3_sub (pose->rigid.translation, reference->translation) },
    .claimed = { fid_mat3_propagate (fid_quat_to_matrix (pose->rigid.rotation),
                     fid_block_get (covariance, 6, 0, 0)),
        fid_block_get (covariance, 6, 3, 3) },
  };
}

static FidVec3
rate_of (const Channel *channel)
{
  return fid_vec3_load (channel->imm.merged.mean + FID_STATE_RATE);
}

/* A turn of a radian is taken to go with a move of the target's distance. */
static gdouble
scale_of (const AutoFilter *self, gint index)
{
  if (index == ATTITUDE)
    return 1;
  return fid_square (fmax (fid_filter_distance (&self->parent.state.reference),
      self->parent.least_distance));
}

static void
learn_noise (AutoFilter *self, gint index, const Measurement *measurement,
    gdouble jitter)
{
  Channel *channel = &self->channels[index];
  const FidRigid *from = &channel->learnt_pose, *to = &measurement->rigid;
  FidVec3 moved = fid_vec3_sub (to->translation, from->translation);

  if (index == ATTITUDE)
    moved = turn_between (from->rotation, to->rotation,
        fid_vec3_scale (rate_of (channel), self->time - channel->learnt.time));

  channel->learnt_pose = *to;
  channel->learnt = (FidNoiseSample){ .time = self->time,
    .jitter = jitter,
    .value = fid_vec3_add (channel->learnt.value, moved),
    .covariance = measurement->claimed[index] };
  fid_noise_add (&channel->noise, &channel->learnt);
}

/* One poor pose says nothing of how the others drift, so the drift grows by a
 * share a frame at most. */
static void
follow_drift (Channel *channel, const FidMat3 *claimed, gboolean is_guess)
{
  FidMat3 drift = fid_noise_drift (&channel->noise, claimed, is_guess);
  gdouble before = fid_mat3_trace (channel->drift);
  gdouble gain = 1;

  if (before > 0)
    gain = fmin (channel->models->drift_gain, 1) *
        fmin (before / fid_mat3_trace (drift), 1);

  channel->drift = fid_mat3_add_scaled (
      fid_mat3_scale (channel->drift, 1 - gain), drift, gain);
}

static void
start_channel (AutoFilter *self, gint index, const Measurement *measurement,
    FidVec3 rate, gdouble jitter)
{
  Channel *channel = &self->channels[index];
  FidGaussian state = { 0 };

  channel->drift = (FidMat3){ 0 };
  follow_drift (channel, &measurement->claimed[index], measurement->is_guess);
  fid_vec3_store (rate, state.mean + FID_STATE_RATE);
  fid_state_set_block (&state.covariance, FID_STATE_VALUE, FID_STATE_VALUE,
      fid_noise_covariance (&channel->noise, &measurement->claimed[index],
          rate));
  fid_state_set_block (&state.covariance, FID_STATE_RATE, FID_STATE_RATE,
      fid_mat3_isotropic (
          fid_square (FID_UNKNOWN_RATE_SIGMA) * scale_of (self, index)));

  fid_imm_start (&channel->imm, channel->models, &state);
  self->parent.state.parts[index] = state;

  channel->n_rejected = 0;
  channel->learnt_pose = measurement->rigid;
  channel->learnt = (FidNoiseSample){ .time = self->time };
  fid_noise_interrupt (&channel->noise);
  learn_noise (self, index, measurement, jitter);
}

static gdouble
time_error_of (const AutoFilter *self, const FidObservation *observation)
{
  return observation->jitter *
      MAX (self->channels[ATTITUDE].noise.false_jitter,
          self->channels[POSITION].noise.false_jitter);
}

static void
auto_start (FidFilter *filter, const FidObservation *observation, FidVec3 omega,
    FidVec3 velocity)
{
  AutoFilter *self = (AutoFilter *) filter;
  const FidRigid *rigid = &observation->pose->rigid;
  const FidMotionModels *other = observation->noise->models;
  Measurement measurement = measure (rigid, observation->pose);

  self->channels[ATTITUDE].models = other ? other : &fid_attitude_models;
  self->channels[POSITION].models = &fid_position_models;

  /* What was learnt of the noise outlasts a jump. */
  for (gint i = 0; i < N_CHANNELS && !self->started; i++)
    fid_noise_init (&self->channels[i].noise, self->channels[i].models);
  self->started = TRUE;
  self->n_measured = 0;

  filter->state.reference = *rigid;
  self->last_attitude = rigid->rotation;
  self->time = 0;
  self->time_error = time_error_of (self, observation);
  filter->possible_manoeuvre = fid_vec3 (0, 0, 0);
  start_channel (self, ATTITUDE, &measurement,
      fid_quat_rotate (rigid->rotation, omega), observation->jitter);
  start_channel (self, POSITION, &measurement, velocity, observation->jitter);
}

/* a a^T for the axis of rotation. At rest it is the target's normal, about
 * which a marker on a wheel or a turntable will turn. */
static FidMat3
shaft_axis (const AutoFilter *self)
{
  const Channel *channel = &self->channels[ATTITUDE];
  FidVec3 omega = rate_of (channel);
  FidVec3 normal = fid_quat_rotate (self->parent.state.reference.rotation,
      fid_vec3 (0, 0, 1));
  gdouble unsure = fid_square (AXIS_SIGMAS) *
      fid_mat3_trace (fid_state_block (&channel->imm.merged.covariance,
          FID_STATE_RATE, FID_STATE_RATE));
  FidMat3 axis = fid_mat3_add_scaled (fid_mat3_outer (omega, omega),
      fid_mat3_outer (normal, normal), unsure);

  return fid_mat3_scale (axis, 1 / fid_mat3_trace (axis));
}

static void
move_reference (FidRigid *reference, gint index, FidVec3 move)
{
  if (index == ATTITUDE)
    reference->rotation = turn_in_camera (reference->rotation, move);
  else
    reference->translation = fid_vec3_add (reference->translation, move);
}

static void
predict (AutoFilter *self, gint index, gdouble duration, FidImmRecord *record)
{
  Channel *channel = &self->channels[index];
  FidModelStep step = { .duration = duration,
    .advance = fid_imm_advance (&channel->imm, duration),
    .carry = fid_mat3_identity (),
    .spread = fid_mat3_identity (),
    .scale = scale_of (self, index),
    .drift = channel->drift };

  if (index == ATTITUDE) {
    step.carry = fid_quat_to_matrix (fid_quat_exp (step.advance));
    step.spread =
        fid_rotation_right_jacobian (fid_vec3_scale (step.advance, -1));
    step.axis = shaft_axis (self);
  }
  fid_imm_predict (&channel->imm, &step, record);
  move_reference (&self->parent.state.reference, index, step.advance);
}

static FidImmMeasurement
for_imm (const AutoFilter *self, gint index, const Measurement *measurement)
{
  const Channel *channel = &self->channels[index];

  return (FidImmMeasurement){ .residual = measurement->residual[index],
    .noise = fid_noise_covariance (&channel->noise,
        &measurement->claimed[index], rate_of (channel)),
    .slip = fid_vec3_scale (rate_of (channel), SLIP_SHARE * self->duration) };
}

/* Outliers scatter; after a jump the residuals line up. */
static gboolean
has_jumped (const Channel *channel)
{
  const FidVec3 *residuals = channel->rejected;
  FidVec3 bend = fid_vec3_add_scaled (fid_vec3_add (residuals[0], residuals[2]),
      residuals[1], -2);

  return channel->n_rejected >= MAX_REJECTED ||
      (channel->n_rejected >= JUMP_FRAMES &&
          fid_vec3_length (bend) < fid_vec3_length (residuals[0]) / 2);
}

static void
update (AutoFilter *self, gint index, const Measurement *measurement,
    gdouble jitter)
{
  Channel *channel = &self->channels[index];
  FidImmMeasurement vector = for_imm (self, index, measurement);

  follow_drift (channel, &measurement->claimed[index], measurement->is_guess);
  if (fid_imm_update (&channel->imm, &vector) < REJECTION) {
    channel->n_rejected = 0;
  } else {
    channel->n_rejected++;
    for (gint i = JUMP_FRAMES - 1; i > 0; i--)
      channel->rejected[i] = channel->rejected[i - 1];
    channel->rejected[0] = vector.residual;
  }

  /* A lone outlier says nothing of the noise; a run of them may. */
  if (channel->n_rejected != 1)
    learn_noise (self, index, measurement, jitter);
}

static void
suspect_manoeuvre (AutoFilter *self, gdouble duration)
{
  const Channel *channel = &self->channels[ATTITUDE];

  if (channel->n_rejected > 0 && self->frames_to_calm == 0)
    self->parent.possible_manoeuvre =
        fid_vec3_scale (channel->rejected[0], 1 / duration);
  self->frames_to_calm =
      channel->n_rejected > 0 ? CALM_FRAMES : MAX (self->frames_to_calm - 1, 0);
}

/* Compares the turn from the last pose to this one with the filter's rates.
 * @rate_before is that of the last step. */
static void
allow_for_vibration (AutoFilter *self, const Measurement *measurement,
    FidVec3 rate_before)
{
  FidVibrationStep step = { .duration = self->duration,
    .turn = fid_vec3_scale (
        fid_vec3_add (rate_before, rate_of (&self->channels[ATTITUDE])),
        self->duration / 2),
    .claimed = measurement->claimed[ATTITUDE] };

  step.residual = fid_vec3_sub (turn_between (self->last_attitude,
                                    measurement->rigid.rotation, step.turn),
      step.turn);
  self->last_attitude = measurement->rigid.rotation;
  fid_vibration_add (&self->vibration, &step);
  self->parent.unmodelled = fid_vibration_get_covariance (&self->vibration);
  self->parent.warnings = fid_vibration_is_lasting (&self->vibration)
      ? FID_MOTION_WARNING_VIBRATION
      : 0;
}

static void
finish_step (AutoFilter *self, gint index, const FidImmRecord *record,
    FidBackwardStep *backward)
{
  FidImm *imm = &self->channels[index].imm;
  FidVec3 correction = fid_imm_merge (imm);

  move_reference (&self->parent.state.reference, index, correction);
  fid_imm_get_likely (imm, &self->parent.state.parts[index]);
  if (backward)
    fid_imm_look_back (imm, record, correction, &backward[index]);
}

/* The position starts over by itself, since omega does not depend on it. */
static void
restart_position (AutoFilter *self, const Measurement *measurement,
    gdouble jitter, FidBackwardStep *backward)
{
  self->parent.state.reference.translation = measurement->rigid.translation;
  start_channel (self, POSITION, measurement,
      rate_of (&self->channels[POSITION]), jitter);
  if (backward)
    backward[POSITION].gain = (FidStateMatrix){ 0 };
}

/* The third pose is the first to test the two before it. If it disagrees, they
 * are the likelier to be wrong: a marker's first frame knows no shutter. */
static gboolean
is_false_start (AutoFilter *self)
{
  if (self->n_measured == 2 || ++self->n_measured < 2)
    return FALSE;

  if (self->channels[ATTITUDE].n_rejected == 0 ||
      ++self->n_false_starts > MAX_FALSE_STARTS)
    self->n_false_starts = 0;
  return self->n_false_starts > 0;
}

static FidStepResult
auto_step (FidFilter *filter, const FidObservation *observation,
    FidBackwardStep *backward)
{
  AutoFilter *self = (AutoFilter *) filter;
  gdouble time_error = time_error_of (self, observation);
  gdouble duration =
      MAX (observation->duration - time_error + self->time_error, 0);
  FidVec3 rate_before = rate_of (&self->channels[ATTITUDE]);
  FidImmRecord records[N_CHANNELS];
  Measurement measurement;

  filter->possible_manoeuvre = fid_vec3 (0, 0, 0);
  self->time += observation->duration;
  self->duration = duration;
  self->time_error = time_error;
  for (gint i = 0; i < N_CHANNELS; i++)
    predict (self, i, duration, backward ? &records[i] : NULL);

  if (observation->pose) {
    measurement = measure (&filter->state.reference, observation->pose);
    for (gint i = 0; i < N_CHANNELS; i++)
      update (self, i, &measurement, observation->jitter);
    suspect_manoeuvre (self, observation->duration);
  }
  for (gint i = 0; i < N_CHANNELS; i++)
    finish_step (self, i, &records[i], backward);

  if (!observation->pose) {
    self->last_attitude = filter->state.reference.rotation;
    return FID_STEP_PREDICTED;
  }
  allow_for_vibration (self, &measurement, rate_before);
  if (is_false_start (self)) {
    FID_DEBUG ("track %s restarted: its third pose contradicts the first two",
        observation->pose->target);
    return FID_STEP_LOST;
  }
  if (has_jumped (&self->channels[ATTITUDE])) {
    FID_DEBUG ("track %s restarted: %d poses in a row were outliers",
        observation->pose->target, self->channels[ATTITUDE].n_rejected);
    return FID_STEP_LOST;
  }
  if (has_jumped (&self->channels[POSITION])) {
    FID_DEBUG ("position of %s restarted: it jumped",
        observation->pose->target);
    restart_position (self, &measurement, observation->jitter, backward);
  }
  if (self->channels[ATTITUDE].n_rejected == 0)
    return FID_STEP_MEASURED;

  FID_DEBUG ("pose of %s rejected: it is %.2f degrees from the prediction",
      observation->pose->target,
      fid_vec3_length (measurement.residual[ATTITUDE]) / FID_DEGREE);
  return FID_STEP_PREDICTED;
}

static void
auto_describe (const FidFilterState *state, FidMotion *motion)
{
  const FidGaussian *attitude = &state->parts[ATTITUDE];
  const gdouble *position = state->parts[POSITION].mean;
  FidVec3 omega = fid_vec3_load (attitude->mean + FID_STATE_RATE);
  gdouble jacobian[3 * FID_STATE_SIZE] = { 0 };
  FidMat3 to_target;

  motion->rigid = state->reference;
  move_reference (&motion->rigid, ATTITUDE, fid_vec3_load (attitude->mean));
  move_reference (&motion->rigid, POSITION, fid_vec3_load (position));
  motion->velocity = fid_vec3_load (position + FID_STATE_RATE);

  /* In the target's frame, the attitude's error turns omega too. */
  to_target = fid_quat_to_matrix (fid_quat_inverse (motion->rigid.rotation));
  motion->omega = fid_mat3_apply (to_target, omega);
  fid_block_set (jacobian, FID_STATE_SIZE, 0, FID_STATE_VALUE,
      fid_mat3_multiply (to_target, fid_mat3_skew (omega)));
  fid_block_set (jacobian, FID_STATE_SIZE, 0, FID_STATE_RATE, to_target);
  fid_matrix_propagate (jacobian, attitude->covariance.v, 3, FID_STATE_SIZE,
      motion->omega_covariance.v);
}

static void
auto_shift (FidFilter *filter, const FidPoseShift *shift)
{
  AutoFilter *self = (AutoFilter *) filter;

  self->last_attitude = fid_pose_shift_turn (shift, self->last_attitude);
  for (gint i = 0; i < N_CHANNELS; i++) {
    Channel *channel = &self->channels[i];

    fid_pose_shift_apply (shift, &channel->learnt_pose);
    fid_imm_shift (&channel->imm,
        i == ATTITUDE ? shift->turn : fid_vec3 (0, 0, 0),
        i == ATTITUDE ? shift->turn_variance : shift->move_variance);
  }
}

const FidFilterClass fid_filter_auto = { sizeof (AutoFilter), N_CHANNELS,
  auto_start, auto_step, auto_describe, auto_shift };
