/* One target's pose in the frame of another. */
#pragma once

#include "lib/model/pose.h"

G_BEGIN_DECLS

/* @target's pose in the frame of @reference. Both must be in one frame, and
 * from one picture. @camera is the one that took it, or NULL if unknown. */
FidPose fid_pose_relative_to (const FidPose *target, const FidPose *reference,
    const FidCamera *camera);

G_END_DECLS
