/* A sparse, symmetric, positive definite matrix in skyline storage: each row of
 * the lower triangle is kept from its first nonzero column on. Cholesky's
 * factor has the same shape. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct
{
  guint n;
  guint *first; /* each row's first column */
  gsize *origins; /* where each row's column 0 would be in @values */
  gsize n_values;
  gdouble *values;
} FidSkyline;

/* All zeros. @first, which is copied, is at most each row's own number. */
FidSkyline *fid_skyline_new (guint n, const guint *first);
FidSkyline *fid_skyline_copy (const FidSkyline *matrix);
void fid_skyline_free (FidSkyline *matrix);

/* To be indexed by columns from first[@row] to @row. */
static inline gdouble *
fid_skyline_row (const FidSkyline *matrix, guint row)
{
  return matrix->values + matrix->origins[row];
}

/* Replaces the matrix by L, where it is L L^T. FALSE unless it is positive
 * definite. */
gboolean fid_skyline_factor (FidSkyline *matrix);

/* Replaces @b by the matrix's inverse times @b. */
void fid_skyline_solve (const FidSkyline *factor, gdouble *b);

/* Element (@index, @index) of the matrix's inverse. */
gdouble fid_skyline_get_variance (const FidSkyline *factor, guint index);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidSkyline, fid_skyline_free)

G_END_DECLS
