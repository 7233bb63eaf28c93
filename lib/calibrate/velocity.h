/* How fast a view's points move, from the two frames that follow it. */
#pragma once

#include "lib/calibrate/view.h"

G_BEGIN_DECLS

/* All 0 for a view that no frame has followed yet. */
typedef struct
{
  gboolean done;
  gdouble interval; /* seconds to the next frame; 0 until that is seen */
} FidVelocityFit;

/* Whether a frame that comes @interval seconds after the last is of use. */
gboolean fid_velocity_fit_wants (const FidVelocityFit *fit, gdouble interval);

/* Sets the velocities of @view's points, or leaves them 0 where the motion is
 * not smooth. @later is what the next frame shows, or NULL, and @diagonal the
 * picture's. */
void fid_velocity_fit_add (FidVelocityFit *fit, FidView *view,
    const FidView *later, gdouble diagonal, gdouble interval);

G_END_DECLS
