/* Markers and targets, drawn over a video frame. */
#pragma once

#include "lib/draw/advice.h"
#include "lib/draw/style.h"
#include "lib/model/motion.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

/* Draws the markers' outlines and ids, and each target's axes, omega vector,
 * rate and state. Without a camera, the rates are listed in a corner. Labels
 * stay above the lowest @plot_height pixels. */
void fid_annotate_targets (cairo_t *cr, const FidRecord *record,
    FidRateUnit unit, gdouble plot_height);

/* Says in the top right corner how well the camera is known, and gives @advice.
 */
void fid_annotate_camera (cairo_t *cr, const FidRecord *record,
    FidAdvice advice);

G_END_DECLS
