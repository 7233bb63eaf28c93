/* Measures a marker where others have put it. */
#pragma once

#include "lib/detect/tracks.h"
#include "lib/track/board/predictor.h"

G_BEGIN_DECLS

/* What holds for all boards of a frame. */
typedef struct
{
  FidPoseFrame pose;
  const FidImage *image;
  const FidCamera *lens; /* NULL where it is unknown */
  const FidCodebook *codebook;
  FidRefiner *refiner;
  guint number; /* of the frame; any count will do */
} FidBoardFrame;

/* Makes @candidate the marker @id, with the quad, the family and the colours
 * that it has. FALSE for one that is not worth looking for. */
gboolean fid_expect_marker (const FidBoardFrame *frame,
    const GArray *detections, guint id, FidCandidate *candidate);

/* Appends it to the FidDetections, if it is there. */
gboolean fid_add_expected_marker (const FidBoardFrame *frame,
    const FidCandidate *candidate, GArray *detections);

G_END_DECLS
