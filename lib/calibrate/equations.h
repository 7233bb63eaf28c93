/* The normal equations of a bundle. The Jacobian (4.17) is an arrow, so each
 * view's pose is eliminated by itself (a Schur complement), and time grows
 * linearly with the number of views. What remains is sparse, since only parts
 * that share a view are coupled. */
#pragma once

#include "lib/calibrate/bundle.h"
#include "lib/math/skyline.h"

G_BEGIN_DECLS

/* One free part in one view. */
typedef struct
{
  guint column; /* of its first unknown in the reduced system */

  /* Of its columns with each other, and with those of its view's block. */
  gdouble own[6][6];
  gdouble products[6][FID_BUNDLE_ROW];
  gdouble eliminated[6][6]; /* as in the block */
} FidPartBlock;

typedef struct
{
  FidView *view;
  guint first_part, n_parts; /* in the equations' part blocks */

  /* Of the columns of [J residual]. */
  gdouble products[FID_BUNDLE_ROW][FID_BUNDLE_ROW];
  /* The pose's step is row n_free, less the others times their unknowns' steps.
   */
  gdouble eliminated[FID_BUNDLE_N_PARAMETERS + 1][6];
} FidViewBlock;

typedef struct
{
  const FidBundle *bundle;
  GArray *views; /* FidViewBlock, of the used views */
  GArray *parts; /* FidPartBlock */

  /* The reduced system has six unknowns for each free part that is seen, and
   * then the camera's. */
  guint n_unknowns, camera_column;
  gint *part_columns; /* -1 for the other parts */
  guint *skyline;
} FidEquations;

typedef struct
{
  FidSkyline *matrix;
  gdouble *vector;
} FidReducedSystem;

/* The bundle's values may change afterwards, but not what is used or free. */
void fid_equations_init (FidEquations *self, const FidBundle *bundle);
void fid_equations_clear (FidEquations *self);

static inline FidViewBlock *
fid_equations_view (const FidEquations *self, guint index)
{
  return &g_array_index (self->views, FidViewBlock, index);
}

void fid_equations_linearize (FidEquations *self);

/* Adds @sign times what one view says of the camera and the parts, whatever its
 * pose. FALSE if that pose is not determined. */
gboolean fid_equations_eliminate_view (FidEquations *self, guint index,
    gdouble damping, gdouble sign, FidReducedSystem *system);

/* Sets @system, which must be empty, to the sum of all views and priors. */
gboolean fid_equations_reduce (FidEquations *self, gdouble damping,
    FidReducedSystem *system);

/* A view's turn and shift, given the reduced system's solution. */
void fid_equations_substitute (const FidEquations *self, guint index,
    const gdouble *solution, gdouble step[6]);

/* The sum of a point's weighted squares, as it counts in the cost. */
gdouble fid_bundle_loss (const FidBundle *bundle, gdouble square);

/* The bundle's prior of a parameter, with what its lens model demands. */
FidBundlePrior fid_bundle_get_prior (const FidBundle *bundle, guint parameter);
gboolean fid_bundle_is_denominator (guint parameter);

FidReducedSystem fid_reduced_system_new (const FidEquations *self);
FidReducedSystem fid_reduced_system_copy (const FidReducedSystem *system);
void fid_reduced_system_clear (FidReducedSystem *system);

/* Leaves the solution in the vector, and the Cholesky factor in the matrix. */
gboolean fid_reduced_system_solve (FidReducedSystem *system);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (FidEquations, fid_equations_clear)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (FidReducedSystem, fid_reduced_system_clear)

G_END_DECLS
