/* Decides whether a quad is a marker, and which. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/detect/decode/appearance.h"
#include "lib/detect/decode/codebook.h"
#include "lib/detect/quad.h"
#include "lib/detect/refine/refine.h"

G_BEGIN_DECLS

/* What holds for all quads of a frame. */
typedef struct
{
  const FidImage *image;
  const FidCamera *camera; /* NULL where the lens is unknown */
  const FidCodebook *codebook;
  FidExpectation expectation;
  guint64 in_view; /* see fid_codebook_match() */
} FidDecoder;

/* A quad that reads as a marker. */
typedef struct
{
  FidQuad quad; /* from the marker's top-left corner */
  FidMatch match;
  gboolean inverted;
  gboolean expected; /* the same marker was about here a moment ago */
  float residual;
  FidVec2 twist; /* see fid_quad_twist(); 0 unless the refinement needed one */
  FidPhotometry photometry; /* at its last refinement */
} FidCandidate;

/* A GCompareFunc that puts the largest first. */
gint fid_candidate_compare_sizes (gconstpointer a, gconstpointer b);

/* Reads a quad that lies on the picture's edges, and whose border is @bright or
 * dark. A wanted marker is yet to be confirmed; any other has been checked as
 * well as it will be. */
gboolean fid_decoder_read (const FidDecoder *decoder, const FidQuad *quad,
    gboolean bright, FidCandidate *candidate);

/* Whether @candidate's quad, a prediction, shows roughly its marker. */
gboolean fid_decoder_recognize (const FidDecoder *decoder,
    const FidCandidate *candidate);

/* Finds the exact corners, and reads the marker again between them. Updates
 * @candidate and fills in @marker. */
gboolean fid_decoder_confirm (const FidDecoder *decoder, FidRefiner *refiner,
    FidCandidate *candidate, FidMarker *marker);

G_END_DECLS
