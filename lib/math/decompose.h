/* Decompositions from LAPACK. Matrices are row-major. */
#pragma once

#include "lib/math/matrix.h"

G_BEGIN_DECLS

/* Eigenvalues of the symmetric @a in ascending order, and the unit eigenvectors
 * as the rows of @vectors. Allocates nothing; n <= FID_MATRIX_MAX. */
gboolean fid_symmetric_eigen (const gdouble *a, gint n, gdouble *values,
    gdouble *vectors);

G_END_DECLS
