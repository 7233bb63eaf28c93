/* Finds markers through a real camera: it follows each from frame to frame,
 * fits the shutter's skew and blur to those that move, and learns the camera
 * from them. */
#pragma once

#include "lib/detect/detector.h"
#include "lib/track/board/guide.h"
#include "lib/track/learner.h"

G_BEGIN_DECLS

typedef struct
{
  FidLearnMode learn;
  FidShutter shutter; /* what it has replaces the camera's, and is not learnt */
  FidCamera camera; /* for the frame's size */
  gboolean calibrated;
  FidBoardGuide *guide; /* NULL without boards */
} FidTrackingSettings;

typedef struct
{
  FidCamera camera; /* that the markers are to be measured with */
  FidDetectorEvents detector;
  FidLearnerEvents learner;
  gboolean other_model; /* the calibration has just proved to be of that */
} FidTrackingResult;

typedef struct _FidMarkerTracker FidMarkerTracker;

FidMarkerTracker *fid_marker_tracker_new (void);
void fid_marker_tracker_free (FidMarkerTracker *tracker);

/* Says that the next frame does not follow from the last, or that the detector
 * has other settings. What was learnt of the camera is kept. */
void fid_marker_tracker_interrupt (FidMarkerTracker *tracker);

/* Says that the next frame is another camera's. */
void fid_marker_tracker_forget_camera (FidMarkerTracker *tracker);

/* As fid_detector_detect(). The learning starts again when @settings change.
 * @time is in seconds, or NAN. */
gboolean fid_marker_tracker_process (FidMarkerTracker *tracker,
    FidDetector *detector, const FidTrackingSettings *settings,
    const FidImage *image, gdouble time, GArray *markers,
    FidTrackingResult *result, GError **error);

/* The camera for the frame after the one that was just processed. */
const FidCamera *fid_marker_tracker_get_camera (
    const FidMarkerTracker *tracker);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidMarkerTracker, fid_marker_tracker_free)

G_END_DECLS
