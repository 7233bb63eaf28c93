/* The kinds of motion that filter=auto chooses among. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define FID_MAX_MOTION_MODELS 20

typedef enum
{
  FID_DRIVE_FREE, /* in any direction */
  FID_DRIVE_SHAFT, /* along the axis of rotation */
  FID_DRIVE_SWING, /* to and fro, at the recent frequency and directions */
} FidDrive;

/* Noises are spectral densities. For a position, the target's distance stands
 * for the radian. */
typedef struct
{
  gdouble share; /* of the motions that set in; the shares need not add up */
  gdouble lifetime; /* how long it lasts, in seconds */
  gdouble acceleration; /* white noise, rad^2/s^3 */
  gdouble jerk; /* rad^2/s^5; with none, the model has no acceleration state */
  FidDrive drive; /* how these two act */

  /* The measurements' error is not white, but drifts by this share of its
   * variance a frame. */
  gdouble drift;
} FidMotionModel;

typedef struct
{
  const FidMotionModel *models;
  gint count;
} FidMotionModels;

extern const FidMotionModels fid_attitude_models, fid_position_models;

G_END_DECLS
