/* How a motion model carries a vector, its rate and its acceleration through
 * time. The vector is the error of a reference, which moves too. */
#pragma once

#include "lib/motion/imm/models.h"
#include "lib/motion/kalman.h"

G_BEGIN_DECLS

#define FID_STATE_ACCELERATION 6

/* A step in time. */
typedef struct
{
  gdouble duration;
  FidVec3 advance; /* of the reference */
  FidMat3 carry; /* takes an error before the step to one after it */
  FidMat3 spread; /* likewise a change of the advance */
  FidMat3 axis; /* a a^T, for the shaft models */
  FidMat3 swing; /* the directions of a swing, with a trace of 3 */
  gdouble frequency; /* of a swing, rad/s */
  gdouble scale; /* the square of the length that stands for a radian */
  FidMat3 drift; /* of a measurement's error, for a model's drift of 1 */
} FidModelStep;

/* The model's process noise is multiplied by @factor. */
void fid_model_predict (const FidMotionModel *model, const FidModelStep *step,
    gdouble factor, FidGaussian *state);

/* Adds @factor times the process noise to a predicted @covariance. */
void fid_model_add_noise (const FidMotionModel *model, const FidModelStep *step,
    gdouble factor, FidStateMatrix *covariance);

/* The part of the process noise that falls on the vector itself. */
FidMat3 fid_model_get_noise (const FidMotionModel *model,
    const FidModelStep *step);

/* The covariance of @before with its prediction. */
FidStateMatrix fid_model_cross_covariance (const FidMotionModel *model,
    const FidModelStep *step, const FidGaussian *before);

G_END_DECLS
