/* Learns how noisy a stream of measured vectors and their timestamps are.
 *
 * A fourth difference of the measurements cancels smooth motion and leaves
 * their noise. So nothing here depends on a filter, which could explain noise
 * as motion, or motion as noise, and then confirm itself. */
#pragma once

#include "lib/motion/imm/models.h"
#include "lib/motion/kalman.h"

G_BEGIN_DECLS

#define FID_NOISE_SPAN 5 /* measurements in a difference */
#define FID_NOISE_WINDOW 128 /* differences remembered */

typedef struct
{
  gdouble time;
  gdouble jitter; /* of the timestamp, against a regular clock */
  FidVec3 value;
  FidMat3 covariance; /* as claimed; its scale and shape may both be wrong */
} FidNoiseSample;

/* A difference, in units of the claimed noise. A wrong timestamp shows along
 * the motion and not across it. */
typedef struct
{
  gdouble across; /* the mean square of two components */
  gdouble along; /* with the timestamps as they came */
  gdouble speed; /* squared */
  gdouble jitter; /* what it would add to @along if it were all error */
} FidNoiseDifference;

typedef struct
{
  FidNoiseSample samples[FID_NOISE_SPAN];
  gint n_samples;
  FidNoiseDifference differences[FID_NOISE_WINDOW];
  gint n_differences, next;

  FidVec3 last_direction; /* of the last difference */
  gdouble persistence; /* the mean cosine from one difference to the next */
  gdouble size; /* their mean square over the claimed one, clipped */

  const FidMotionModels *models;
  gdouble scale; /* of the claimed covariance */
  gdouble recent; /* the last few differences' scale, over that */
  gdouble factor; /* the two together, with a margin */
  FidMat3 shape; /* of the noise, once the claimed covariance is whitened */
  gdouble false_jitter; /* the share of a timestamp's jitter that is error */
  gdouble time_variance; /* of the error that is left, s^2 */
} FidNoise;

void fid_noise_init (FidNoise *noise, const FidMotionModels *models);

/* The next value does not continue the earlier ones. */
void fid_noise_interrupt (FidNoise *noise);

void fid_noise_add (FidNoise *noise, const FidNoiseSample *sample);

/* The covariance to assume, with a margin, for a measurement that claims
 * @claimed of a vector that changes at @rate. */
FidMat3 fid_noise_covariance (const FidNoise *noise, const FidMat3 *claimed,
    FidVec3 rate);

/* How the error of a measurement that claims @claimed may change in a frame
 * without coming back. @is_guess is set if the claim is not the stream's own.
 */
FidMat3 fid_noise_drift (const FidNoise *noise, const FidMat3 *claimed,
    gboolean is_guess);

G_END_DECLS
