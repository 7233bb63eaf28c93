/* One marker from frame to frame, with the shutter in the model of its picture.
 */
#pragma once

#include "lib/detect/tracks.h"
#include "lib/track/exposure.h"
#include "lib/track/keyframe.h"
#include "lib/track/trajectory.h"

G_BEGIN_DECLS

/* What holds for all markers of a frame. */
typedef struct
{
  const FidImage *image;
  gdouble time;
  const FidCamera *camera; /* must stay in its place from frame to frame */
  gboolean knows_lens; /* or the refinement fits a bend of its own */
  FidRefiner *refiner;
  FidExposure *exposure;
} FidFollowFrame;

/* The camera for a refinement. */
static inline const FidCamera *
fid_follow_frame_get_lens (const FidFollowFrame *frame)
{
  return frame->knows_lens ? frame->camera : NULL;
}

typedef struct
{
  FidMarker marker; /* as it was last reported */
  FidMarkerPattern pattern; /* of side 0 if the detector has not told it */
  FidImageTrajectory past, trajectory; /* without the last frame, and with it */
  FidPhotometry photometry; /* in this frame, if the detector has found it */
  FidVec2 twist; /* as the detector last saw it; 0 if it never did */
  FidVec2 delay; /* that of its last refinement */
  guint absence; /* frames since the last that showed it */
  gdouble residual; /* of its last refinement; 0 if there was none */

  FidKeyframe *keyframe; /* waits for the next frame, to learn its speed */
  guint64 last_keyframe; /* the number of the frame */
} FidFollowed;

void fid_followed_free (FidFollowed *followed);

/* Takes the marker as the detector found it in a new frame. */
void fid_followed_continue (FidFollowed *followed, const FidFollowFrame *frame,
    const FidDetection *detection);

/* Takes the marker as it was found in a new frame by other means. */
void fid_followed_take (FidFollowed *followed, const FidFollowFrame *frame,
    const FidMarker *marker);

/* Completes a @motion of the marker with what is known of the shutter. */
void fid_followed_add_shutter (const FidFollowed *followed,
    const FidFollowFrame *frame, FidMarkerMotion *motion);

/* Whether the shutter shows in the marker's picture, beyond its corners. */
gboolean fid_followed_is_distorted (const FidFollowed *followed,
    const FidFollowFrame *frame);

/* Fits the moving marker to the picture. FALSE if the marker stays as it was.
 */
gboolean fid_followed_refine (FidFollowed *followed,
    const FidFollowFrame *frame);

/* Makes a keyframe of the marker that was just refined. */
void fid_followed_start_keyframe (FidFollowed *followed,
    const FidFollowFrame *frame);

/* Gives up the keyframe of the frame before; NULL if there is none. */
FidKeyframe *fid_followed_finish_keyframe (FidFollowed *followed);

/* The same for all views of one printed marker. */
guint fid_followed_hash (const FidFollowed *followed);

G_END_DECLS
