/* From the adjustment's estimate to the camera that measurements are made with.
 * What the evidence does not show clearly stays as it was assumed. */
#pragma once

#include "lib/track/adjustment.h"

G_BEGIN_DECLS

/* The lens and the readout as estimated, with their covariance. The shutter is
 * rolling one way, or global, or has no readout yet and a sigma for it.
 * @last is the shutter so far, and @interval the time from one frame to the
 * next. */
FidCamera fid_posterior_get_camera (const FidAdjustment *adjustment,
    const FidShutter *last, gdouble interval);

G_END_DECLS
