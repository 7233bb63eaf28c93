/* Spots pictures that were duplicated before they were measured. A duplicate
 * has a new timestamp, and only its pose to know it by: a moving target stands
 * still for a frame or a few, and then goes on. */
#pragma once

#include "lib/model/pose.h"

G_BEGIN_DECLS

/* All zeros to begin with. */
typedef struct
{
  gdouble last_move; /* that was no standstill; radians */
  gint n_still; /* poses in a row */
  gint n_expected; /* the longest recent standstill */
  gint n_since; /* moves since the last one */
} FidDuplicateFrames;

/* Whether @now is a duplicate of @last. A standstill counts as duplicates only
 * if the stream has had as long a one lately, so a target that stops is seen to
 * stop. */
gboolean fid_duplicates_check (FidDuplicateFrames *duplicates,
    const FidRigid *last, const FidPose *now);

G_END_DECLS
