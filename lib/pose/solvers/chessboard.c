/* Markers and chessboard corners fail in different ways: spreading ink and a
 * roughly measured marker size move only the first, and blur that mixes in a
 * marker's code only the second. So each kind gets the weight that its own
 * residuals show, by variance component estimation. */
#include "lib/pose/solvers/chessboard.h"

#include "lib/math/statistics.h"

#define ROUNDS 2
#define OUTLIER_SIGMAS 5
#define MEDIAN_COST (2 * G_LN2) /* of chi-squared with 2 degrees of freedom */

/* What it is worth, in degrees of freedom, to expect the markers' noise as it
 * was before, and the corners' to be the same. */
#define MARKERS_PRIOR 2
#define CORNERS_PRIOR 12

static void
take_points (FidTargetView *view, const FidCamera *camera, GArray *corners)
{
  const gchar *target = view->observations[0].marker->target;

  for (guint i = 0; corners && i < corners->len; i++) {
    FidChessboardCorner *corner =
        &g_array_index (corners, FidChessboardCorner, i);

    if (!g_str_equal (corner->target, target))
      continue;
    if (view->points_capacity < corners->len) {
      view->points_capacity = corners->len;
      view->points = g_renew (FidPointObservation, view->points, corners->len);
    }
    view->n_points += fid_point_observation_init (&view->points[view->n_points],
        corner, camera);
  }
}

/* Drops the outliers, and returns the others' cost a degree of freedom. */
static gdouble
trim_points (FidTargetView *view, const FidRigid *pose, gdouble expected)
{
  g_autofree gdouble *costs = g_new (gdouble, view->n_points);
  gdouble most, sum = 0;
  guint kept = 0;

  for (guint i = 0; i < view->n_points; i++)
    costs[i] = fid_point_observation_cost (&view->points[i], pose);
  most = fid_square (OUTLIER_SIGMAS) *
      fmax (fid_median (costs, view->n_points) / MEDIAN_COST, 1);

  for (guint i = 0; i < view->n_points; i++) {
    gdouble cost = fid_point_observation_cost (&view->points[i], pose);

    if (cost < most) {
      view->points[kept++] = view->points[i];
      sum += cost;
    }
  }
  view->n_points = kept;

  /* The pose absorbs up to 6 degrees of freedom. */
  return fmax ((sum + CORNERS_PRIOR * expected) /
          (fmax (2.0 * kept - 6, 0) + CORNERS_PRIOR),
      1);
}

void
fid_chessboard_fit (FidTargetView *view, const FidCamera *camera,
    GArray *corners, FidSolutions *solutions)
{
  gdouble noise =
      fmax ((solutions->fits[0].cost + MARKERS_PRIOR * view->noise) /
              (fid_target_view_degrees_of_freedom (view) + MARKERS_PRIOR),
          1);
  FidSolutions joint;
  gboolean fitted;

  take_points (view, camera, corners);
  if (view->n_points == 0)
    return;

  view->point_weight = 1;
  fitted = fid_pose_fit_both (view, FID_POSE_FIT_MAX_STEPS, &joint);
  for (gint i = 0; i < ROUNDS && fitted && view->n_points > 0; i++) {
    view->point_weight = noise / trim_points (view, &joint.fits[0].pose, noise);
    fitted = fid_pose_fit_both (view, FID_POSE_FIT_MAX_STEPS, &joint);
  }
  if (!fitted) {
    view->n_points = 0;
    return;
  }

  *solutions = joint;
  for (guint i = 0; i < view->n_points; i++)
    view->points[i].corner->rejected = FALSE;
}
