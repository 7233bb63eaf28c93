/* Keeps hold of a marker that the detector cannot decode, because it is
 * covered, smeared or partly outside the picture. */
#pragma once

#include "lib/track/follow.h"

G_BEGIN_DECLS

/* Looks for it where it was heading, and around there. @detections are
 * the places that are taken. */
gboolean fid_followed_recover (FidFollowed *followed,
    const FidFollowFrame *frame, const GArray *detections);

G_END_DECLS
