#include "lib/calibrate/view.h"

#include "lib/math/dlt.h"
#include "lib/math/homography.h"
#include "lib/math/statistics.h"

#include <stdlib.h>

#define TRIMMING_ROUNDS 3
/* In median residuals. Distortion stays below it; a misread marker does not. */
#define FAR_OFF 6

FidView *
fid_view_new (void)
{
  FidView *view = g_new0 (FidView, 1);

  view->points = g_array_new (FALSE, FALSE, sizeof (FidViewPoint));
  return view;
}

void
fid_view_free (FidView *view)
{
  g_array_unref (view->points);
  g_free (view);
}

void
fid_view_add (FidView *view, FidVec2 model, FidVec2 pixel)
{
  FidViewPoint point = { .model = model, .pixel = pixel, .weight = 1 };

  if (isfinite (model.x + model.y + pixel.x + pixel.y))
    g_array_append_val (view->points, point);
}

FidVec2
fid_view_centre (const FidView *view)
{
  FidVec2 sum = { 0, 0 };

  for (guint i = 0; i < view->points->len; i++)
    sum = fid_vec2_add (sum, fid_view_point (view, i)->model);
  return fid_vec2_scale (sum, 1.0 / MAX (view->points->len, 1));
}

static gint
compare_positions (gconstpointer first, gconstpointer second)
{
  const FidVec2 *a = first, *b = second;

  return a->x != b->x ? (a->x > b->x) - (a->x < b->x)
                      : (a->y > b->y) - (a->y < b->y);
}

/* One side of Andrew's monotone chain, without its last point. */
static void
append_chain (GArray *hull, const GArray *sorted, gboolean backwards)
{
  guint start = hull->len;

  for (guint i = 0; i < sorted->len; i++) {
    FidVec2 next =
        g_array_index (sorted, FidVec2, backwards ? sorted->len - 1 - i : i);

    while (hull->len >= start + 2) {
      const FidVec2 *edge = &g_array_index (hull, FidVec2, hull->len - 2);

      if (fid_vec2_cross (fid_vec2_sub (edge[1], edge[0]),
              fid_vec2_sub (next, edge[0])) > 0)
        break;
      g_array_set_size (hull, hull->len - 1);
    }
    g_array_append_val (hull, next);
  }
  if (hull->len > start)
    g_array_set_size (hull, hull->len - 1);
}

GArray *
fid_view_hull (const FidView *view, gboolean only_used)
{
  g_autoptr (GArray) pixels = g_array_new (FALSE, FALSE, sizeof (FidVec2));
  GArray *hull = g_array_new (FALSE, FALSE, sizeof (FidVec2));

  for (guint i = 0; i < view->points->len; i++)
    if (!only_used || fid_view_point (view, i)->used)
      g_array_append_val (pixels, fid_view_point (view, i)->pixel);

  g_array_sort (pixels, compare_positions);
  append_chain (hull, pixels, FALSE);
  append_chain (hull, pixels, TRUE);
  return hull;
}

static gdouble
reprojection_error (const FidViewPoint *point, const FidMat3 *homography)
{
  return fid_vec2_distance (fid_homography_apply (homography, point->model),
      point->pixel);
}

gboolean
fid_view_fit_homography (const FidView *view, FidMat3 *homography,
    gdouble *distance)
{
  guint n = view->points->len, n_fitted = 0;
  g_autofree FidVec2 *from = g_new (FidVec2, n);
  g_autofree FidVec2 *to = g_new (FidVec2, n);
  g_autofree gdouble *distances = g_new (gdouble, n);
  gdouble median = 0;

  for (guint round = 0; round < TRIMMING_ROUNDS; round++) {
    guint n_near = 0;

    for (guint i = 0; i < n; i++) {
      const FidViewPoint *point = fid_view_point (view, i);

      if (round == 0 ||
          reprojection_error (point, homography) <= FAR_OFF * median) {
        from[n_near] = point->model;
        to[n_near++] = point->pixel;
      }
    }
    if (round > 0 && (n_near == n_fitted || n_near < 4))
      break;
    if (!fid_dlt_homography (from, to, n_near, homography))
      return FALSE;

    n_fitted = n_near;
    for (guint i = 0; i < n; i++)
      distances[i] = reprojection_error (fid_view_point (view, i), homography);
    median = fid_median (distances, n);
  }
  if (distance)
    *distance = median;
  return TRUE;
}
