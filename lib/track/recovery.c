#include "lib/track/recovery.h"

#include "lib/base/log.h"

/* A hand can stop, or double its speed, from a frame to the next. */
#define LEAST_REACH 0.5 /* sides of the marker */
#define SECOND_REACH 0.25 /* once its smear is known */

/* Its code cannot be read, so what is seen of it must fit as well as before. */
#define MIN_INLIERS 0.75
#define MAX_RESIDUAL_GROWTH 1.8
#define GOOD_RESIDUAL 0.2 /* of the contrast */

#define LEAST_SLACK_SIGMA 5e-4 /* one frame's error must not last */

/* Where a marker may be, and how it would move there. */
typedef struct
{
  FidMarker marker;
  FidMarkerMotion motion;
} Hypothesis;

static gboolean
is_free (const FidMarker *marker, const GArray *detections)
{
  FidQuad quad = fid_quad_from_corners (marker->corners);

  return fid_detections_leave_room (detections, &quad);
}

static gboolean
verify (FidFollowed *self, const FidFollowFrame *frame,
    const GArray *detections, Hypothesis hypothesis)
{
  FidMarker *marker = &hypothesis.marker;
  FidRefinement refinement;

  if (!fid_refiner_verify (frame->refiner, frame->image,
          fid_follow_frame_get_lens (frame), &self->pattern, &hypothesis.motion,
          marker, &refinement) ||
      !is_free (marker, detections))
    return FALSE;

  if (refinement.inliers < MIN_INLIERS ||
      refinement.residual >
          fmax (MAX_RESIDUAL_GROWTH * self->residual, GOOD_RESIDUAL))
    return FID_REFUSE ("what is where marker %d was heading fits it poorly: "
                       "residual %.2f after %.2f, %.0f%% inliers",
        marker->id, refinement.residual, self->residual,
        100 * refinement.inliers);

  /* Without the borders that show it, the slack would pass for distance. */
  self->pattern.slack = refinement.slack;
  self->pattern.slack_sigma = fmax (refinement.slack_sigma, LEAST_SLACK_SIGMA);
  self->delay = refinement.delay;
  self->photometry = (FidPhotometry){ 0 };
  fid_followed_take (self, frame, marker);
  return TRUE;
}

/* Another place means another speed, and so another smear. */
static gboolean
locate (const FidFollowed *self, const FidFollowFrame *frame, gdouble reach,
    Hypothesis *hypothesis)
{
  FidImageTrajectory then;
  FidTimedCorners seen;

  if (!fid_refiner_locate (frame->refiner, frame->image,
          fid_follow_frame_get_lens (frame), &self->pattern,
          &hypothesis->motion, reach, hypothesis->marker.corners))
    return FALSE;

  seen = fid_timed_corners (&hypothesis->marker, frame->time);
  fid_image_trajectory_extend (&self->trajectory, frame->camera, &seen, &then);
  if (then.n_frames > 1) {
    hypothesis->motion = then.warp.motion;
    fid_followed_add_shutter (self, frame, &hypothesis->motion);
  }
  return TRUE;
}

static gboolean
search_around (FidFollowed *self, const FidFollowFrame *frame,
    const GArray *detections, Hypothesis hypothesis)
{
  const FidImageTrajectory *trajectory = &self->trajectory;
  gdouble side = 2 * trajectory->half_side;
  gdouble way = fid_image_trajectory_get_speed (trajectory) *
      fabs (frame->time - trajectory->last[0].time);

  return locate (self, frame, LEAST_REACH * side + way, &hypothesis) &&
      locate (self, frame, SECOND_REACH * side, &hypothesis) &&
      verify (self, frame, detections, hypothesis);
}

gboolean
fid_followed_recover (FidFollowed *followed, const FidFollowFrame *frame,
    const GArray *detections)
{
  Hypothesis predicted = { followed->marker };

  if (!followed->pattern.side ||
      !fid_image_trajectory_leads_to (&followed->trajectory, frame->time))
    return FALSE;

  fid_image_trajectory_predict (&followed->trajectory, frame->time,
      predicted.marker.corners, &predicted.motion);
  fid_followed_add_shutter (followed, frame, &predicted.motion);
  if (!is_free (&predicted.marker, detections))
    return FALSE;

  return verify (followed, frame, detections, predicted) ||
      search_around (followed, frame, detections, predicted) ||
      FID_REFUSE ("marker %d is not where it was heading", followed->marker.id);
}
