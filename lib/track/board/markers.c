#include "lib/track/board/markers.h"

#include "lib/detect/detector.h"

#include <string.h>

#define MAX_ROUNDS 3 /* each reaches further, from what the last one found */
#define MAX_FAILURES 32 /* in a frame, which bounds its time */
#define LEAST_AMBIGUITY 0.01 /* for the other solution to be tried */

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
    const FidBoardMarker *marker =
        &g_array_index (known, FidBoardMarker, place);
    FidCandidate candidate = self->like;

    candidate.quad = (FidQuad){ 0 };
    if (self->tried[place] ||
        !fid_board_predictor_project (self->predictor, marker->corners,
            candidate.quad.corners) ||
        !fid_expect_marker (self->frame, self->detections, marker->id,
            &candidate))
      continue;

    self->tried[place] = TRUE;
    if (fid_add_expected_marker (self->frame, &candidate, self->detections))
      g_array_append_val (self->markers,
          g_array_index (self->detections, FidDetection,
              self->detections->len - 1)
              .marker);
    else
      self->n_failures++;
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
