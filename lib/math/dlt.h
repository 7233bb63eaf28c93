/* The homography of many points: chapter 3 of the thesis. */
#pragma once

#include "lib/math/vector.h"

G_BEGIN_DECLS

/* The map of @from to @to with the least squared error in @to: the normalised
 * direct linear transformation, refined by Gauss-Newton. It is scaled so that
 * the centroid of @from gets a third coordinate of 1. FALSE unless there are
 * four points of which no three lie on a line. */
gboolean fid_dlt_homography (const FidVec2 *from, const FidVec2 *to, guint n,
    FidMat3 *homography);

G_END_DECLS
