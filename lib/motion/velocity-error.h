/* The covariance of a target's velocity. The filters do not give one, so it is
 * estimated from the differences of successive poses. */
#pragma once

#include "lib/model/motion.h"
#include "lib/model/pose.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

/* Zero it to begin. */
typedef struct
{
  gboolean has_last;
  guint64 last_time;
  FidVec3 last_translation;
  guint count;
  FidMat3 scatter; /* of the filter's velocity about those differences */
} FidVelocityError;

/* Takes each @pose of the target, with its @record. @motion may be NULL. FALSE
 * if there is no @covariance yet; it is in the frame of the velocity. */
gboolean fid_velocity_error_update (FidVelocityError *error,
    const FidRecord *record, const FidPose *pose, const FidMotion *motion,
    FidMat3 *covariance);

G_END_DECLS
