/* What a target's move from one pose to the next says about the clock. */
#pragma once

#include "lib/motion/filter.h"

G_BEGIN_DECLS

/* In radians; 0 if noise may explain it. For @least_distance, see FidFilter. */
gdouble fid_move_measure (const FidRigid *from, const FidPose *to,
    gdouble least_distance);

/* Whether a target that was at @from, turning at @omega, has gone only as far
 * as in the last step, although @observation claims a much longer one. */
gboolean fid_move_shows_skip (FidQuat from, FidVec3 omega,
    gdouble last_duration, const FidObservation *observation);

G_END_DECLS
