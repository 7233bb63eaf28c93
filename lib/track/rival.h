/* Tells a marker that is partly covered from one of another id. */
#pragma once

#include "lib/detect/refine/refine.h"
#include "lib/model/dictionary.h"

G_BEGIN_DECLS

/* Whether another code explains the picture better than that of @marker, which
 * was verified as @pattern with the given @refinement. @motion may be NULL. */
gboolean fid_rival_fits (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidLayout *layout,
    const FidMarkerPattern *pattern, const FidMarkerMotion *motion,
    const FidMarker *marker, const FidRefinement *refinement);

G_END_DECLS
