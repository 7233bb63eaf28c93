/* Estimates motions from poses, with a track for each target in view. */
#pragma once

#include "lib/motion/estimate.h"

G_BEGIN_DECLS

#define FID_FILTER_DEFAULT_TIMEOUT 0.5
#define FID_FILTER_DEFAULT_RATE_WALK 0.003
#define FID_FILTER_DEFAULT_POSITION_WALK 0.1

typedef struct
{
  FidFilterKind filter;
  FidFilterNoise noise;
  gdouble timeout; /* seconds unseen after which a track is dropped */
  gboolean smooth; /* prepare for smoothing in fid_estimate_report() */
} FidMultiFilterSettings;

typedef struct
{
  /* Seconds since the last frame. 0 repeats that frame; a jump, or less than 0,
   * ends all tracks. */
  gdouble duration;
  const FidPose *poses;
  guint n_poses;

  /* For the filters that measure corners, which else measure the poses. */
  const FidMarker *markers;
  guint n_markers;
  const FidCamera *camera;
} FidMultiFilterFrame;

typedef struct _FidMultiFilter FidMultiFilter;

FidMultiFilterSettings fid_multi_filter_default_settings (void);

FidMultiFilter *fid_multi_filter_new (void);
void fid_multi_filter_free (FidMultiFilter *multi_filter);

/* Ends all tracks. The next frame's duration is ignored. */
void fid_multi_filter_reset (FidMultiFilter *multi_filter);

/* Returns a new array of FidEstimate, one for each track. */
GArray *fid_multi_filter_step (FidMultiFilter *multi_filter,
    const FidMultiFilterSettings *settings, const FidMultiFilterFrame *frame);

/* What the last step found wrong with the stream or the settings. */
FidMotionWarnings fid_multi_filter_get_warnings (
    const FidMultiFilter *multi_filter);

/* Whether the filter would measure corners, but @frame has a pose with none. */
gboolean fid_multi_filter_lacks_corners (const FidMultiFilterSettings *settings,
    const FidMultiFilterFrame *frame);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidMultiFilter, fid_multi_filter_free)

G_END_DECLS
