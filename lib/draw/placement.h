/* Where a target is before the camera, whichever frame it is measured in. */
#pragma once

#include "lib/model/motion.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

/* Sets the rigid motion, velocity and omega_camera of @placed, in the camera's
 * frame. FALSE if @record does not tell them. */
gboolean fid_place_target (const FidRecord *record, const gchar *target,
    FidMotion *placed);

G_END_DECLS
