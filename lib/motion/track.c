#include "lib/motion/track.h"

#include "lib/base/log.h"
#include "lib/motion/camera-error.h"
#include "lib/motion/timing/move.h"
#include "lib/motion/view-drift.h"

#include <string.h>

/* Poses that a filter must have taken before its rate is to be trusted. */
#define POSES_TO_TRACK 3

/* After so many, what a track has shown is no chance of its start. */
#define SETTLED_POSES 10

/* A turn a frame that is this large could as well be one the other way. */
#define ALIASED_TURN (0.8 * G_PI)

/* A change of the camera whose effect is less certain than this, in radians,
 * leaves nothing of the past to build on. */
#define UNKNOWN_SHIFT (2 * FID_DEGREE)

/* A target that has turned so far while it was not seen may as well have turned
 * the other way. */
#define AMBIGUOUS_TURN (G_PI / 2)

struct _FidTargetTrack
{
  FidBranch result;
  FidFilter *filter; /* may be NULL while there is only one pose */
  gboolean has_origin;
  FidQuat origin; /* the first attitude */
  gint n_poses; /* since the filter started, up to SETTLED_POSES */

  /* The last pose, and the step that led to it. */
  FidPose last;
  gdouble last_jitter, last_duration;
  gdouble unseen;
  gint n_unseen; /* frames, with the present one */

  /* The greatest common divisor of the frames from pose to pose. Above 1, whole
   * turns may lie between the poses at a rate that the frames could show. */
  gint stride;

  FidCameraError camera_error;
  gboolean interrupted; /* by a change of the camera, in this frame */
  FidViewDrift view_drift;
  gdouble least_distance; /* see FidFilter */
  gdouble omega_variance; /* the filter's own */
  FidMat3 unmodelled; /* what is added to its covariance */
  FidMotionWarnings warnings;
};

FidTargetTrack *
fid_target_track_new (guint64 serial)
{
  FidTargetTrack *track = g_new0 (FidTargetTrack, 1);

  track->result.serial = serial;
  return track;
}

void
fid_target_track_free (FidTargetTrack *track)
{
  g_clear_pointer (&track->result.smoother, g_rc_box_release);
  g_free (track->filter);
  g_free (track);
}

FidTargetTrack *
fid_target_track_copy (const FidTargetTrack *track, guint64 serial)
{
  FidTargetTrack *copy = g_memdup2 (track, sizeof (*track));

  copy->result = fid_target_track_get_branch (track);
  copy->result.serial = serial;
  if (track->filter)
    copy->filter = g_memdup2 (track->filter, track->filter->klass->size);
  return copy;
}

/* The mirror image of a turn has the same twist, and the opposite swing. */
void
fid_target_track_flip (FidTargetTrack *track, FidQuat from, FidQuat to)
{
  FidQuat back = fid_quat_multiply (fid_quat_inverse (from), track->origin);

  track->origin =
      fid_quat_multiply (to, fid_quat (back.w, -back.x, -back.y, back.z));
  track->camera_error.active = FALSE;
  track->n_poses = 0;
}

const FidMotion *
fid_target_track_get_motion (const FidTargetTrack *track)
{
  return &track->result.motion;
}

gdouble
fid_target_track_get_attitude_variance (const FidTargetTrack *track)
{
  gdouble covariance[6 * 6];

  fid_filter_pose_covariance (&track->last, NULL, covariance);
  return fid_mat3_trace (fid_block_get (covariance, 6, 0, 0));
}

gdouble
fid_target_track_get_unseen (const FidTargetTrack *track)
{
  return track->unseen;
}

FidMotionWarnings
fid_target_track_get_warnings (const FidTargetTrack *track)
{
  return track->warnings;
}

FidBranch
fid_target_track_get_branch (const FidTargetTrack *track)
{
  if (track->result.smoother)
    g_rc_box_acquire (track->result.smoother);
  return track->result;
}

static FidVec3
turn_to (const FidTargetTrack *track, const FidRigid *rigid)
{
  return fid_quat_between (track->last.rigid.rotation, rigid->rotation);
}

static FidVec3
shift_to (const FidTargetTrack *track, const FidRigid *rigid)
{
  return fid_vec3_sub (rigid->translation, track->last.rigid.translation);
}

gdouble
fid_target_track_measure_move (const FidTargetTrack *track, const FidPose *pose)
{
  if (track->n_poses == 0 || track->unseen > 0)
    return 0;
  return fid_move_measure (&track->last.rigid, pose, track->least_distance);
}

static gboolean
clock_skipped (const FidTargetTrack *track, const FidObservation *observation)
{
  const FidMotion *motion = &track->result.motion;
  /* A young track may have begun with a step whose length was false. */
  FidVec3 rate =
      track->n_poses < SETTLED_POSES ? motion->omega_raw : motion->omega;

  return motion->state != FID_MOTION_COASTING &&
      fid_move_shows_skip (track->last.rigid.rotation, rate,
          track->last_duration, observation);
}

/* Gives the track a filter of @klass. FALSE if that replaces another kind. */
static gboolean
provide_filter (FidTargetTrack *track, const FidFilterClass *klass)
{
  gboolean replaces = track->filter && track->filter->klass != klass;

  if (replaces) {
    FID_DEBUG ("track %s restarted: another filter is set", track->last.target);
    g_clear_pointer (&track->filter, g_free);
  }
  if (!track->filter)
    track->filter = fid_filter_new (klass);
  track->filter->least_distance = track->least_distance;
  return !replaces;
}

/* Starts the filter at this pose, with no idea of the rate. */
static void
begin (FidTargetTrack *track, const FidObservation *observation)
{
  track->filter->klass->start (track->filter, observation, fid_vec3 (0, 0, 0),
      fid_vec3 (0, 0, 0));
  track->n_poses = 1;
  track->stride = 0;
}

/* Starts the filter at the last pose and steps to this one. The rate between
 * them is where it linearises, so that it starts at any rate. */
static FidStepResult
launch (FidTargetTrack *track, const FidObservation *observation,
    FidBackwardStep *backward)
{
  FidObservation first = { .jitter = track->last_jitter,
    .pose = &track->last,
    .noise = observation->noise };
  FidObservation second = *observation;
  const FidRigid *rigid = &observation->pose->rigid;
  FidFilter *filter = track->filter;

  second.duration = track->unseen;

  filter->klass->start (filter, &first,
      fid_vec3_scale (turn_to (track, rigid), 1 / track->unseen),
      fid_vec3_scale (shift_to (track, rigid), 1 / track->unseen));
  track->n_poses = 1;
  track->stride = 0;
  return filter->klass->step (filter, &second, backward);
}

static gint
greatest_common_divisor (gint a, gint b)
{
  while (b > 0) {
    gint rest = a % b;

    a = b;
    b = rest;
  }
  return a;
}

static void
set_state (FidTargetTrack *track, FidStepResult result)
{
  FidMotionState *state = &track->result.motion.state;

  if (result == FID_STEP_MEASURED) {
    track->n_poses = MIN (track->n_poses + 1, SETTLED_POSES);
    track->stride = greatest_common_divisor (track->stride, track->n_unseen);
  }

  if (track->n_poses < POSES_TO_TRACK || track->stride > 1)
    *state = FID_MOTION_STARTING;
  else if (result == FID_STEP_MEASURED)
    *state = FID_MOTION_TRACKING;
  else
    *state = FID_MOTION_COASTING;
}

/* Whether the time since the last pose can be used. */
static gboolean
is_timed (const FidTargetTrack *track, const FidObservation *observation)
{
  if (observation->untimed)
    return FID_REFUSE ("track %s restarted: the frame came in a burst, so its "
                       "timestamp is not when it was taken",
        observation->pose->target);
  if (clock_skipped (track, observation))
    return FID_REFUSE ("track %s restarted: the clock skipped %.3f s, but the "
                       "target moved by one frame",
        observation->pose->target, observation->duration);
  return TRUE;
}

static gboolean
has_same_camera (const FidTargetTrack *track)
{
  return !track->interrupted ||
      FID_REFUSE ("track of %s restarted: the camera has changed too much",
          track->last.target);
}

/* Whether the turn since the last pose tells the rate. */
static gboolean
shows_rate (const FidTargetTrack *track, const FidObservation *observation)
{
  return track->unseen < 1.5 * observation->duration ||
      fid_vec3_length (turn_to (track, &observation->pose->rigid)) <
      AMBIGUOUS_TURN ||
      FID_REFUSE ("track of %s restarted: it turned far while it was not seen",
          track->last.target);
}

/* Returns whether the step continued the last one. */
static gboolean
run_filter (FidTargetTrack *track, const FidFilterClass *klass,
    const FidObservation *observation, FidBackwardStep *backward)
{
  FidStepResult result = FID_STEP_LOST;
  gboolean continued = TRUE;

  if (!observation->pose) {
    set_state (track,
        track->filter->klass->step (track->filter, observation, backward));
    return TRUE;
  }

  if (provide_filter (track, klass) && track->n_poses > 0 &&
      is_timed (track, observation) && has_same_camera (track)) {
    if (track->n_poses > 1) {
      result = klass->step (track->filter, observation, backward);
      /* The first pose off the stride has shown the rate to be an alias. */
      if (result == FID_STEP_PREDICTED && track->stride > 1 &&
          track->n_unseen % track->stride != 0)
        result = FID_STEP_LOST;
      continued = result != FID_STEP_LOST;
    }
    if (result == FID_STEP_LOST && shows_rate (track, observation))
      result = launch (track, observation, backward);
  }
  if (result == FID_STEP_LOST) {
    begin (track, observation);
    continued = FALSE;
  }
  set_state (track, result);
  return continued;
}

static void
name_motion (FidMotion *motion, const FidPose *pose)
{
  memcpy (motion->target, pose->target, sizeof (motion->target));
  memcpy (motion->relative_to, pose->relative_to, sizeof (motion->relative_to));
}

/* For a first pose, and where numbers overflow. */
static void
keep_only_pose (FidTargetTrack *track, const FidPose *pose)
{
  FidMotion *motion = &track->result.motion;
  gdouble sigma = FID_UNKNOWN_RATE_SIGMA;

  g_clear_pointer (&track->filter, g_free);
  g_clear_pointer (&track->result.smoother, g_rc_box_release);
  track->n_poses = 1;
  *motion = (FidMotion){ .state = FID_MOTION_STARTING,
    .rigid = pose->rigid,
    .omega_covariance = fid_mat3_isotropic (sigma * sigma),
    .omega_sigma = fid_vec3 (sigma, sigma, sigma),
    .angle = motion->angle };
  name_motion (motion, pose);
}

/* A manoeuvre and an outlier are taken to be equally likely. */
static gboolean
allow_for_manoeuvre (FidMotion *motion, FidVec3 manoeuvre)
{
  return fid_motion_widen (motion,
      fid_mat3_scale (fid_mat3_outer (manoeuvre, manoeuvre), 0.5));
}

/* What no filter can see, in the camera's frame: the errors of the camera and
 * the clock, and a wheel's whole turns between poses. */
static FidMat3
unseen_covariance (const FidTargetTrack *track,
    const FidObservation *observation, const FidMotion *motion)
{
  FidVec3 omega = motion->omega_camera;
  FidMat3 sum = fid_mat3_add_scaled (
      fid_camera_error_get_covariance (&track->camera_error, omega),
      fid_mat3_outer (omega, omega), fid_square (observation->clock_sigma));
  FidVec3 normal;

  sum = fid_mat3_add_scaled (sum,
      fid_view_drift_get_covariance (&track->view_drift), 1);
  if (track->stride <= 1)
    return sum;

  normal = fid_quat_rotate (motion->rigid.rotation, fid_vec3 (0, 0, 1));
  return fid_mat3_add_scaled (sum, fid_mat3_outer (normal, normal),
      fid_square (G_PI / 2 / observation->duration));
}

static gboolean
describe (FidTargetTrack *track, const FidObservation *observation)
{
  gdouble duration = observation->duration;
  FidMotion motion = track->result.motion;
  const FidFilter *filter = track->filter;

  /* The angle's whole turns follow from the rate. */
  if (track->n_poses >= POSES_TO_TRACK)
    motion.angle += motion.omega.z * duration;
  motion.velocity = filter->velocity;
  if (!fid_motion_describe (&motion, filter->klass, &filter->state,
          track->origin) ||
      !allow_for_manoeuvre (&motion, filter->possible_manoeuvre))
    return FALSE;

  track->omega_variance = fid_mat3_trace (motion.omega_covariance);
  track->unmodelled = fid_mat3_add_scaled (filter->unmodelled,
      unseen_covariance (track, observation, &motion), 1);
  if (!fid_motion_widen (&motion, track->unmodelled))
    return FALSE;

  /* One long step is a dropped frame, not a slow camera. */
  if (track->last_duration > 0)
    duration = MIN (duration, track->last_duration);
  motion.aliased = track->stride > 1 ||
      fid_vec3_length (motion.omega) * duration > ALIASED_TURN;
  track->warnings = filter->warnings;
  if (track->stride > 1 && track->n_poses == SETTLED_POSES)
    track->warnings |= FID_MOTION_WARNING_SPARSE;
  track->result.motion = motion;
  return TRUE;
}

static void
remember_pose (FidTargetTrack *track, const FidObservation *observation)
{
  const FidPose *pose = observation->pose;
  FidMotion *motion = &track->result.motion;

  if (track->n_poses > 1) {
    FidVec3 turn = fid_filter_unwrap_turn (track->last.rigid.rotation,
        pose->rigid.rotation, fid_vec3_scale (motion->omega, track->unseen));
    FidVec3 rate = fid_vec3_scale (turn, 1 / track->unseen);

    motion->has_omega_raw = fid_all_finite (rate.v, 3);
    motion->omega_raw = motion->has_omega_raw ? rate : fid_vec3 (0, 0, 0);
    track->last_duration = observation->duration;
  }
  track->last = *pose;
  track->last_jitter = observation->jitter;
  track->unseen = 0;
  track->n_unseen = 0;
}

static void
take_step (FidTargetTrack *track, const FidFilterClass *klass,
    const FidObservation *observation, gboolean smooth)
{
  FidSmootherStep *smoother = smooth ? g_rc_box_new0 (FidSmootherStep) : NULL;
  gboolean linked = run_filter (track, klass, observation,
      smooth ? smoother->backward : NULL);

  if (smoother && linked)
    smoother->previous = track->result.smoother;
  g_clear_pointer (&track->result.smoother, g_rc_box_release);
  if (!describe (track, observation)) {
    FID_DEBUG ("track %s restarted: its state overflowed",
        track->result.motion.target);
    keep_only_pose (track,
        observation->pose ? observation->pose : &track->last);
    g_clear_pointer (&smoother, g_rc_box_release);
  }
  if (smoother) {
    smoother->klass = track->filter->klass;
    smoother->state = track->filter->state;
    smoother->origin = track->origin;
    smoother->unmodelled = track->unmodelled;
    track->result.smoother = smoother;
  }
}

/* The time over which the filter averages omega, if @pose has only noise. */
static gdouble
find_lag (const FidTargetTrack *track, const FidPose *pose)
{
  gdouble variance = fid_mat3_trace (fid_block_get (pose->covariance, 6, 0, 0));

  return track->n_poses > 1 ? sqrt (variance / track->omega_variance) : 0;
}

/* Moves the past to where the present camera would have seen it. */
static void
follow_camera (FidTargetTrack *track, const FidObservation *observation)
{
  const FidPose *pose = observation->pose;
  gboolean is_known = TRUE;
  FidPoseShift shift;

  if (fid_camera_error_find_shift (&track->camera_error, pose,
          observation->camera, &shift)) {
    is_known = shift.turn_variance < fid_square (UNKNOWN_SHIFT);
    fid_pose_shift_apply (&shift, &track->last.rigid);
    if (is_known)
      track->origin = fid_pose_shift_turn (&shift, track->origin);
    if (track->filter) {
      fid_pose_shift_apply (&shift, &track->filter->state.reference);
      track->filter->klass->shift (track->filter, &shift);
    }
  }
  track->interrupted = !is_known;
  fid_camera_error_update (&track->camera_error, pose, observation->camera,
      track->unseen, find_lag (track, pose));
}

void
fid_target_track_step (FidTargetTrack *track, const FidFilterClass *klass,
    const FidObservation *observation, const FidRigid *reference,
    gboolean smooth)
{
  FidMotion *motion = &track->result.motion;
  FidObservation own = *observation;
  FidPose pose;

  track->unseen += observation->duration;
  track->n_unseen = MIN (track->n_unseen, G_MAXINT - 1) + 1;
  track->interrupted = FALSE;
  if (own.pose) {
    pose = *own.pose;
    fid_pose_keep_noise (&pose, own.camera);
    own.pose = &pose;
    /* Corners tell only where the target is before the camera. */
    if (*pose.relative_to)
      own.n_markers = 0;
    if (pose.has_camera_jacobian || track->camera_error.active)
      follow_camera (track, &own);
    if (reference) {
      track->least_distance = fid_filter_distance (reference);
      fid_view_drift_update (&track->view_drift, observation, reference,
          track->unseen, find_lag (track, &pose));
    }
  }
  if (!track->has_origin) {
    track->has_origin = TRUE;
    name_motion (motion, own.pose);
    track->origin = own.pose->rigid.rotation;
  }

  /* One pose is nothing to predict from. Many targets never get a second, so a
   * filter, which is large, waits for it unless smoothing needs its state. */
  if (track->n_poses == 0 && !smooth)
    keep_only_pose (track, own.pose);
  else if (own.pose || track->n_poses > 1)
    take_step (track, klass, &own, smooth);

  motion->has_omega_raw = FALSE;
  motion->omega_raw = fid_vec3 (0, 0, 0);
  if (own.pose)
    remember_pose (track, &own);
}
