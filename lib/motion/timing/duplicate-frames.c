#include "lib/motion/timing/duplicate-frames.h"

#include "lib/motion/filter.h"

/* A standstill is a move of less than this share of the last one, and of so few
 * sigmas that the frame after an outlier is none. */
#define STILL_SHARE 0.02
#define STILL_SIGMAS 3.0

#define MAX_DUPLICATES 5 /* in a row */
#define MEMORY 30 /* moves */

static gdouble
turn_between (const FidRigid *from, const FidRigid *to)
{
  return fid_vec3_length (fid_quat_between (from->rotation, to->rotation));
}

/* A flip to the other planar solution is no move. */
static gdouble
move_between (const FidRigid *last, const FidPose *now)
{
  gdouble turn = turn_between (last, &now->rigid);

  if (now->has_alternative)
    turn = fmin (turn, turn_between (last, &now->alternative));
  return turn +
      fid_vec3_distance (last->translation, now->rigid.translation) /
      fid_filter_distance (last);
}

static gboolean
is_within_noise (const FidRigid *last, const FidPose *now)
{
  gdouble covariance[6 * 6];

  fid_filter_pose_covariance (now, NULL, covariance);
  return turn_between (last, &now->rigid) < STILL_SIGMAS *
      sqrt (fid_mat3_trace (fid_block_get (covariance, 6, 0, 0)));
}

gboolean
fid_duplicates_check (FidDuplicateFrames *duplicates, const FidRigid *last,
    const FidPose *now)
{
  gdouble move = move_between (last, now);
  gboolean still =
      move < STILL_SHARE * duplicates->last_move && is_within_noise (last, now);

  if (still && duplicates->n_still < MAX_DUPLICATES)
    return ++duplicates->n_still <= duplicates->n_expected;

  if (!still && duplicates->n_still > 0) {
    duplicates->n_expected = MAX (duplicates->n_expected, duplicates->n_still);
    duplicates->n_since = 0;
  } else if (++duplicates->n_since > MEMORY) {
    duplicates->n_expected = duplicates->n_since = 0;
  }
  duplicates->n_still = 0;
  duplicates->last_move = move;
  return FALSE;
}
