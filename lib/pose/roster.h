/* The lone markers in view and lately seen, each under a name that it keeps. */
#pragma once

#include "lib/pose/solver.h"

G_BEGIN_DECLS

typedef struct
{
  gchar name[FID_NAME_SIZE];
  FidPoseMemory memory;
} FidLoneTarget;

typedef struct _FidRoster FidRoster;

FidRoster *fid_roster_new (void);
void fid_roster_free (FidRoster *roster);

/* Forgets every target. Reserved names stay. */
void fid_roster_clear (FidRoster *roster);

/* Keeps a board's name from the lone markers. */
void fid_roster_reserve (FidRoster *roster, const gchar *name);

/* Finds or makes a target for each of a frame's lone markers. The @targets are
 * valid until the next call. */
void fid_roster_update (FidRoster *roster, const FidPoseFrame *frame,
    FidMarker *const *markers, guint n_markers, FidLoneTarget **targets);

guint fid_roster_size (const FidRoster *roster);

G_END_DECLS
