#include "lib/detect/native.h"

#include "lib/base/log.h"
#include "lib/detect/candidates/search.h"
#include "lib/detect/frame-statistics.h"
#include "lib/detect/schedule.h"

#define MAX_FOLLOWED_ABSENCE 2 /* frames */
#define MIN_SIDE 8 /* pixels of a frame that can hold a marker */
#define MAX_ATTEMPTS 2 /* to confirm one marker, from different candidates */

/* Confirming stops here, which is enough to know that the limit is passed. */
#define MAX_ATTEMPTED (FID_DETECTOR_MAX_MARKERS * 5 / 4)

struct _FidNative
{
  FidWorkers *workers;
  FidRefiner **refiners; /* one for each worker */
  FidSearch *search;
  gboolean tracking;

  FidSchedule schedule;
  FidDictionaryStatistics statistics;
  FidFrameStatistics frame_statistics;
  gboolean fresh; /* nothing is known of the frame before */
  guint phase;

  /* Of the present frame. */
  FidDecoder decoder;
  GArray *detections;
  guint n_confirmed; /* the others are attempts, which may yet fail */
  GArray *known; /* FidQuad: the places that are taken */
  GArray *candidates;
  GArray *unknown; /* FidQuad: markers of no dictionary */
};

static FidDetection *
detection_at (const FidNative *self, guint index)
{
  return &g_array_index (self->detections, FidDetection, index);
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
  self->search = fid_search_new (self->workers);
  fid_schedule_init (&self->schedule, settings, codebook);
  self->tracking = settings->tracking;
  self->fresh = TRUE;
  self->decoder.codebook = codebook;
  self->known = g_array_new (FALSE, FALSE, sizeof (FidQuad));
  self->candidates = g_array_new (FALSE, FALSE, sizeof (FidCandidate));
  self->unknown = g_array_new (FALSE, FALSE, sizeof (FidQuad));
  return self;
}

void
fid_native_free (FidNative *native)
{
  g_array_unref (native->candidates);
  g_array_unref (native->unknown);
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

const FidDictionaryStatistics *
fid_native_get_statistics (const FidNative *native)
{
  return &native->statistics;
}

static gboolean
is_among (const GArray *places, const FidQuad *quad)
{
  FidVec2 centre = fid_quad_centre (quad);
  gdouble area = fid_quad_area (quad);

  for (guint i = 0; i < places->len; i++)
    if (fid_quad_takes_place (&g_array_index (places, FidQuad, i), centre,
            area))
      return TRUE;
  return FALSE;
}

static gboolean
is_taken (const FidNative *self, const FidQuad *quad)
{
  return is_among (self->known, quad);
}

static void
take_place (FidNative *self, const FidCandidate *candidate)
{
  g_array_append_val (self->known, candidate->quad);
  fid_dictionary_statistics_add (&self->statistics, &candidate->match,
      candidate->inverted);
}

static void
add_attempt (FidNative *self, const FidCandidate *candidate, guint track)
{
  g_array_set_size (self->detections, self->detections->len + 1);
  detection_at (self, self->detections->len - 1)->candidate = *candidate;
  detection_at (self, self->detections->len - 1)->marker.track = track;
}

/* One that fails loses its dictionary. */
static void
confirm_attempt (guint job, guint worker, gpointer data)
{
  const FidNative *self = data;
  FidDetection *detection = detection_at (self, self->n_confirmed + job);
  guint track = detection->marker.track;

  fid_refiner_set_share (self->refiners[worker], self->detections->len);
  if (fid_decoder_confirm (&self->decoder, self->refiners[worker],
          &detection->candidate, &detection->marker))
    detection->marker.track = track;
  else
    detection->candidate.match.dictionary = NULL;
}

static void
confirm_attempts (FidNative *self)
{
  fid_workers_run (self->workers, self->detections->len - self->n_confirmed,
      confirm_attempt, self);

  for (guint i = self->n_confirmed; i < self->detections->len; i++) {
    const FidDetection *detection = detection_at (self, i);

    if (!detection->candidate.match.dictionary ||
        is_taken (self, &detection->candidate.quad))
      continue;
    take_place (self, &detection->candidate);
    if (self->n_confirmed++ != i)
      *detection_at (self, self->n_confirmed - 1) = *detection;
  }
  g_array_set_size (self->detections, self->n_confirmed);
}

/* Looks where a marker was heading, and then where it was. */
static void
follow_track (FidNative *self, const FidMarkerTrack *track, gdouble time)
{
  FidCandidate candidate = track->last;

  candidate.expected = TRUE;
  candidate.quad = fid_marker_track_predict (track, time);
  if (!fid_decoder_recognize (&self->decoder, &candidate)) {
    candidate.quad = track->last.quad;
    if (track->interval == 0 ||
        !fid_decoder_recognize (&self->decoder, &candidate))
      return;
  }
  add_attempt (self, &candidate, track->number);
}

static void
follow_tracks (FidNative *self, const FidMarkerTracks *tracks, gdouble time)
{
  /* Where two end on one marker, the one that was seen last keeps it. */
  for (guint absence = 0; absence <= MAX_FOLLOWED_ABSENCE; absence++) {
    for (guint i = 0; i < tracks->tracks->len; i++) {
      const FidMarkerTrack *track =
          &g_array_index (tracks->tracks, FidMarkerTrack, i);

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

static void
log_left_out (const FidCandidate *candidate, const gchar *reason)
{
  FID_DEBUG ("candidate at %.0f,%.0f refused: as id %u of %s, %s",
      fid_quad_centre (&candidate->quad).x,
      fid_quad_centre (&candidate->quad).y, candidate->match.hit.id,
      candidate->match.dictionary->name, reason);
}

/* Moves the first wanted candidate of each free place to the attempts. */
static void
choose_attempts (FidNative *self)
{
  FidCandidate *candidates = (FidCandidate *) self->candidates->data;
  guint n_left = 0, n_known = self->known->len;

  for (guint i = 0; i < self->candidates->len; i++) {
    if (is_wanted (self, &candidates[i].match) &&
        self->detections->len - self->n_confirmed < MAX_ATTEMPTED &&
        !is_taken (self, &candidates[i].quad)) {
      g_array_append_val (self->known, candidates[i].quad);
      add_attempt (self, &candidates[i], 0);
    } else {
      candidates[n_left++] = candidates[i];
    }
  }
  g_array_set_size (self->candidates, n_left);

  g_array_set_size (self->known, n_known);
}

static const gchar *const unwanted_reasons[] = {
  [FID_MATCH_WANTED] = "it is not among the ids that are set",
  [FID_MATCH_MIRRORED] = "it is mirrored",
  [FID_MATCH_FOREIGN] = "it is not of a dictionary that is set",
  [FID_MATCH_INVERTED] = "it is white on black",
};

/* An unknown marker takes no place, for another pass may yet read it. */
static void
leave_out (FidNative *self, const FidCandidate *candidate)
{
  if (candidate->match.kind != FID_MATCH_UNKNOWN) {
    log_left_out (candidate, unwanted_reasons[candidate->match.kind]);
    take_place (self, candidate);
  } else if (self->unknown->len < MAX_ATTEMPTED &&
      !is_among (self->unknown, &candidate->quad)) {
    g_array_append_val (self->unknown, candidate->quad);
  }
}

static void
count_unknown (FidNative *self)
{
  FidMatch match = { FID_MATCH_UNKNOWN };

  for (guint i = 0; i < self->unknown->len; i++)
    if (!is_taken (self, &g_array_index (self->unknown, FidQuad, i)))
      fid_dictionary_statistics_add (&self->statistics, &match, FALSE);
}

static void
search_level (FidNative *self, gint level, guint phases, FidBorders borders)
{
  g_array_set_size (self->candidates, 0);
  fid_search_run (self->search, level, phases, borders, self->known,
      self->candidates);
  if (self->candidates->len > MAX_ATTEMPTED)
    g_array_sort (self->candidates, fid_candidate_compare_sizes);

  for (gint i = 0; i < MAX_ATTEMPTS; i++) {
    choose_attempts (self);
    confirm_attempts (self);
    if (self->n_confirmed > FID_DETECTOR_MAX_MARKERS)
      break;
  }

  /* Each place is compared with all others, so their number is bounded. */
  for (guint i = 0;
       i < self->candidates->len && self->known->len < MAX_ATTEMPTED; i++) {
    const FidCandidate *other =
        &g_array_index (self->candidates, FidCandidate, i);

    if (!is_wanted (self, &other->match) && !is_taken (self, &other->quad))
      leave_out (self, other);
  }
}

static void
search (FidNative *self, guint phases, FidBorders borders)
{
  for (gint level = 0; level < fid_search_count_levels (self->search); level++)
    search_level (self, level, phases, borders);
}

/* In a mirrored picture, a code that reads both ways is another marker's. */
static void
drop_reversible (FidNative *self)
{
  for (guint i = self->detections->len; i-- > 0;) {
    const FidCandidate *candidate = &detection_at (self, i)->candidate;

    if (candidate->match.reversible) {
      log_left_out (candidate, "it may be another marker's mirror image");
      g_array_remove_index (self->detections, i);
    }
  }
}

/* TRUE if this frame has little to do with the one before. */
static gboolean
start_frame (FidNative *self, const FidFrame *frame, GArray *detections)
{
  const FidImage *image = &frame->image;
  FidFrameStatistics before = self->frame_statistics;
  gboolean cut;

  fid_frame_statistics_measure (&self->frame_statistics, image);
  cut = self->fresh ||
      fid_frame_statistics_is_cut (&before, &self->frame_statistics);
  self->fresh = FALSE;
  if (cut)
    FID_DEBUG ("the scene is new, so the whole frame is searched");

  self->decoder.image = image;
  self->decoder.camera = frame->camera;
  self->decoder.in_view = self->statistics.in_view;
  fid_search_start (self->search, &self->decoder, &self->frame_statistics);

  self->detections = detections;
  self->n_confirmed = 0;
  g_array_set_size (self->known, 0);
  g_array_set_size (self->unknown, 0);

  return cut;
}

/* Searches for the border that @plan has left out. */
static void
probe (FidNative *self, FidPlan *plan, gboolean full)
{
  fid_schedule_report (&self->schedule, &self->statistics, full,
      self->n_confirmed > 0, plan);
  self->decoder.expectation = plan->expectation;
  if (plan->probe_phases && plan->borders != FID_BORDER_ANY)
    search (self, plan->probe_phases, FID_BORDER_ANY ^ plan->borders);
}

static void
search_for_missing (FidNative *self, FidMarkerTracks *tracks, gdouble time,
    guint phases, FidBorders borders)
{
  FidVec2 least, most;

  fid_marker_tracks_pair (tracks, self->detections, time);
  if (!fid_marker_tracks_bound_missing (tracks, &least, &most))
    return;

  fid_search_confine (self->search, least, most);
  search (self, phases, borders);
}

void
fid_native_detect (FidNative *native, const FidFrame *frame,
    FidMarkerTracks *tracks, GArray *detections)
{
  guint phases = 1u << native->phase++ % FID_SEARCH_PHASES;
  FidPlan plan;

  if (MIN (frame->image.width, frame->image.height) < MIN_SIDE)
    return;

  plan =
      fid_schedule_plan (&native->schedule, &native->statistics, native->fresh);
  native->decoder.expectation = plan.expectation;
  if (start_frame (native, frame, detections) || !native->tracking)
    phases = FID_SEARCH_ALL;
  if (native->tracking)
    follow_tracks (native, tracks, frame->time);

  search (native, phases, plan.borders);
  probe (native, &plan, phases == FID_SEARCH_ALL);
  if (phases != FID_SEARCH_ALL)
    search_for_missing (native, tracks, frame->time, FID_SEARCH_ALL & ~phases,
        plan.borders);

  count_unknown (native);
  fid_dictionary_statistics_end_frame (&native->statistics);
  if (native->statistics.mirrored)
    drop_reversible (native);
}
