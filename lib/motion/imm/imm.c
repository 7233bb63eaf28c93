#include "lib/motion/imm/imm.h"

#include "lib/math/rotation.h"

#include <string.h>

#define N FID_STATE_SIZE
#define VALUE FID_STATE_VALUE
#define RATE FID_STATE_RATE
#define ACCELERATION FID_STATE_ACCELERATION

/* A track starts with the acceleration that this many seconds of jerk give. */
#define FIRST_JERK_TIME 0.3

/* An outlier's density, beside a normal one of peak 1, is
 * outlier_weight / (OUTLIER_CORE + d^2)^1.5 at the Mahalanobis distance d. Far
 * out that is the same for every model: an outlier favours none. */
#define OUTLIER_CORE 9.0

/* The share of timestamps that are grossly wrong. */
#define OUTLIER_SLIPS 0.003

/* One measurement shrinks a variance by this factor at most, so that rounding
 * cannot make it negative. */
#define MAX_SHRINK 1e-10

/* The share of its logarithm that the level loses in a frame. That bounds it,
 * and brings it back from where no relative model is likely enough to pull. */
#define LEVEL_LEAK 0.005

/* A swing that takes fewer than four steps cannot be told from noise. */
#define MAX_SWING_PHASE G_PI_2

/* Beyond this squared distance a normal density is as good as zero. */
#define FAR_DISTANCE 200.0

typedef struct
{
  FidMat3 whitener;
  FidVec3 residual; /* whitened */
  gdouble inlier, outlier; /* densities */
} Innovation;

void
fid_imm_start (FidImm *imm, const FidMotionModels *models,
    const FidGaussian *state)
{
  imm->set = models;
  imm->log_level = 0;
  imm->merged = *state;
  imm->acceleration_square = fid_mat3_isotropic (0);
  imm->rate_square = 0;
  for (gint i = 0; i < models->count; i++) {
    imm->probabilities[i] = 1.0 / models->count;
    imm->states[i] = *state;
    fid_state_set_block (&imm->states[i].covariance, ACCELERATION, ACCELERATION,
        fid_mat3_isotropic (imm->set->models[i].jerk * FIRST_JERK_TIME));
  }
}

static void
shift_state (FidGaussian *state, FidQuat turn, gdouble variance)
{
  for (gint i = FID_STATE_RATE; i < FID_STATE_SIZE; i += 3)
    fid_vec3_store (fid_quat_rotate (turn, fid_vec3_load (state->mean + i)),
        state->mean + i);
  fid_gaussian_widen (state, FID_STATE_VALUE, variance);
}

void
fid_imm_shift (FidImm *imm, FidVec3 turn, gdouble variance)
{
  FidQuat rotation = fid_quat_exp (turn);

  for (gint i = 0; i < imm->set->count; i++)
    shift_state (&imm->states[i], rotation, variance);
  shift_state (&imm->merged, rotation, variance);
}

FidVec3
fid_imm_advance (const FidImm *imm, gdouble duration)
{
  const gdouble *mean = imm->merged.mean;

  return fid_vec3_scale (fid_vec3_add_scaled (fid_vec3_load (mean + RATE),
                             fid_vec3_load (mean + ACCELERATION), duration / 2),
      duration);
}

/* The mean and covariance of @state mixed with a @share of @other. */
static void
mix (FidGaussian *restrict state, const FidGaussian *restrict other,
    gdouble share)
{
  gdouble apart[N];

  for (gint i = 0; i < N; i++) {
    apart[i] = other->mean[i] - state->mean[i];
    state->mean[i] += share * apart[i];
  }
  for (gint i = 0; i < N; i++)
    for (gint j = 0; j < N; j++)
      state->covariance.m[i][j] = share * other->covariance.m[i][j] +
          (1 - share) *
              (state->covariance.m[i][j] + share * (apart[i] * apart[j]));
}

static void
merge (const FidGaussian *restrict states, const gdouble *weights, gint count,
    FidGaussian *restrict merged)
{
  *merged = (FidGaussian){ 0 };
  for (gint k = 0; k < count; k++)
    for (gint i = 0; i < N; i++)
      merged->mean[i] += weights[k] * states[k].mean[i];

  for (gint k = 0; k < count; k++) {
    gdouble apart[N];

    for (gint i = 0; i < N; i++)
      apart[i] = states[k].mean[i] - merged->mean[i];
    for (gint i = 0; i < N; i++)
      for (gint j = 0; j < N; j++)
        merged->covariance.m[i][j] +=
            weights[k] * (states[k].covariance.m[i][j] + apart[i] * apart[j]);
  }
}

/* Which motion sets in does not depend on which ended. So each model mixes with
 * one pool, and the cost is linear in their number. */
static void
interact (FidImm *imm, gdouble duration)
{
  gdouble ending[FID_MAX_MOTION_MODELS] = { 0 }, ended = 0, shares = 0;
  FidGaussian pool;

  for (gint i = 0; i < imm->set->count; i++) {
    ending[i] = imm->probabilities[i] * duration /
        (duration + imm->set->models[i].lifetime);
    imm->probabilities[i] -= ending[i];
    ended += ending[i];
    shares += imm->set->models[i].share;
  }
  if (!isnormal (ended))
    return;

  for (gint i = 0; i < imm->set->count; i++)
    ending[i] /= ended;
  merge (imm->states, ending, imm->set->count, &pool);

  for (gint i = 0; i < imm->set->count; i++) {
    gdouble fresh = ended * imm->set->models[i].share / shares;

    imm->probabilities[i] += fresh;
    mix (&imm->states[i], &pool, fresh / imm->probabilities[i]);
  }
}

/* Rice's formula gives the frequency. */
static void
learn_swing (FidImm *imm, FidModelStep *step)
{
  FidVec3 rate = fid_vec3_load (imm->merged.mean + RATE);
  FidVec3 acceleration = fid_vec3_load (imm->merged.mean + ACCELERATION);
  gdouble kept = 1 / (1 + step->duration / imm->set->swing_memory), total;
  gdouble sphere = imm->set->swing_sphere / (1 + imm->set->swing_sphere);

  imm->rate_square = kept * imm->rate_square + fid_vec3_dot (rate, rate);
  imm->acceleration_square =
      fid_mat3_add_scaled (fid_mat3_outer (acceleration, acceleration),
          imm->acceleration_square, kept);
  total = fid_mat3_trace (imm->acceleration_square) + G_MINFLOAT;

  step->frequency = fmin (sqrt (total / (imm->rate_square + G_MINFLOAT)),
      MAX_SWING_PHASE / (step->duration + G_MINFLOAT));
  step->swing = fid_mat3_add_scaled (fid_mat3_isotropic (sphere),
      imm->acceleration_square, 3 * (1 - sphere) / total);
}

void
fid_imm_predict (FidImm *imm, FidModelStep *step, FidImmRecord *record)
{
  const gdouble factors[] = { [FID_NOISE_FIXED] = 1,
    [FID_NOISE_RELATIVE] = exp (imm->log_level),
    [FID_NOISE_MATCHED] = 0 };

  learn_swing (imm, step);
  interact (imm, step->duration);
  imm->step = *step;

  for (gint i = 0; i < imm->set->count; i++) {
    if (record)
      record->before[i] = imm->states[i];
    imm->factors[i] = factors[imm->set->models[i].scaling];
    fid_model_predict (&imm->set->models[i], step, imm->factors[i],
        &imm->states[i]);
  }
}

/* The density of the whitened @residual if the timestamp slipped, beside a
 * normal one of peak 1. It is hollow: a small residual is no slip, but the
 * onset of an acceleration. */
static gdouble
density_with_slip (FidVec3 residual, FidVec3 slip)
{
  gdouble stretch = 1 + fid_vec3_dot (slip, slip);
  gdouble along = fid_square (fid_vec3_dot (residual, slip)) / stretch;
  gdouble distance = fid_vec3_dot (residual, residual) - along;

  if (!(distance < FAR_DISTANCE))
    return 0;
  return along / stretch * exp (-MAX (distance, 0) / 2) / sqrt (stretch);
}

static gboolean
innovate (const FidImm *imm, gint model, const FidImmMeasurement *measurement,
    Innovation *innovation)
{
  const FidGaussian *state = &imm->states[model];
  FidMat3 spread = fid_state_block (&state->covariance, VALUE, VALUE);
  FidMat3 *whitener = &innovation->whitener;
  gdouble least = MAX_SHRINK * fid_mat3_trace (spread), peak, distance, tail;

  spread = fid_mat3_add_scaled (spread, measurement->noise, 1);
  for (gint i = 0; i < 3; i++)
    spread.m[i][i] += least;
  if (!fid_mat3_whitener (&spread, whitener))
    return FALSE;

  innovation->residual = fid_mat3_apply (*whitener,
      fid_vec3_sub (measurement->residual,
          fid_vec3_load (state->mean + VALUE)));
  distance = fid_vec3_dot (innovation->residual, innovation->residual);
  peak = whitener->m[0][0] * whitener->m[1][1] * whitener->m[2][2];
  tail = OUTLIER_CORE + distance;

  innovation->inlier = distance < FAR_DISTANCE ? peak * exp (-distance / 2) : 0;
  innovation->outlier = peak *
      (imm->set->outlier_weight / (tail * sqrt (tail)) +
          OUTLIER_SLIPS *
              density_with_slip (innovation->residual,
                  fid_mat3_apply (*whitener, measurement->slip)));
  return innovation->outlier > 0;
}

/* The Kalman update, mixed with none at all by the @trust that the measurement
 * is no outlier. Written with W = P H^T S^-1/2 it is symmetric to the bit. */
static void
correct (FidGaussian *state, const Innovation *innovation, gdouble trust)
{
  const gdouble (*w)[3] = innovation->whitener.m;
  const gdouble *r = innovation->residual.v;
  gdouble (*p)[N] = state->covariance.m;
  gdouble x[N], y[N], z[N], shift[N];

  for (gint i = 0; i < N; i++) {
    x[i] = w[0][0] * p[0][i];
    y[i] = w[1][0] * p[0][i] + w[1][1] * p[1][i];
    z[i] = w[2][0] * p[0][i] + w[2][1] * p[1][i] + w[2][2] * p[2][i];
    shift[i] = x[i] * r[0] + y[i] * r[1] + z[i] * r[2];
    state->mean[i] += trust * shift[i];
  }
  for (gint i = 0; i < N; i++)
    for (gint j = 0; j < N; j++)
      p[i][j] -= trust *
          (x[i] * x[j] + y[i] * y[j] + z[i] * z[j] -
              (1 - trust) * (shift[i] * shift[j]));
}

/* Gives a model the process noise that its @innovation calls for, by one step
 * of Fisher's scoring from none. Renews @innovation, as innovate() does. */
static gboolean
match_noise (FidImm *imm, gint index, const FidImmMeasurement *measurement,
    Innovation *innovation)
{
  const FidMotionModel *model = &imm->set->models[index];
  FidMat3 noise = fid_mat3_propagate (innovation->whitener,
      fid_model_get_noise (model, &imm->step));
  FidVec3 r = innovation->residual;
  gdouble factor =
      (fid_vec3_dot (r, fid_mat3_apply (noise, r)) - fid_mat3_trace (noise)) /
      fid_mat3_trace (fid_mat3_multiply (noise, noise));

  if (factor > 0) {
    imm->factors[index] = MIN (factor, 1);
    fid_model_add_noise (model, &imm->step, imm->factors[index],
        &imm->states[index].covariance);
    if (!innovate (imm, index, measurement, innovation))
      return FALSE;
  }
  innovation->inlier *= imm->set->match_penalty;
  return TRUE;
}

gdouble
fid_imm_update (FidImm *imm, const FidImmMeasurement *measurement)
{
  gdouble weights[FID_MAX_MOTION_MODELS] = { 0 }, total = 0, outliers = 0;

  for (gint i = 0; i < imm->set->count; i++) {
    Innovation innovation;
    gdouble density;

    if (!innovate (imm, i, measurement, &innovation) ||
        (imm->set->models[i].scaling == FID_NOISE_MATCHED &&
            !match_noise (imm, i, measurement, &innovation)))
      continue;

    density = innovation.inlier + innovation.outlier;
    if (innovation.inlier > 0)
      correct (&imm->states[i], &innovation, innovation.inlier / density);
    weights[i] = imm->probabilities[i] * density;
    total += weights[i];
    outliers += imm->probabilities[i] * innovation.outlier;
  }
  if (!isnormal (total))
    return 1;

  for (gint i = 0; i < imm->set->count; i++) {
    imm->probabilities[i] = weights[i] / total;
    imm->log_level += imm->probabilities[i] * imm->set->models[i].pull;
  }
  imm->log_level *= 1 - LEVEL_LEAK;
  return outliers / total;
}

FidVec3
fid_imm_merge (FidImm *imm)
{
  FidVec3 correction;

  merge (imm->states, imm->probabilities, imm->set->count, &imm->merged);
  correction = fid_vec3_load (imm->merged.mean + VALUE);
  for (gint i = 0; i < 3; i++) {
    imm->merged.mean[VALUE + i] = 0;
    for (gint k = 0; k < imm->set->count; k++)
      imm->states[k].mean[VALUE + i] -= correction.v[i];
  }
  return correction;
}

void
fid_imm_get_likely (const FidImm *imm, FidGaussian *state)
{
  gdouble weights[FID_MAX_MOTION_MODELS] = { 0 }, total = 0;

  for (gint i = 0; i < imm->set->count; i++) {
    weights[i] = fid_square (imm->probabilities[i]) /
        (imm->probabilities[i] + imm->set->unlikely);
    total += weights[i];
  }
  for (gint i = 0; i < imm->set->count; i++)
    weights[i] /= total;

  merge (imm->states, weights, imm->set->count, state);
  memcpy (state->mean, imm->merged.mean, sizeof (state->mean));
  for (gint i = 0; i < N * N; i++)
    state->covariance.v[i] *= imm->set->caution;
}

/* Fits one normal distribution to the states before and after the step, with
 * the models weighted by what the step's measurement said of them. */
void
fid_imm_look_back (const FidImm *imm, const FidImmRecord *record,
    FidVec3 correction, FidBackwardStep *backward)
{
  FidGaussian predicted[FID_MAX_MOTION_MODELS], before, after;
  FidStateMatrix cross = { 0 };

  memcpy (predicted, record->before, sizeof (predicted));
  for (gint k = 0; k < imm->set->count; k++)
    fid_model_predict (&imm->set->models[k], &imm->step, imm->factors[k],
        &predicted[k]);
  merge (record->before, imm->probabilities, imm->set->count, &before);
  merge (predicted, imm->probabilities, imm->set->count, &after);

  for (gint k = 0; k < imm->set->count; k++) {
    FidStateMatrix own = fid_model_cross_covariance (&imm->set->models[k],
        &imm->step, &record->before[k]);

    for (gint i = 0; i < N; i++)
      for (gint j = 0; j < N; j++)
        cross.m[i][j] += imm->probabilities[k] *
            (own.m[i][j] +
                (record->before[k].mean[i] - before.mean[i]) *
                    (predicted[k].mean[j] - after.mean[j]));
  }
  for (gint i = 0; i < 3; i++)
    after.mean[VALUE + i] -= correction.v[i];
  fid_backward_step_init (backward, &before, &after, &cross);
}
