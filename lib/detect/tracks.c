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
  FidFinding *nearest;
  gdouble distance;
} Claim;

static FidTrack *
track_at (const FidTracks *self, guint index)
{
  return &g_array_index (self->tracks, FidTrack, index);
}

static Claim *
claim_at (const FidTracks *self, guint index)
{
  return &g_array_index (self->claims, Claim, index);
}

/* The index of a track that exists. */
static guint
index_of (const FidTracks *self, guint number)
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
fid_tracks_init (FidTracks *tracks)
{
  *tracks = (FidTracks){
    .tracks = g_array_new (FALSE, FALSE, sizeof (FidTrack)),
    .claims = g_array_new (FALSE, TRUE, sizeof (Claim)),
  };
}

void
fid_tracks_clear (FidTracks *tracks)
{
  g_array_unref (tracks->tracks);
  g_array_unref (tracks->claims);
}

void
fid_tracks_forget (FidTracks *tracks)
{
  g_array_set_size (tracks->tracks, 0);
}

void
fid_tracks_unlink (FidTracks *tracks)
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
intervals_until (const FidTrack *track, gdouble time)
{
  gdouble count = (time - track->time) / track->interval;

  if (!(track->interval > 0 && count > 0))
    return 0;
  return fabs (count - 1) < TIMESTAMP_JITTER ? 1
                                             : MIN (count, MAX_EXTRAPOLATION);
}

FidQuad
fid_track_predict (const FidTrack *track, gdouble time)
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
open_claims (FidTracks *self, GArray *findings, gdouble time)
{
  g_array_set_size (self->claims, 0);
  g_array_set_size (self->claims, self->tracks->len);
  for (guint i = 0; i < findings->len; i++) {
    guint number = g_array_index (findings, FidFinding, i).marker.track;

    if (number)
      claim_at (self, index_of (self, number))->taken = TRUE;
  }

  for (guint i = 0; i < self->tracks->len; i++) {
    const FidTrack *track = track_at (self, i);
    Claim *claim = claim_at (self, i);
    FidQuad quad;

    if (claim->taken)
      continue;
    quad = fid_track_predict (track, time);
    claim->centre = fid_quad_centre (&quad);
    claim->reach = MAX_JUMP * (track->absence + 1) *
        sqrt (fabs (fid_quad_area (&track->last.quad)));
  }
}

/* Puts @finding forward to the free track that is nearest. */
static void
propose (FidTracks *self, FidFinding *finding)
{
  FidVec2 centre = fid_quad_centre (&finding->sighting.quad);
  gdouble least = INFINITY;
  Claim *best = NULL;

  for (guint i = 0; i < self->tracks->len; i++) {
    const FidTrack *track = track_at (self, i);
    Claim *claim = claim_at (self, i);
    FidVec2 gap = fid_vec2_sub (centre, claim->centre);
    gdouble distance = fid_vec2_dot (gap, gap);

    if (!claim->taken && track->id == finding->marker.id && distance < least &&
        distance < fid_square (claim->reach) &&
        g_str_equal (track->dictionary, finding->marker.dictionary)) {
      least = distance;
      best = claim;
    }
  }
  if (best && (!best->nearest || least < best->distance)) {
    best->nearest = finding;
    best->distance = least;
  }
}

/* Each track takes the nearest of its proposals. FALSE if there were none. */
static gboolean
accept_proposals (FidTracks *self)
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
fid_tracks_pair (FidTracks *tracks, GArray *findings, gdouble time)
{
  guint missing = 0;

  open_claims (tracks, findings, time);
  for (gint round = 0; round < MAX_PAIRING_ROUNDS; round++) {
    for (guint i = 0; i < findings->len; i++)
      if (!g_array_index (findings, FidFinding, i).marker.track)
        propose (tracks, &g_array_index (findings, FidFinding, i));
    if (!accept_proposals (tracks))
      break;
  }

  for (guint i = 0; i < tracks->tracks->len; i++)
    missing += !claim_at (tracks, i)->taken && !track_at (tracks, i)->absence;
  return missing;
}

static void
begin_track (FidTracks *self, FidFinding *finding, gdouble time)
{
  FidTrack track = {
    .id = finding->marker.id,
    .last = finding->sighting,
    .time = time,
  };

  if (++self->last_number == 0)
    self->last_number++;
  track.number = finding->marker.track = self->last_number;
  g_strlcpy (track.dictionary, finding->marker.dictionary, FID_NAME_SIZE);
  g_array_append_val (self->tracks, track);
}

static void
continue_track (FidTrack *track, const FidFinding *finding, gdouble time)
{
  track->before = track->last.quad;
  track->interval = time - track->time;
  track->last = finding->sighting;
  track->time = time;
  track->absence = 0;
}

static void
drop_old_tracks (FidTracks *self, guint n_present)
{
  guint n_absent = self->tracks->len - n_present, kept = 0;
  guint most = n_absent > MAX_ABSENT_TRACKS ? 1 : MAX_ABSENCE;

  for (guint i = 0; i < self->tracks->len; i++)
    if (track_at (self, i)->absence <= most && kept++ != i)
      *track_at (self, kept - 1) = *track_at (self, i);
  g_array_set_size (self->tracks, kept);
}

void
fid_tracks_update (FidTracks *tracks, GArray *findings, gdouble time)
{
  for (guint i = 0; i < tracks->tracks->len; i++)
    track_at (tracks, i)->absence++;

  for (guint i = 0; i < findings->len; i++) {
    FidFinding *finding = &g_array_index (findings, FidFinding, i);
    guint number = finding->marker.track;

    if (number)
      continue_track (track_at (tracks, index_of (tracks, number)), finding,
          time);
    else
      begin_track (tracks, finding, time);
  }
  drop_old_tracks (tracks, findings->len);
}
