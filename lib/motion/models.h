/* The kinds of motion that filter=auto chooses among. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* Noises are spectral densities. For a position, the target's distance stands
 * for the radian. */
typedef struct
{
  gdouble onsets; /* how often this motion sets in, a second */
  gdouble acceleration; /* white noise, rad^2/s^3 */
  gdouble jerk; /* rad^2/s^5; with none, the model has no acceleration state */
  gboolean axial; /* these two act along the axis of rotation alone */

  /* The measurements' error is not white, but drifts by this share of its
   * variance a frame. */
  gdouble wander;
} FidMotionModel;

typedef struct
{
  const FidMotionModel *models;
  gint count;
} FidMotionModels;

extern const FidMotionModels fid_attitude_models, fid_position_models;

G_END_DECLS
