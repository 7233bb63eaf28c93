/* Why a target's poses do not fit, told once. */
#pragma once

#include "lib/model/board.h"
#include "lib/pose/misfit.h"

G_BEGIN_DECLS

/* All zeros is the state before the first frame. */
typedef struct
{
  gboolean told;
  gboolean has_fitted; /* in any frame */
  guint run; /* frames since the last that fitted */
  FidMisfit last;
  gchar target[FID_NAME_SIZE]; /* that the last was of */
} FidDiagnosis;

/* Judges a frame's @fit of @board, which is NULL for a lone marker. FALSE if
 * the pose must not be reported. May add a new string to @warnings. */
gboolean fid_diagnosis_check (FidDiagnosis *diagnosis, const FidTargetFit *fit,
    const FidBoard *board, GQueue *warnings);

/* For the end of a stream, which may have been too short for a fault to last.
 */
void fid_diagnosis_finish (FidDiagnosis *diagnosis, const FidBoard *board,
    GQueue *warnings);

G_END_DECLS
