#include "lib/motion/imm/dynamics.h"

#define N FID_STATE_SIZE
#define VALUE FID_STATE_VALUE
#define RATE FID_STATE_RATE
#define ACCELERATION FID_STATE_ACCELERATION

/* The share of a shaft model's noise that acts across the axis. */
#define AXIAL_LEAK 1e-8

/* What a step makes of the rate (first column) and the acceleration: the
 * advance, the new rate and the new acceleration. */
typedef struct
{
  gdouble m[3][2];
} Dynamics;

/* The share of its acceleration that a model keeps through a step. */
static gdouble
persistence (const FidMotionModel *model, gdouble duration)
{
  return model->jerk == 0 ? 0 : model->memory / (model->memory + duration);
}

static Dynamics
dynamics_of (const FidMotionModel *model, const FidModelStep *step)
{
  gdouble t = step->duration, f = step->frequency,
          kept = persistence (model, t);
  Dynamics straight = { { { t, kept * t * t / 2 }, { 1, kept * t },
      { 0, kept } } };

  if (model->drive == FID_DRIVE_SWING && f > 0) {
    gdouble half = sin (f * t / 2), c = 1 - 2 * half * half;
    gdouble s = sin (f * t) / f;

    return (Dynamics){ { { s, kept * 2 * fid_square (half / f) },
        { c, kept * s }, { -f * f * s, kept * c } } };
  }
  return straight;
}

/* Multiplies the N x @width matrix @rows by the transition matrix, which is
 * too sparse to be worth forming. */
static inline void
transform (const FidModelStep *step, Dynamics d, gint width,
    gdouble *restrict rows)
{
  gdouble value[3][N], advance[3][N];

  for (gint i = 0; i < 3; i++) {
    for (gint j = 0; j < width; j++) {
      gdouble *rate = &rows[(RATE + i) * width + j], r = *rate;
      gdouble *acceleration = &rows[(ACCELERATION + i) * width + j];
      gdouble a = *acceleration;

      value[i][j] = rows[(VALUE + i) * width + j];
      advance[i][j] = d.m[0][0] * r + d.m[0][1] * a;
      *rate = d.m[1][0] * r + d.m[1][1] * a;
      *acceleration = d.m[2][0] * r + d.m[2][1] * a;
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

static FidMat3
drive_shape (const FidMotionModel *model, const FidModelStep *step)
{
  switch (model->drive) {
    case FID_DRIVE_SHAFT:
      return fid_mat3_add_scaled (step->axis, fid_mat3_identity (), AXIAL_LEAK);
    case FID_DRIVE_SWING:
      return step->swing;
    default:
      return fid_mat3_identity ();
  }
}

FidMat3
fid_model_get_noise (const FidMotionModel *model, const FidModelStep *step)
{
  gdouble t = step->duration;

  return fid_mat3_scale (drive_shape (model, step),
      step->scale * t * t * t *
          (model->acceleration / 3 + model->jerk * t * t / 20));
}

void
fid_model_add_noise (const FidMotionModel *model, const FidModelStep *step,
    gdouble factor, FidStateMatrix *covariance)
{
  gdouble t = step->duration, t2 = t * t;
  gdouble scale = step->scale * factor;
  gdouble a = model->acceleration * scale * t, j = model->jerk * scale * t;
  gdouble integrals[3][3] = {
    { t2 * (a / 3 + j * t2 / 20) },
    { t * (a / 2 + j * t2 / 8), a + j * t2 / 3 },
    { j * t2 / 6, j * t / 2, j },
  };
  FidMat3 shape = drive_shape (model, step);

  for (gint row = 0; row < 3; row++)
    for (gint column = 0; column <= row; column++)
      for (gint i = 0; i < 3; i++)
        for (gint k = 0; k < 3; k++)
          covariance->m[3 * row + i][3 * column + k] +=
              integrals[row][column] * shape.m[i][k];

  for (gint i = 0; i < N; i++)
    for (gint k = 0; k < i; k++)
      covariance->m[k][i] = covariance->m[i][k];
}

void
fid_model_predict (const FidMotionModel *model, const FidModelStep *step,
    gdouble factor, FidGaussian *state)
{
  Dynamics dynamics = dynamics_of (model, step);
  FidVec3 followed = fid_mat3_apply (step->spread, step->advance);

  transform (step, dynamics, 1, state->mean);
  for (gint i = 0; i < 3; i++)
    state->mean[VALUE + i] -= followed.v[i];

  transform (step, dynamics, N, state->covariance.v);
  transpose (&state->covariance);
  transform (step, dynamics, N, state->covariance.v);
  for (gint i = 0; i < 3; i++)
    for (gint k = 0; k < 3; k++)
      state->covariance.m[i][k] += model->drift * step->drift.m[i][k];
  fid_model_add_noise (model, step, factor, &state->covariance);
}

FidStateMatrix
fid_model_cross_covariance (const FidMotionModel *model,
    const FidModelStep *step, const FidGaussian *before)
{
  FidStateMatrix cross = before->covariance;

  transform (step, dynamics_of (model, step), N, cross.v);
  transpose (&cross);
  return cross;
}
