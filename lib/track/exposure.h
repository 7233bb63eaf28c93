/* Follows the exposure, which a camera changes with the light. */
#pragma once

#include "lib/detect/refine/refine.h"

G_BEGIN_DECLS

typedef struct
{
  gdouble value, variance; /* seconds */
  gdouble longest;
  gboolean fixed;
  gboolean measured; /* it has been known once */
} FidExposure;

/* Starts from @shutter's exposure if it has one, which is then @fixed or not.
 */
void fid_exposure_init (FidExposure *exposure, const FidShutter *shutter,
    gboolean fixed);

/* Lets a frame's @interval pass. No exposure outlasts the @usual_interval. */
void fid_exposure_predict (FidExposure *exposure, gdouble interval,
    gdouble usual_interval);

/* Says that the light may be another by the next frame. */
void fid_exposure_interrupt (FidExposure *exposure);

/* Sets the exposure that a refinement starts from. */
void fid_exposure_get_prior (const FidExposure *exposure,
    FidMarkerMotion *motion);

/* Takes in the @refinement that began with @motion. */
void fid_exposure_update (FidExposure *exposure, const FidMarkerMotion *motion,
    const FidRefinement *refinement);

G_END_DECLS
