/* A prediction only says where to look. A marker's corners come from the fit of
 * its own pattern to the pixels, and that fit decides whether it is there. */
#include "lib/track/board/expected.h"

#include "lib/base/log.h"
#include "lib/track/rival.h"

#include <string.h>

#define MIN_PITCH 1.0 /* pixels a cell, across the narrower way */
#define MIN_PARTIAL_PITCH 2.0 /* below it, a cover looks like another code */
#define MAX_PARTIAL_SHIFT 0.75 /* cells; further, a part may be another's */
#define REACH 1.5 /* cells by which a prediction may be off */

/* Its code was not read, so it ranks below any marker whose code was. */
#define CONFIDENCE 0.5

static gdouble
pitch_of (const FidCandidate *candidate)
{
  return MIN (fid_quad_thickness (&candidate->quad, 0),
             fid_quad_thickness (&candidate->quad, 1)) /
      candidate->match.dictionary->layout->side;
}

gboolean
fid_expect_marker (const FidBoardFrame *frame, const GArray *detections,
    guint id, FidCandidate *candidate)
{
  const FidCodebook *codebook = frame->codebook;
  guint family = candidate->match.family;

  if (!fid_codebook_wants_id (codebook, id) ||
      id >= fid_codebook_get_largest (codebook, family)->n_codes)
    return FALSE;

  *candidate = (FidCandidate){
    .quad = candidate->quad,
    .match = { .kind = FID_MATCH_WANTED,
        .dictionary = fid_codebook_get_dictionary (codebook, family, id),
        .family = family,
        .hit = { .id = id } },
    .inverted = candidate->inverted,
  };
  return fid_detections_leave_room (detections, &candidate->quad) &&
      pitch_of (candidate) > MIN_PITCH;
}

static gboolean
is_credible_in_part (const FidCandidate *predicted, const FidMarker *marker)
{
  gdouble cell = sqrt (fid_quad_area (&predicted->quad)) /
      predicted->match.dictionary->layout->side;
  FidQuad found = fid_quad_from_corners (marker->corners);

  return pitch_of (predicted) > MIN_PARTIAL_PITCH &&
      fid_vec2_distance (fid_quad_centre (&found),
          fid_quad_centre (&predicted->quad)) < MAX_PARTIAL_SHIFT * cell;
}

static gboolean
measure (const FidBoardFrame *frame, FidDetection *detection)
{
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
    return FID_REFUSE ("marker %d is not where the others put it", marker->id);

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
  return TRUE;
}

gboolean
fid_add_expected_marker (const FidBoardFrame *frame,
    const FidCandidate *candidate, GArray *detections)
{
  FidDetection detection = { *candidate };

  if (!measure (frame, &detection) ||
      !fid_detections_leave_room (detections, &detection.candidate.quad))
    return FALSE;

  g_array_append_val (detections, detection);
  return TRUE;
}
