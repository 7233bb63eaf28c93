/* The life of one target's track: starting its filter, and starting it again
 * when it loses the target. */
#pragma once

#include "lib/motion/estimate.h"

G_BEGIN_DECLS

typedef struct _FidTrack FidTrack;

/* Its first step must have a pose. */
FidTrack *fid_track_new (guint64 serial);
void fid_track_free (FidTrack *track);

/* The time since its last pose. */
gdouble fid_track_get_unseen (const FidTrack *track);

/* With @smooth, the estimate gets its hindsight. */
void fid_track_step (FidTrack *track, const FidFilterClass *klass,
    const FidObservation *observation, gboolean smooth);

/* The last step's result. The caller owns a reference to its hindsight. */
FidEstimate fid_track_get_estimate (const FidTrack *track);

G_END_DECLS
