#include "lib/track/follow.h"

#include "lib/base/log.h"
#include "lib/camera/intrinsics.h"

/* Less than this, in pixels, the plain refinement's own model absorbs. */
#define LEAST_SMEAR 2.0
#define LEAST_BEND 0.03

/* A refinement that moves the corners by more changes the flow enough for
 * another. */
#define SETTLED 0.3 /* pixels */
#define MAX_REFINEMENTS 3

#define ROUGH_READOUT 0.02 /* a sigma, as a share */

void
fid_followed_free (FidFollowed *followed)
{
  g_free (followed->keyframe);
  g_free (followed);
}

guint
fid_followed_hash (const FidFollowed *followed)
{
  return g_str_hash (followed->marker.dictionary) + followed->marker.id;
}

static gdouble
greatest_shift (const FidVec2 from[4], const FidVec2 to[4])
{
  gdouble most = 0;

  for (gint i = 0; i < 4; i++) {
    FidVec2 shift = fid_vec2_sub (to[i], from[i]);

    most = MAX (most, fid_vec2_dot (shift, shift));
  }
  return sqrt (most);
}

static void
extend (FidFollowed *self, const FidFollowFrame *frame)
{
  FidTimedCorners seen = fid_timed_corners (&self->marker, frame->time);

  fid_image_trajectory_extend (&self->past, frame->camera, &seen,
      &self->trajectory);
}

void
fid_followed_take (FidFollowed *followed, const FidFollowFrame *frame,
    const FidMarker *marker)
{
  followed->marker = *marker;
  followed->past = followed->trajectory;
  extend (followed, frame);
}

void
fid_followed_continue (FidFollowed *followed, const FidFollowFrame *frame,
    const FidDetection *detection)
{
  const FidCandidate *candidate = &detection->candidate;
  const FidDictionary *dictionary = candidate->match.dictionary;

  if (dictionary)
    followed->pattern = fid_dictionary_draw (dictionary,
        candidate->match.hit.id, candidate->inverted);
  followed->photometry = candidate->photometry;
  if (fid_vec2_length (candidate->twist) > 0)
    followed->twist = candidate->twist;
  /* One frame is nothing to count the turns of a gap by. */
  if (followed->absence > 0 && followed->trajectory.n_frames == 1)
    followed->trajectory.n_frames = 0;
  fid_followed_take (followed, frame, &detection->marker);
}

static gdouble
smear_of (const FidFollowed *self, const FidFollowFrame *frame)
{
  return fid_image_trajectory_get_speed (&self->trajectory) *
      frame->exposure->value;
}

gboolean
fid_followed_is_distorted (const FidFollowed *followed,
    const FidFollowFrame *frame)
{
  return smear_of (followed, frame) > LEAST_SMEAR ||
      fid_image_trajectory_get_bend (&followed->trajectory) > LEAST_BEND;
}

/* Until the readout is well known, that of a wheel is fitted in each frame. It
 * starts from the twist that the detector has seen, or from the camera's. */
static void
guess_delay (const FidFollowed *self, const FidFollowFrame *frame,
    FidMarkerMotion *motion)
{
  const FidMat3 *velocity = &motion->flow.velocity;
  gdouble spin = (velocity->m[1][0] - velocity->m[0][1]) / 2;
  gdouble sigma = fid_intrinsics_sigma (frame->camera, FID_INTRINSIC_READOUT);

  if (fabs (spin * self->trajectory.interval) < FID_FAST_TURN ||
      sigma <= ROUGH_READOUT * fabs (frame->camera->shutter.readout))
    return;

  if (fid_vec2_length (self->twist) > 0)
    motion->delay = fid_vec2_scale (self->twist, 1 / spin);
  motion->guessed = fid_vec2_length (motion->delay) > 0;
}

void
fid_followed_add_shutter (const FidFollowed *followed,
    const FidFollowFrame *frame, FidMarkerMotion *motion)
{
  guess_delay (followed, frame, motion);
  fid_exposure_get_prior (frame->exposure, motion);
}

gboolean
fid_followed_refine (FidFollowed *followed, const FidFollowFrame *frame)
{
  FidRefinement refinement;
  FidMarkerMotion motion;
  FidPhotometry photometry = { 0 };

  /* The detector's fit knows no motion, and has taken any smear for defocus. */
  if (!fid_followed_is_distorted (followed, frame)) {
    photometry = followed->photometry;
    photometry.miss = 0;
  }

  for (gint i = 0; i < MAX_REFINEMENTS; i++) {
    gdouble shift;

    motion = followed->trajectory.warp.motion;
    fid_followed_add_shutter (followed, frame, &motion);
    if (!fid_refiner_refine_again (frame->refiner, frame->image,
            fid_follow_frame_get_lens (frame), &followed->pattern, &motion,
            &photometry, &followed->marker, &refinement))
      return FID_REFUSE ("marker %d does not fit as a moving one",
          followed->marker.id);

    shift = greatest_shift (followed->trajectory.last[0].corners,
        followed->marker.corners);
    extend (followed, frame);
    if (shift < SETTLED)
      break;
  }
  followed->residual = refinement.residual;
  followed->delay = refinement.delay;
  fid_exposure_update (frame->exposure, &motion, &refinement);
  return TRUE;
}

void
fid_followed_start_keyframe (FidFollowed *followed, const FidFollowFrame *frame)
{
  FidControlPoints points;

  g_clear_pointer (&followed->keyframe, g_free);
  if (followed->trajectory.n_frames &&
      fid_refiner_measure (frame->refiner, &points))
    followed->keyframe =
        fid_keyframe_new (&points, followed->delay, &followed->trajectory);
}

FidKeyframe *
fid_followed_finish_keyframe (FidFollowed *followed)
{
  g_autofree FidKeyframe *keyframe = g_steal_pointer (&followed->keyframe);

  if (!keyframe || followed->trajectory.n_frames < FID_TRAJECTORY_SPAN)
    return NULL;

  keyframe->marker = fid_followed_hash (followed);
  fid_keyframe_set_motion (keyframe, &followed->trajectory);
  return g_steal_pointer (&keyframe);
}
