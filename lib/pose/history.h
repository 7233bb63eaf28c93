/* What a target's earlier frames say: how noisy its corners are, and which of
 * the two planar solutions it has been in. All zeros is an empty history. */
#pragma once

#include "lib/pose/ambiguity.h"

G_BEGIN_DECLS

typedef struct
{
  guint n_frames;
  gdouble time; /* of the last frame, seconds */
  guint64 frame; /* its number in the stream */
  FidRigid pose; /* as reported for it */
  gboolean had_outliers;
  FidAmbiguity ambiguity;

  /* Sums that fade from frame to frame. */
  gdouble cost;
  gdouble degrees_of_freedom;
  guint camera_kind; /* the residuals of another say nothing of the noise */
} FidHistory;

/* The expected cost a degree of freedom: 1 where the corners' covariance is
 * right. It is never below @least. */
gdouble fid_history_noise (const FidHistory *history, gdouble least);

/* Learns from the @cost of a frame's best fit, and returns the factor for that
 * frame's covariance. */
gdouble fid_history_learn_noise (FidHistory *history, gdouble cost,
    gdouble degrees_of_freedom, gdouble least);

G_END_DECLS
