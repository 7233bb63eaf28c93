/* A prediction only says where to look. A marker's corners come from the fit of
 * its own pattern to the pixels, and that fit decides whether it is there. */
#include "lib/track/board/markers.h"

#include "lib/base/log.h"
#include "lib/detect/detector.h"
#include "lib/track/rival.h"

#include <string.h>

#define MAX_ROUNDS 3 /* each reaches further, from what the last one found */
#define MAX_FAILURES 32 /* in a frame, which bounds its time */
#define MIN_PITCH 1.0 /* pixels a cell, across the narrower way */
#define MIN_PARTIAL_PITCH 2.0 /* below it, a cover looks like another code */
#define MAX_PARTIAL_SHIFT 0.75 /* cells; further, a part may be another's */
#define REACH 1.5 /* cells by which a prediction may be off */
#define LEAST_AMBIGUITY 0.01 /* for the other solution to be tried */

/* Its code was not read, so it ranks below any marker whose code was. */
#define CONFIDENCE 0.5

typedef struct
{
  FidBoardPredictor *predictor;
  const FidBoardFrame *frame;
  GArray *detections;
  GArray *markers; /* FidMarker: those of the detections */
  FidCandidate like; /* one of the board's, for its family and its colours */
  guint8 *tried; /* for each of the board's markers */
  guint n_failures;
} Search;

static gboolean
is_free (const Search *self, const FidQuad *quad)
{
  FidVec2 centre = fid_quad_centre (quad);
  gdouble area = fid_quad_area (quad);

  for (guint i = 0; i < self->detections->len; i++)
    if (fid_quad_takes_place (
            &g_array_index (self->detections, FidDetection, i).candidate.quad,
            centre, area))
      return FALSE;
  return TRUE;
}

static gdouble
pitch_of (const FidCandidate *candidate)
{
  return MIN (fid_quad_thickness (&candidate->quad, 0),
             fid_quad_thickness (&candidate->quad, 1)) /
      candidate->match.dictionary->layout->side;
}

/* FALSE for a marker that is not worth looking for. */
static gboolean
predict (const Search *self, const FidBoardMarker *known,
    FidCandidate *candidate)
{
  const FidCodebook *codebook = self->frame->codebook;
  guint family = self->like.match.family, id = known->id;

  if (!fid_codebook_wants_id (codebook, id) ||
      id >= fid_codebook_get_largest (codebook, family)->n_codes)
    return FALSE;

  *candidate = (FidCandidate){
    .match = { .kind = FID_MATCH_WANTED,
        .dictionary = fid_codebook_get_dictionary (codebook, family, id),
        .family = family,
        .hit = { .id = id } },
    .inverted = self->like.inverted,
  };
  return fid_board_predictor_project (self->predictor, known->corners,
             candidate->quad.corners) &&
      fid_quad_is_convex (&candidate->quad) &&
      pitch_of (candidate) > MIN_PITCH && is_free (self, &candidate->quad);
}

static gboolean
is_credible_in_part (const FidCandidate *predicted, const FidMarker *marker)
{
  gdouble cell = sqrt (fid_quad_area (&predicted->quad)) /
      predicted->match.dictionary->layout->side;
  FidQuad found = { 0 };

  memcpy (found.corners, marker->corners, sizeof (found.corners));
  return pitch_of (predicted) > MIN_PARTIAL_PITCH &&
      fid_vec2_distance (fid_quad_centre (&found),
          fid_quad_centre (&predicted->quad)) < MAX_PARTIAL_SHIFT * cell;
}

static gboolean
measure (const Search *self, FidDetection *detection)
{
  const FidBoardFrame *frame = self->frame;
  FidCandidate *candidate = &detection->candidate;
  FidMarker *marker = &detection->marker;
  FidMarkerPattern pattern = fid_dictionary_draw (candidate->match.dictionary,
      candidate->match.hit.id, candidate->inverted);
  FidRefinement refinement;

  marker->id = (gint) candidate->match.hit.id;
  memcpy (marker->corners, candidate->quad.corners, sizeof (marker->corners));
  if (!fid_refiner_verify (frame->refiner, frame->image, frame->lens, &pattern,
          NULL, marker, &refinement) &&
      !(fid_refiner_locate (frame->refiner, frame->image, frame->lens, &pattern,
            NULL, REACH * pitch_of (candidate), marker->corners) &&
          fid_refiner_verify (frame->refiner, frame->image, frame->lens,
              &pattern, NULL, marker, &refinement)))
    return FID_REFUSE ("marker %d is not where its board puts it", marker->id);

  if (marker->partial && !is_credible_in_part (candidate, marker))
    return FID_REFUSE ("marker %d is too small or too far from its place to be "
                       "known by a part",
        marker->id);
  if (fid_rival_fits (frame->refiner, frame->image, frame->lens,
          candidate->match.dictionary->layout, &pattern, NULL, marker,
          &refinement))
    return FID_REFUSE ("marker %d's place shows another code", marker->id);

  memcpy (candidate->quad.corners, marker->corners, sizeof (marker->corners));
  g_strlcpy (marker->dictionary, candidate->match.dictionary->name,
      FID_NAME_SIZE);
  marker->confidence = CONFIDENCE * refinement.inliers;
  return fid_quad_is_convex (&candidate->quad) &&
      is_free (self, &candidate->quad);
}

/* Each frame starts elsewhere, so that hidden markers cannot keep the others
 * from their turn. Returns how many it found. */
static guint
search_once (Search *self)
{
  const GArray *known = self->predictor->layout->markers;
  guint first = self->frame->number % known->len * MAX_FAILURES;
  guint before = self->detections->len;

  for (guint i = 0; i < known->len && self->n_failures < MAX_FAILURES &&
       self->detections->len < FID_DETECTOR_MAX_MARKERS;
       i++) {
    guint place = (first + i) % known->len;
    FidDetection detection = { 0 };

    if (self->tried[place] ||
        !predict (self, &g_array_index (known, FidBoardMarker, place),
            &detection.candidate))
      continue;

    self->tried[place] = TRUE;
    if (measure (self, &detection)) {
      g_array_append_val (self->detections, detection);
      g_array_append_val (self->markers, detection.marker);
    } else {
      self->n_failures++;
    }
  }
  return self->detections->len - before;
}

/* Leaves only the markers that have been seen as tried. Returns their count. */
static guint
forget_failures (Search *self)
{
  const FidBoard *board = self->predictor->board;
  const FidBoardMarker *first =
      &g_array_index (board->markers, FidBoardMarker, 0);
  guint n_seen = 0;

  memset (self->tried, 0, board->markers->len);
  for (guint i = 0; i < self->detections->len; i++) {
    const FidDetection *detection =
        &g_array_index (self->detections, FidDetection, i);
    const FidBoardMarker *known = fid_board_match (board, &detection->marker);

    if (!known || !detection->candidate.match.dictionary)
      continue;
    if (n_seen == 0)
      self->like = detection->candidate;
    n_seen += !self->tried[known - first];
    self->tried[known - first] = TRUE;
  }
  return n_seen;
}

static gboolean
search_other_solution (Search *self)
{
  if (self->predictor->pose.ambiguity < LEAST_AMBIGUITY ||
      !fid_board_predictor_flip (self->predictor))
    return FALSE;

  forget_failures (self);
  return search_once (self) > 0;
}

void
fid_board_find_markers (FidBoardPredictor *predictor,
    const FidBoardFrame *frame, GArray *detections)
{
  guint n_known = predictor->board->markers->len;
  g_autofree guint8 *tried = g_malloc (n_known);
  g_autoptr (GArray) markers = g_array_new (FALSE, FALSE, sizeof (FidMarker));
  Search search = { predictor, frame, detections, markers, .tried = tried };
  guint n_seen = forget_failures (&search);

  if (n_seen == 0 || n_seen == n_known)
    return;

  for (guint i = 0; i < detections->len; i++)
    g_array_append_val (markers,
        g_array_index (detections, FidDetection, i).marker);
  for (gint round = 0; round < MAX_ROUNDS; round++)
    if (!fid_board_predictor_update (predictor, &frame->pose, markers) ||
        !(search_once (&search) > 0 || search_other_solution (&search)))
      break;
}
