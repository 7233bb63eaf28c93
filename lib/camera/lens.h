/* Lens distortion alone, between rays and the sensor plane. For camera.c. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

#define FID_LENS_N_FITTED (FID_N_PARAMETERS - FID_PARAMETER_DISTORTION)

FidVec2 fid_lens_distort (const FidCamera *camera, FidVec2 ray,
    gdouble jacobian[4]);
gboolean fid_lens_undistort (const FidCamera *camera, FidVec2 distorted,
    FidVec2 *ray);
gboolean fid_lens_covers (const FidCamera *camera, FidVec2 ray);

/* The derivative of the distorted point by each coefficient. */
void fid_lens_coefficient_slopes (const FidCamera *camera, FidVec2 ray,
    FidVec2 slopes[FID_LENS_N_FITTED]);

G_END_DECLS
