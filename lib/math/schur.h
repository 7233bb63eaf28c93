/* Normal equations whose first unknowns are eliminated by the Schur complement.
 * They are the lower triangle of [J r]^T [J r], with @n rows. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* Leaves the equations of the other unknowns in the lower right corner, and the
 * least cost for those unknowns as they are in its last element. FALSE unless
 * the first @count are determined. */
gboolean fid_schur_eliminate (gdouble *equations, gint n, gint count);

/* Sets the first @count of @step's n - 1 values, given the others. */
void fid_schur_substitute (const gdouble *equations, gint n, gint count,
    gdouble *step);

/* Adds @weight times the last @count rows and columns of @from to those of @to.
 */
void fid_schur_add (gdouble *to, gint n_to, const gdouble *from, gint n_from,
    gint count, gdouble weight);

/* Adds the prior that unknown @i changes by @change, with that @variance. */
static inline void
fid_schur_add_prior (gdouble *equations, gint n, gint i, gdouble change,
    gdouble variance)
{
  equations[i * n + i] += 1 / variance;
  equations[(n - 1) * n + i] += change / variance;
  equations[n * n - 1] += change * change / variance;
}

/* The covariance of the @count eliminated unknowns, with the others held. */
void fid_schur_get_covariance (const gdouble *equations, gint n, gint count,
    gdouble *covariance);

G_END_DECLS
