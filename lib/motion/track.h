/* The life of one target's track: starting its filter, and starting it again
 * when it loses the target. */
#pragma once

#include "lib/motion/smoother.h"

G_BEGIN_DECLS

typedef struct _FidTargetTrack FidTargetTrack;

/* Its first step must have a pose. */
FidTargetTrack *fid_target_track_new (guint64 serial);
void fid_target_track_free (FidTargetTrack *track);

FidTargetTrack *fid_target_track_copy (const FidTargetTrack *track,
    guint64 serial);

/* Makes the track start again at its next pose, whose attitude will be @to, the
 * mirror image of the @from that it was heading for. The angle goes on. */
void fid_target_track_flip (FidTargetTrack *track, FidQuat from, FidQuat to);

/* The time since its last pose. */
gdouble fid_target_track_get_unseen (const FidTargetTrack *track);

/* How far @pose is from that of the last frame, in radians. 0 if there was
 * none, or if noise may explain it. */
gdouble fid_target_track_measure_move (const FidTargetTrack *track,
    const FidPose *pose);

/* Ignores a pose's alternative. @reference is the pose of the target that it is
 * relative to, or NULL. With @smooth, the result gets its smoother step. */
void fid_target_track_step (FidTargetTrack *track, const FidFilterClass *klass,
    const FidObservation *observation, const FidRigid *reference,
    gboolean smooth);

FidMotionWarnings fid_target_track_get_warnings (const FidTargetTrack *track);

/* The last step's result. The caller owns a reference to its smoother step. */
FidBranch fid_target_track_get_branch (const FidTargetTrack *track);
const FidMotion *fid_target_track_get_motion (const FidTargetTrack *track);

/* That of its last pose's noise, summed over the axes. */
gdouble fid_target_track_get_attitude_variance (const FidTargetTrack *track);

G_END_DECLS
