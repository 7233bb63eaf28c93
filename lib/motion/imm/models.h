/* The kinds of motion that filter=auto chooses among. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define FID_MAX_MOTION_MODELS 12

typedef enum
{
  FID_DRIVE_FREE, /* in any direction */
  FID_DRIVE_SHAFT, /* along the axis of rotation */
  FID_DRIVE_SWING, /* to and fro, at the recent frequency and directions */
} FidDrive;

typedef enum
{
  FID_NOISE_FIXED,
  FID_NOISE_RELATIVE, /* times a level that follows the motion; see @pull */
  FID_NOISE_MATCHED, /* as large as each innovation needs, and at most this */
} FidNoiseScaling;

/* Noises are spectral densities. For a position, the target's distance stands
 * for the radian. */
typedef struct
{
  FidDrive drive; /* how its noises act */
  FidNoiseScaling scaling;
  gdouble share; /* of the motions that set in; the shares need not add up */
  gdouble lifetime; /* how long it lasts, in seconds */
  gdouble acceleration; /* white noise, rad^2/s^3 */
  gdouble jerk; /* rad^2/s^5; with none, the model has no acceleration state */
  gdouble memory; /* seconds in which its acceleration fades */

  /* The measurements' error is not white, but drifts by this share of its
   * variance a frame. */
  gdouble drift;

  /* What a frame adds to the logarithm of the level, where this model is sure.
   * The level so moves until the motion lies among the relative models. */
  gdouble pull;
} FidMotionModel;

typedef struct
{
  gint count;
  FidMotionModel models[FID_MAX_MOTION_MODELS];

  gdouble swing_memory; /* seconds over which a swing is learnt */
  gdouble swing_sphere; /* its noise in all directions, over that in its own */

  /* A claimed variance above the white noise is likely an error that lasts. So
   * each model's drift is multiplied by least_drift + surplus^drift_exponent,
   * where the surplus is in units of the white noise. */
  gdouble least_drift, drift_exponent;
  gdouble drift_gain; /* the share by which one pose moves the drift */

  gdouble outlier_weight; /* see innovate() */

  /* The noise that is assumed is the learnt one, times the margin, times this
   * power of the recent noise over the learnt. */
  gdouble noise_margin, recency;

  gdouble unlikely; /* models of less probability count little in sigma */
  gdouble caution; /* multiplies the variances that are reported */

  /* Occam's factor on the likelihood of a model whose noise is matched. */
  gdouble match_penalty;
} FidMotionModels;

extern const FidMotionModels fid_attitude_models, fid_position_models;

G_END_DECLS
