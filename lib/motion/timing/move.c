#include "lib/motion/timing/move.h"

/* The clock skipped if a step is this many times longer than the last while the
 * target went as far as before, give or take a share. */
#define SKIP_RATIO 2.5
#define SKIP_SHARE 0.25

/* A smaller move may be noise. */
#define MOVE_SIGMAS 4.0

/* @first is 0 for a turn of @pose, and 3 for a shift. */
static gboolean
exceeds_noise (const FidPose *pose, gint first, gdouble move)
{
  gdouble covariance[6 * 6];

  fid_filter_pose_covariance (pose, NULL, covariance);
  return fid_square (move / MOVE_SIGMAS) >
      fid_mat3_trace (fid_block_get (covariance, 6, first, first));
}

gdouble
fid_move_measure (const FidRigid *from, const FidPose *to,
    gdouble least_distance)
{
  gdouble turn =
      fid_vec3_length (fid_quat_between (from->rotation, to->rigid.rotation));
  gdouble shift = fid_vec3_distance (to->rigid.translation, from->translation);

  /* A flip to the other planar solution is no move. */
  if (to->has_alternative)
    turn = fmin (turn,
        fid_vec3_length (
            fid_quat_between (from->rotation, to->alternative.rotation)));
  if (!exceeds_noise (to, 0, turn) && !exceeds_noise (to, 3, shift))
    return 0;
  return turn + shift / fmax (fid_filter_distance (&to->rigid), least_distance);
}

gboolean
fid_move_shows_skip (FidQuat from, FidVec3 omega, gdouble last_duration,
    const FidObservation *observation)
{
  FidVec3 usual = fid_vec3_scale (omega, last_duration);
  gdouble tolerance = SKIP_SHARE * fid_vec3_length (usual);
  FidQuat attitude = observation->pose->rigid.rotation;
  FidQuat expected;

  if (observation->duration < SKIP_RATIO * last_duration ||
      !exceeds_noise (observation->pose, 0, fid_vec3_length (usual)))
    return FALSE;

  expected =
      fid_quat_turn (from, fid_vec3_scale (omega, observation->duration));
  return fid_vec3_distance (fid_quat_between (from, attitude), usual) <
      tolerance &&
      fid_vec3_length (fid_quat_between (attitude, expected)) > 2 * tolerance;
}
