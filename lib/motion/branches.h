/* One target's tracks: one for each planar solution that is plausible. Each
 * follows its own continuous branch, so that no filter ever sees a flip. */
#pragma once

#include "lib/motion/estimate.h"

G_BEGIN_DECLS

typedef struct _FidBranches FidBranches;

/* Its first step must have a pose. */
FidBranches *fid_branches_new (guint64 serial);
void fid_branches_free (FidBranches *branches);

/* The track that took the last pose; NULL before the first step. */
const FidTargetTrack *fid_branches_get_track (const FidBranches *branches);

/* See fid_target_track_step(). */
void fid_branches_step (FidBranches *branches, const FidFilterClass *klass,
    const FidObservation *observation, const FidRigid *reference,
    gboolean smooth);

/* The last step's result, for an array from fid_estimates_new(). */
FidEstimate fid_branches_get_estimate (const FidBranches *branches);

G_END_DECLS
