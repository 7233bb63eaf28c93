#include "lib/calibrate/equations.h"

#include "lib/math/matrix.h"

#include <string.h>

#define N FID_BUNDLE_N_PARAMETERS
#define ROW FID_BUNDLE_ROW

/* The rational model's numerator and denominator can share a factor that no
 * view constrains, and whose pole may land in the picture. So the denominator's
 * coefficients may not be negative, and have this cost, in square pixels for a
 * coefficient of 1, which keeps them as small as fits. */
#define DENOMINATOR_COST 0.1

gboolean
fid_bundle_is_denominator (guint parameter)
{
  return parameter >= FID_PARAMETER_DISTORTION + FID_K4 &&
      parameter != FID_BUNDLE_READOUT;
}

FidBundlePrior
fid_bundle_get_prior (const FidBundle *bundle, guint parameter)
{
  return fid_bundle_is_denominator (parameter)
      ? (FidBundlePrior){ 0, DENOMINATOR_COST }
      : bundle->priors[parameter];
}

gdouble
fid_bundle_loss (const FidBundle *bundle, gdouble square)
{
  gdouble scale = fid_square (bundle->robust_scale);

  return scale > 0 ? scale * log1p (square / scale) : square;
}

static gdouble
loss_slope (const FidBundle *bundle, gdouble square)
{
  gdouble scale = fid_square (bundle->robust_scale);

  return scale > 0 ? scale / (scale + square) : 1;
}

static FidPartBlock *
part_block (const FidEquations *self, const FidViewBlock *block, guint index)
{
  return &g_array_index (self->parts, FidPartBlock, block->first_part + index);
}

static gboolean
has_free_part (const FidBundle *bundle, const FidViewPoint *point)
{
  return point->used && bundle->n_parts > 0 &&
      bundle->parts[point->part].freedom != FID_PART_FIXED;
}

/* Parts are numbered as they come into view. In a video that keeps the skyline
 * low, except in the few rows that close a loop. */
static void
add_view (FidEquations *self, FidView *view)
{
  guint first_part = self->parts->len;
  gint last = -1;

  for (guint k = 0; k < view->points->len; k++) {
    const FidViewPoint *point = fid_view_point (view, k);

    if (!has_free_part (self->bundle, point))
      continue;

    gint *column = &self->part_columns[point->part];
    if (*column < 0) {
      *column = (gint) self->camera_column;
      self->camera_column += 6;
    }
    if (*column != last) {
      FidPartBlock part = { .column = last = *column };

      g_array_append_val (self->parts, part);
    }
  }

  FidViewBlock block = { view, first_part, self->parts->len - first_part };
  g_array_append_val (self->views, block);
}

static void
find_skyline (FidEquations *self)
{
  self->skyline = g_new (guint, self->n_unknowns);
  for (guint i = 0; i < self->n_unknowns; i++)
    self->skyline[i] = i < self->camera_column ? i - i % 6 : 0;

  for (guint v = 0; v < self->views->len; v++) {
    const FidViewBlock *block = fid_equations_view (self, v);
    guint first = G_MAXUINT;

    for (guint p = 0; p < block->n_parts; p++)
      first = MIN (first, part_block (self, block, p)->column);
    for (guint p = 0; p < block->n_parts; p++) {
      guint *rows = &self->skyline[part_block (self, block, p)->column];

      for (guint i = 0; i < 6; i++)
        rows[i] = MIN (rows[i], first);
    }
  }
}

void
fid_equations_init (FidEquations *self, const FidBundle *bundle)
{
  *self = (FidEquations){ bundle,
    g_array_sized_new (FALSE, FALSE, sizeof (FidViewBlock), bundle->views->len),
    g_array_new (FALSE, FALSE, sizeof (FidPartBlock)),
    .part_columns = g_new (gint, bundle->n_parts) };

  for (guint i = 0; i < bundle->n_parts; i++)
    self->part_columns[i] = -1;
  for (guint i = 0; i < bundle->views->len; i++) {
    FidView *view = g_ptr_array_index (bundle->views, i);

    if (view->used)
      add_view (self, view);
  }
  self->n_unknowns = self->camera_column + bundle->n_free;
  find_skyline (self);
}

void
fid_equations_clear (FidEquations *self)
{
  g_clear_pointer (&self->views, g_array_unref);
  g_clear_pointer (&self->parts, g_array_unref);
  g_clear_pointer (&self->part_columns, g_free);
  g_clear_pointer (&self->skyline, g_free);
}

static void
add_to_part (const FidBundle *bundle, const FidView *view,
    const FidViewPoint *point, gdouble rows[2][ROW], gdouble weight,
    FidPartBlock *part)
{
  guint width = bundle->n_free + 6 + 1;
  gdouble slopes[2][6];

  for (guint axis = 0; axis < 2; axis++)
    fid_bundle_linearize_part (bundle, &view->pose, point, rows[axis],
        slopes[axis]);
  for (guint i = 0; i < 6; i++) {
    gdouble x = weight * slopes[0][i], y = weight * slopes[1][i];

    for (guint j = 0; j < 6; j++)
      part->own[i][j] += x * slopes[0][j] + y * slopes[1][j];
    for (guint j = 0; j < width; j++)
      part->products[i][j] += x * rows[0][j] + y * rows[1][j];
  }
}

static void
linearize_view (FidEquations *self, FidViewBlock *block)
{
  const FidBundle *bundle = self->bundle;
  const FidView *view = block->view;
  guint last = bundle->n_free + 6, n_parts = 0;
  gdouble rows[2][ROW] = { { 0 } };
  FidPartBlock *part = NULL;

  memset (block->products, 0, sizeof block->products);
  for (guint k = 0; k < view->points->len; k++) {
    const FidViewPoint *point = fid_view_point (view, k);
    gboolean moves = has_free_part (bundle, point);

    if (moves &&
        (!part || (gint) part->column != self->part_columns[point->part])) {
      part = part_block (self, block, n_parts++);
      *part = (FidPartBlock){ part->column };
    }
    if (!point->used ||
        !fid_bundle_linearize_point (bundle, &view->pose, point, rows))
      continue;

    gdouble square = fid_square (rows[0][last]) + fid_square (rows[1][last]);
    gdouble weight =
        point->weight * loss_slope (bundle, point->weight * square);
    for (guint i = 0; i <= last; i++)
      for (guint j = 0; j <= last; j++)
        block->products[i][j] +=
            weight * rows[0][i] * rows[0][j] + weight * rows[1][i] * rows[1][j];
    if (moves)
      add_to_part (bundle, view, point, rows, weight, part);
  }
}

void
fid_equations_linearize (FidEquations *self)
{
  for (guint i = 0; i < self->views->len; i++)
    linearize_view (self, fid_equations_view (self, i));
}

static inline gdouble
dot6 (const gdouble *a, const gdouble *b)
{
  gdouble sum = 0;

  for (guint i = 0; i < 6; i++)
    sum += a[i] * b[i];
  return sum;
}

static void
eliminate (const gdouble *factor, const gdouble *by_pose, gdouble result[6])
{
  memcpy (result, by_pose, 6 * sizeof (gdouble));
  fid_cholesky_solve (factor, 6, result);
}

static gboolean
solve_pose (const FidEquations *self, FidViewBlock *block, gdouble damping)
{
  guint n = self->bundle->n_free;
  gdouble pose[6 * 6];

  for (gsize i = 0; i < 6; i++) {
    memcpy (&pose[6 * i], &block->products[n + i][n], 6 * sizeof (gdouble));
    pose[7 * i] *= 1 + damping;
  }
  if (!fid_cholesky_factor (pose, 6))
    return FALSE;

  for (guint i = 0; i <= n; i++)
    eliminate (pose, &block->products[i < n ? i : n + 6][n],
        block->eliminated[i]);
  for (guint p = 0; p < block->n_parts; p++) {
    FidPartBlock *part = part_block (self, block, p);

    for (guint i = 0; i < 6; i++)
      eliminate (pose, &part->products[i][n], part->eliminated[i]);
  }
  return TRUE;
}

static void
reduce_camera (const FidEquations *self, const FidViewBlock *block,
    gdouble damping, gdouble sign, FidReducedSystem *system)
{
  guint n = self->bundle->n_free, column = self->camera_column;

  for (guint i = 0; i < n; i++) {
    const gdouble *products = block->products[i];
    gdouble *row = fid_skyline_row (system->matrix, column + i) + column;

    for (guint j = 0; j <= i; j++)
      row[j] +=
          sign * (products[j] - dot6 (block->eliminated[j], &products[n]));
    row[i] += sign * damping * products[i];
    system->vector[column + i] +=
        sign * (products[n + 6] - dot6 (block->eliminated[n], &products[n]));
  }
}

/* Unknown @i of @part, against itself, the earlier parts and the camera. */
static void
reduce_part (const FidEquations *self, const FidViewBlock *block,
    const FidPartBlock *part, guint i, gdouble damping, gdouble sign,
    FidReducedSystem *system)
{
  guint n = self->bundle->n_free, index = part->column + i;
  const gdouble *products = part->products[i];
  gdouble *row = fid_skyline_row (system->matrix, index);

  for (guint p = 0; p < block->n_parts; p++) {
    const FidPartBlock *other = part_block (self, block, p);

    for (guint j = 0; j < 6 && other->column + j <= index; j++)
      row[other->column + j] -=
          sign * dot6 (other->eliminated[j], &products[n]);
  }
  for (guint j = 0; j <= i; j++)
    row[part->column + j] += sign * part->own[i][j];
  row[index] += sign * damping * part->own[i][i];

  for (guint j = 0; j < n; j++)
    fid_skyline_row (system->matrix, self->camera_column + j)[index] +=
        sign * (products[j] - dot6 (block->eliminated[j], &products[n]));
  system->vector[index] +=
      sign * (products[n + 6] - dot6 (block->eliminated[n], &products[n]));
}

gboolean
fid_equations_eliminate_view (FidEquations *self, guint index, gdouble damping,
    gdouble sign, FidReducedSystem *system)
{
  FidViewBlock *block = fid_equations_view (self, index);

  if (!solve_pose (self, block, damping))
    return FALSE;

  reduce_camera (self, block, damping, sign, system);
  for (guint p = 0; p < block->n_parts; p++)
    for (guint i = 0; i < 6; i++)
      reduce_part (self, block, part_block (self, block, p), i, damping, sign,
          system);
  return TRUE;
}

static void
add_priors (const FidEquations *self, FidReducedSystem *system)
{
  const FidBundle *bundle = self->bundle;
  FidCamera camera = bundle->camera;

  for (guint i = 0; i < bundle->n_free; i++) {
    FidBundlePrior prior = fid_bundle_get_prior (bundle, bundle->free[i]);
    guint index = self->camera_column + i;

    fid_skyline_row (system->matrix, index)[index] += prior.weight;
    system->vector[index] += prior.weight *
        (prior.mean - *fid_bundle_parameter (&camera, bundle->free[i]));
  }

  /* An unknown that is not free has no other term, and so stays 0. */
  for (guint i = 0; i < self->camera_column; i++)
    if (fid_skyline_row (system->matrix, i)[i] == 0)
      fid_skyline_row (system->matrix, i)[i] = 1;
}

gboolean
fid_equations_reduce (FidEquations *self, gdouble damping,
    FidReducedSystem *system)
{
  *system = fid_reduced_system_new (self);
  for (guint i = 0; i < self->views->len; i++)
    if (!fid_equations_eliminate_view (self, i, damping, 1, system))
      return FALSE;

  add_priors (self, system);
  return TRUE;
}

void
fid_equations_substitute (const FidEquations *self, guint index,
    const gdouble *solution, gdouble step[6])
{
  const FidViewBlock *block = fid_equations_view (self, index);
  guint n = self->bundle->n_free;

  for (guint k = 0; k < 6; k++) {
    step[k] = block->eliminated[n][k];
    for (guint i = 0; i < n; i++)
      step[k] -= block->eliminated[i][k] * solution[self->camera_column + i];
    for (guint p = 0; p < block->n_parts; p++) {
      const FidPartBlock *part = part_block (self, block, p);

      for (guint i = 0; i < 6; i++)
        step[k] -= part->eliminated[i][k] * solution[part->column + i];
    }
  }
}

FidReducedSystem
fid_reduced_system_new (const FidEquations *self)
{
  return (FidReducedSystem){ fid_skyline_new (self->n_unknowns, self->skyline),
    g_new0 (gdouble, self->n_unknowns) };
}

FidReducedSystem
fid_reduced_system_copy (const FidReducedSystem *system)
{
  return (FidReducedSystem){ fid_skyline_copy (system->matrix),
    g_memdup2 (system->vector, system->matrix->n * sizeof (gdouble)) };
}

void
fid_reduced_system_clear (FidReducedSystem *system)
{
  g_clear_pointer (&system->matrix, fid_skyline_free);
  g_clear_pointer (&system->vector, g_free);
}

gboolean
fid_reduced_system_solve (FidReducedSystem *system)
{
  if (!fid_skyline_factor (system->matrix))
    return FALSE;
  fid_skyline_solve (system->matrix, system->vector);
  return fid_all_finite (system->vector, system->matrix->n);
}
