/* Interacting multiple models (Blom and Bar-Shalom) of a vector, its rate and
 * its acceleration. The vector is the error of a reference that the caller
 * keeps, a position or an attitude, and moves as told. */
#pragma once

#include "lib/motion/kalman.h"
#include "lib/motion/models.h"

G_BEGIN_DECLS

#define FID_STATE_ACCELERATION 6
#define FID_BANK_MAX_MODELS 20

/* A step in time. */
typedef struct
{
  gdouble duration;
  FidVec3 advance; /* of the reference */
  FidMat3 carry; /* takes an error before the step to one after it */
  FidMat3 spread; /* likewise a change of the advance */
  FidMat3 axis; /* a a^T, for the axial models */
  gdouble scale; /* the square of the length that stands for a radian */
  FidMat3 noise; /* of a measurement */
} FidBankStep;

typedef struct
{
  const FidMotionModel *models;
  gint n_models;
  gdouble probabilities[FID_BANK_MAX_MODELS];
  FidGaussian states[FID_BANK_MAX_MODELS];
  FidGaussian merged;
} FidBank;

/* What smoothing needs to know of a prediction. */
typedef struct
{
  FidBankStep step;
  FidGaussian before[FID_BANK_MAX_MODELS];
} FidBankRecord;

void fid_bank_start (FidBank *bank, const FidMotionModels *models,
    const FidGaussian *state);

/* How far the merged state goes in @duration. */
FidVec3 fid_bank_advance (const FidBank *bank, gdouble duration);

/* Leaves the merged state as it was. @record may be NULL. */
void fid_bank_predict (FidBank *bank, const FidBankStep *step,
    FidBankRecord *record);

/* The density of a measurement @residual away from the reference. */
gdouble fid_bank_likelihood (const FidBank *bank, FidVec3 residual,
    const FidMat3 *noise);

/* Returns the probability that the measurement was an outlier. */
gdouble fid_bank_update (FidBank *bank, FidVec3 residual, const FidMat3 *noise);

/* Ends a step: merges the models, and returns the correction that the caller
 * must make to the reference. */
FidVec3 fid_bank_merge (FidBank *bank);

/* After fid_bank_merge(), which gave @correction. */
void fid_bank_look_back (const FidBank *bank, const FidBankRecord *record,
    FidVec3 correction, FidBackwardStep *backward);

G_END_DECLS
