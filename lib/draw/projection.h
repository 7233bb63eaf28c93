/* Where a target's points are in a picture whose rows have their own times. */
#pragma once

#include "lib/model/motion.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

typedef struct
{
  const FidCamera *camera; /* NULL where there is none */
  FidRigid pose; /* at the frame's time */
  FidVec3 omega, velocity; /* in the camera's frame */
} FidProjection;

/* It lasts as long as @record. The rates start from those of @motion, which
 * may be NULL, and are fitted to the skew of @target's markers: a filter takes
 * some frames to catch up with a fast target. */
FidProjection fid_projection_for_target (const FidRecord *record,
    const gchar *target, const FidRigid *pose, const FidMotion *motion);

/* Whether the shutter bends the target's straight lines. */
gboolean fid_projection_is_rolling (const FidProjection *projection);

/* FALSE for a @point, in the target's frame, that the camera cannot see. */
gboolean fid_projection_apply (const FidProjection *projection, FidVec3 point,
    FidVec2 *pixel);

G_END_DECLS
