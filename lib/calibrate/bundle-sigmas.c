/* The uncertainty of a bundle's unknowns. The residuals give one estimate. The
 * scatter between the views gives another, which also shows errors that points
 * share, such as those of a bent or moving board. The larger one holds. */
#include "lib/calibrate/equations.h"
#include "lib/math/matrix.h"

#include <string.h>

#define N FID_BUNDLE_N_PARAMETERS

/* Views that follow each other share errors, so they are taken in runs. */
#define VIEWS_A_RUN 10
#define LEAST_RUNS 4

/* The variance of a pixel coordinate, from the residuals. */
static gdouble
residual_variance (const FidEquations *equations)
{
  guint last = equations->bundle->n_free + 6;
  gdouble sum = 0, freedom = -(gdouble) equations->n_unknowns;

  for (guint i = 0; i < equations->views->len; i++) {
    const FidViewBlock *block = fid_equations_view (equations, i);

    sum += block->products[last][last];
    freedom += 2.0 * block->view->n_used - 6;
  }
  return sum / MAX (freedom, 1);
}

/* How far the unknowns move as each view in turn is left out. */
static gboolean
jackknife (FidEquations *equations, const FidReducedSystem *whole,
    gdouble *variances)
{
  guint n = equations->n_unknowns, n_views = equations->views->len;

  for (guint i = 0; i < n_views; i++) {
    g_auto (FidReducedSystem) rest = { fid_skyline_copy (whole->matrix),
      g_new0 (gdouble, n) };

    if (!fid_equations_eliminate_view (equations, i, 0, -1, &rest) ||
        !fid_reduced_system_solve (&rest))
      return FALSE;
    for (guint j = 0; j < n; j++)
      variances[j] += fid_square (rest.vector[j]) * (n_views - 1) / n_views;
  }
  return TRUE;
}

/* How far each run of views pulls the unknowns: the cluster-robust sandwich
 * estimate. Unlike a jackknife, it needs no factorisation of its own, and holds
 * where a part has no views outside a run. */
static gboolean
sandwich (FidEquations *equations, const FidSkyline *factor, gdouble *variances)
{
  guint n_views = equations->views->len;
  guint length = CLAMP (n_views / LEAST_RUNS, 1, VIEWS_A_RUN);

  for (guint start = 0; start < n_views; start += length) {
    g_auto (FidReducedSystem) run = fid_reduced_system_new (equations);

    for (guint i = start; i < MIN (start + length, n_views); i++)
      if (!fid_equations_eliminate_view (equations, i, 0, 1, &run))
        return FALSE;
    fid_skyline_solve (factor, run.vector);
    for (guint j = 0; j < equations->n_unknowns; j++)
      variances[j] += fid_square (run.vector[j]);
  }
  return TRUE;
}

/* Gives the sigmas of all of the reduced system's unknowns, or NULL. */
static gdouble *
estimate (FidEquations *equations, gdouble camera_sigmas[N])
{
  const FidBundle *bundle = equations->bundle;
  g_autofree gdouble *sigmas = g_new0 (gdouble, equations->n_unknowns + 1);
  g_auto (FidReducedSystem) system = { 0 };

  fid_equations_linearize (equations);
  if (!fid_equations_reduce (equations, 0, &system) ||
      (bundle->n_parts == 0 && !jackknife (equations, &system, sigmas)) ||
      !fid_reduced_system_solve (&system) ||
      (bundle->n_parts > 0 && !sandwich (equations, system.matrix, sigmas)))
    return NULL;

  gdouble variance = residual_variance (equations);
  for (guint i = 0; i < equations->n_unknowns; i++)
    sigmas[i] = sqrt (fmax (
        variance * fid_skyline_get_variance (system.matrix, i), sigmas[i]));

  memset (camera_sigmas, 0, sizeof (gdouble) * N);
  for (guint i = 0; i < bundle->n_free; i++)
    camera_sigmas[bundle->free[i]] = sigmas[equations->camera_column + i];
  return fid_all_finite (sigmas, equations->n_unknowns)
      ? g_steal_pointer (&sigmas)
      : NULL;
}

gboolean
fid_bundle_estimate_sigmas (const FidBundle *bundle, gdouble sigmas[N],
    gdouble (*part_sigmas)[6])
{
  g_auto (FidEquations) equations = { 0 };

  fid_equations_init (&equations, bundle);

  g_autofree gdouble *all = estimate (&equations, sigmas);
  for (guint i = 0; all && part_sigmas && i < bundle->n_parts; i++) {
    gint column = equations.part_columns[i];

    for (guint k = 0; k < 6; k++)
      part_sigmas[i][k] = column >= 0 && bundle->parts[i].freedom & 1U << k
          ? all[column + k]
          : 0;
  }
  return all != NULL;
}
