/* Learns a camera's lens and readout from keyframes, as they come. */
#pragma once

#include "lib/track/keyframe.h"

G_BEGIN_DECLS

typedef enum
{
  FID_LEARN_AUTO, /* the shutter, and the lens unless it is calibrated */
  FID_LEARN_ALL,
  FID_LEARN_NONE,
} FidLearnMode;

/* The share to which a focal length must be known to count as learnt. */
#define FID_LEARNT_FOCAL_SIGMA 0.02

/* Each is told once, unless the learning starts again. */
typedef struct
{
  gboolean learnt; /* the focal length is known */
  gdouble contradiction; /* the focal length, where the given one is wrong */
} FidLearnerEvents;

typedef struct _FidLearner FidLearner;

/* Starts from @given, which is @calibrated or assumed, and keeps its readout if
 * it has one. */
FidLearner *fid_learner_new (const FidCamera *given, gboolean calibrated,
    FidLearnMode mode);
void fid_learner_free (FidLearner *learner);

/* The camera to measure with. It lasts as long as the learner. */
const FidCamera *fid_learner_get_camera (const FidLearner *learner);

/* Lets a frame's @interval pass, and returns how many keyframes it may give. */
guint fid_learner_start_frame (FidLearner *learner, gdouble interval,
    gdouble usual_interval);

/* Whether @marker, in the last frame of its @trajectory, is worth a keyframe.
 */
gboolean fid_learner_is_new_view (const FidLearner *learner, guint marker,
    const FidImageTrajectory *trajectory);

/* Takes over @keyframe. */
void fid_learner_add (FidLearner *learner, FidKeyframe *keyframe);

/* Adjusts the camera if that is due. TRUE if it may have changed. */
gboolean fid_learner_end_frame (FidLearner *learner, FidLearnerEvents *events);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidLearner, fid_learner_free)

G_END_DECLS
