/* Markers and targets, drawn over a video frame. */
#pragma once

#include "lib/draw/advice.h"
#include "lib/draw/panel.h"
#include "lib/model/motion.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

/* Draws the markers' outlines and ids, and each target's axes, omega vector,
 * rate and state. Without a camera, the rates are listed in a corner. Labels
 * stay off the @panels. */
void fid_annotate_targets (cairo_t *cr, const FidRecord *record,
    FidRateUnit unit, const cairo_rectangle_t *panels, guint n_panels);

/* Says how well the camera is known, and gives @advice: in the top right
 * corner, or beside it if a marker is there. Returns the area, which may be
 * empty. */
cairo_rectangle_t fid_annotate_camera (cairo_t *cr, const FidRecord *record,
    FidPanel *panel, FidAdvice advice);

G_END_DECLS
