/* The lone markers in view and lately seen, each under a name that it keeps. */
#pragma once

#include "lib/pose/solver.h"

G_BEGIN_DECLS

typedef struct
{
  gchar name[FID_NAME_SIZE];
  FidPoseMemory memory;
} FidLoneTarget;

typedef struct _FidLoneTargets FidLoneTargets;

FidLoneTargets *fid_lone_targets_new (void);
void fid_lone_targets_free (FidLoneTargets *lone_targets);

/* Forgets every target. Reserved names stay. */
void fid_lone_targets_clear (FidLoneTargets *lone_targets);

/* Keeps a board's name from the lone markers. */
void fid_lone_targets_reserve (FidLoneTargets *lone_targets, const gchar *name);

/* Finds or makes a target for each of a frame's lone markers. The @targets are
 * valid until the next call. */
void fid_lone_targets_update (FidLoneTargets *lone_targets,
    const FidPoseFrame *frame, FidMarker *const *markers, guint n_markers,
    FidLoneTarget **targets);

guint fid_lone_targets_size (const FidLoneTargets *lone_targets);

G_END_DECLS
