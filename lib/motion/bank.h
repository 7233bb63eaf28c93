/* Interacting multiple models (Blom and Bar-Shalom) of a vector, its rate and
 * its acceleration. The vector is the error of a reference that the caller
 * keeps, a position or an attitude, and moves as told. */
#pragma once

#include "lib/motion/dynamics.h"

G_BEGIN_DECLS

/* A measured vector. */
typedef struct
{
  FidVec3 residual; /* from the reference */
  FidMat3 noise;
  FidVec3 slip; /* the error that a grossly wrong timestamp makes, one sigma */
} FidBankMeasurement;

typedef struct
{
  const FidMotionModel *models;
  gint n_models;
  gdouble probabilities[FID_MAX_MOTION_MODELS];
  FidGaussian states[FID_MAX_MOTION_MODELS];
  FidGaussian merged;

  /* Recent means, which tell how the target swings. */
  FidMat3 acceleration_square;
  gdouble rate_square;
} FidBank;

/* What smoothing needs to know of a prediction. */
typedef struct
{
  FidModelStep step;
  FidGaussian before[FID_MAX_MOTION_MODELS];
} FidBankRecord;

void fid_bank_start (FidBank *bank, const FidMotionModels *models,
    const FidGaussian *state);

/* How far the merged state goes in @duration. */
FidVec3 fid_bank_advance (const FidBank *bank, gdouble duration);

/* Fills in @step's swing and frequency, and leaves the merged state as it was.
 * @record may be NULL. */
void fid_bank_predict (FidBank *bank, FidModelStep *step,
    FidBankRecord *record);

gdouble fid_bank_likelihood (const FidBank *bank,
    const FidBankMeasurement *measurement);

/* Returns the probability that the measurement was an outlier. */
gdouble fid_bank_update (FidBank *bank, const FidBankMeasurement *measurement);

/* Ends a step: merges the models, and returns the correction that the caller
 * must make to the reference. */
FidVec3 fid_bank_merge (FidBank *bank);

/* The merged state, with the covariance of the likely models alone. That of all
 * is ruled by violent ones that are nearly always wrong, and would overstate
 * the usual error many times. */
void fid_bank_get_likely (const FidBank *bank, FidGaussian *state);

/* After fid_bank_merge(), which gave @correction. */
void fid_bank_look_back (const FidBank *bank, const FidBankRecord *record,
    FidVec3 correction, FidBackwardStep *backward);

G_END_DECLS
