/* A gyroscope made of poses: keeps a track for each target in view. */
#pragma once

#include "lib/motion/estimate.h"

G_BEGIN_DECLS

#define FID_GYRO_DEFAULT_TIMEOUT 0.5
#define FID_GYRO_DEFAULT_RATE_WALK 0.003
#define FID_GYRO_DEFAULT_POSITION_WALK 0.1

typedef struct
{
  FidFilterKind filter;
  FidFilterNoise noise;
  gdouble timeout; /* seconds unseen after which a track is dropped */
  gboolean smooth; /* prepare for fid_estimate_smooth() */
} FidGyroSettings;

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
} FidGyroFrame;

typedef struct _FidGyro FidGyro;

FidGyroSettings fid_gyro_default_settings (void);

FidGyro *fid_gyro_new (void);
void fid_gyro_free (FidGyro *gyro);

/* Ends all tracks. The next frame's duration is ignored. */
void fid_gyro_reset (FidGyro *gyro);

/* Returns a new array of FidEstimate, one for each track. */
GArray *fid_gyro_step (FidGyro *gyro, const FidGyroSettings *settings,
    const FidGyroFrame *frame);

/* Whether the filter would measure corners, but @frame has a pose with none. */
gboolean fid_gyro_lacks_corners (const FidGyroSettings *settings,
    const FidGyroFrame *frame);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidGyro, fid_gyro_free)

G_END_DECLS
