/* Tells when each frame of a stream was exposed. That is its timestamp, unless
 * it duplicates an earlier frame or the camera's clock has been recovered. */
#pragma once

#include "lib/track/duplicate-frames.h"

G_BEGIN_DECLS

typedef struct _FidCaptureClock FidCaptureClock;

/* What a frame has brought to light. Each is told once. */
typedef struct
{
  gboolean duplicates;
  gboolean bunches;
} FidCaptureEvents;

FidCaptureClock *fid_capture_clock_new (void);
void fid_capture_clock_free (FidCaptureClock *clock);

/* The next frame does not follow from the last, or may have other markers. */
void fid_capture_clock_interrupt (FidCaptureClock *clock);

/* Begins a frame. @time is in seconds, or NAN. If the frame is a duplicate, it
 * appends the original's markers to @markers and returns TRUE. */
gboolean fid_capture_clock_is_duplicate (FidCaptureClock *clock,
    FidDuplicateMode mode, const FidImage *image, gdouble time,
    GArray *markers);

/* For any other frame: the likely time of its exposure, to find markers by. */
gdouble fid_capture_clock_predict (const FidCaptureClock *clock);

/* Ends such a frame, and returns the seconds to add to its timestamp. */
gdouble fid_capture_clock_finish (FidCaptureClock *clock, const FidImage *image,
    const GArray *markers, FidCaptureEvents *events);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidCaptureClock, fid_capture_clock_free)

G_END_DECLS
