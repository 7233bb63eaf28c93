/* What a map's bundle adjustment learns of the camera. */
#pragma once

#include "lib/map/mapper.h"

G_BEGIN_DECLS

/* Frees the bundle's parameters that are to be learnt, with their priors. */
void fid_mapper_free_intrinsics (FidMapper *mapper);

/* Finds whether the shutter rolls and which way, unless that is given. The
 * readout stays free if it does. */
void fid_mapper_learn_shutter (FidMapper *mapper);

/* The mapper's camera, with the @sigmas of its parameters as its covariance. */
FidCamera fid_mapper_get_camera (const FidMapper *mapper,
    const gdouble sigmas[FID_BUNDLE_N_PARAMETERS]);

G_END_DECLS
