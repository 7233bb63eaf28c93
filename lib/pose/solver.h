/* The pose of one target in one frame. */
#pragma once

#include "lib/model/pose.h"
#include "lib/pose/history.h"
#include "lib/pose/solvers/algebraic.h"

G_BEGIN_DECLS

/* A target that is unseen for longer starts afresh. */
#define FID_POSE_MAX_GAP 1.0 /* seconds */

/* A gain of 0.3 at 20 frames a second. */
#define FID_DEFAULT_TIME_CONSTANT 0.14 /* seconds */

typedef enum
{
  FID_METHOD_AUTO,
  FID_METHOD_ALGEBRAIC,
  FID_METHOD_HOMOGRAPHY,
} FidPoseMethod;

typedef struct
{
  FidPoseMethod method;
  FidAlgebraicSettings algebraic;
} FidPoseSettings;

/* What the targets of one frame share. */
typedef struct
{
  const FidCamera *camera;
  gdouble time; /* seconds; NaN if unknown */
  guint64 number; /* goes up by one with each new time */
  GArray *chessboard_corners; /* FidChessboardCorner; may be NULL */
} FidPoseFrame;

/* A target's memory. All zeros is an empty one. */
typedef struct
{
  FidHistory history;
  FidHistory earlier; /* without the last frame, which may come again */
} FidPoseMemory;

/* Working space, which grows to suit the largest target. */
typedef struct _FidPoseSolver FidPoseSolver;

FidPoseSolver *fid_pose_solver_new (void);
void fid_pose_solver_free (FidPoseSolver *solver);

/* Reads the markers' corners and models, and sets their `rejected`. Fills in
 * all of @pose but `target` and `calibrated`. FALSE if there is no pose. */
gboolean fid_pose_solve (FidPoseSolver *solver, const FidPoseSettings *settings,
    const FidPoseFrame *frame, FidMarker *const *markers, guint n_markers,
    FidPoseMemory *memory, FidPose *pose);

/* The pose that fitted the last markers best. The one that was reported may be
 * smoothed, or the other solution. */
FidRigid fid_pose_solver_get_best_fit (const FidPoseSolver *solver);

/* Whether the markers that gave the last pose lie in one plane. */
gboolean fid_pose_solver_was_flat (const FidPoseSolver *solver);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidPoseSolver, fid_pose_solver_free)

G_END_DECLS
