/* Tells from a few hundred pixels whether a frame shows the last exposure
 * again. In a duplicate the markers have stopped dead, and so has the sensor's
 * noise; around a marker that really stands still, the noise goes on. */
#pragma once

#include "lib/base/image.h"
#include "lib/model/marker.h"

G_BEGIN_DECLS

#define FID_DUPLICATE_MARKER_SAMPLES 96
#define FID_DUPLICATE_SAMPLES (FID_DUPLICATE_MARKER_SAMPLES + 48)

typedef enum
{
  FID_DUPLICATES_AUTO,
  FID_DUPLICATES_NONE,
  FID_DUPLICATES_STILL, /* whatever the noise does */
} FidDuplicateMode;

/* Mean absolute differences between two frames, in grey levels. */
typedef struct
{
  gdouble markers;
  gdouble noise; /* over the whole frame, and clipped */
} FidFrameChange;

/* All zeros to begin with. */
typedef struct
{
  /* Of the last frame that was no duplicate: those on markers come first. */
  gboolean has_samples;
  struct
  {
    gint x, y;
    guint8 grey;
  } samples[FID_DUPLICATE_SAMPLES];

  FidFrameChange exposure; /* what the last new exposure changed */
  gint n_still; /* frames since then */
  gint n_expected; /* the longest standstill of a recurring kind */
  gint n_recent; /* the last standstill, if another would make it recur */
  gint n_since; /* new exposures since the last standstill */
} FidDuplicateFrames;

/* Whether @image duplicates the frame that was remembered. */
gboolean fid_duplicate_frames_check (FidDuplicateFrames *duplicates,
    FidDuplicateMode mode, const FidImage *image);

/* Takes a frame that was no duplicate. */
void fid_duplicate_frames_remember (FidDuplicateFrames *duplicates,
    const FidImage *image, const FidMarker *markers, guint n_markers);

/* The next frame does not follow from the last, and may have another size. How
 * the stream has duplicated frames so far is kept. */
void fid_duplicate_frames_interrupt (FidDuplicateFrames *duplicates);

G_END_DECLS
