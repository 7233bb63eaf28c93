/* A map is grown, adjusted and checked. It is grown again if that has changed
 * the lens or ruled out a marker, since either may have misled the growth. */
#include "lib/map/map.h"

#include "lib/base/error.h"
#include "lib/map/flat.h"
#include "lib/map/growth.h"
#include "lib/map/intrinsics.h"
#include "lib/map/localisation.h"
#include "lib/map/placement.h"
#include "lib/map/uncertainty.h"
#include "lib/map/validation.h"

#define MAX_PASSES 4
#define MAX_ROUNDS 6
#define ROUGH_TOLERANCE 1e-4
#define FINE_TOLERANCE 1e-6

/* A change of the focal length by this share calls for another pass. */
#define NEW_LENS 0.05

#define WHAT_TO_FILM \
  "film two or more markers in each picture, from near and from several sides"

static FidMapperMarker *
find_marker (const FidMapper *mapper, gint id)
{
  FidMapperMarker *found = NULL;

  for (guint i = 0; i < mapper->n_markers; i++)
    if (mapper->markers[i].result.id == id &&
        (!found || found->result.status == FID_MAP_OTHER_DICTIONARY))
      found = &mapper->markers[i];
  return found;
}

/* Narrows the loss for as long as the fit improves. */
static void
adjust (FidMapper *mapper, gdouble tolerance)
{
  gdouble before = INFINITY;

  for (guint round = 0; round < MAX_ROUNDS && mapper->noise < 0.8 * before &&
       fid_mapper_proceed (mapper, "adjusting");
       round++) {
    before = mapper->noise;
    fid_mapper_adjust (mapper, tolerance);
    fid_mapper_localise_all (mapper);
  }
}

/* With all their views at hand, markers that were flipped come right. */
static void
place_again (FidMapper *mapper)
{
  for (guint i = 0; i < mapper->n_markers; i++)
    if (mapper->markers[i].placed && !mapper->markers[i].known &&
        fid_mapper_proceed (mapper, "checking"))
      fid_mapper_place (mapper, &mapper->markers[i], 0);
}

static void
tighten (FidMapper *mapper)
{
  adjust (mapper, ROUGH_TOLERANCE);
  mapper->strict = TRUE;
  fid_mapper_localise_all (mapper);
}

static void
find_consistent_map (FidMapper *mapper, const GPtrArray *seen)
{
  fid_mapper_screen (mapper, seen);
  for (guint pass = 1; pass <= MAX_PASSES && !mapper->stopped; pass++) {
    FidMapperMarker *origin = find_marker (mapper, mapper->options->origin);
    gdouble focal = mapper->bundle.camera.fx;

    if (origin && !fid_map_status_is_mapped (origin->result.status))
      origin = NULL;
    fid_mapper_grow (mapper, origin);
    mapper->lens_is_rough = FALSE;
    if (pass < MAX_PASSES &&
        fabs (log (mapper->bundle.camera.fx / focal)) > NEW_LENS) {
      fid_mapper_screen (mapper, seen);
      continue;
    }

    fid_mapper_learn_shutter (mapper);
    place_again (mapper);
    tighten (mapper);
    if (!fid_mapper_leave_out_moved (mapper))
      break;
  }
}

/* Ends with an adjusted mapper that has its sigmas, or FALSE. */
static gboolean
prune (FidMapper *mapper, gdouble sigmas[FID_BUNDLE_N_PARAMETERS])
{
  gboolean determined;

  do {
    while (fid_mapper_leave_out_unlinked (mapper))
      continue;
    adjust (mapper, FINE_TOLERANCE);
    determined = fid_mapper_find_uncertainty (mapper, sigmas);
  } while (!mapper->stopped &&
      (fid_mapper_leave_out_unlinked (mapper) ||
          (determined && fid_mapper_leave_out_uncertain (mapper))));
  return determined;
}

static guint
count_status (const FidMapper *mapper, FidMapStatus status)
{
  guint count = 0;

  for (guint i = 0; i < mapper->n_markers; i++)
    count += mapper->markers[i].result.status == status;
  return count;
}

static gboolean
check_input (const FidMapper *mapper, const GPtrArray *seen, GError **error)
{
  gint origin = mapper->options->origin;

  if (seen->len == 0)
    return fid_fail (error, FID_ERROR_FAILED,
        "no marker was found; film them from nearer, in good light");
  if (origin >= 0 && !find_marker (mapper, origin))
    return fid_fail (error, FID_ERROR_FAILED,
        "the origin, marker %d, was not seen; film it too, or name another",
        origin);
  if (mapper->n_views == 0)
    return fid_fail (error, FID_ERROR_FAILED,
        "no picture shows two markers whole; " WHAT_TO_FILM);
  return mapper->n_views >= FID_MAPPER_MIN_VIEWS ||
      fid_fail (error, FID_ERROR_FAILED,
          "the markers were seen from one viewpoint only; " WHAT_TO_FILM);
}

static gboolean
check_result (const FidMapper *mapper, gboolean determined, GError **error)
{
  const FidMapOptions *options = mapper->options;
  const FidMapperMarker *origin = find_marker (mapper, options->origin);
  guint n_new = count_status (mapper, FID_MAP_PLACED);

  if (options->known && n_new == 0)
    return fid_fail (error, FID_ERROR_FAILED,
        "no marker could be added; film new markers together with those of the "
        "board, from several sides");
  if (!options->known && n_new < 2)
    return fid_fail (error, FID_ERROR_FAILED,
        "no two markers could be placed against each other; " WHAT_TO_FILM);
  if (origin && !origin->placed)
    return fid_fail (error, FID_ERROR_FAILED,
        "the origin, marker %d, is left out; film it again, or name another",
        options->origin);
  return determined ||
      fid_fail (error, FID_ERROR_FAILED,
          "the views do not determine the map; " WHAT_TO_FILM);
}

static FidMapperMarker *
choose_origin (const FidMapper *mapper)
{
  FidMapperMarker *lowest = NULL;

  if (mapper->options->origin >= 0 || mapper->options->known)
    return find_marker (mapper, mapper->options->origin);
  for (guint i = 0; i < mapper->n_markers; i++)
    if (mapper->markers[i].placed &&
        (!lowest || mapper->markers[i].result.id < lowest->result.id))
      lowest = &mapper->markers[i];
  return lowest;
}

static void
sum_up_errors (FidMapper *mapper, FidMap *map)
{
  gdouble total = 0, n_total = 0;

  for (guint i = 0; i < mapper->n_markers; i++) {
    FidMapperMarker *marker = &mapper->markers[i];
    gdouble sum = 0;

    for (guint k = 0; k < marker->observations->len; k++) {
      const FidMapperObservation *observation =
          fid_mapper_marker_observation (marker, k);

      if (fid_mapper_observation_is_checked (observation))
        sum += fid_square (observation->error);
    }
    marker->result.place = *marker->place;
    marker->result.n_views = fid_mapper_marker_count_checked (marker);
    marker->result.error = sqrt (sum / MAX (marker->result.n_views, 1));
    total += sum;
    n_total += marker->result.n_views;
  }
  map->error = sqrt (total / MAX (n_total, 1));
}

static GArray *
trace_path (const FidMapper *mapper)
{
  GArray *path = g_array_new (FALSE, FALSE, sizeof (FidMapViewpoint));

  for (guint i = 0; i < mapper->n_views; i++) {
    const FidMapperView *view = &mapper->views[i];
    FidMapViewpoint viewpoint = { view->keyframe->shot, view->keyframe->time,
      fid_rigid_inverse (&view->view->pose) };

    if (view->n_inliers >= 2)
      g_array_append_val (path, viewpoint);
  }
  return path;
}

static gint
compare_ids (gconstpointer first, gconstpointer second)
{
  const FidMapMarker *a = first, *b = second;

  return (a->id > b->id) - (a->id < b->id);
}

static GArray *
list_markers (const FidMapper *mapper)
{
  GArray *markers = g_array_new (FALSE, FALSE, sizeof (FidMapMarker));

  for (guint i = 0; i < mapper->n_markers; i++)
    g_array_append_val (markers, mapper->markers[i].result);
  g_array_sort (markers, compare_ids);
  return markers;
}

/* Of a family's dictionaries, that of the highest id has all the others.
 * @to_board takes the known markers to the board's frame. */
static FidBoard *
make_board (const GArray *markers, const FidBoard *known,
    const FidRigid *to_board)
{
  FidBoard *board = fid_board_new (known ? known->name : "map", "");

  for (guint i = 0; i < markers->len; i++) {
    const FidMapMarker *marker = &g_array_index (markers, FidMapMarker, i);
    FidVec3 corners[4];

    if (!fid_map_status_is_mapped (marker->status))
      continue;
    fid_place_square (marker->size, &marker->place, corners);
    for (gint k = 0; k < 4 && marker->status == FID_MAP_KNOWN; k++)
      corners[k] = fid_rigid_apply (to_board,
          fid_board_find (known, marker->id)->corners[k]);
    fid_board_add (board, marker->id, corners);
    g_strlcpy (board->dictionary, marker->dictionary, FID_NAME_SIZE);
  }
  return board;
}

/* The sigmas so far are against the anchor, and the board's are against its
 * origin. */
static void
finish (FidMapper *mapper, gdouble sigmas[FID_BUNDLE_N_PARAMETERS], FidMap *map)
{
  FidMapperMarker *origin = choose_origin (mapper);
  FidRigid to_board = { fid_quat_identity () };

  if (origin) {
    to_board = fid_rigid_inverse (origin->place);
    fid_mapper_transform (mapper, &to_board);
  }
  if (mapper->anchor && mapper->anchor != origin) {
    mapper->anchor = origin;
    fid_mapper_find_uncertainty (mapper, sigmas);
  }
  sum_up_errors (mapper, map);

  map->origin = origin ? origin->result.id : -1;
  map->camera = fid_mapper_get_camera (mapper, sigmas);
  map->path = trace_path (mapper);
  map->markers = list_markers (mapper);
  map->board = make_board (map->markers, mapper->options->known, &to_board);
}

gboolean
fid_map_learn (const FidMapKeyframes *keyframes, const FidMapOptions *options,
    FidMap *map, GError **error)
{
  const GPtrArray *seen = fid_map_keyframes_get_markers (keyframes);
  gdouble sigmas[FID_BUNDLE_N_PARAMETERS] = { 0 };
  g_auto (FidMapper) mapper = { 0 };
  gboolean determined;

  *map = (FidMap){ 0 };
  fid_mapper_init (&mapper, keyframes, options);
  if (!check_input (&mapper, seen, error))
    return FALSE;

  find_consistent_map (&mapper, seen);
  if (options->flat && !mapper.stopped &&
      fid_mapper_count_placed (&mapper) >= 2) {
    if (!fid_mapper_flatten (&mapper, &map->unevenness, error))
      return FALSE;
    tighten (&mapper);
  }
  determined = prune (&mapper, sigmas);
  if (mapper.stopped)
    return fid_fail (error, FID_ERROR_FAILED, "interrupted");

  fid_mapper_explain_unplaced (&mapper);
  if (!check_result (&mapper, determined, error)) {
    map->markers = list_markers (&mapper);
    return FALSE;
  }
  finish (&mapper, sigmas, map);
  return TRUE;
}

void
fid_map_clear (FidMap *map)
{
  g_clear_pointer (&map->markers, g_array_unref);
  g_clear_pointer (&map->board, fid_board_free);
  g_clear_pointer (&map->path, g_array_unref);
}
