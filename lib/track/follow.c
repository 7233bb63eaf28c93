#include "lib/track/follow.h"

#include "lib/base/log.h"
#include "lib/camera/intrinsics.h"

#include <string.h>

/* Less than this, in pixels, the plain refinement's own model absorbs. */
#define LEAST_SMEAR 2.0
#define LEAST_BEND 0.03

/* A refinement that moves the corners by more changes the flow enough for
 * another. */
#define SETTLED 0.3 /* pixels */
#define MAX_REFINEMENTS 3

#define ROUGH_READOUT 0.02 /* a sigma, as a share */

/* The detector may miss a marker that the shutter distorts by this share of a
 * cell. Its code cannot be read then, so its picture must fit closely. */
#define HIDING_DISTORTION 0.25
#define MIN_RECOVERED_INLIERS 0.85
#define MAX_RESIDUAL_GROWTH 1.8
#define GOOD_RESIDUAL 0.1 /* of the contrast */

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

static void
take_marker (FidFollowed *self, const FidFollowFrame *frame,
    const FidMarker *marker)
{
  self->marker = *marker;
  self->past = self->trajectory;
  extend (self, frame);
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
  if (fid_vec2_length (candidate->twist) > 0)
    followed->twist = candidate->twist;
  /* One frame is nothing to count the turns of a gap by. */
  if (followed->absence > 0 && followed->trajectory.n_frames == 1)
    followed->trajectory.n_frames = 0;
  take_marker (followed, frame, &detection->marker);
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

static gboolean
refine (const FidFollowed *self, const FidFollowFrame *frame,
    FidMarkerMotion *motion, FidMarker *marker, FidRefinement *refinement)
{
  fid_exposure_get_prior (frame->exposure, motion);
  return self->pattern.side &&
      fid_refiner_refine_moving (frame->refiner, frame->image,
          frame->knows_lens ? frame->camera : NULL, &self->pattern, motion,
          marker, refinement);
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

gboolean
fid_followed_refine (FidFollowed *followed, const FidFollowFrame *frame)
{
  FidRefinement refinement;
  FidMarkerMotion motion;

  for (gint i = 0; i < MAX_REFINEMENTS; i++) {
    gdouble shift;

    motion = followed->trajectory.warp.motion;
    guess_delay (followed, frame, &motion);
    if (!refine (followed, frame, &motion, &followed->marker, &refinement))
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
      fid_refiner_measure (frame->refiner, frame->image, &points))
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

static gboolean
is_free (const FidFollowFrame *frame, const FidVec2 corners[4],
    const GArray *detections)
{
  FidQuad quad = { 0 };

  memcpy (quad.corners, corners, sizeof (quad.corners));
  if (!fid_quad_is_convex (&quad) ||
      !fid_quad_is_within (&quad, frame->image->width, frame->image->height, 0))
    return FALSE;

  for (guint i = 0; i < detections->len; i++)
    if (fid_polygon_contains (
            g_array_index (detections, FidDetection, i).marker.corners, 4,
            fid_quad_centre (&quad)))
      return FALSE;
  return TRUE;
}

gboolean
fid_followed_recover (FidFollowed *followed, const FidFollowFrame *frame,
    const GArray *detections)
{
  const FidImageTrajectory *trajectory = &followed->trajectory;
  gdouble cell = 2 * trajectory->half_side / MAX (followed->pattern.side, 1);
  FidMarker marker = followed->marker;
  FidRefinement refinement;
  FidMarkerMotion motion;

  if (!fid_image_trajectory_leads_to (trajectory, frame->time) ||
      smear_of (followed, frame) + fid_image_trajectory_get_bend (trajectory) <
          HIDING_DISTORTION * cell)
    return FALSE;

  fid_image_trajectory_predict (trajectory, frame->time, marker.corners,
      &motion);
  guess_delay (followed, frame, &motion);
  if (!is_free (frame, marker.corners, detections) ||
      !refine (followed, frame, &motion, &marker, &refinement) ||
      !is_free (frame, marker.corners, detections))
    return FID_REFUSE ("marker %d is not where it was heading", marker.id);

  if (refinement.inliers < MIN_RECOVERED_INLIERS ||
      refinement.residual >
          fmax (MAX_RESIDUAL_GROWTH * followed->residual, GOOD_RESIDUAL))
    return FID_REFUSE ("what is where marker %d was heading fits it poorly: "
                       "residual %.2f after %.2f, %.0f%% inliers",
        marker.id, refinement.residual, followed->residual,
        100 * refinement.inliers);

  followed->delay = refinement.delay;
  take_marker (followed, frame, &marker);
  return TRUE;
}
