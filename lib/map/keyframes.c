/* A frame is judged when the next one has come, so that its velocities are
 * central differences. */
#include "lib/map/keyframes.h"

#include "lib/math/matrix.h"
#include "lib/model/board.h"

#include <string.h>

/* Shares of the picture's diagonal: the move that makes a new view of a marker,
 * the longest step within a video, and how much the next step may differ. */
#define NEW_VIEW 0.005
#define MAX_STEP 0.1
#define MAX_STEP_CHANGE 0.02

/* Seconds. A hand changes its motion too much in a longer time. This is ample,
 * since some videos play slower than they were filmed. */
#define MAX_INTERVAL 0.3

/* Thinning leaves so many views of each marker and of each pair, where there
 * are as many. */
#define VIEWS_OF_MARKER 80
#define VIEWS_OF_PAIR 8
#define FIRST_THINNING 256 /* keyframes */

struct _FidMapKeyframes
{
  gdouble diagonal;
  GPtrArray *markers; /* FidSeenMarker */
  GHashTable *by_id; /* the same, as a set */
  GPtrArray *keyframes;
  guint next_thinning; /* keyframes */
  GRand *rand;

  FidMapKeyframe *before, *current; /* the last two frames, or NULL */
  guint shot, n_tracks;
};

static void
keyframe_free (FidMapKeyframe *keyframe)
{
  g_array_unref (keyframe->observations);
  g_free (keyframe);
}

static guint
hash_marker (gconstpointer marker)
{
  return ((const FidSeenMarker *) marker)->id;
}

static gboolean
is_same_marker (gconstpointer first, gconstpointer second)
{
  const FidSeenMarker *a = first, *b = second;

  return a->id == b->id &&
      fid_dictionaries_agree (a->dictionary, b->dictionary);
}

FidMapKeyframes *
fid_map_keyframes_new (gint width, gint height)
{
  FidMapKeyframes *self = g_new0 (FidMapKeyframes, 1);

  self->diagonal = hypot (width, height);
  self->markers = g_ptr_array_new_with_free_func (g_free);
  self->by_id = g_hash_table_new (hash_marker, is_same_marker);
  self->keyframes =
      g_ptr_array_new_with_free_func ((GDestroyNotify) keyframe_free);
  self->next_thinning = FIRST_THINNING;
  self->rand = g_rand_new_with_seed (0);
  return self;
}

void
fid_map_keyframes_free (FidMapKeyframes *self)
{
  g_clear_pointer (&self->before, keyframe_free);
  g_clear_pointer (&self->current, keyframe_free);
  g_ptr_array_unref (self->keyframes);
  g_hash_table_unref (self->by_id);
  g_ptr_array_unref (self->markers);
  g_rand_free (self->rand);
  g_free (self);
}

const GPtrArray *
fid_map_keyframes_get_markers (const FidMapKeyframes *self)
{
  return self->markers;
}

const GPtrArray *
fid_map_keyframes_get (const FidMapKeyframes *self)
{
  return self->keyframes;
}

static FidMapObservation *
observation_at (const FidMapKeyframe *frame, guint index)
{
  return &g_array_index (frame->observations, FidMapObservation, index);
}

static FidMapObservation *
find_observation (const FidMapKeyframe *frame, guint marker)
{
  for (guint i = 0; i < frame->observations->len; i++)
    if (observation_at (frame, i)->marker == marker)
      return observation_at (frame, i);
  return NULL;
}

static gdouble
mean_distance (const FidVec2 a[4], const FidVec2 b[4])
{
  gdouble sum = 0;

  for (gint k = 0; k < 4; k++)
    sum += fid_vec2_distance (a[k], b[k]);
  return sum / 4;
}

/* Counts the keyframe for its markers and pairs if any of them needs it. A
 * marker is counted as a pair with itself. */
static gboolean
is_needed (const FidMapKeyframe *keyframe, GHashTable *counts)
{
  guint n = keyframe->observations->len;
  gboolean needed = FALSE;

  for (gint counting = 0; counting <= needed; counting++) {
    for (guint i = 0; i < n; i++) {
      for (guint k = 0; k <= i; k++) {
        guint a = observation_at (keyframe, i)->marker;
        guint b = observation_at (keyframe, k)->marker;
        gsize high = MAX (a, b);
        gpointer pair = GSIZE_TO_POINTER (high * (high + 1) / 2 + MIN (a, b));
        guint count = GPOINTER_TO_UINT (g_hash_table_lookup (counts, pair));

        if (counting)
          g_hash_table_insert (counts, pair, GUINT_TO_POINTER (count + 1));
        needed |= count < (a == b ? VIEWS_OF_MARKER : VIEWS_OF_PAIR);
      }
    }
  }
  return needed;
}

static gint
compare_ranks (gconstpointer first, gconstpointer second)
{
  const FidMapKeyframe *a = *(FidMapKeyframe *const *) first;
  const FidMapKeyframe *b = *(FidMapKeyframe *const *) second;

  return (a->rank > b->rank) - (a->rank < b->rank);
}

/* Reservoir sampling: what stays is spread evenly over all views so far. */
static void
thin (FidMapKeyframes *self)
{
  g_autoptr (GHashTable) counts = g_hash_table_new (NULL, NULL);
  g_autoptr (GHashTable) needed = g_hash_table_new (NULL, NULL);
  g_autoptr (GPtrArray) ranked = g_ptr_array_copy (self->keyframes, NULL, NULL);

  g_ptr_array_set_free_func (ranked, NULL);
  g_ptr_array_sort (ranked, compare_ranks);
  for (guint i = 0; i < ranked->len; i++)
    if (is_needed (ranked->pdata[i], counts))
      g_hash_table_add (needed, ranked->pdata[i]);
  for (guint i = self->keyframes->len; i-- > 0;)
    if (!g_hash_table_contains (needed, self->keyframes->pdata[i]))
      g_ptr_array_remove_index (self->keyframes, i);
  self->next_thinning = MAX (self->keyframes->len * 3 / 2, FIRST_THINNING);
}

static gboolean
is_new_view (const FidMapKeyframes *self, const FidMapKeyframe *frame)
{
  for (guint i = 0; i < frame->observations->len; i++) {
    const FidMapObservation *observation = observation_at (frame, i);
    const FidSeenMarker *seen = self->markers->pdata[observation->marker];

    if (mean_distance (observation->corners, seen->keyframe_corners) >
        NEW_VIEW * self->diagonal)
      return TRUE;
  }
  return FALSE;
}

/* The same marker in the adjacent @frame, if it moved there as in a video. */
static const FidMapObservation *
follow (const FidMapKeyframes *self, const FidMapKeyframe *from,
    const FidMapObservation *observation, const FidMapKeyframe *frame)
{
  const FidMapObservation *other =
      find_observation (frame, observation->marker);

  return other && fabs (frame->time - from->time) < MAX_INTERVAL &&
          mean_distance (observation->corners, other->corners) <
              MAX_STEP * self->diagonal
      ? other
      : NULL;
}

static FidVec2
slope (const FidMapObservation *from, const FidMapObservation *to, gint corner,
    gdouble interval)
{
  return fid_vec2_scale (
      fid_vec2_sub (to->corners[corner], from->corners[corner]), 1 / interval);
}

/* The slope of the parabola through three frames, or of the line through two.
 */
static gboolean
find_velocities (const FidMapKeyframes *self, const FidMapKeyframe *next,
    FidMapObservation *observation)
{
  const FidMapKeyframe *now = self->current;
  const FidMapObservation *from =
      self->before ? follow (self, now, observation, self->before) : NULL;
  const FidMapObservation *to =
      next ? follow (self, now, observation, next) : NULL;
  gdouble first = from ? now->time - self->before->time : 0;
  gdouble second = to ? next->time - now->time : 0;

  for (gint k = 0; k < 4 && (from || to); k++) {
    FidVec2 in = from ? slope (from, observation, k, first)
                      : slope (observation, to, k, second);
    FidVec2 out = to ? slope (observation, to, k, second) : in;
    FidVec2 gain = fid_vec2_sub (out, in);

    if (!(fid_vec2_length (gain) * second < MAX_STEP_CHANGE * self->diagonal)) {
      memset (observation->velocities, 0, sizeof observation->velocities);
      return FALSE;
    }
    observation->velocities[k] =
        fid_vec2_add (in, fid_vec2_scale (gain, first / (first + second)));
  }
  return from || to;
}

/* A marker that has no velocity of its own moves with the others. */
static void
set_velocities (const FidMapKeyframes *self, const FidMapKeyframe *next)
{
  guint n = self->current->observations->len, n_known = 0;
  g_autofree gboolean *known = g_new (gboolean, n);
  FidVec2 sum = { 0, 0 };

  for (guint i = 0; i < n; i++) {
    FidMapObservation *observation = observation_at (self->current, i);

    known[i] = find_velocities (self, next, observation);
    n_known += known[i];
    for (gint k = 0; k < 4; k++)
      sum = fid_vec2_add (sum, observation->velocities[k]);
  }
  for (guint i = 0; i < n && n_known > 0; i++)
    for (gint k = 0; k < 4 && !known[i]; k++)
      observation_at (self->current, i)->velocities[k] =
          fid_vec2_scale (sum, 0.25 / n_known);
}

static void
keep_current (FidMapKeyframes *self)
{
  FidMapKeyframe *keyframe = g_memdup2 (self->current, sizeof *keyframe);

  keyframe->rank = g_rand_int (self->rand);
  g_array_ref (keyframe->observations);
  for (guint i = 0; i < keyframe->observations->len; i++) {
    const FidMapObservation *observation = observation_at (keyframe, i);
    FidSeenMarker *seen = self->markers->pdata[observation->marker];

    memcpy (seen->keyframe_corners, observation->corners,
        sizeof observation->corners);
  }
  g_ptr_array_add (self->keyframes, keyframe);
  if (self->keyframes->len >= self->next_thinning)
    thin (self);
}

/* Takes over @next, which is NULL after a shot's last frame. */
static void
advance (FidMapKeyframes *self, FidMapKeyframe *next)
{
  if (self->current && self->current->observations->len >= 2 &&
      is_new_view (self, self->current)) {
    set_velocities (self, next);
    keep_current (self);
  }
  g_clear_pointer (&self->before, keyframe_free);
  self->before = self->current;
  self->current = next;
}

static FidSeenMarker *
find_or_add_marker (FidMapKeyframes *self, const FidMarker *marker)
{
  FidSeenMarker key = { marker->id, .index = self->markers->len }, *seen;

  memcpy (key.dictionary, marker->dictionary, sizeof key.dictionary);
  seen = g_hash_table_lookup (self->by_id, &key);
  if (!seen) {
    seen = g_memdup2 (&key, sizeof key);
    g_ptr_array_add (self->markers, seen);
    g_hash_table_add (self->by_id, seen);
  }
  return seen;
}

static gdouble
mean_variance (const FidMarker *marker)
{
  gdouble sum = 0;

  for (gsize i = 0; marker->has_covariance && i < 8; i++)
    sum += marker->covariance[9 * i];
  return sum > 0 ? sum / 8 : fid_square (FID_ASSUMED_CORNER_SIGMA);
}

static void
observe (FidMapKeyframes *self, FidMapKeyframe *frame, guint index,
    const FidMarker *marker)
{
  FidMapObservation observation = { index, .variance = mean_variance (marker) };
  const FidMapObservation *earlier;

  memcpy (observation.corners, marker->corners, sizeof observation.corners);
  if (!fid_all_finite ((const gdouble *) observation.corners, 8) ||
      !isfinite (observation.variance))
    return;

  earlier =
      self->current ? follow (self, frame, &observation, self->current) : NULL;
  observation.track = earlier ? earlier->track : self->n_tracks++;
  g_array_append_val (frame->observations, observation);
}

void
fid_map_keyframes_add (FidMapKeyframes *self, const GArray *markers,
    gdouble time)
{
  guint n = markers ? markers->len : 0;
  g_autofree FidSeenMarker **seen = g_new (FidSeenMarker *, n);
  FidMapKeyframe *frame;

  /* A duplicate frame keeps the capture time of the one that it repeats. */
  if (self->current && time == self->current->time)
    return;
  if (self->current && time < self->current->time)
    fid_map_keyframes_end_shot (self);

  frame = g_new (FidMapKeyframe, 1);
  *frame = (FidMapKeyframe){ self->shot, time,
    .observations =
        g_array_sized_new (FALSE, FALSE, sizeof (FidMapObservation), n) };
  for (guint i = 0; i < n; i++)
    seen[i] = find_or_add_marker (self, &g_array_index (markers, FidMarker, i));

  for (guint i = 0; i < n; i++) {
    const FidMarker *marker = &g_array_index (markers, FidMarker, i);
    guint n_before = 0, n_after = 0;

    for (guint k = 0; k < n; k++) {
      n_before += k < i && seen[k] == seen[i];
      n_after += k > i && seen[k] == seen[i];
    }
    seen[i]->n_frames += n_before == 0;
    seen[i]->n_repeats += n_before == 0 && n_after > 0;
    /* Corners that are hidden are inferred, and so are no evidence. */
    if (n_before + n_after == 0 && !marker->partial)
      observe (self, frame, seen[i]->index, marker);
  }
  advance (self, frame);
}

void
fid_map_keyframes_end_shot (FidMapKeyframes *self)
{
  advance (self, NULL);
  g_clear_pointer (&self->before, keyframe_free);
  self->shot++;
}
