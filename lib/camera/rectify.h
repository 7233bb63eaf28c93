/* From a real lens's picture to that of an ideal pinhole camera, and back. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

typedef struct
{
  FidCamera lens;
  FidCamera ideal; /* of the same size, with neither distortion nor skew */
  gdouble reach; /* the length of the longest ray that @lens covers */
} FidRectifier;

/* At an @alpha of 0 the ideal picture has no pixel that @lens does not see; at
 * 1 it has all that it sees, up to 75 degrees from the axis. The pixels keep
 * their shape, and a camera that is ideal already stays as it is. */
FidRectifier fid_rectifier (const FidCamera *lens, gdouble alpha);

/* For a camera that changes while the picture's maps stay those of @rectifier.
 * The result leads from @present to the camera of the rectified picture, with
 * @present's shutter. If @present has refined the lens, that camera has what
 * distortion the maps have left, and the lens's uncertainty. */
FidRectifier fid_rectifier_follow (const FidRectifier *rectifier,
    const FidCamera *present);

/* Both are FALSE where the lens has no ray. @jacobian may be NULL. The second
 * takes no result of fid_rectifier_follow(). */
gboolean fid_rectifier_to_ideal (const FidRectifier *rectifier, FidVec2 pixel,
    FidVec2 *ideal, gdouble jacobian[4]);
gboolean fid_rectifier_to_lens (const FidRectifier *rectifier, FidVec2 ideal,
    FidVec2 *pixel);

G_END_DECLS
