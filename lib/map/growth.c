/* The marker that is best seen from the map so far joins it next. The whole is
 * adjusted, lens included, each time that it has grown by a share. So errors do
 * not pile up as they do in a chain of poses, and a loop's ends meet closely
 * enough for the robust loss to pull them together. */
#include "lib/map/growth.h"

#include "lib/base/log.h"
#include "lib/map/localisation.h"
#include "lib/map/placement.h"

#define GROWTH_BETWEEN_ADJUSTMENTS 1.3
#define ROUGH_TOLERANCE 1e-3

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
adjust (FidMapper *mapper)
{
  fid_mapper_adjust (mapper, ROUGH_TOLERANCE);
  fid_mapper_localise_all (mapper);
  FID_DEBUG ("%u markers fit to %.2f px, with a focal length of %.1f px",
      fid_mapper_count_placed (mapper), mapper->noise,
      mapper->bundle.camera.fx);
}

/* Markers that most of their views agree on come first. */
static gboolean
place_next (FidMapper *mapper, gdouble *tried[2])
{
  gint n_standards = fid_mapper_count_placed (mapper) > 1 ? 2 : 1;
  FidMapperMarker *marker;

  for (gint lax = 0; lax < n_standards; lax++)
    while ((marker = choose_next (mapper, tried[lax])))
      if (fid_mapper_place (mapper, marker, lax ? MINORITY : MAJORITY))
        return TRUE;
  return FALSE;
}

/* @anchor is NULL where known markers start the map. */
static void
grow_from (FidMapper *mapper, FidMapperMarker *anchor, const FidCamera *camera)
{
  g_autofree gdouble *tried = g_new0 (gdouble, 2 * (gsize) mapper->n_markers);
  guint n_placed = 1, n_adjusted = 1;

  fid_mapper_reset (mapper);
  mapper->bundle.camera = *camera;
  mapper->anchor = anchor;
  if (anchor) {
    anchor->placed = TRUE;
    *anchor->place = (FidRigid){ fid_quat_identity () };
  }
  for (guint i = 0; i < mapper->n_views; i++)
    fid_mapper_localise (mapper, &mapper->views[i]);

  while (fid_mapper_proceed (mapper, "placing") &&
      place_next (mapper, (gdouble *[]){ tried, tried + mapper->n_markers })) {
    if (++n_placed >= GROWTH_BETWEEN_ADJUSTMENTS * n_adjusted) {
      adjust (mapper);
      n_adjusted = n_placed;
    }
  }
  if (!mapper->stopped)
    adjust (mapper);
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

void
fid_mapper_grow (FidMapper *mapper, FidMapperMarker *origin)
{
  g_autofree gboolean *reached = g_new0 (gboolean, mapper->n_markers);
  FidCamera camera = mapper->bundle.camera;
  FidMapperMarker *anchor, *best = NULL;
  guint most = 0, n_left;

  if (mapper->options->known || origin) {
    grow_from (mapper, mapper->options->known ? NULL : origin, &camera);
    return;
  }

  fid_mapper_reset (mapper);
  while ((anchor = choose_anchor (mapper, reached, &n_left)) && n_left > most) {
    grow_from (mapper, anchor, &camera);
    for (guint i = 0; i < mapper->n_markers; i++)
      reached[i] |= mapper->markers[i].placed;
    if (fid_mapper_count_placed (mapper) > most) {
      most = fid_mapper_count_placed (mapper);
      best = anchor;
    }
  }
  if (mapper->anchor != best)
    grow_from (mapper, best, &camera);
}
