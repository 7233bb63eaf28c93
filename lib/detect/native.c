#include "lib/detect/native.h"

#include "lib/detect/glance.h"
#include "lib/detect/search.h"

#define MAX_FOLLOWED_ABSENCE 2 /* frames */
#define MIN_SIDE 8 /* pixels of a frame that can hold a marker */
#define MAX_ATTEMPTS 2 /* to confirm one marker, from different sightings */

/* Confirming stops here, which is enough to know that the limit is passed. */
#define MAX_ATTEMPTED (FID_DETECTOR_MAX_MARKERS * 5 / 4)

/* Landing pads have a small marker within a large one. No part of a marker's
 * own pattern can pass for one at this ratio of their areas. */
#define MIN_NESTING 12

struct _FidNative
{
  FidWorkers *workers;
  FidRefiner **refiners; /* one for each worker */
  FidSearch *search;
  gboolean tracking;

  FidSurvey survey;
  FidGlance glance;
  gboolean fresh; /* nothing is known of the frame before */
  guint phase;

  /* Of the present frame. */
  FidDecoder decoder;
  gint n_levels;
  GArray *findings;
  guint n_confirmed; /* the others are attempts, which may yet fail */
  GArray *known; /* FidQuad: the places that are taken */
  GArray *sightings;
};

static FidFinding *
finding_at (const FidNative *self, guint index)
{
  return &g_array_index (self->findings, FidFinding, index);
}

FidNative *
fid_native_new (const FidDetectorSettings *settings,
    const FidCodebook *codebook)
{
  FidNative *self = g_new0 (FidNative, 1);

  self->workers = fid_workers_new (settings->n_threads);
  self->refiners = g_new (FidRefiner *, fid_workers_count (self->workers));
  for (guint i = 0; i < fid_workers_count (self->workers); i++)
    self->refiners[i] = fid_refiner_new ();
  self->search = fid_search_new (self->workers, settings->inverted);
  self->tracking = settings->tracking;
  self->fresh = TRUE;
  self->decoder.codebook = codebook;
  self->known = g_array_new (FALSE, FALSE, sizeof (FidQuad));
  self->sightings = g_array_new (FALSE, FALSE, sizeof (FidSighting));
  return self;
}

void
fid_native_free (FidNative *native)
{
  g_array_unref (native->sightings);
  g_array_unref (native->known);
  fid_search_free (native->search);
  for (guint i = 0; i < fid_workers_count (native->workers); i++)
    fid_refiner_free (native->refiners[i]);
  g_free (native->refiners);
  fid_workers_free (native->workers);
  g_free (native);
}

void
fid_native_reset (FidNative *native)
{
  native->fresh = TRUE;
}

const FidSurvey *
fid_native_get_survey (const FidNative *native)
{
  return &native->survey;
}

static gboolean
is_taken (const FidNative *self, const FidQuad *quad)
{
  FidVec2 centre = fid_quad_centre (quad);
  gdouble area = fid_quad_area (quad);

  for (guint i = 0; i < self->known->len; i++) {
    const FidQuad *other = &g_array_index (self->known, FidQuad, i);

    if (fid_polygon_contains (other->corners, 4, centre) &&
        fid_quad_area (other) < MIN_NESTING * area &&
        area < MIN_NESTING * fid_quad_area (other))
      return TRUE;
  }
  return FALSE;
}

static void
take_place (FidNative *self, const FidSighting *sighting)
{
  g_array_append_val (self->known, sighting->quad);
  fid_survey_add (&self->survey, &sighting->match);
}

static void
add_attempt (FidNative *self, const FidSighting *sighting, guint track)
{
  g_array_set_size (self->findings, self->findings->len + 1);
  finding_at (self, self->findings->len - 1)->sighting = *sighting;
  finding_at (self, self->findings->len - 1)->marker.track = track;
}

/* One that fails loses its dictionary. */
static void
confirm_attempt (guint job, guint worker, gpointer data)
{
  const FidNative *self = data;
  FidFinding *finding = finding_at (self, self->n_confirmed + job);
  guint track = finding->marker.track;

  if (fid_decoder_confirm (&self->decoder, self->refiners[worker],
          &finding->sighting, &finding->marker))
    finding->marker.track = track;
  else
    finding->sighting.match.dictionary = NULL;
}

static void
confirm_attempts (FidNative *self)
{
  fid_workers_run (self->workers, self->findings->len - self->n_confirmed,
      confirm_attempt, self);

  for (guint i = self->n_confirmed; i < self->findings->len; i++) {
    const FidFinding *finding = finding_at (self, i);

    if (!finding->sighting.match.dictionary ||
        is_taken (self, &finding->sighting.quad))
      continue;
    take_place (self, &finding->sighting);
    if (self->n_confirmed++ != i)
      *finding_at (self, self->n_confirmed - 1) = *finding;
  }
  g_array_set_size (self->findings, self->n_confirmed);
}

/* Looks where a marker was heading, and then where it was. */
static void
follow_track (FidNative *self, const FidTrack *track, gdouble time)
{
  FidSighting sighting = track->last;

  sighting.expected = TRUE;
  sighting.quad = fid_track_predict (track, time);
  if (!fid_decoder_recognize (&self->decoder, &sighting)) {
    sighting.quad = track->last.quad;
    if (!fid_decoder_recognize (&self->decoder, &sighting))
      return;
  }
  add_attempt (self, &sighting, track->number);
}

static void
follow_tracks (FidNative *self, const FidTracks *tracks, gdouble time)
{
  /* Where two end on one marker, the one that was seen last keeps it. */
  for (guint absence = 0; absence <= MAX_FOLLOWED_ABSENCE; absence++) {
    for (guint i = 0; i < tracks->tracks->len; i++) {
      const FidTrack *track = &g_array_index (tracks->tracks, FidTrack, i);

      if (track->absence == absence && track->last.match.dictionary)
        follow_track (self, track, time);
    }
  }
  confirm_attempts (self);
}

static gboolean
is_wanted (const FidNative *self, const FidMatch *match)
{
  return match->kind == FID_MATCH_WANTED &&
      fid_codebook_wants_id (self->decoder.codebook, match->hit.id);
}

/* Moves the first wanted sighting of each free place to the attempts. */
static void
choose_attempts (FidNative *self)
{
  FidSighting *sightings = (FidSighting *) self->sightings->data;
  guint n_left = 0, n_known = self->known->len;

  for (guint i = 0; i < self->sightings->len; i++) {
    if (is_wanted (self, &sightings[i].match) &&
        self->findings->len - self->n_confirmed < MAX_ATTEMPTED &&
        !is_taken (self, &sightings[i].quad)) {
      g_array_append_val (self->known, sightings[i].quad);
      add_attempt (self, &sightings[i], 0);
    } else {
      sightings[n_left++] = sightings[i];
    }
  }
  g_array_set_size (self->sightings, n_left);

  g_array_set_size (self->known, n_known);
}

static void
search_level (FidNative *self, gint level, guint phases)
{
  g_array_set_size (self->sightings, 0);
  fid_search_run (self->search, level, phases, self->known, self->sightings);
  if (self->sightings->len > MAX_ATTEMPTED)
    g_array_sort (self->sightings, fid_sighting_compare_sizes);

  for (gint i = 0; i < MAX_ATTEMPTS; i++) {
    choose_attempts (self);
    confirm_attempts (self);
    if (self->n_confirmed > FID_DETECTOR_MAX_MARKERS)
      break;
  }

  /* Each place is compared with all others, so their number is bounded. */
  for (guint i = 0;
       i < self->sightings->len && self->known->len < MAX_ATTEMPTED; i++) {
    const FidSighting *other = &g_array_index (self->sightings, FidSighting, i);

    if (!is_wanted (self, &other->match) && !is_taken (self, &other->quad))
      take_place (self, other);
  }
}

static void
search (FidNative *self, guint phases)
{
  for (gint level = 0; level < self->n_levels; level++)
    search_level (self, level, phases);
}

/* In a mirrored picture, a code that reads both ways is another marker's. */
static void
drop_reversible (FidNative *self)
{
  for (guint i = self->findings->len; i-- > 0;)
    if (finding_at (self, i)->sighting.match.reversible)
      g_array_remove_index (self->findings, i);
}

/* Under "auto", the others may join those in view. Under names, they matter
 * only until it is known whether the names are right. */
static void
expect_dictionaries (FidDecoder *decoder, const FidSurvey *survey)
{
  const FidCodebook *codebook = decoder->codebook;
  gboolean automatic = fid_codebook_is_auto (codebook);

  decoder->in_view = survey->in_view;
  decoder->sizes = fid_codebook_get_sizes (codebook,
      automatic && survey->in_view ? survey->in_view
                                   : fid_codebook_get_families (codebook));
  decoder->other_sizes = automatic || !(survey->in_view || survey->foreign)
      ? fid_codebook_get_sizes (codebook, G_MAXUINT64) & ~decoder->sizes
      : 0;
}

/* TRUE if this frame has little to do with the one before. */
static gboolean
start_frame (FidNative *self, const FidFrame *frame, GArray *findings)
{
  const FidImage *image = &frame->image;
  FidGlance before = self->glance;
  gboolean cut;

  fid_glance_take (&self->glance, image);
  cut = self->fresh || fid_glance_is_cut (&before, &self->glance);
  self->fresh = FALSE;

  self->decoder.image = image;
  self->decoder.camera = frame->camera;
  expect_dictionaries (&self->decoder, &self->survey);
  self->n_levels =
      fid_search_start (self->search, &self->decoder, &self->glance);

  self->findings = findings;
  self->n_confirmed = 0;
  g_array_set_size (self->known, 0);

  return cut;
}

void
fid_native_detect (FidNative *native, const FidFrame *frame, FidTracks *tracks,
    GArray *findings)
{
  guint phases = 1u << native->phase++ % FID_SEARCH_PHASES;

  if (MIN (frame->image.width, frame->image.height) < MIN_SIDE)
    return;

  if (start_frame (native, frame, findings) || !native->tracking)
    phases = FID_SEARCH_ALL;
  if (native->tracking)
    follow_tracks (native, tracks, frame->time);

  search (native, phases);
  if (phases != FID_SEARCH_ALL &&
      fid_tracks_pair (tracks, findings, frame->time) > 0)
    search (native, FID_SEARCH_ALL & ~phases);

  fid_survey_end_frame (&native->survey);
  if (native->survey.mirrored)
    drop_reversible (native);
}
