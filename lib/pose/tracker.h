/* From a stream's markers to its targets' poses. */
#pragma once

#include "lib/pose/solver.h"

G_BEGIN_DECLS

typedef struct
{
  FidPoseSettings pose;
  gdouble marker_size; /* of lone markers, and on boards that have no scale */
  GArray *sizes; /* FidSizeRange: the exceptions; may be NULL */
  gboolean calibrated; /* the user gave the lens */
} FidTrackerSettings;

typedef struct _FidPoseTracker FidPoseTracker;

/* Keeps a reference to @boards, an array of FidBoard that may be NULL. */
FidPoseTracker *fid_pose_tracker_new (GPtrArray *boards);
void fid_pose_tracker_free (FidPoseTracker *tracker);

/* Forgets the past, as after a seek. */
void fid_pose_tracker_reset (FidPoseTracker *tracker);

/* Sets the `target`, `model` and `rejected` of the @markers and of the
 * FidChessboardCorners in @corners, which may be NULL. Appends to @poses,
 * boards first. @time is in seconds, or NaN if unknown. */
void fid_pose_tracker_process (FidPoseTracker *tracker,
    const FidTrackerSettings *settings, const FidCamera *camera, gdouble time,
    GArray *markers, GArray *corners, GArray *poses);

/* Says that the stream has ended, which may bring warnings. */
void fid_pose_tracker_finish (FidPoseTracker *tracker);

/* Takes the next thing that the user should be told; NULL if there is none. */
gchar *fid_pose_tracker_pop_warning (FidPoseTracker *tracker);

/* How many lone markers it remembers. */
guint fid_pose_tracker_count_lone (const FidPoseTracker *tracker);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidPoseTracker, fid_pose_tracker_free)

G_END_DECLS
