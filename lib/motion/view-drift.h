/* The part of the camera's motion that a relative pose does not cancel. The
 * corners' bias depends on the view, so as the camera moves, it passes for a
 * slow turn. No filter can tell that from a real one. */
#pragma once

#include "lib/motion/filter.h"

G_BEGIN_DECLS

/* All zeros before the first pose. */
typedef struct
{
  FidRigid reference; /* its last pose before the camera */

  /* Of that pose, smoothed as much as omega is. The move is in distances. */
  FidVec3 turn_rate, move_rate;
  FidMat3 bias; /* the attitude's covariance, in the reference's frame */
} FidViewDrift;

/* Takes the next @observation that has a pose, @elapsed after the last, with
 * the pose of its @reference. @lag is the time over which the filter averages
 * omega. */
void fid_view_drift_update (FidViewDrift *drift,
    const FidObservation *observation, const FidRigid *reference,
    gdouble elapsed, gdouble lag);

/* The covariance that it adds to omega, in the reference's frame. */
FidMat3 fid_view_drift_get_covariance (const FidViewDrift *drift);

G_END_DECLS
