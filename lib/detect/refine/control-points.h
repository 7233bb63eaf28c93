/* All that a marker's pixels say about its shape in the picture, as the places
 * of ten points. Four corners miss how a lens, a shutter or the paper bends the
 * marker; ten points fix any cubic warp. */
#pragma once

#include "lib/detect/refine/fit.h"

G_BEGIN_DECLS

#define FID_N_CONTROL_POINTS FID_FIT_CUBIC_TERMS
#define FID_N_CONTROL_VALUES (2 * FID_N_CONTROL_POINTS)

/* In half sides about the marker's centre: u right, v down. */
extern const FidVec2 fid_control_positions[FID_N_CONTROL_POINTS];

typedef struct
{
  FidVec2 pixels[FID_N_CONTROL_POINTS];
  gdouble covariance[FID_N_CONTROL_VALUES * FID_N_CONTROL_VALUES];
} FidControlPoints;

/* @fit must have settled, and have fresh samples. */
gboolean fid_control_points_measure (FidControlPoints *points,
    FidMarkerFit *fit);

G_END_DECLS
