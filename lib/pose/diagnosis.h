/* Why a target's poses do not fit, told once. */
#pragma once

#include "lib/model/board.h"
#include "lib/pose/misfit.h"

G_BEGIN_DECLS

/* What all targets have shown of a calibration's lens model. In this and the
 * next, all zeros is the state before the first frame. */
typedef struct
{
  FidCamera camera; /* that it is about */
  gdouble given, other; /* sums of squared errors, by the two models */
  guint64 n_markers;
  gboolean told;
} FidLensDiagnosis;

typedef struct
{
  gboolean told;
  gboolean has_fitted; /* in any frame */
  guint run; /* frames since the last that fitted */
  FidMisfit last;
  gchar target[FID_NAME_SIZE]; /* that the last was of */
} FidDiagnosis;

/* These two judge a frame's @fit, and are FALSE if its pose must not be
 * reported. They may add a new string to @warnings. @board is NULL for a lone
 * marker. */
gboolean fid_diagnosis_check_lens (FidLensDiagnosis *diagnosis,
    const FidTargetFit *fit, const FidMisfit *misfit, GQueue *warnings);
gboolean fid_diagnosis_check (FidDiagnosis *diagnosis, const FidTargetFit *fit,
    const FidMisfit *misfit, const FidBoard *board, GQueue *warnings);

/* For the end of a stream, which may have been too short for a fault to last.
 */
void fid_diagnosis_finish (FidDiagnosis *diagnosis, const FidBoard *board,
    GQueue *warnings);

G_END_DECLS
