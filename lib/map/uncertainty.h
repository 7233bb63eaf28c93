/* The sigmas that a map states. */
#pragma once

#include "lib/map/mapper.h"

G_BEGIN_DECLS

/* Sets the placed markers' sigmas, and gives the camera's in @sigmas. FALSE if
 * the views do not determine them. */
gboolean fid_mapper_find_uncertainty (FidMapper *mapper,
    gdouble sigmas[FID_BUNDLE_N_PARAMETERS]);

G_END_DECLS
