/* Seeded random values, for simulation. */
#pragma once

#include "lib/math/rotation.h"

G_BEGIN_DECLS

gdouble fid_random_normal (GRand *rand, gdouble sigma);

/* Three independent normal values. */
FidVec3 fid_random_vec3 (GRand *rand, gdouble sigma);

/* Uniform over all attitudes. */
FidQuat fid_random_rotation (GRand *rand);

G_END_DECLS
