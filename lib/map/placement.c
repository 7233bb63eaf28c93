/* A marker has two planar solutions in a view, and so has the camera where it
 * sees only one other marker. The right combination gives the same place from
 * everywhere, while the flipped ones turn with the line of sight. */
#include "lib/map/placement.h"

#include "lib/map/localisation.h"

#define MAX_VIEWS 12
#define MAX_PROPOSING_VIEWS 5
#define MAX_CANDIDATES (4 * MAX_PROPOSING_VIEWS + 1)

/* Of a view that has a lone marker, and of one whose lone marker may be another
 * print of its id. */
#define LONE_SUPPORT 0.3
#define DOUBTFUL_SUPPORT 1e-4

/* Places that differ by this turn, or by the marker's size, are rivals. */
#define RIVAL_TURN (10 * FID_DEGREE)
/* In variances of the noise: the cost by which a rival must lose. */
#define CLEAR_LEAD 20

typedef struct
{
  FidMapper *mapper;
  FidMapperMarker *marker;
  guint n_views;
  FidMapperObservation *observations[MAX_VIEWS];
  FidMapperView *views[MAX_VIEWS];
} Sample;

typedef struct
{
  FidRigid place;
  gdouble cost;
  guint n_agreeing; /* views, once it is refined */
} Candidate;

static const FidMapperObservation *
find_inlier (const FidMapperView *view)
{
  const FidMapperObservation *observation = view->observations;

  while (!observation->inlier)
    observation++;
  return observation;
}

gdouble
fid_mapper_get_support (const FidMapper *mapper, const FidMapperView *view)
{
  if (view->n_inliers != 1)
    return view->n_inliers > 0;
  return g_hash_table_contains (mapper->confirmed,
             GUINT_TO_POINTER (find_inlier (view)->track))
      ? LONE_SUPPORT
      : DOUBTFUL_SUPPORT;
}

/* Localises the marker's views with it on the map, or off it. */
static void
localise_views (FidMapper *mapper, FidMapperMarker *marker)
{
  for (guint i = 0; i < marker->observations->len; i++)
    fid_mapper_localise (mapper,
        fid_mapper_marker_observation (marker, i)->view);
}

static void
confirm_tracks (FidMapper *mapper, const FidMapperMarker *marker)
{
  for (guint i = 0; i < marker->observations->len; i++) {
    const FidMapperView *view = fid_mapper_marker_observation (marker, i)->view;

    for (guint k = 0; k < view->n_observations; k++)
      if (fid_mapper_observation_is_checked (&view->observations[k]))
        g_hash_table_add (mapper->confirmed,
            GUINT_TO_POINTER (view->observations[k].track));
  }
}

/* Spreads the sample over time. Doubtful views count only if the others are too
 * few. */
static void
take_sample (Sample *sample)
{
  const GPtrArray *all = sample->marker->observations;
  g_autoptr (GPtrArray) usable = g_ptr_array_new ();

  for (gint doubtful = 0; doubtful < 2 && usable->len < FID_MAPPER_MIN_VIEWS;
       doubtful++) {
    g_ptr_array_set_size (usable, 0);
    for (guint i = 0; i < all->len; i++) {
      FidMapperObservation *observation = all->pdata[i];

      if (observation->view->n_inliers > (guint) observation->inlier &&
          (doubtful ||
              fid_mapper_get_support (sample->mapper, observation->view) >
                  DOUBTFUL_SUPPORT))
        g_ptr_array_add (usable, observation);
    }
  }

  sample->n_views = MIN (usable->len, MAX_VIEWS);
  for (guint i = 0; i < sample->n_views; i++) {
    sample->observations[i] =
        usable->pdata[(2 * i + 1) * usable->len / (2 * sample->n_views)];
    sample->views[i] = sample->observations[i]->view;
  }
}

/* Where the camera may be in the map's frame. */
static guint
find_cameras (const FidMapper *mapper, const FidMapperView *view,
    FidRigid cameras[2])
{
  const FidMapperObservation *lone = find_inlier (view);
  FidRigid poses[2];

  if (view->n_inliers > 1 || !fid_mapper_solve_marker (mapper, lone, poses)) {
    cameras[0] = fid_rigid_inverse (&view->view->pose);
    return 1;
  }
  for (gint i = 0; i < 2; i++) {
    FidRigid to_marker = fid_rigid_inverse (&poses[i]);

    cameras[i] = fid_rigid_compose (lone->marker->place, &to_marker);
  }
  return 2;
}

static guint
propose (const Sample *sample, Candidate *candidates)
{
  guint n_proposing = MIN (sample->n_views, MAX_PROPOSING_VIEWS), n = 0;

  if (sample->marker->placed)
    candidates[n++].place = *sample->marker->place;
  for (guint i = 0; i < n_proposing; i++) {
    const FidMapperObservation *observation =
        sample->observations[(2 * i + 1) * sample->n_views / (2 * n_proposing)];
    FidRigid cameras[2], poses[2];
    guint n_cameras = find_cameras (sample->mapper, observation->view, cameras);

    if (!fid_mapper_solve_marker (sample->mapper, observation, poses))
      continue;
    for (guint k = 0; k < 2 * n_cameras; k++)
      candidates[n++].place =
          fid_rigid_compose (&cameras[k / 2], &poses[k % 2]);
  }
  return n;
}

/* Other markers cost the same for each candidate in a view that is settled. */
static void
score_roughly (const Sample *sample, Candidate *candidate)
{
  *sample->marker->place = candidate->place;
  candidate->cost = 0;
  for (guint i = 0; i < sample->n_views; i++) {
    FidMapperView view = *sample->views[i];

    if (fid_mapper_view_is_settled (&view)) {
      view.observations = sample->observations[i];
      view.n_observations = 1;
    }
    candidate->cost += fid_mapper_score_roughly (sample->mapper, &view);
  }
}

static void
refine (const Sample *sample, Candidate *candidate)
{
  FidMapper *mapper = sample->mapper;

  *sample->marker->place = candidate->place;
  for (guint i = 0; i < sample->n_views; i++)
    fid_mapper_localise (mapper, sample->views[i]);
  fid_mapper_adjust_locally (mapper, sample->views, sample->n_views,
      sample->marker, fid_mapper_get_robust_scale (mapper));

  *candidate = (Candidate){ *sample->marker->place };
  for (guint i = 0; i < sample->n_views; i++) {
    FidMapperView *view = sample->views[i];

    fid_mapper_classify (mapper, view);
    candidate->cost += fid_mapper_score (mapper, view, &view->view->pose);
    candidate->n_agreeing +=
        fid_mapper_observation_is_checked (sample->observations[i]);
  }
}

static gboolean
are_rivals (const Sample *sample, const Candidate *a, const Candidate *b)
{
  return fid_vec3_length (fid_quat_between (a->place.rotation,
             b->place.rotation)) > RIVAL_TURN ||
      fid_vec3_distance (a->place.translation, b->place.translation) >
      sample->marker->result.size;
}

/* The cheapest, among the rivals of @other unless that is NULL. */
static Candidate *
find_best (const Sample *sample, Candidate *candidates, guint n,
    const Candidate *other)
{
  Candidate *best = NULL;

  for (guint i = 0; i < n; i++)
    if ((!other || are_rivals (sample, &candidates[i], other)) &&
        (!best || candidates[i].cost < best->cost))
      best = &candidates[i];
  return best;
}

/* Leaves the marker at the best place, and gives how many views agree. */
static guint
search (const Sample *sample)
{
  FidMapperMarker *marker = sample->marker;
  Candidate candidates[MAX_CANDIDATES], *best, *rival;
  guint n = propose (sample, candidates);

  if (n == 0)
    return 0;
  marker->placed = TRUE;
  for (guint i = 0; i < n; i++)
    score_roughly (sample, &candidates[i]);

  best = find_best (sample, candidates, n, NULL);
  refine (sample, best);
  rival = find_best (sample, candidates, n, best);
  if (rival)
    refine (sample, rival);

  marker->ambiguous = rival && are_rivals (sample, best, rival) &&
      fabs (best->cost - rival->cost) < CLEAR_LEAD;
  if (rival && rival->cost < best->cost)
    best = rival;
  *marker->place = best->place;
  return best->n_agreeing;
}

gboolean
fid_mapper_place (FidMapper *mapper, FidMapperMarker *marker,
    gdouble least_share)
{
  Sample sample = { mapper, marker };
  gboolean was_placed = marker->placed;
  guint n_agreeing;

  take_sample (&sample);
  if (sample.n_views < FID_MAPPER_MIN_VIEWS)
    return was_placed;

  n_agreeing = search (&sample);
  marker->placed = was_placed ||
      (n_agreeing > 0 && n_agreeing >= least_share * sample.n_views);
  localise_views (mapper, marker);
  if (marker->placed)
    confirm_tracks (mapper, marker);
  return marker->placed;
}
