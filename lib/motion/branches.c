#include "lib/motion/branches.h"

#include "lib/base/log.h"
#include "lib/pose/ambiguity.h"

/* The alternative has a track until it has been less likely than this for so
 * many poses. No solution is ruled out by the pose solver's word alone. */
#define PLAUSIBLE 1e-3
#define IMPLAUSIBLE_POSES 5

/* A filter may go on to a solution that is no farther than this beyond the
 * nearer one, as happens where the two part near the face-on view. */
#define REACH (15 * FID_DEGREE)

#define LEAST_TURN_RATE 0.2 /* radians a second */

enum
{
  POSE,
  ALTERNATIVE
};

struct _FidBranches
{
  FidTargetTrack *tracks[2]; /* the alternative's may be NULL */
  guint64 n_tracks; /* ever */
  gint n_implausible; /* poses in a row */

  gboolean had_alternative;
  FidQuat alternative; /* the last pose's */
  FidEstimate estimate; /* but for the tracks' parts */
};

/* From the last pose's solutions, the first index, to this one's. */
typedef struct
{
  gdouble angles[2][2]; /* from where each was heading */
  gdouble weights[2][2]; /* the former's probability times the transition's */
} Transitions;

FidBranches *
fid_branches_new (guint64 serial)
{
  FidBranches *branches = g_new0 (FidBranches, 1);

  branches->estimate.track = serial;
  branches->estimate.reported = g_rc_box_new0 (FidReportedBranch);
  return branches;
}

void
fid_branches_free (FidBranches *branches)
{
  for (gint i = 0; i < 2; i++)
    g_clear_pointer (&branches->tracks[i], fid_target_track_free);
  g_rc_box_release (branches->estimate.reported);
  g_free (branches);
}

const FidTargetTrack *
fid_branches_get_track (const FidBranches *branches)
{
  return branches->tracks[POSE];
}

FidEstimate
fid_branches_get_estimate (const FidBranches *branches)
{
  FidEstimate estimate = branches->estimate;

  for (gint i = 0; i < 2 && branches->tracks[i]; i++)
    estimate.branches[estimate.n_branches++] =
        fid_target_track_get_branch (branches->tracks[i]);
  g_rc_box_acquire (estimate.reported);
  return estimate;
}

static FidQuat
predict (const FidBranches *branches, gint index, gdouble duration)
{
  const FidTargetTrack *track = branches->tracks[index];
  const FidMotion *motion =
      fid_target_track_get_motion (track ? track : branches->tracks[POSE]);

  if (track)
    return fid_quat_turn (motion->rigid.rotation,
        fid_vec3_scale (motion->omega, duration));

  /* The two solutions share their spin. */
  duration += fid_target_track_get_unseen (branches->tracks[POSE]);
  return fid_quat_turn (branches->alternative,
      fid_vec3 (0, 0, motion->omega.z * duration));
}

static Transitions
find_transitions (const FidBranches *branches, const FidPose *pose,
    gdouble duration)
{
  const FidQuat solutions[2] = { pose->rigid.rotation,
    pose->alternative.rotation };
  gdouble ambiguity = branches->estimate.ambiguity, least = G_PI, variance;
  Transitions all = { { { G_PI, G_PI }, { G_PI, G_PI } } };

  for (gint i = 0; i <= branches->had_alternative; i++) {
    FidQuat predicted = predict (branches, i, duration);

    for (gint j = 0; j <= pose->has_alternative; j++) {
      all.angles[i][j] = fmin (
          fid_vec3_length (fid_quat_between (predicted, solutions[j])), G_PI);
      least = fmin (least, all.angles[i][j]);
    }
  }

  /* The least of the misses shows how poor the prediction is. */
  variance = fid_target_track_get_attitude_variance (branches->tracks[POSE]) +
      fid_square (least) / 2 + fid_square (LEAST_TURN_RATE * duration);
  for (gint i = 0; i <= branches->had_alternative; i++)
    for (gint j = 0; j <= pose->has_alternative; j++)
      all.weights[i][j] = (i == POSE ? 1 - ambiguity : ambiguity) *
          fid_ambiguity_transition (fid_square (all.angles[i][j]), variance);
  return all;
}

static gdouble
ambiguity_of (const FidPose *pose)
{
  return pose->has_alternative && pose->ambiguity > 0
      ? fmin (pose->ambiguity, 1)
      : 0;
}

/* Whether the pose continues the last alternative, and the other way round. */
static gboolean
have_crossed (const Transitions *all, const FidPose *pose)
{
  gdouble q = CLAMP (ambiguity_of (pose), PLAUSIBLE, 1 - PLAUSIBLE);

  return all->weights[ALTERNATIVE][POSE] * (1 - q) +
      all->weights[POSE][ALTERNATIVE] * q >
      all->weights[POSE][POSE] * (1 - q) +
      all->weights[ALTERNATIVE][ALTERNATIVE] * q;
}

/* Gives solution number @index a track, from the one that the other has. That
 * track took the last pose. */
static void
fork_track (FidBranches *branches, const Transitions *all, const FidPose *pose,
    gint index)
{
  const FidRigid *solutions[2] = { &pose->rigid, &pose->alternative };
  const gdouble *angles = all->angles[POSE];
  FidTargetTrack *track =
      fid_target_track_copy (branches->tracks[!index], ++branches->n_tracks);

  if (angles[index] > angles[!index] + REACH)
    fid_target_track_flip (track, solutions[!index]->rotation,
        solutions[index]->rotation);
  branches->tracks[index] = track;
}

static void
swap_tracks (FidBranches *branches)
{
  FidTargetTrack *first = branches->tracks[POSE];

  branches->tracks[POSE] = branches->tracks[ALTERNATIVE];
  branches->tracks[ALTERNATIVE] = first;
  branches->n_implausible = 0;
}

/* A relative pose's alternative comes from a flip of either target, and the
 * change from one to the other is no motion. */
static void
restart_other_alternative (FidBranches *branches, const FidPose *pose,
    gdouble duration)
{
  FidQuat heading = predict (branches, ALTERNATIVE, duration);
  FidQuat attitude = pose->alternative.rotation;
  FidVec3 usual = fid_quat_between (predict (branches, POSE, duration),
      pose->rigid.rotation);

  if (fid_vec3_length (fid_quat_between (heading, attitude)) >
      fid_vec3_length (usual) + REACH)
    fid_target_track_flip (branches->tracks[ALTERNATIVE], heading, attitude);
}

static void
continue_tracks (FidBranches *branches, const FidPose *pose, gdouble duration)
{
  Transitions all = find_transitions (branches, pose, duration);
  FidTargetTrack **tracks = branches->tracks;

  for (gint j = 0; j < 2; j++) {
    gdouble sum = all.weights[POSE][j] + all.weights[ALTERNATIVE][j];

    branches->estimate.ambiguity_before[j] =
        sum > 0 ? all.weights[ALTERNATIVE][j] / sum : 0;
  }

  if (have_crossed (&all, pose) &&
      (pose->has_alternative || tracks[ALTERNATIVE])) {
    FID_DEBUG ("the planar solutions of %s have changed places", pose->target);
    swap_tracks (branches);
  }
  if (!tracks[POSE])
    fork_track (branches, &all, pose, POSE);
  else if (*pose->relative_to && pose->has_alternative && tracks[ALTERNATIVE])
    restart_other_alternative (branches, pose, duration);

  if (ambiguity_of (pose) > PLAUSIBLE) {
    branches->n_implausible = 0;
    if (!tracks[ALTERNATIVE])
      fork_track (branches, &all, pose, ALTERNATIVE);
  } else if (tracks[ALTERNATIVE] &&
      (!pose->has_alternative ||
          ++branches->n_implausible > IMPLAUSIBLE_POSES)) {
    g_clear_pointer (&tracks[ALTERNATIVE], fid_target_track_free);
  }
}

static void
take_pose (FidBranches *branches, const FidPose *pose, gdouble duration)
{
  if (branches->tracks[POSE])
    continue_tracks (branches, pose, duration);
  else
    for (gint i = 0; i <= (ambiguity_of (pose) > PLAUSIBLE); i++)
      branches->tracks[i] = fid_target_track_new (++branches->n_tracks);

  branches->had_alternative = pose->has_alternative;
  branches->alternative = pose->alternative.rotation;
  branches->estimate.attitude = pose->rigid.rotation;
  branches->estimate.ambiguity = ambiguity_of (pose);
}

void
fid_branches_step (FidBranches *branches, const FidFilterClass *klass,
    const FidObservation *observation, const FidRigid *reference,
    gboolean smooth)
{
  FidEstimate *estimate = &branches->estimate;
  FidObservation own = *observation;
  FidPose solution;

  estimate->step++;
  estimate->time += observation->duration;
  estimate->ambiguity_before[POSE] = 0;
  estimate->ambiguity_before[ALTERNATIVE] = 1;
  if (observation->pose)
    take_pose (branches, observation->pose, observation->duration);

  for (gint i = 0; i < 2 && branches->tracks[i]; i++) {
    if (observation->pose) {
      solution = fid_pose_pick_solution (observation->pose, i == ALTERNATIVE);
      own.pose = &solution;
    }
    fid_target_track_step (branches->tracks[i], klass, &own, reference, smooth);
  }
}
