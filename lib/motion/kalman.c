#include "lib/motion/kalman.h"

#define N FID_STATE_SIZE

/* Keeps a covariance invertible where a model fixes part of the state. */
#define RELATIVE_JITTER 1e-9
#define ABSOLUTE_JITTER 1e-30

static void
propagate (const FidStateMatrix *map, const FidStateMatrix *noise,
    FidStateMatrix *covariance)
{
  FidStateMatrix mapped;

  fid_matrix_propagate (map->v, covariance->v, N, N, mapped.v);
  for (gint i = 0; i < N * N; i++)
    covariance->v[i] = mapped.v[i] + noise->v[i];
  fid_matrix_symmetrize (covariance->v, N);
}

void
fid_kalman_predict (FidGaussian *state, const FidStateMatrix *transition,
    const FidStateMatrix *noise)
{
  propagate (transition, noise, &state->covariance);
}

/* @gain is N x @n. */
static gboolean
compute_gain (const FidStateMatrix *covariance, const gint *measured, gint n,
    const gdouble *noise, gdouble *gain)
{
  gdouble factor[N * N];

  for (gint i = 0; i < n; i++)
    for (gint j = 0; j < n; j++)
      factor[i * n + j] =
          covariance->m[measured[i]][measured[j]] + noise[i * n + j];
  if (!fid_cholesky_factor (factor, n))
    return FALSE;

  for (gint i = 0; i < N; i++) {
    for (gint j = 0; j < n; j++)
      gain[i * n + j] = covariance->m[i][measured[j]];
    fid_cholesky_solve (factor, n, &gain[i * n]);
  }
  return TRUE;
}

gboolean
fid_kalman_update (FidGaussian *state, const gint *measured, gint n,
    const gdouble *residual, const gdouble *noise)
{
  gdouble gain[N * N];
  FidStateMatrix kept, added;

  if (!compute_gain (&state->covariance, measured, n, noise, gain))
    return FALSE;

  fid_matrix_set_identity (kept.v, N);
  for (gint i = 0; i < N; i++) {
    for (gint j = 0; j < n; j++) {
      state->mean[i] += gain[i * n + j] * residual[j];
      kept.m[i][measured[j]] -= gain[i * n + j];
    }
  }
  fid_matrix_propagate (gain, noise, N, n, added.v);
  propagate (&kept, &added, &state->covariance);
  return TRUE;
}

void
fid_backward_step_init (FidBackwardStep *step, const FidGaussian *before,
    const FidGaussian *after, const FidStateMatrix *cross)
{
  FidStateMatrix factor = after->covariance, explained;
  gdouble shift[N];

  *step = (FidBackwardStep){ .base = *before };
  for (gint i = 0; i < N; i++)
    factor.m[i][i] += RELATIVE_JITTER * factor.m[i][i] + ABSOLUTE_JITTER;
  if (!fid_cholesky_factor (factor.v, N))
    return;

  step->gain = *cross;
  for (gint i = 0; i < N; i++)
    fid_cholesky_solve (factor.v, N, step->gain.m[i]);

  fid_matrix_multiply (step->gain.v, after->mean, N, N, 1, shift);
  fid_matrix_multiply_transposed (step->gain.v, cross->v, N, N, N, explained.v);
  for (gint i = 0; i < N; i++)
    step->base.mean[i] -= shift[i];
  for (gint i = 0; i < N * N; i++)
    step->base.covariance.v[i] -= explained.v[i];
}

void
fid_backward_step_apply (const FidBackwardStep *step, FidGaussian *state)
{
  gdouble shift[N];

  fid_matrix_multiply (step->gain.v, state->mean, N, N, 1, shift);
  for (gint i = 0; i < N; i++)
    state->mean[i] = step->base.mean[i] + shift[i];
  propagate (&step->gain, &step->base.covariance, &state->covariance);
}
