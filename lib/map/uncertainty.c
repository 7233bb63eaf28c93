/* Much of a real corner's error comes from the print and the lens, and the next
 * view repeats it. More views do not average that away. */
#include "lib/map/uncertainty.h"

#include "lib/math/block.h"

/* For such errors, any number of a marker's views are worth so many independent
 * ones. This is fitted to the differences between maps of real footage. */
#define INDEPENDENT_VIEWS 4

typedef struct
{
  gdouble products, squares; /* of residuals: with the last view's, and own */
  gdouble n_views, n_markers;
} Sums;

static void
add_marker (const FidMapper *mapper, const FidMapperMarker *marker, Sums *sums)
{
  FidVec2 last[4] = { 0 };
  guint n_views = 0;

  for (guint i = 0; i < marker->observations->len; i++) {
    const FidMapperObservation *observation =
        fid_mapper_marker_observation (marker, i);

    if (!fid_mapper_observation_is_checked (observation))
      continue;
    for (gint k = 0; k < 4; k++) {
      const FidViewPoint *point = &observation->points[k];
      FidVec2 residual = { 0, 0 };

      fid_bundle_get_residual (&mapper->bundle, &observation->view->view->pose,
          point, &residual);
      residual = fid_vec2_scale (residual, sqrt (point->weight));
      sums->products += fid_vec2_dot (residual, last[k]);
      sums->squares += fid_vec2_dot (residual, residual);
      last[k] = residual;
    }
    n_views++;
  }
  sums->n_views += n_views;
  sums->n_markers += n_views > 0;
}

/* The root of the design effect, from the correlation of successive views. */
static gdouble
find_inflation (const FidMapper *mapper)
{
  Sums sums = { 0 };

  for (guint i = 0; i < mapper->n_markers; i++)
    add_marker (mapper, &mapper->markers[i], &sums);
  return sqrt (1 +
      fmax (sums.products / sums.squares, 0) *
          fmax (sums.n_views / sums.n_markers / INDEPENDENT_VIEWS - 1, 0));
}

gboolean
fid_mapper_find_uncertainty (FidMapper *mapper,
    gdouble sigmas[FID_BUNDLE_N_PARAMETERS])
{
  g_autofree gdouble *all = g_new (gdouble, 6 * (gsize) mapper->n_markers);
  gdouble inflation = find_inflation (mapper);

  if (!fid_bundle_estimate_sigmas (fid_mapper_get_whole_bundle (mapper), sigmas,
          (gdouble (*)[6]) all))
    return FALSE;

  for (guint i = 0; i < FID_BUNDLE_N_PARAMETERS; i++)
    sigmas[i] *= inflation;
  for (gsize i = 0; i < mapper->n_markers; i++) {
    FidMapMarker *result = &mapper->markers[i].result;

    result->attitude_sigma =
        inflation * fid_vec3_length (fid_vec3_load (&all[6 * i]));
    result->position_sigma =
        inflation * fid_vec3_length (fid_vec3_load (&all[6 * i + 3]));
  }
  return TRUE;
}
