#include "lib/map/mapper.h"

#include "lib/map/intrinsics.h"
#include "lib/math/statistics.h"
#include "lib/model/sizes.h"

#include <string.h>

#define LOCAL_TOLERANCE 1e-2

/* Pixels: the noise before any fit, and the least that it is taken for. */
#define FIRST_NOISE 1.0
#define LEAST_NOISE 0.03

/* In medians of the errors. */
#define ROBUST_SCALE 3
#define OUTLIER 6
/* Pixels. However exact the others are, an error this small is no fault. */
#define HARMLESS_ERROR 0.7

/* In sides of the marker: the error of an inlier while the map is rough, and
 * the error up to which an outlier still pulls on it. */
#define NEAR 0.25
#define WITHIN_REACH 2.0

static FidRigid
place_of (const FidVec3 corners[4])
{
  FidVec3 rising = fid_vec3_sub (corners[1], corners[3]);
  FidVec3 falling = fid_vec3_sub (corners[2], corners[0]);
  FidRigid place = { fid_quat_from_matrix (fid_mat3_from_axes (
      fid_vec3_add (rising, falling), fid_vec3_sub (rising, falling))) };

  for (gint k = 0; k < 4; k++)
    place.translation =
        fid_vec3_add_scaled (place.translation, corners[k], 0.25);
  return place;
}

static FidMapperMarker *
add_marker (FidMapper *mapper, gint id, const gchar *dictionary)
{
  const FidMapOptions *options = mapper->options;
  const FidBoard *board = options->known;
  FidMapperMarker *marker = &mapper->markers[mapper->n_markers];

  marker->place = &mapper->bundle.parts[mapper->n_markers++].place;
  marker->observations = g_ptr_array_new ();
  marker->result.id = id;
  marker->result.size = fid_sizes_lookup (options->sizes, id, options->size);
  g_strlcpy (marker->result.dictionary, dictionary, FID_NAME_SIZE);

  if (board && fid_dictionaries_agree (board->dictionary, dictionary))
    marker->known = fid_board_find (board, id);
  if (marker->known) {
    marker->result.status = FID_MAP_KNOWN;
    marker->result.size = fid_board_marker_get_size (marker->known);
    *marker->place = place_of (marker->known->corners);
  }
  return marker;
}

/* Those that were seen keep their indexes. Known ones that were not follow. */
static void
add_markers (FidMapper *mapper, const GPtrArray *seen)
{
  const FidBoard *board = mapper->options->known;
  guint n_known = board ? board->markers->len : 0;
  g_autoptr (GHashTable) added = g_hash_table_new (NULL, NULL);

  mapper->markers = g_new0 (FidMapperMarker, seen->len + n_known);
  mapper->bundle.parts = g_new0 (FidBundlePart, seen->len + n_known);
  for (guint i = 0; i < seen->len; i++) {
    const FidSeenMarker *from = seen->pdata[i];
    FidMapperMarker *marker = add_marker (mapper, from->id, from->dictionary);

    marker->result.n_frames = from->n_frames;
    g_hash_table_add (added, (gpointer) marker->known);
  }
  for (guint i = 0; i < n_known; i++) {
    FidBoardMarker *known = &g_array_index (board->markers, FidBoardMarker, i);

    if (!g_hash_table_contains (added, known))
      add_marker (mapper, known->id, board->dictionary);
  }
  mapper->bundle.n_parts = mapper->n_markers;
}

static const FidMapObservation *
keyframe_observation (const FidMapKeyframe *keyframe, guint index)
{
  return &g_array_index (keyframe->observations, FidMapObservation, index);
}

static gdouble
median_variance (const GPtrArray *keyframes)
{
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (gdouble));

  for (guint i = 0; i < keyframes->len; i++) {
    const FidMapKeyframe *keyframe = keyframes->pdata[i];

    for (guint k = 0; k < keyframe->observations->len; k++)
      g_array_append_val (all, keyframe_observation (keyframe, k)->variance);
  }
  return all->len > 0 ? fid_median ((gdouble *) all->data, all->len) : 1;
}

/* A known marker need not be an exact square. */
static void
get_model (const FidMapperMarker *marker, FidVec3 corners[4])
{
  FidRigid to_marker = fid_rigid_inverse (marker->place);

  fid_square_corners (marker->result.size, corners);
  for (gint k = 0; marker->known && k < 4; k++)
    corners[k] = fid_rigid_apply (&to_marker, marker->known->corners[k]);
}

/* Errors that a covariance does not know of, such as a lens model's, are taken
 * to be as large as the @usual variance. */
static void
add_observation (FidMapper *mapper, FidMapperView *view, guint index,
    gdouble usual)
{
  const FidMapObservation *from = keyframe_observation (view->keyframe, index);
  FidMapperObservation *observation = &view->observations[index];
  FidVec3 model[4];

  *observation = (FidMapperObservation){ &mapper->markers[from->marker], view,
    fid_view_point (view->view, 4 * index), from->track };
  g_ptr_array_add (observation->marker->observations, observation);

  get_model (observation->marker, model);
  for (gint k = 0; k < 4; k++) {
    observation->points[k] = (FidViewPoint){ fid_vec2 (model[k].x, model[k].y),
      from->corners[k], from->velocities[k],
      2 * usual / (usual + from->variance), from->marker };
    observation->side +=
        fid_vec2_distance (from->corners[k], from->corners[(k + 1) % 4]) / 4;
  }
}

static void
add_views (FidMapper *mapper, const GPtrArray *keyframes)
{
  gdouble usual = median_variance (keyframes);

  mapper->n_views = keyframes->len;
  mapper->views = g_new0 (FidMapperView, keyframes->len);
  for (guint i = 0; i < keyframes->len; i++) {
    const FidMapKeyframe *keyframe = keyframes->pdata[i];
    guint n = keyframe->observations->len;
    FidMapperView *view = &mapper->views[i];

    *view = (FidMapperView){ keyframe, fid_view_new (), n,
      g_new (FidMapperObservation, n) };
    g_array_set_size (view->view->points, 4 * n);
    for (guint k = 0; k < n; k++)
      add_observation (mapper, view, k, usual);
  }
}

void
fid_mapper_init (FidMapper *mapper, const FidMapKeyframes *keyframes,
    const FidMapOptions *options)
{
  *mapper = (FidMapper){ options,
    { .camera = options->camera, .views = g_ptr_array_new () },
    .lens_is_free = options->learn_lens,
    .lens_is_rough = !options->calibrated && !options->camera.learnt,
    .confirmed = g_hash_table_new (NULL, NULL) };
  add_markers (mapper, fid_map_keyframes_get_markers (keyframes));
  add_views (mapper, fid_map_keyframes_get (keyframes));
}

void
fid_mapper_clear (FidMapper *mapper)
{
  for (guint i = 0; i < mapper->n_markers; i++)
    g_ptr_array_unref (mapper->markers[i].observations);
  for (guint i = 0; i < mapper->n_views; i++) {
    fid_view_free (mapper->views[i].view);
    g_free (mapper->views[i].observations);
  }
  g_free (mapper->markers);
  g_free (mapper->views);
  g_free (mapper->bundle.parts);
  g_clear_pointer (&mapper->bundle.views, g_ptr_array_unref);
  g_clear_pointer (&mapper->confirmed, g_hash_table_unref);
}

void
fid_mapper_reset (FidMapper *mapper)
{
  mapper->anchor = NULL;
  mapper->noise = FIRST_NOISE;
  mapper->strict = mapper->flat = FALSE;
  g_hash_table_remove_all (mapper->confirmed);
  for (guint i = 0; i < mapper->n_markers; i++) {
    mapper->markers[i].placed =
        mapper->markers[i].result.status == FID_MAP_KNOWN;
    mapper->markers[i].ambiguous = FALSE;
  }
  for (guint i = 0; i < mapper->n_views; i++) {
    FidMapperView *view = &mapper->views[i];

    view->n_inliers = view->n_outliers = 0;
    for (guint k = 0; k < view->n_observations; k++)
      view->observations[k].inlier = FALSE;
  }
}

guint
fid_mapper_count_placed (const FidMapper *mapper)
{
  guint count = 0;

  for (guint i = 0; i < mapper->n_markers; i++)
    count += mapper->markers[i].placed;
  return count;
}

gboolean
fid_mapper_proceed (FidMapper *mapper, const gchar *stage)
{
  const FidMapOptions *options = mapper->options;

  if (options->progress && !mapper->stopped)
    mapper->stopped = !options->progress (stage,
        fid_mapper_count_placed (mapper), options->progress_data);
  return !mapper->stopped;
}

guint
fid_mapper_marker_count_checked (const FidMapperMarker *marker)
{
  guint count = 0;

  for (guint i = 0; i < marker->observations->len; i++)
    count += fid_mapper_observation_is_checked (
        fid_mapper_marker_observation (marker, i));
  return count;
}

gdouble
fid_mapper_measure (const FidMapper *mapper,
    const FidMapperObservation *observation, const FidRigid *pose)
{
  gdouble sum = 0;

  for (gint k = 0; k < 4; k++) {
    FidVec2 residual;

    if (!fid_bundle_get_residual (&mapper->bundle, pose,
            &observation->points[k], &residual))
      return INFINITY;
    sum += fid_vec2_dot (residual, residual);
  }
  return sqrt (sum / 4);
}

gdouble
fid_mapper_get_limit (const FidMapper *mapper,
    const FidMapperObservation *observation)
{
  gdouble near = NEAR * observation->side;
  gdouble noisy = OUTLIER * mapper->noise / sqrt (observation->points->weight);

  return mapper->strict ? MIN (MAX (noisy, HARMLESS_ERROR), near) : near;
}

void
fid_mapper_classify (const FidMapper *mapper, FidMapperView *view)
{
  view->n_inliers = view->n_outliers = 0;
  for (guint k = 0; k < view->n_observations; k++) {
    FidMapperObservation *observation = &view->observations[k];

    observation->inlier = FALSE;
    if (!observation->marker->placed)
      continue;
    observation->error =
        fid_mapper_measure (mapper, observation, &view->view->pose);
    observation->inlier =
        observation->error < fid_mapper_get_limit (mapper, observation);
    view->n_inliers += observation->inlier;
    view->n_outliers += !observation->inlier;
  }
}

/* One marker that is far off may have moved, or be a second print. Two are more
 * likely to show how far the map has drifted around a loop. */
static gboolean
is_within_reach (const FidMapper *mapper,
    const FidMapperObservation *observation)
{
  const FidMapperView *view = observation->view;
  gdouble reach = WITHIN_REACH * observation->side;

  if (view->n_outliers >= 2)
    reach = MAX (reach, mapper->bundle.camera.width / 2.0);
  return !mapper->strict && view->n_inliers > 0 &&
      observation->marker->placed && observation->error < reach;
}

void
fid_mapper_choose_points (const FidMapper *mapper, FidMapperView *view)
{
  view->view->n_used = 0;
  for (guint i = 0; i < view->n_observations; i++) {
    FidMapperObservation *observation = &view->observations[i];
    gboolean used =
        observation->inlier || is_within_reach (mapper, observation);

    for (gint k = 0; k < 4; k++)
      observation->points[k].used = used;
    view->view->n_used += 4 * used;
  }
  /* A lone marker says nothing of the map. */
  view->view->used = view->view->n_used >= 2 * 4;
}

void
fid_mapper_adjust_locally (FidMapper *mapper, FidMapperView *const *views,
    guint n_views, FidMapperMarker *marker, gdouble robust_scale)
{
  FidBundle *bundle = &mapper->bundle;

  g_ptr_array_set_size (bundle->views, 0);
  for (guint i = 0; i < n_views; i++) {
    fid_mapper_choose_points (mapper, views[i]);
    g_ptr_array_add (bundle->views, views[i]->view);
  }
  for (guint i = 0; i < mapper->n_markers; i++)
    bundle->parts[i].freedom =
        &mapper->markers[i] == marker ? FID_PART_FREE : FID_PART_FIXED;
  bundle->n_free = 0;
  bundle->robust_scale = robust_scale;
  fid_bundle_adjust (bundle, LOCAL_TOLERANCE);
}

gdouble
fid_mapper_get_robust_scale (const FidMapper *mapper)
{
  return ROBUST_SCALE * mapper->noise;
}

FidBundle *
fid_mapper_get_whole_bundle (FidMapper *mapper)
{
  FidBundle *bundle = &mapper->bundle;
  FidPartFreedom freedom = mapper->flat ? FID_PART_IN_PLANE : FID_PART_FREE;

  g_ptr_array_set_size (bundle->views, 0);
  for (guint i = 0; i < mapper->n_views; i++) {
    fid_mapper_choose_points (mapper, &mapper->views[i]);
    g_ptr_array_add (bundle->views, mapper->views[i].view);
  }
  for (guint i = 0; i < mapper->n_markers; i++) {
    const FidMapperMarker *marker = &mapper->markers[i];

    bundle->parts[i].freedom =
        marker->known || marker == mapper->anchor ? FID_PART_FIXED : freedom;
  }
  bundle->robust_scale = fid_mapper_get_robust_scale (mapper);
  fid_mapper_free_intrinsics (mapper);
  return bundle;
}

gdouble
fid_mapper_adjust (FidMapper *mapper, gdouble tolerance)
{
  return fid_bundle_adjust (fid_mapper_get_whole_bundle (mapper), tolerance);
}

void
fid_mapper_learn_noise (FidMapper *mapper)
{
  g_autoptr (GArray) errors = g_array_new (FALSE, FALSE, sizeof (gdouble));

  for (guint i = 0; i < mapper->n_views; i++) {
    for (guint k = 0; k < mapper->views[i].n_observations; k++) {
      const FidMapperObservation *observation =
          &mapper->views[i].observations[k];
      gdouble error = observation->error * sqrt (observation->points->weight);

      if (fid_mapper_observation_is_checked (observation))
        g_array_append_val (errors, error);
    }
  }
  if (errors->len > 0)
    mapper->noise =
        fmax (fid_median ((gdouble *) errors->data, errors->len), LEAST_NOISE);
}

void
fid_mapper_transform (FidMapper *mapper, const FidRigid *to_other)
{
  FidRigid from_other = fid_rigid_inverse (to_other);

  for (guint i = 0; i < mapper->n_markers; i++)
    *mapper->markers[i].place =
        fid_rigid_compose (to_other, mapper->markers[i].place);
  for (guint i = 0; i < mapper->n_views; i++) {
    FidRigid *pose = &mapper->views[i].view->pose;

    *pose = fid_rigid_compose (pose, &from_other);
  }
}
