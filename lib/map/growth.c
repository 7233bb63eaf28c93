/* The marker that is best seen from the map so far joins it next. The whole is
 * adjusted, lens included, each time that it has grown by a share. So errors do
 * not pile up as they do in a chain of poses, and a loop's ends meet closely
 * enough for the robust loss to pull them together. */
#include "lib/map/growth.h"

#include "lib/base/log.h"
#include "lib/map/intrinsics.h"
#include "lib/map/localisation.h"
#include "lib/map/placement.h"

#define GROWTH_BETWEEN_ADJUSTMENTS 1.3
#define ROUGH_TOLERANCE 1e-3

/* Fewer markers teach less of the camera than an earlier estimate knows. */
#define MARKERS_FOR_CAMERA 16

/* The share of its views that must agree on a marker's place. The lower one is
 * for when nothing else is left: the marker may close a loop that has drifted.
 */
#define MAJORITY 0.6
#define MINORITY 0.25

/* A marker that failed is tried again when its support has grown so much. */
#define MORE_SUPPORT 1.3

static gboolean
is_eligible (const FidMapperMarker *marker)
{
  return !marker->placed && marker->result.status == FID_MAP_PLACED;
}

static gdouble
sum_support (const FidMapper *mapper, const FidMapperMarker *marker)
{
  gdouble sum = 0;

  for (guint i = 0; i < marker->observations->len; i++)
    sum += fid_mapper_get_support (mapper,
        fid_mapper_marker_observation (marker, i)->view);
  return sum;
}

/* @tried has the support with which each marker has failed, and is updated. */
static FidMapperMarker *
choose_next (const FidMapper *mapper, gdouble *tried)
{
  gdouble most = 0;
  guint best = 0;

  for (guint i = 0; i < mapper->n_markers; i++) {
    gdouble support = is_eligible (&mapper->markers[i])
        ? sum_support (mapper, &mapper->markers[i])
        : 0;

    if (support > most && support > MORE_SUPPORT * tried[i]) {
      most = support;
      best = i;
    }
  }
  if (most == 0)
    return NULL;
  tried[best] = most;
  return &mapper->markers[best];
}

static void
adjust (FidMapper *mapper, gboolean is_whole)
{
  gboolean is_large = fid_mapper_count_placed (mapper) >= MARKERS_FOR_CAMERA;

  mapper->lens_is_free = mapper->options->learn_lens &&
      (is_whole || is_large || mapper->lens_is_rough);
  fid_mapper_adjust (mapper, ROUGH_TOLERANCE);
  fid_mapper_localise_all (mapper);
  if (is_large && !is_whole && !mapper->bundle.camera.shutter.has_readout)
    fid_mapper_learn_shutter (mapper);
  FID_DEBUG ("%u markers fit to %.2f px, with a focal length of %.1f px",
      fid_mapper_count_placed (mapper), mapper->noise,
      mapper->bundle.camera.fx);
}

static gboolean
place_next (FidMapper *mapper, gdouble *tried, gdouble least_share)
{
  FidMapperMarker *marker;

  while (fid_mapper_proceed (mapper, "placing") &&
      (marker = choose_next (mapper, tried)))
    if (fid_mapper_place (mapper, marker, least_share))
      return TRUE;
  return FALSE;
}

/* Markers that most of their views agree on come first, and with @lax the
 * others follow. */
static void
grow (FidMapper *mapper, gboolean lax)
{
  g_autofree gdouble *tried = g_new0 (gdouble, mapper->n_markers);
  g_autofree gdouble *tried_laxly = g_new0 (gdouble, mapper->n_markers);
  guint n_adjusted = fid_mapper_count_placed (mapper);

  while (place_next (mapper, tried, MAJORITY) ||
      (lax && place_next (mapper, tried_laxly, MINORITY))) {
    guint n_placed = fid_mapper_count_placed (mapper);

    if (n_placed >= GROWTH_BETWEEN_ADJUSTMENTS * n_adjusted) {
      adjust (mapper, FALSE);
      n_adjusted = n_placed;
    }
  }
}

/* @anchor is NULL where known markers start the map. */
static void
grow_from (FidMapper *mapper, FidMapperMarker *anchor, const FidCamera *camera)
{
  fid_mapper_reset (mapper);
  mapper->bundle.camera = *camera;
  mapper->anchor = anchor;
  if (anchor) {
    anchor->placed = TRUE;
    *anchor->place = (FidRigid){ fid_quat_identity () };
  }
  for (guint i = 0; i < mapper->n_views; i++)
    fid_mapper_localise (mapper, &mapper->views[i]);
  grow (mapper, FALSE);
}

/* The marker that is seen most, of those that were in no map yet. @n_left is
 * their number. */
static FidMapperMarker *
choose_anchor (const FidMapper *mapper, const gboolean *reached, guint *n_left)
{
  FidMapperMarker *best = NULL;

  *n_left = 0;
  for (guint i = 0; i < mapper->n_markers; i++) {
    FidMapperMarker *marker = &mapper->markers[i];

    if (reached[i] || marker->result.status != FID_MAP_PLACED ||
        marker->observations->len < FID_MAPPER_MIN_VIEWS)
      continue;
    ++*n_left;
    if (!best || marker->observations->len > best->observations->len)
      best = marker;
  }
  return best;
}

/* There may be several rigid bodies, or groups that share no view. */
static void
grow_largest (FidMapper *mapper, const FidCamera *camera)
{
  g_autofree gboolean *reached = g_new0 (gboolean, mapper->n_markers);
  FidMapperMarker *anchor, *best = NULL;
  guint most = 0, n_left;

  fid_mapper_reset (mapper);
  while ((anchor = choose_anchor (mapper, reached, &n_left)) && n_left > most) {
    grow_from (mapper, anchor, camera);
    for (guint i = 0; i < mapper->n_markers; i++)
      reached[i] |= mapper->markers[i].placed;
    if (fid_mapper_count_placed (mapper) > most) {
      most = fid_mapper_count_placed (mapper);
      best = anchor;
    }
  }
  if (mapper->anchor != best)
    grow_from (mapper, best, camera);
}

void
fid_mapper_grow (FidMapper *mapper, FidMapperMarker *origin)
{
  FidCamera camera = mapper->bundle.camera;

  if (mapper->options->known || origin)
    grow_from (mapper, mapper->options->known ? NULL : origin, &camera);
  else
    grow_largest (mapper, &camera);

  if (fid_mapper_count_placed (mapper) > 1)
    grow (mapper, TRUE);
  if (!mapper->stopped)
    adjust (mapper, TRUE);
}
