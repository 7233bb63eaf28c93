/* Interacting multiple models (Blom and Bar-Shalom) of a vector, its rate and
 * its acceleration. The vector is the error of a reference that the caller
 * keeps, a position or an attitude, and moves as told. */
#pragma once

#include "lib/motion/imm/dynamics.h"

G_BEGIN_DECLS

/* A measured vector. */
typedef struct
{
  FidVec3 residual; /* from the reference */
  FidMat3 noise;
  FidVec3 slip; /* the error that a grossly wrong timestamp makes, one sigma */
} FidImmMeasurement;

typedef struct
{
  const FidMotionModels *set;
  gdouble log_level; /* see FidMotionModel */
  gdouble probabilities[FID_MAX_MOTION_MODELS];
  FidGaussian states[FID_MAX_MOTION_MODELS];
  FidGaussian merged;

  /* The last step, and what each model's process noise was multiplied by. */
  FidModelStep step;
  gdouble factors[FID_MAX_MOTION_MODELS];

  /* Recent means, which tell how the target swings. */
  FidMat3 acceleration_square;
  gdouble rate_square;
} FidImm;

/* What smoothing needs to know of a prediction. */
typedef struct
{
  FidGaussian before[FID_MAX_MOTION_MODELS];
} FidImmRecord;

void fid_imm_start (FidImm *imm, const FidMotionModels *models,
    const FidGaussian *state);

/* Turns the rates and accelerations, and adds @variance to the vector's. */
void fid_imm_shift (FidImm *imm, FidVec3 turn, gdouble variance);

/* How far the merged state goes in @duration. */
FidVec3 fid_imm_advance (const FidImm *imm, gdouble duration);

/* Fills in @step's swing and frequency, and leaves the merged state as it was.
 * @record may be NULL. */
void fid_imm_predict (FidImm *imm, FidModelStep *step, FidImmRecord *record);

/* Returns the probability that the measurement was an outlier. */
gdouble fid_imm_update (FidImm *imm, const FidImmMeasurement *measurement);

/* Ends a step: merges the models, and returns the correction that the caller
 * must make to the reference. */
FidVec3 fid_imm_merge (FidImm *imm);

/* The merged state, with the covariance of the likely models alone. That of all
 * is ruled by violent ones that are nearly always wrong, and would overstate
 * the usual error many times. */
void fid_imm_get_likely (const FidImm *imm, FidGaussian *state);

/* After fid_imm_merge(), which gave @correction. */
void fid_imm_look_back (const FidImm *imm, const FidImmRecord *record,
    FidVec3 correction, FidBackwardStep *backward);

G_END_DECLS
