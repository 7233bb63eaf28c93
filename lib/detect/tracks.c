#include "lib/detect/tracks.h"

#define MAX_ABSENCE 15 /* frames */
#define MAX_ABSENT_TRACKS 1024
#define MAX_EXTRAPOLATION 4 /* intervals */
#define TIMESTAMP_JITTER 0.35 /* of an interval */
#define MAX_ACCELERATION 2 /* pixels an interval squared */
#define MAX_JUMP 4.0 /* marker sides a frame, from the prediction */
#define MAX_PAIRING_ROUNDS 4

typedef struct
{
  const FidMarkerTracks *tracks;
  const GArray *detections;
} Pairing;

gboolean
fid_detections_leave_room (const GArray *detections, const FidQuad *quad)
{
  FidVec2 centre = fid_quad_centre (quad);
  gdouble area = fid_quad_area (quad);

  for (guint i = 0; i < detections->len; i++)
    if (fid_quad_takes_place (
            &g_array_index (detections, FidDetection, i).candidate.quad, centre,
            area))
      return FALSE;
  return fid_quad_is_convex (quad);
}

static FidMarkerTrack *
track_at (const FidMarkerTracks *self, guint index)
{
  return &g_array_index (self->tracks, FidMarkerTrack, index);
}

/* The index of a track that exists. */
static guint
index_of (const FidMarkerTracks *self, guint number)
{
  guint low = 0, high = self->tracks->len - 1;

  /* By age, so that the order survives the numbers' wrapping around. */
  while (low < high) {
    guint middle = (low + high) / 2;

    if (self->last_number - track_at (self, middle)->number >
        self->last_number - number)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

void
fid_marker_tracks_init (FidMarkerTracks *tracks)
{
  *tracks = (FidMarkerTracks){
    .tracks = g_array_new (FALSE, FALSE, sizeof (FidMarkerTrack)),
  };
}

void
fid_marker_tracks_clear (FidMarkerTracks *tracks)
{
  g_array_unref (tracks->tracks);
  fid_association_clear (&tracks->association);
}

void
fid_marker_tracks_forget (FidMarkerTracks *tracks)
{
  g_array_set_size (tracks->tracks, 0);
}

void
fid_marker_tracks_unlink (FidMarkerTracks *tracks)
{
  for (guint i = 0; i < tracks->tracks->len; i++)
    track_at (tracks, i)->last.match.dictionary = NULL;
}

/* Where the affine map that took the diagonals of @from to those of @to takes
 * the vector @arm. */
static FidVec2
carry (const FidVec2 from[4], const FidVec2 to[4], FidVec2 arm)
{
  FidVec2 a = fid_vec2_sub (from[2], from[0]);
  FidVec2 b = fid_vec2_sub (from[3], from[1]);
  gdouble area = fid_vec2_cross (a, b);

  return fid_vec2_add (fid_vec2_scale (fid_vec2_sub (to[2], to[0]),
                           fid_vec2_cross (arm, b) / area),
      fid_vec2_scale (fid_vec2_sub (to[3], to[1]),
          fid_vec2_cross (a, arm) / area));
}

/* Timestamps tell of dropped frames, but are less regular than the frames. */
static gdouble
intervals_until (const FidMarkerTrack *track, gdouble time)
{
  gdouble count = (time - track->time) / track->interval;

  if (!(track->interval > 0 && count > 0))
    return 0;
  return fabs (count - 1) < TIMESTAMP_JITTER ? 1
                                             : MIN (count, MAX_EXTRAPOLATION);
}

static FidQuad
extrapolate (const FidMarkerTrack *track, gdouble steps)
{
  const FidQuad *last = &track->last.quad;
  FidQuad quad = *last;
  FidVec2 centre, velocity;

  if (steps == 0)
    return quad;

  centre = fid_quad_centre (last);
  velocity = fid_vec2_sub (centre, fid_quad_centre (&track->before));
  for (gint i = 0; i < 4; i++) {
    FidVec2 arm = fid_vec2_sub (last->corners[i], centre);
    FidVec2 swing =
        fid_vec2_sub (carry (track->before.corners, last->corners, arm), arm);

    quad.corners[i] = fid_vec2_add (last->corners[i],
        fid_vec2_scale (fid_vec2_add (velocity, swing), steps));
  }
  return quad;
}

FidQuad
fid_marker_track_predict (const FidMarkerTrack *track, gdouble time)
{
  gdouble steps = intervals_until (track, time);
  FidQuad quad = extrapolate (track, steps);

  for (gint i = 0; i < 4 && steps == 1; i++)
    quad.corners[i] = fid_vec2_add (quad.corners[i], track->accelerations[i]);
  return quad;
}

static void
set_gate (FidMarkerTrack *track, gdouble time)
{
  FidQuad quad = fid_marker_track_predict (track, time);

  track->gate_centre = fid_quad_centre (&quad);
  track->gate_radius = MAX_JUMP * (track->absence + 1) *
      sqrt (fabs (fid_quad_area (&track->last.quad)));
}

static gdouble
pairing_cost (guint track_index, guint marker_index, gconstpointer data)
{
  const Pairing *pairing = data;
  const FidMarkerTrack *track = track_at (pairing->tracks, track_index);
  const FidDetection *detection =
      &g_array_index (pairing->detections, FidDetection, marker_index);
  FidVec2 gap = fid_vec2_sub (fid_quad_centre (&detection->candidate.quad),
      track->gate_centre);
  gdouble square = fid_vec2_dot (gap, gap);

  if (square < fid_square (track->gate_radius) &&
      g_str_equal (track->dictionary, detection->marker.dictionary))
    return square;
  return INFINITY;
}

static void
begin_association (FidMarkerTracks *self, const GArray *detections,
    gdouble time)
{
  FidAssociation *association = &self->association;

  fid_association_begin (association, self->tracks->len, detections->len);
  for (guint i = 0; i < detections->len; i++) {
    const FidMarker *marker =
        &g_array_index (detections, FidDetection, i).marker;

    association->markers[i].id = marker->id;
    if (marker->track)
      fid_association_match (association, index_of (self, marker->track), i);
  }
  for (guint i = 0; i < self->tracks->len; i++) {
    association->tracks[i].id = track_at (self, i)->id;
    if (association->tracks[i].match == FID_UNMATCHED)
      set_gate (track_at (self, i), time);
  }
}

void
fid_marker_tracks_pair (FidMarkerTracks *tracks, GArray *detections,
    gdouble time)
{
  Pairing pairing = { tracks, detections };

  begin_association (tracks, detections, time);
  fid_association_solve (&tracks->association, pairing_cost, &pairing,
      MAX_PAIRING_ROUNDS);

  for (guint i = 0; i < tracks->tracks->len; i++) {
    const FidMarkerTrack *track = track_at (tracks, i);
    gint match = tracks->association.tracks[i].match;

    if (match != FID_UNMATCHED)
      g_array_index (detections, FidDetection, match).marker.track =
          track->number;
  }
}

gboolean
fid_marker_tracks_bound_missing (const FidMarkerTracks *tracks, FidVec2 *least,
    FidVec2 *most)
{
  *least = fid_vec2 (INFINITY, INFINITY);
  *most = fid_vec2 (-INFINITY, -INFINITY);
  for (guint i = 0; i < tracks->tracks->len; i++) {
    const FidMarkerTrack *track = track_at (tracks, i);
    FidVec2 centre = track->gate_centre;
    /* The gate is for the centre, and the corners reach a side further. */
    gdouble reach = track->gate_radius * (MAX_JUMP + 1) / MAX_JUMP;

    if (track->absence || tracks->association.tracks[i].match != FID_UNMATCHED)
      continue;
    *least = fid_vec2 (fmin (least->x, centre.x - reach),
        fmin (least->y, centre.y - reach));
    *most = fid_vec2 (fmax (most->x, centre.x + reach),
        fmax (most->y, centre.y + reach));
  }
  return least->x < most->x;
}

static void
begin_track (FidMarkerTracks *self, FidDetection *detection, gdouble time)
{
  FidMarkerTrack track = {
    .id = detection->marker.id,
    .last = detection->candidate,
    .time = time,
  };

  if (++self->last_number == 0)
    self->last_number++;
  track.number = detection->marker.track = self->last_number;
  g_strlcpy (track.dictionary, detection->marker.dictionary, FID_NAME_SIZE);
  g_array_append_val (self->tracks, track);
}

/* A large one is more often a jerk than the start of a curve. */
static void
measure_accelerations (FidMarkerTrack *track, const FidQuad *seen, gdouble time)
{
  gdouble steps = intervals_until (track, time);
  FidQuad steady = extrapolate (track, steps);

  for (gint i = 0; i < 4; i++) {
    FidVec2 change = fid_vec2_sub (seen->corners[i], steady.corners[i]);

    track->accelerations[i] =
        steps == 1 && fid_vec2_length (change) < MAX_ACCELERATION
        ? change
        : fid_vec2 (0, 0);
  }
}

static void
continue_track (FidMarkerTrack *track, const FidDetection *detection,
    gdouble time)
{
  measure_accelerations (track, &detection->candidate.quad, time);
  track->before = track->last.quad;
  track->interval = time - track->time;
  track->last = detection->candidate;
  track->time = time;
  track->absence = 0;
}

static void
drop_old_tracks (FidMarkerTracks *self, guint n_present)
{
  guint n_absent = self->tracks->len - n_present, kept = 0;
  guint most = n_absent > MAX_ABSENT_TRACKS ? 1 : MAX_ABSENCE;

  for (guint i = 0; i < self->tracks->len; i++)
    if (track_at (self, i)->absence <= most && kept++ != i)
      *track_at (self, kept - 1) = *track_at (self, i);
  g_array_set_size (self->tracks, kept);
}

void
fid_marker_tracks_update (FidMarkerTracks *tracks, GArray *detections,
    gdouble time)
{
  for (guint i = 0; i < tracks->tracks->len; i++)
    track_at (tracks, i)->absence++;

  for (guint i = 0; i < detections->len; i++) {
    FidDetection *detection = &g_array_index (detections, FidDetection, i);
    guint number = detection->marker.track;

    if (number)
      continue_track (track_at (tracks, index_of (tracks, number)), detection,
          time);
    else
      begin_track (tracks, detection, time);
  }
  drop_old_tracks (tracks, detections->len);
}
