/* Each of a few markers proposes its two planar solutions, and all of them
 * vote. So neither a flipped pose nor a wrong marker decides. */
#include "lib/map/localisation.h"

#include "lib/pose/solvers/initialisation.h"

#include <stdlib.h>

#define SETTLED_INLIERS 3
#define MAX_PROPOSERS 3
#define MAX_HYPOTHESES (2 * MAX_PROPOSERS + 1)
#define N_REFINED 2

/* In sides of a marker: the error past which it costs no more, and the scale of
 * the loss that lets a fit reach a neighbour from one marker's pose. */
#define FAR_OFF 2.0
#define WIDE_SCALE 0.05

/* How much more a confirmed track counts, where two markers disagree. */
#define TRUST 1.5

typedef struct
{
  FidRigid pose;
  gdouble cost;
} Hypothesis;

gboolean
fid_mapper_solve_marker (const FidMapper *mapper,
    const FidMapperObservation *observation, FidRigid poses[2])
{
  const FidCamera *camera = &mapper->bundle.camera;
  FidVec2 points[4], rays[4];
  FidPlane plane = { { fid_quat_identity () }, 4, points, rays,
    { 0, 1, 2, 3 } };

  for (gint k = 0; k < 4; k++) {
    points[k] = observation->points[k].model;
    if (!fid_camera_pixel_to_ray (camera,
            fid_bundle_deskew (camera, &observation->points[k], NULL),
            &rays[k]))
      return FALSE;
  }
  return fid_initial_pose_both (&plane, poses);
}

gboolean
fid_mapper_view_is_settled (const FidMapperView *view)
{
  return view->n_inliers >= SETTLED_INLIERS &&
      view->n_inliers > view->n_outliers;
}

static gdouble
score (const FidMapper *mapper, const FidMapperView *view, const FidRigid *pose,
    gdouble trust)
{
  gdouble scale = fid_square (fid_mapper_get_robust_scale (mapper)), sum = 0;

  for (guint k = 0; k < view->n_observations; k++) {
    const FidMapperObservation *observation = &view->observations[k];

    if (!observation->marker->placed)
      continue;

    gdouble error = fmin (fid_mapper_measure (mapper, observation, pose),
        FAR_OFF * observation->side);
    gdouble cost = log1p (observation->points->weight * error * error / scale);
    gboolean trusted = trust != 1 &&
        g_hash_table_contains (mapper->confirmed,
            GUINT_TO_POINTER (observation->track));
    sum += trusted ? trust * cost : cost;
  }
  /* Four corners, each of which has two coordinates. */
  return 8 * sum * scale / fid_square (mapper->noise);
}

gdouble
fid_mapper_score (const FidMapper *mapper, const FidMapperView *view,
    const FidRigid *pose)
{
  return score (mapper, view, pose, 1);
}

/* The largest of the placed markers, largest first. */
static guint
choose_proposers (const FidMapperView *view,
    const FidMapperObservation *chosen[MAX_PROPOSERS + 1])
{
  guint n = 0;

  for (guint k = 0; k < view->n_observations; k++) {
    const FidMapperObservation *observation = &view->observations[k];
    guint i = n;

    if (!observation->marker->placed)
      continue;
    for (; i > 0 && chosen[i - 1]->side < observation->side; i--)
      chosen[i] = chosen[i - 1];
    chosen[i] = observation;
    n = MIN (n + 1, MAX_PROPOSERS);
  }
  return n;
}

static guint
propose (const FidMapper *mapper, const FidMapperView *view,
    Hypothesis hypotheses[MAX_HYPOTHESES])
{
  const FidMapperObservation *proposers[MAX_PROPOSERS + 1];
  guint n_proposers = choose_proposers (view, proposers), n = 0;

  for (guint i = 0; i < n_proposers; i++) {
    FidRigid to_marker = fid_rigid_inverse (proposers[i]->marker->place);
    FidRigid poses[2];

    if (!fid_mapper_solve_marker (mapper, proposers[i], poses))
      continue;
    for (gint k = 0; k < 2; k++)
      hypotheses[n++].pose = fid_rigid_compose (&poses[k], &to_marker);
  }
  if (view->n_inliers >= 2)
    hypotheses[n++].pose = view->view->pose;
  return n;
}

gdouble
fid_mapper_score_roughly (const FidMapper *mapper, const FidMapperView *view)
{
  Hypothesis hypotheses[MAX_HYPOTHESES];
  gdouble least = fid_mapper_score (mapper, view, &view->view->pose);
  guint n = fid_mapper_view_is_settled (view)
      ? 0
      : propose (mapper, view, hypotheses);

  for (guint i = 0; i < n; i++)
    least = fmin (least, fid_mapper_score (mapper, view, &hypotheses[i].pose));
  return least;
}

static gint
compare_costs (gconstpointer first, gconstpointer second)
{
  const Hypothesis *a = first, *b = second;

  return (a->cost > b->cost) - (a->cost < b->cost);
}

/* A strict mapper would call the neighbours of a rough pose outliers. */
static void
refine (FidMapper *mapper, FidMapperView *view, Hypothesis *hypothesis)
{
  gdouble scale = fid_mapper_get_robust_scale (mapper);
  gboolean strict = mapper->strict;

  view->view->pose = hypothesis->pose;
  mapper->strict = FALSE;
  fid_mapper_classify (mapper, view);
  if (view->n_inliers > 0 && view->n_inliers + view->n_outliers >= 2)
    fid_mapper_adjust_locally (mapper, &view, 1, NULL,
        strict ? scale : fmax (scale, WIDE_SCALE * view->observations->side));
  mapper->strict = strict;
  *hypothesis = (Hypothesis){ view->view->pose,
    score (mapper, view, &view->view->pose, TRUST) };
}

void
fid_mapper_localise (FidMapper *mapper, FidMapperView *view)
{
  Hypothesis hypotheses[MAX_HYPOTHESES];
  guint n;

  if (view->n_inliers > 0)
    fid_mapper_classify (mapper, view);
  if (fid_mapper_view_is_settled (view))
    return;

  n = propose (mapper, view, hypotheses);
  if (n == 0)
    return;
  for (guint i = 0; i < n; i++)
    hypotheses[i].cost = score (mapper, view, &hypotheses[i].pose, TRUST);
  qsort (hypotheses, n, sizeof *hypotheses, compare_costs);

  n = MIN (n, N_REFINED);
  for (guint i = 0; i < n; i++)
    refine (mapper, view, &hypotheses[i]);
  qsort (hypotheses, n, sizeof *hypotheses, compare_costs);
  view->view->pose = hypotheses[0].pose;
  fid_mapper_classify (mapper, view);
}

void
fid_mapper_localise_all (FidMapper *mapper)
{
  for (guint i = 0; i < mapper->n_views; i++)
    fid_mapper_localise (mapper, &mapper->views[i]);
  fid_mapper_learn_noise (mapper);
}
