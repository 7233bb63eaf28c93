#include "lib/detect/tracks.h"

#define MAX_ABSENCE 15 /* frames */
#define MAX_ABSENT_TRACKS 1024
#define MAX_EXTRAPOLATION 4 /* intervals */
#define TIMESTAMP_JITTER 0.35 /* of an interval */
#define MAX_JUMP 4.0 /* marker sides a frame, from the prediction */
#define MAX_PAIRING_ROUNDS 4

/* A track's part in the pairing of one frame. */
typedef struct
{
  gboolean taken;
  FidVec2 centre; /* predicted */
  gdouble reach;
  FidDetection *nearest;
  gdouble distance;
} Claim;

static FidMarkerTrack *
track_at (const FidMarkerTracks *self, guint index)
{
  return &g_array_index (self->tracks, FidMarkerTrack, index);
}

static Claim *
claim_at (const FidMarkerTracks *self, guint index)
{
  return &g_array_index (self->claims, Claim, index);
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
    .claims = g_array_new (FALSE, TRUE, sizeof (Claim)),
  };
}

void
fid_marker_tracks_clear (FidMarkerTracks *tracks)
{
  g_array_unref (tracks->tracks);
  g_array_unref (tracks->claims);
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

FidQuad
fid_marker_track_predict (const FidMarkerTrack *track, gdouble time)
{
  const FidQuad *last = &track->last.quad;
  gdouble steps = intervals_until (track, time);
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

static void
open_claims (FidMarkerTracks *self, GArray *detections, gdouble time)
{
  g_array_set_size (self->claims, 0);
  g_array_set_size (self->claims, self->tracks->len);
  for (guint i = 0; i < detections->len; i++) {
    guint number = g_array_index (detections, FidDetection, i).marker.track;

    if (number)
      claim_at (self, index_of (self, number))->taken = TRUE;
  }

  for (guint i = 0; i < self->tracks->len; i++) {
    const FidMarkerTrack *track = track_at (self, i);
    Claim *claim = claim_at (self, i);
    FidQuad quad;

    if (claim->taken)
      continue;
    quad = fid_marker_track_predict (track, time);
    claim->centre = fid_quad_centre (&quad);
    claim->reach = MAX_JUMP * (track->absence + 1) *
        sqrt (fabs (fid_quad_area (&track->last.quad)));
  }
}

/* Puts @detection forward to the free track that is nearest. */
static void
propose (FidMarkerTracks *self, FidDetection *detection)
{
  FidVec2 centre = fid_quad_centre (&detection->candidate.quad);
  gdouble least = INFINITY;
  Claim *best = NULL;

  for (guint i = 0; i < self->tracks->len; i++) {
    const FidMarkerTrack *track = track_at (self, i);
    Claim *claim = claim_at (self, i);
    FidVec2 gap = fid_vec2_sub (centre, claim->centre);
    gdouble distance = fid_vec2_dot (gap, gap);

    if (!claim->taken && track->id == detection->marker.id &&
        distance < least && distance < fid_square (claim->reach) &&
        g_str_equal (track->dictionary, detection->marker.dictionary)) {
      least = distance;
      best = claim;
    }
  }
  if (best && (!best->nearest || least < best->distance)) {
    best->nearest = detection;
    best->distance = least;
  }
}

/* Each track takes the nearest of its proposals. FALSE if there were none. */
static gboolean
accept_proposals (FidMarkerTracks *self)
{
  gboolean any = FALSE;

  for (guint i = 0; i < self->tracks->len; i++) {
    Claim *claim = claim_at (self, i);

    if (!claim->taken && claim->nearest) {
      claim->nearest->marker.track = track_at (self, i)->number;
      claim->taken = any = TRUE;
    }
  }
  return any;
}

guint
fid_marker_tracks_pair (FidMarkerTracks *tracks, GArray *detections,
    gdouble time)
{
  guint missing = 0;

  open_claims (tracks, detections, time);
  for (gint round = 0; round < MAX_PAIRING_ROUNDS; round++) {
    for (guint i = 0; i < detections->len; i++)
      if (!g_array_index (detections, FidDetection, i).marker.track)
        propose (tracks, &g_array_index (detections, FidDetection, i));
    if (!accept_proposals (tracks))
      break;
  }

  for (guint i = 0; i < tracks->tracks->len; i++)
    missing += !claim_at (tracks, i)->taken && !track_at (tracks, i)->absence;
  return missing;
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

static void
continue_track (FidMarkerTrack *track, const FidDetection *detection,
    gdouble time)
{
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
