/* The few parameters of a camera that markers can teach, as a vector. None
 * changes when the picture is resized, and so neither does their covariance. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* The covariance of a lens and of a readout that nothing is known of. Each sets
 * its own part of @camera's. */
void fid_intrinsics_assume_lens (FidCamera *camera);
void fid_intrinsics_assume_readout (FidCamera *camera);

/* Gives @camera the shutter of @from, with its readout's variance. */
void fid_intrinsics_take_shutter (FidCamera *camera, const FidCamera *from);

gdouble fid_intrinsics_sigma (const FidCamera *camera, FidIntrinsic which);
gdouble fid_intrinsics_focal_sigma (const FidCamera *camera); /* pixels */
gboolean fid_intrinsics_are_uncertain (const FidCamera *camera);

/* Adds @change to @camera's intrinsics. */
void fid_intrinsics_add (FidCamera *camera,
    const gdouble change[FID_N_INTRINSICS]);

/* The change that leads from @from to @to. Lenses of two models are compared by
 * their series about the axis. FALSE if there is none. */
gboolean fid_intrinsics_subtract (const FidCamera *to, const FidCamera *from,
    gdouble change[FID_N_INTRINSICS]);

/* The derivatives of @ray's pixel by the lens's intrinsics. */
void fid_intrinsics_jacobian (const FidCamera *camera, FidVec2 ray,
    FidVec2 slopes[FID_N_LENS_INTRINSICS]);

G_END_DECLS
