#include "lib/map/validation.h"

#include "lib/base/log.h"
#include "lib/map/localisation.h"

/* So many frames, or this share of a marker's, are more than an accident. */
#define SEVERAL 3
#define NOTABLE_SHARE 0.1

/* In fewer frames than this, a marker needs a notable share of the usual. */
#define ENOUGH_FRAMES 8

/* A marker has moved if this share of its views disagree with the map, or if
 * several of them, and that share, are off by so many times the limit. */
#define OUTLIER_SHARE 0.25
#define FAR_OFF_SHARE 0.02
#define FAR_OFF 4

/* A place is of no use beyond these sigmas. The position's is a share of the
 * marker's size and its distance from the anchor, together. */
#define MAX_ATTITUDE_SIGMA (5 * FID_DEGREE)
#define MAX_POSITION_SIGMA 0.05

static const gchar *
choose_dictionary (const FidMapper *mapper)
{
  const FidBoard *known = mapper->options->known;
  const gchar *best = "";
  guint64 most = 0;

  if (known && *known->dictionary)
    return known->dictionary;
  for (guint i = 0; i < mapper->n_markers; i++) {
    const gchar *name = mapper->markers[i].result.dictionary;
    guint64 n_frames = 0;

    if (g_str_equal (name, best))
      continue;
    for (guint k = 0; k < mapper->n_markers; k++)
      if (fid_dictionaries_agree (name, mapper->markers[k].result.dictionary))
        n_frames += mapper->markers[k].result.n_frames;
    if (n_frames > most) {
      most = n_frames;
      best = name;
    }
  }
  return best;
}

/* Weighted by frames, lest many false detections become the usual. */
static gdouble
usual_frames (const GPtrArray *seen)
{
  gdouble sum = 0, squares = 0;

  for (guint i = 0; i < seen->len; i++) {
    gdouble n_frames = ((const FidSeenMarker *) seen->pdata[i])->n_frames;

    sum += n_frames;
    squares += n_frames * n_frames;
  }
  return squares / MAX (sum, 1);
}

static FidMapStatus
screen (const FidMapperMarker *marker, const FidSeenMarker *seen,
    const gchar *dictionary, gdouble usual)
{
  if (!fid_dictionaries_agree (seen->dictionary, dictionary))
    return FID_MAP_OTHER_DICTIONARY;
  if (seen->n_repeats >= MIN (SEVERAL, NOTABLE_SHARE * seen->n_frames))
    return FID_MAP_REPEATED;
  if (marker->known)
    return FID_MAP_KNOWN;
  if (marker->result.size == 0)
    return FID_MAP_NO_SIZE;
  return seen->n_frames <
          CLAMP (NOTABLE_SHARE * usual, FID_MAPPER_MIN_VIEWS, ENOUGH_FRAMES)
      ? FID_MAP_RARE
      : FID_MAP_PLACED;
}

void
fid_mapper_screen (FidMapper *mapper, const GPtrArray *seen)
{
  const gchar *dictionary = choose_dictionary (mapper);
  gdouble usual = usual_frames (seen);

  for (guint i = 0; i < seen->len; i++)
    mapper->markers[i].result.status =
        screen (&mapper->markers[i], seen->pdata[i], dictionary, usual);
}

static void
choose_new_anchor (FidMapper *mapper)
{
  guint most = 0;

  mapper->anchor = NULL;
  for (guint i = 0; i < mapper->n_markers; i++) {
    FidMapperMarker *marker = &mapper->markers[i];

    if (marker->placed && marker->observations->len > most) {
      most = marker->observations->len;
      mapper->anchor = marker;
    }
  }
}

void
fid_mapper_leave_out (FidMapper *mapper, FidMapperMarker *marker,
    FidMapStatus reason)
{
  marker->placed = FALSE;
  marker->result.status = reason;
  if (marker == mapper->anchor)
    choose_new_anchor (mapper);
  for (guint i = 0; i < marker->observations->len; i++)
    fid_mapper_localise (mapper,
        fid_mapper_marker_observation (marker, i)->view);
}

/* The least error at which a view with only one inlier shows a disagreement. */
static gdouble
excess_of (const FidMapper *mapper, const FidMapperObservation *observation)
{
  const FidMapperView *view = observation->view;
  gdouble least = INFINITY;

  if (!observation->inlier)
    return observation->error / fid_mapper_get_limit (mapper, observation);
  for (guint k = 0; view->n_inliers == 1 && k < view->n_observations; k++) {
    const FidMapperObservation *other = &view->observations[k];

    if (other->marker->placed && !other->inlier)
      least = fmin (least, other->error / fid_mapper_get_limit (mapper, other));
  }
  return view->n_inliers == 1 ? least : 0;
}

/* The share of its views that disagree, or 0 if they are too few to mean that
 * it moved. Where only two markers are in view, both take the blame. */
static gdouble
find_blame (const FidMapper *mapper, const FidMapperMarker *marker)
{
  guint n_views = 0, n_outliers = 0, n_far_off = 0;

  for (guint i = 0; i < marker->observations->len; i++) {
    const FidMapperObservation *observation =
        fid_mapper_marker_observation (marker, i);
    const FidMapperView *view = observation->view;

    if (view->n_inliers == 0 || view->n_inliers + view->n_outliers < 2)
      continue;

    gdouble excess = excess_of (mapper, observation);
    n_views++;
    n_outliers += excess >= 1;
    n_far_off += excess >= FAR_OFF;
  }
  return n_outliers >= MAX (OUTLIER_SHARE * n_views, FID_MAPPER_MIN_VIEWS) ||
          n_far_off >= CLAMP (OUTLIER_SHARE * n_views, 1,
                           MAX (FAR_OFF_SHARE * n_views, SEVERAL))
      ? (gdouble) n_outliers / n_views
      : 0;
}

/* The worst goes first, which may clear its neighbours. */
gboolean
fid_mapper_leave_out_moved (FidMapper *mapper)
{
  for (gboolean changed = FALSE;; changed = TRUE) {
    FidMapperMarker *worst = NULL;
    gdouble most = 0;

    for (guint i = 0; i < mapper->n_markers; i++) {
      FidMapperMarker *marker = &mapper->markers[i];
      gdouble blame = marker->placed ? find_blame (mapper, marker) : 0;

      if (blame > most) {
        most = blame;
        worst = marker;
      }
    }
    if (!worst)
      return changed;
    FID_DEBUG ("marker %d disagrees with the map in %.0f%% of its views",
        worst->result.id, 100 * most);
    fid_mapper_leave_out (mapper, worst, FID_MAP_MOVED);
  }
}

/* Union-find, over the markers' indexes. */
static guint
find_group (guint *parents, guint index)
{
  while (parents[index] != index)
    index = parents[index] = parents[parents[index]];
  return index;
}

/* Groups the markers that share views in which they pass @test. Known markers
 * are one group. The caller frees the result. */
static guint *
find_groups (const FidMapper *mapper,
    gboolean (*test) (const FidMapperObservation *))
{
  guint *parents = g_new (guint, mapper->n_markers);
  guint known = G_MAXUINT;

  for (guint i = 0; i < mapper->n_markers; i++) {
    gboolean is_known = mapper->markers[i].result.status == FID_MAP_KNOWN;

    known = is_known ? MIN (known, i) : known;
    parents[i] = is_known ? known : i;
  }
  for (guint i = 0; i < mapper->n_views; i++) {
    const FidMapperView *view = &mapper->views[i];
    guint first = G_MAXUINT;

    for (guint k = 0; k < view->n_observations; k++) {
      if (test (&view->observations[k])) {
        guint group = find_group (parents, view->observations[k].points->part);

        first = first == G_MAXUINT ? group : first;
        parents[group] = first;
      }
    }
  }
  for (guint i = 0; i < mapper->n_markers; i++)
    parents[i] = find_group (parents, i);
  return parents;
}

/* That of the known markers, or of the origin, or else the largest. */
static guint
choose_group (const FidMapper *mapper, const guint *groups)
{
  g_autofree guint *sizes = g_new0 (guint, mapper->n_markers);
  guint best = 0;

  for (guint i = 0; i < mapper->n_markers; i++) {
    const FidMapperMarker *marker = &mapper->markers[i];

    if (!marker->placed)
      continue;
    if (mapper->options->known ? marker->known != NULL
                               : marker->result.id == mapper->options->origin)
      return groups[i];
    if (++sizes[groups[i]] > sizes[best])
      best = groups[i];
  }
  return mapper->options->known ? G_MAXUINT : best;
}

/* They get their reasons later, as do those that never were placed. */
gboolean
fid_mapper_leave_out_unlinked (FidMapper *mapper)
{
  g_autofree guint *groups =
      find_groups (mapper, fid_mapper_observation_is_checked);
  guint kept = choose_group (mapper, groups);
  gboolean changed = FALSE;

  for (guint i = 0; i < mapper->n_markers; i++) {
    FidMapperMarker *marker = &mapper->markers[i];

    if (marker->placed && !marker->known &&
        (groups[i] != kept ||
            fid_mapper_marker_count_checked (marker) < FID_MAPPER_MIN_VIEWS)) {
      fid_mapper_leave_out (mapper, marker, FID_MAP_PLACED);
      changed = TRUE;
    }
  }
  return changed;
}

static gboolean
is_uncertain (const FidMapper *mapper, const FidMapperMarker *marker)
{
  const FidMapMarker *result = &marker->result;
  FidVec3 anchor =
      mapper->anchor ? mapper->anchor->place->translation : fid_vec3 (0, 0, 0);
  gdouble reach =
      result->size + fid_vec3_distance (marker->place->translation, anchor);

  return (marker->ambiguous && !mapper->flat) ||
      result->attitude_sigma > MAX_ATTITUDE_SIGMA ||
      result->position_sigma > MAX_POSITION_SIGMA * reach;
}

gboolean
fid_mapper_leave_out_uncertain (FidMapper *mapper)
{
  gboolean changed = FALSE;

  for (guint i = 0; i < mapper->n_markers; i++) {
    FidMapperMarker *marker = &mapper->markers[i];

    if (marker->placed && !marker->known && is_uncertain (mapper, marker)) {
      FID_DEBUG ("marker %d is known to %.1f mm and %.1f deg, and is %s",
          marker->result.id, 1e3 * marker->result.position_sigma,
          marker->result.attitude_sigma / FID_DEGREE,
          marker->ambiguous ? "ambiguous" : "not ambiguous");
      fid_mapper_leave_out (mapper, marker, FID_MAP_UNCERTAIN);
      changed = TRUE;
    }
  }
  return changed;
}

static gboolean
is_apart (const FidMapperObservation *observation)
{
  return observation->marker->result.status == FID_MAP_APART;
}

static FidMapStatus
explain (const FidMapperMarker *marker)
{
  guint n_shared = 0;

  for (guint i = 0; i < marker->observations->len; i++)
    n_shared += fid_mapper_marker_observation (marker, i)->view->n_inliers > 0;
  if (n_shared == 0)
    return FID_MAP_APART;
  return n_shared < SEVERAL ? FID_MAP_UNCERTAIN : FID_MAP_MOVED;
}

void
fid_mapper_explain_unplaced (FidMapper *mapper)
{
  for (guint i = 0; i < mapper->n_markers; i++) {
    FidMapperMarker *marker = &mapper->markers[i];

    if (!marker->placed && marker->result.status == FID_MAP_PLACED)
      marker->result.status = explain (marker);
  }

  g_autofree guint *groups = find_groups (mapper, is_apart);
  for (guint i = 0; i < mapper->n_markers; i++)
    mapper->markers[i].result.group = groups[i];
}
