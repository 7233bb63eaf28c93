/* Which of a board's markers agree on its pose. */
#pragma once

#include "lib/pose/history.h"

G_BEGIN_DECLS

/* Leaves only those observations used that agree with the majority, and fits
 * them.
 * @least_noise is the cost a degree of freedom that the corners alone explain.
 * Where no two agree, it keeps the one nearest to the last pose, or the
 * largest if there is none. */
gboolean fid_consensus_fit (FidTargetView *view, gdouble least_noise,
    const FidHistory *history, FidSolutions *solutions);

G_END_DECLS
