#include "lib/motion/estimate.h"

#include <stdlib.h>

/* Smoothing looks this many frames ahead at most, which bounds its cost. */
#define MAX_HORIZON 256

static void
clear_estimate (gpointer data)
{
  g_clear_pointer (&((FidEstimate *) data)->smoother, g_rc_box_release);
}

GArray *
fid_estimates_new (void)
{
  GArray *estimates = g_array_new (FALSE, FALSE, sizeof (FidEstimate));

  g_array_set_clear_func (estimates, clear_estimate);
  return estimates;
}

static gint
compare_track (gconstpointer key, gconstpointer element)
{
  guint64 wanted = *(const guint64 *) key;
  guint64 track = ((const FidEstimate *) element)->track;

  return (wanted > track) - (wanted < track);
}

const FidEstimate *
fid_estimates_find (const GArray *estimates, guint64 track)
{
  if (estimates->len == 0)
    return NULL;
  return bsearch (&track, estimates->data, estimates->len, sizeof (FidEstimate),
      compare_track);
}

gboolean
fid_motion_describe (FidMotion *motion, const FidFilterClass *klass,
    const FidFilterState *state, FidQuat origin)
{
  klass->describe (state, motion);
  fid_matrix_symmetrize (motion->omega_covariance.v, 3);
  for (gint i = 0; i < 3; i++)
    motion->omega_sigma.v[i] = sqrt (motion->omega_covariance.m[i][i]);
  motion->omega_camera =
      fid_quat_rotate (motion->rigid.rotation, motion->omega);
  motion->angle =
      fid_motion_angle (origin, motion->rigid.rotation, motion->angle);

  return isfinite (motion->angle) &&
      fid_all_finite (motion->omega_camera.v, 3) &&
      fid_all_finite (motion->omega_sigma.v, 3) &&
      fid_all_finite (motion->omega_covariance.v, 9) &&
      fid_all_finite (motion->rigid.translation.v, 3) &&
      fid_all_finite (motion->velocity.v, 3);
}

gboolean
fid_motion_widen (FidMotion *motion, FidMat3 covariance)
{
  if (fid_mat3_trace (covariance) == 0)
    return TRUE;

  motion->omega_covariance = fid_mat3_add_scaled (motion->omega_covariance,
      fid_mat3_propagate (
          fid_quat_to_matrix (fid_quat_inverse (motion->rigid.rotation)),
          covariance),
      1);
  fid_matrix_symmetrize (motion->omega_covariance.v, 3);
  for (gint i = 0; i < 3; i++)
    motion->omega_sigma.v[i] = sqrt (motion->omega_covariance.m[i][i]);
  return fid_all_finite (motion->omega_covariance.v, 9) &&
      fid_all_finite (motion->omega_sigma.v, 3);
}

/* Lists the steps that lead back to @estimate, the nearest first. */
static guint
list_steps (const FidEstimate *estimate, GArray *const *later, guint n_later,
    const FidSmootherStep *steps[MAX_HORIZON])
{
  const FidSmootherStep *last = estimate->smoother;
  guint count = 0;

  for (guint i = 0; i < n_later && count < MAX_HORIZON; i++) {
    const FidEstimate *next = fid_estimates_find (later[i], estimate->track);

    if (next && next->smoother == last)
      continue;
    if (!next || !next->smoother || !next->smoother->linked)
      break;
    last = steps[count++] = next->smoother;
  }
  return count;
}

FidMotion
fid_estimate_smooth (const FidEstimate *estimate, GArray *const *later,
    guint n_later)
{
  const FidSmootherStep *own = estimate->smoother, *steps[MAX_HORIZON];
  guint count = own ? list_steps (estimate, later, n_later, steps) : 0;
  FidMotion motion = estimate->motion;
  FidFilterState state;

  if (count == 0)
    return motion;

  state = steps[count - 1]->state;
  state.reference = own->state.reference;
  while (count--)
    for (gint i = 0; i < own->klass->n_parts; i++)
      fid_backward_step_apply (&steps[count]->backward[i], &state.parts[i]);

  if (!fid_motion_describe (&motion, own->klass, &state, own->origin) ||
      !fid_motion_widen (&motion, own->unmodelled))
    return estimate->motion;
  return motion;
}

void
fid_motion_reverse (FidMotion *motion)
{
  motion->velocity = fid_vec3_scale (motion->velocity, -1);
  motion->omega = fid_vec3_scale (motion->omega, -1);
  motion->omega_camera = fid_vec3_scale (motion->omega_camera, -1);
  motion->omega_raw = fid_vec3_scale (motion->omega_raw, -1);
}
