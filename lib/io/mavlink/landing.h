/* A landing target, in each form that an autopilot takes. */
#pragma once

#include "lib/io/mavlink/messages.h"

G_BEGIN_DECLS

/* With its position in the body's frame, as ArduPilot takes it. @markers are
 * the frame's, and may be NULL. */
FidMavlinkLandingTarget fid_landing_target_new (const FidPose *pose,
    const GArray *markers, const FidRigid *mount, gboolean attitude_is_known);

/* PX4 takes a position only in its own local frame, to which @body maps. */
void fid_landing_target_to_local (FidMavlinkLandingTarget *target,
    const FidRigid *body);

/* Without a position, PX4 reads the angles as the tangents from an IR-LOCK
 * sensor that looks straight down. FALSE if such a one would not see it. */
gboolean fid_landing_target_to_tangents (FidMavlinkLandingTarget *target);

G_END_DECLS
