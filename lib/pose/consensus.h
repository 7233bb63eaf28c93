/* Which of a board's markers agree on its pose. */
#pragma once

#include "lib/pose/fit.h"

G_BEGIN_DECLS

/* Leaves only those sightings used that agree with the majority, and fits them.
 * @least_noise is the cost a degree of freedom that the corners alone explain.
 * Where no two agree, it keeps the one nearest to the pose @before, or the
 * largest if that is NULL. */
gboolean fid_consensus_fit (FidView *view, gdouble least_noise,
    const FidRigid *before, FidSolutions *solutions);

G_END_DECLS
