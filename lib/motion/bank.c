#include "lib/motion/bank.h"

#include <string.h>

#define N FID_STATE_SIZE
#define VALUE FID_STATE_VALUE
#define RATE FID_STATE_RATE
#define ACCELERATION FID_STATE_ACCELERATION

/* Seconds in which an acceleration fades, unless it is along a shaft. */
#define ACCELERATION_MEMORY 2.0

/* A track starts with the acceleration that this many seconds of jerk give. */
#define FIRST_JERK_TIME 0.3

/* The share of an axial model's noise that acts across the axis. */
#define AXIAL_LEAK 1e-8

/* An outlier's density, beside a normal one of peak 1, is
 * OUTLIER_WEIGHT / (OUTLIER_CORE + d^2)^1.5 at the Mahalanobis distance d. Far
 * out that is the same for every model: an outlier favours none. */
#define OUTLIER_WEIGHT 0.01
#define OUTLIER_CORE 9.0

/* One measurement shrinks a variance by this factor at most, so that rounding
 * cannot make it negative. */
#define MAX_SHRINK 1e-10

/* Beyond this squared distance a normal density is as good as zero. */
#define FAR_DISTANCE 200.0

typedef struct
{
  FidMat3 whitener;
  FidVec3 residual; /* whitened */
  gdouble inlier, outlier; /* densities */
} Innovation;

void
fid_bank_start (FidBank *bank, const FidMotionModels *models,
    const FidGaussian *state)
{
  bank->models = models->models;
  bank->n_models = models->count;
  bank->merged = *state;
  for (gint i = 0; i < models->count; i++) {
    bank->probabilities[i] = 1.0 / models->count;
    bank->states[i] = *state;
    fid_state_set_block (&bank->states[i].covariance, ACCELERATION,
        ACCELERATION,
        fid_mat3_isotropic (bank->models[i].jerk * FIRST_JERK_TIME));
  }
}

static FidVec3
advance_of (const gdouble *mean, gdouble duration)
{
  return fid_vec3_scale (fid_vec3_add_scaled (fid_vec3_load (mean + RATE),
                             fid_vec3_load (mean + ACCELERATION), duration / 2),
      duration);
}

FidVec3
fid_bank_advance (const FidBank *bank, gdouble duration)
{
  return advance_of (bank->merged.mean, duration);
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

/* A model sets in regardless of which went before. So each mixes with the
 * merged state alone, and the cost is linear in their number. */
static void
interact (FidBank *bank, gdouble duration)
{
  gdouble onsets = 0, changed;

  for (gint i = 0; i < bank->n_models; i++)
    onsets += bank->models[i].onsets;
  changed = -expm1 (-onsets * duration);

  for (gint i = 0; i < bank->n_models; i++) {
    gdouble fresh = changed * bank->models[i].onsets / onsets + G_MINFLOAT;

    bank->probabilities[i] = (1 - changed) * bank->probabilities[i] + fresh;
    mix (&bank->states[i], &bank->merged, fresh / bank->probabilities[i]);
  }
}

/* The share of its acceleration that a model keeps through a step. */
static gdouble
persistence (const FidMotionModel *model, gdouble duration)
{
  if (model->jerk == 0)
    return 0;
  return model->axial ? 1 : 1 / (1 + duration / ACCELERATION_MEMORY);
}

/* Multiplies the N x @width matrix @rows by the transition matrix, which is
 * too sparse to be worth forming. */
static inline void
transform (const FidBankStep *step, gdouble kept, gint width,
    gdouble *restrict rows)
{
  gdouble t = step->duration, value[3][N], advance[3][N];

  for (gint i = 0; i < 3; i++) {
    for (gint j = 0; j < width; j++) {
      gdouble acceleration = kept * rows[(ACCELERATION + i) * width + j];
      gdouble rate = rows[(RATE + i) * width + j];

      value[i][j] = rows[(VALUE + i) * width + j];
      advance[i][j] = t * (rate + t / 2 * acceleration);
      rows[(RATE + i) * width + j] = rate + t * acceleration;
      rows[(ACCELERATION + i) * width + j] = acceleration;
    }
  }
  for (gint i = 0; i < 3; i++) {
    for (gint j = 0; j < width; j++) {
      gdouble sum = 0;

      for (gint k = 0; k < 3; k++)
        sum += step->carry.m[i][k] * value[k][j] +
            step->spread.m[i][k] * advance[k][j];
      rows[(VALUE + i) * width + j] = sum;
    }
  }
}

static void
transpose (FidStateMatrix *a)
{
  for (gint i = 0; i < N; i++) {
    for (gint j = 0; j < i; j++) {
      gdouble upper = a->m[j][i];

      a->m[j][i] = a->m[i][j];
      a->m[i][j] = upper;
    }
  }
}

static void
add_process_noise (const FidMotionModel *model, const FidBankStep *step,
    FidStateMatrix *covariance)
{
  gdouble t = step->duration, t2 = t * t;
  gdouble a = model->acceleration * step->scale * t;
  gdouble j = model->jerk * step->scale * t;
  gdouble integrals[3][3] = {
    { t2 * (a / 3 + j * t2 / 20) },
    { t * (a / 2 + j * t2 / 8), a + j * t2 / 3 },
    { j * t2 / 6, j * t / 2, j },
  };
  FidMat3 shape = model->axial
      ? fid_mat3_add_scaled (step->axis, fid_mat3_identity (), AXIAL_LEAK)
      : fid_mat3_identity ();

  for (gint row = 0; row < 3; row++)
    for (gint column = 0; column <= row; column++)
      for (gint i = 0; i < 3; i++)
        for (gint k = 0; k < 3; k++)
          covariance->m[3 * row + i][3 * column + k] +=
              integrals[row][column] * shape.m[i][k];

  for (gint i = 0; i < 3; i++)
    for (gint k = 0; k < 3; k++)
      covariance->m[i][k] += model->wander * step->noise.m[i][k];

  for (gint i = 0; i < N; i++)
    for (gint k = 0; k < i; k++)
      covariance->m[k][i] = covariance->m[i][k];
}

static void
predict (const FidMotionModel *model, const FidBankStep *step,
    FidGaussian *state)
{
  gdouble kept = persistence (model, step->duration);
  FidVec3 followed = fid_mat3_apply (step->spread, step->advance);

  transform (step, kept, 1, state->mean);
  for (gint i = 0; i < 3; i++)
    state->mean[VALUE + i] -= followed.v[i];

  transform (step, kept, N, state->covariance.v);
  transpose (&state->covariance);
  transform (step, kept, N, state->covariance.v);
  add_process_noise (model, step, &state->covariance);
}

void
fid_bank_predict (FidBank *bank, const FidBankStep *step, FidBankRecord *record)
{
  interact (bank, step->duration);
  if (record)
    record->step = *step;

  for (gint i = 0; i < bank->n_models; i++) {
    if (record)
      record->before[i] = bank->states[i];
    predict (&bank->models[i], step, &bank->states[i]);
  }
}

static gboolean
innovate (const FidGaussian *state, FidVec3 residual, const FidMat3 *noise,
    Innovation *innovation)
{
  FidMat3 spread = fid_state_block (&state->covariance, VALUE, VALUE);
  FidMat3 *whitener = &innovation->whitener;
  gdouble floor = MAX_SHRINK * fid_mat3_trace (spread), peak, distance, tail;

  spread = fid_mat3_add_scaled (spread, *noise, 1);
  for (gint i = 0; i < 3; i++)
    spread.m[i][i] += floor;
  if (!fid_mat3_whitener (&spread, whitener))
    return FALSE;

  innovation->residual = fid_mat3_apply (*whitener,
      fid_vec3_sub (residual, fid_vec3_load (state->mean + VALUE)));
  distance = fid_vec3_dot (innovation->residual, innovation->residual);
  peak = whitener->m[0][0] * whitener->m[1][1] * whitener->m[2][2];
  tail = OUTLIER_CORE + distance;

  innovation->inlier = distance < FAR_DISTANCE ? peak * exp (-distance / 2) : 0;
  innovation->outlier = peak * OUTLIER_WEIGHT / (tail * sqrt (tail));
  return innovation->outlier > 0;
}

gdouble
fid_bank_likelihood (const FidBank *bank, FidVec3 residual,
    const FidMat3 *noise)
{
  gdouble sum = 0;

  for (gint i = 0; i < bank->n_models; i++) {
    Innovation innovation;

    if (innovate (&bank->states[i], residual, noise, &innovation))
      sum += bank->probabilities[i] * (innovation.inlier + innovation.outlier);
  }
  return sum;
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

gdouble
fid_bank_update (FidBank *bank, FidVec3 residual, const FidMat3 *noise)
{
  gdouble weights[FID_BANK_MAX_MODELS] = { 0 }, total = 0, outliers = 0;

  for (gint i = 0; i < bank->n_models; i++) {
    Innovation innovation;
    gdouble density;

    if (!innovate (&bank->states[i], residual, noise, &innovation))
      continue;

    density = innovation.inlier + innovation.outlier;
    if (innovation.inlier > 0)
      correct (&bank->states[i], &innovation, innovation.inlier / density);
    weights[i] = bank->probabilities[i] * density;
    total += weights[i];
    outliers += bank->probabilities[i] * innovation.outlier;
  }
  if (!isnormal (total))
    return 1;

  for (gint i = 0; i < bank->n_models; i++)
    bank->probabilities[i] = weights[i] / total;
  return outliers / total;
}

FidVec3
fid_bank_merge (FidBank *bank)
{
  FidVec3 correction;

  merge (bank->states, bank->probabilities, bank->n_models, &bank->merged);
  correction = fid_vec3_load (bank->merged.mean + VALUE);
  for (gint i = 0; i < 3; i++) {
    bank->merged.mean[VALUE + i] = 0;
    for (gint k = 0; k < bank->n_models; k++)
      bank->states[k].mean[VALUE + i] -= correction.v[i];
  }
  return correction;
}

/* Fits one normal distribution to the states before and after the step, with
 * the models weighted by what the step's measurement said of them. */
void
fid_bank_look_back (const FidBank *bank, const FidBankRecord *record,
    FidVec3 correction, FidBackwardStep *backward)
{
  FidGaussian predicted[FID_BANK_MAX_MODELS], before, after;
  FidStateMatrix cross = { 0 };

  memcpy (predicted, record->before, sizeof (predicted));
  for (gint k = 0; k < bank->n_models; k++)
    predict (&bank->models[k], &record->step, &predicted[k]);
  merge (record->before, bank->probabilities, bank->n_models, &before);
  merge (predicted, bank->probabilities, bank->n_models, &after);

  for (gint k = 0; k < bank->n_models; k++) {
    FidStateMatrix moved = record->before[k].covariance;

    transform (&record->step,
        persistence (&bank->models[k], record->step.duration), N, moved.v);
    for (gint i = 0; i < N; i++)
      for (gint j = 0; j < N; j++)
        cross.m[i][j] += bank->probabilities[k] *
            (moved.m[j][i] +
                (record->before[k].mean[i] - before.mean[i]) *
                    (predicted[k].mean[j] - after.mean[j]));
  }
  for (gint i = 0; i < 3; i++)
    after.mean[VALUE + i] -= correction.v[i];
  fid_backward_step_init (backward, &before, &after, &cross);
}
