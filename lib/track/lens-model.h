/* Tells a fisheye's calibration from a pinhole's. Both of OpenCV's models can
 * have four coefficients, and few files name theirs. */
#pragma once

#include "lib/detect/tracks.h"

G_BEGIN_DECLS

/* All zeros is the state before the first frame. */
typedef struct
{
  FidCamera given;
  gboolean mistaken; /* the lens is of the other model */
  guint n_frames, n_fits;
  gdouble given_sum, other_sum; /* of the fits' squared residuals */
} FidLensModelTest;

/* Gives a calibrated @camera the model that the markers have shown. */
void fid_lens_model_test_apply (FidLensModelTest *test, FidCamera *camera);

/* Takes a frame's FidDetections, and may set `mistaken`. */
void fid_lens_model_test_update (FidLensModelTest *test, FidRefiner *refiner,
    const FidImage *image, const GArray *detections);

G_END_DECLS
