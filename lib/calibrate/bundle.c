/* Levenberg-Marquardt. The Jacobian (4.17) is an arrow, so each view's pose is
 * eliminated by itself (a Schur complement), and time grows linearly with the
 * number of views. */
#include "lib/calibrate/bundle.h"

#include "lib/math/matrix.h"

#include <lapacke.h>
#include <string.h>

#define N FID_BUNDLE_N_PARAMETERS
#define ROW FID_BUNDLE_ROW

#define MAX_STEPS 100
#define FIRST_DAMPING 1e-4
#define MIN_DAMPING 1e-12
#define MAX_DAMPING 1e6

/* The rational model's numerator and denominator can share a factor that no
 * view constrains, and whose pole may land in the picture. So the denominator's
 * coefficients may not be negative, and have this cost, in square pixels for a
 * coefficient of 1, which keeps them as small as fits. */
#define DENOMINATOR_COST 0.1
/* Times an equation's own weight: enough to hold its unknown still. */
#define PIN 1e12

/* A linear system in the free parameters. */
typedef struct
{
  gdouble matrix[N][N];
  gdouble vector[N];
} System;

typedef struct
{
  FidView *view;
  gdouble products[ROW][ROW]; /* of the columns of [J residual] */
  /* The pose's step is row n_free, less the others times the camera's step. */
  gdouble eliminated[N + 1][6];
  FidRigid trial;
} Block;

gdouble *
fid_bundle_parameter (FidCamera *camera, guint index)
{
  gdouble *matrix[] = { &camera->fx, &camera->fy, &camera->cx, &camera->cy,
    &camera->skew };

  if (index == FID_BUNDLE_READOUT)
    return &camera->shutter.readout;
  return index < FID_PARAMETER_DISTORTION
      ? matrix[index]
      : &camera->distortion[index - FID_PARAMETER_DISTORTION];
}

static FidVec3
on_plane (const FidViewPoint *point)
{
  return fid_vec3 (point->model.x, point->model.y, 0);
}

/* A point that moves with the readout is seen later in each frame, and so seems
 * faster than it is. */
FidVec2
fid_bundle_deskew (const FidCamera *camera, const FidViewPoint *point,
    FidVec2 *slope)
{
  const FidShutter *shutter = &camera->shutter;
  gdouble phase = fid_shutter_phase (shutter->sideways, camera->width,
      camera->height, point->pixel);
  gdouble stretch = 1 +
      shutter->readout *
          fid_vec2_dot (point->velocity,
              fid_shutter_phase_gradient (shutter->sideways, camera->width,
                  camera->height));

  if (slope)
    *slope = fid_vec2_scale (point->velocity, -phase / fid_square (stretch));
  return fid_vec2_sub (point->pixel,
      fid_vec2_scale (point->velocity, shutter->readout * phase / stretch));
}

gboolean
fid_bundle_linearize_point (const FidBundle *bundle, const FidRigid *pose,
    const FidViewPoint *point, gdouble rows[2][ROW])
{
  FidVec3 seen = fid_rigid_apply (pose, on_plane (point));
  gdouble by_point[2 * 3], by_lens[2][FID_N_PARAMETERS];
  guint n = bundle->n_free;
  FidVec2 pixel, slope;
  FidVec2 found = fid_bundle_deskew (&bundle->camera, point, &slope);

  if (!fid_camera_project (&bundle->camera, seen, &pixel, by_point))
    return FALSE;
  fid_camera_parameter_jacobian (&bundle->camera,
      fid_vec2 (seen.x / seen.z, seen.y / seen.z), (gdouble *) by_lens);

  for (guint axis = 0; axis < 2; axis++) {
    FidVec3 by_shift = fid_vec3 (by_point[3 * axis], by_point[3 * axis + 1],
        by_point[3 * axis + 2]);
    FidVec3 by_turn = fid_vec3_cross (on_plane (point),
        fid_quat_rotate (fid_quat_inverse (pose->rotation), by_shift));
    gdouble by_readout = axis == 0 ? -slope.x : -slope.y;

    for (guint i = 0; i < n; i++)
      rows[axis][i] = bundle->free[i] == FID_BUNDLE_READOUT
          ? by_readout
          : by_lens[axis][bundle->free[i]];
    memcpy (&rows[axis][n], by_turn.v, sizeof by_turn.v);
    memcpy (&rows[axis][n + 3], by_shift.v, sizeof by_shift.v);
  }
  rows[0][n + 6] = found.x - pixel.x;
  rows[1][n + 6] = found.y - pixel.y;
  return TRUE;
}

static gdouble
loss (const FidBundle *bundle, gdouble square)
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

static void
linearize_view (const FidBundle *bundle, Block *block)
{
  const FidView *view = block->view;
  guint last = bundle->n_free + 6;
  gdouble rows[2][ROW] = { { 0 } };

  memset (block->products, 0, sizeof block->products);
  for (guint k = 0; k < view->points->len; k++) {
    const FidViewPoint *point = fid_view_point (view, k);

    if (!point->used ||
        !fid_bundle_linearize_point (bundle, &view->pose, point, rows))
      continue;

    gdouble weight = loss_slope (bundle,
        fid_square (rows[0][last]) + fid_square (rows[1][last]));
    for (guint i = 0; i <= last; i++)
      for (guint j = 0; j < ROW; j++)
        block->products[i][j] +=
            weight * rows[0][i] * rows[0][j] + weight * rows[1][i] * rows[1][j];
  }
}

static GArray *
blocks_new (const FidBundle *bundle)
{
  GArray *blocks =
      g_array_sized_new (FALSE, TRUE, sizeof (Block), bundle->views->len);

  for (guint i = 0; i < bundle->views->len; i++) {
    FidView *view = g_ptr_array_index (bundle->views, i);

    if (view->used) {
      g_array_set_size (blocks, blocks->len + 1);
      g_array_index (blocks, Block, blocks->len - 1).view = view;
    }
  }
  return blocks;
}

static void
linearize (const FidBundle *bundle, GArray *blocks)
{
  for (guint i = 0; i < blocks->len; i++)
    linearize_view (bundle, &g_array_index (blocks, Block, i));
}

/* Adds @sign times what the view says of the camera, whatever its pose. */
static gboolean
eliminate_pose (Block *block, guint n, gdouble damping, gdouble sign,
    System *system)
{
  gdouble pose[6][6];

  for (guint i = 0; i < 6; i++) {
    memcpy (pose[i], &block->products[n + i][n], sizeof pose[i]);
    pose[i][i] *= 1 + damping;
  }
  for (guint i = 0; i <= n; i++)
    memcpy (block->eliminated[i], &block->products[i < n ? i : n + 6][n],
        sizeof pose[0]);
  if (LAPACKE_dposv_work (LAPACK_COL_MAJOR, 'L', 6, (gint) n + 1, pose[0], 6,
          block->eliminated[0], 6) != 0)
    return FALSE;

  for (guint i = 0; i < n; i++) {
    const gdouble *products = block->products[i];
    gdouble explained[N + 1];

    fid_matrix_multiply (block->eliminated[0], &products[n], (gint) n + 1, 6, 1,
        explained);
    for (guint j = 0; j < n; j++)
      system->matrix[i][j] += sign * (products[j] - explained[j]);
    system->matrix[i][i] += sign * damping * products[i];
    system->vector[i] += sign * (products[n + 6] - explained[n]);
  }
  return TRUE;
}

static gboolean
is_denominator (guint parameter)
{
  return parameter >= FID_PARAMETER_DISTORTION + FID_K4 &&
      parameter != FID_BUNDLE_READOUT;
}

static gboolean
reduce (const FidBundle *bundle, GArray *blocks, gdouble damping,
    System *system)
{
  FidCamera camera = bundle->camera;

  memset (system, 0, sizeof *system);
  for (guint i = 0; i < blocks->len; i++)
    if (!eliminate_pose (&g_array_index (blocks, Block, i), bundle->n_free,
            damping, 1, system))
      return FALSE;

  for (guint i = 0; i < bundle->n_free; i++) {
    if (is_denominator (bundle->free[i])) {
      system->matrix[i][i] += DENOMINATOR_COST;
      system->vector[i] -=
          DENOMINATOR_COST * *fid_bundle_parameter (&camera, bundle->free[i]);
    }
  }
  return TRUE;
}

/* Leaves the solution in the vector, and the Cholesky factor in the matrix. */
static gboolean
solve (System *system, guint n)
{
  return LAPACKE_dposv_work (LAPACK_COL_MAJOR, 'L', (gint) n, 1,
             system->matrix[0], N, system->vector, N) == 0 &&
      fid_all_finite (system->vector, n);
}

/* Steps @camera by the system's solution, which it leaves in @step. A
 * denominator's coefficient that would turn negative is pinned at 0. */
static gboolean
step_camera (const FidBundle *bundle, System *system, FidCamera *camera,
    System *step)
{
  FidCamera start = *camera;
  guint pinned = 0, pinned_before;

  do {
    pinned_before = pinned;
    *step = *system;
    if (!solve (step, bundle->n_free))
      return FALSE;

    for (guint i = 0; i < bundle->n_free; i++) {
      gdouble from = *fid_bundle_parameter (&start, bundle->free[i]);
      gdouble to = from + step->vector[i];

      if (is_denominator (bundle->free[i]) && to < 0 && !(pinned & 1U << i)) {
        pinned |= 1U << i;
        system->matrix[i][i] *= PIN;
        system->vector[i] = -from * system->matrix[i][i];
      }
      *fid_bundle_parameter (camera, bundle->free[i]) =
          pinned & 1U << i ? 0 : to;
    }
  } while (pinned != pinned_before);
  return TRUE;
}

static gdouble
view_cost (const FidBundle *bundle, const FidCamera *camera,
    const FidView *view, const FidRigid *pose)
{
  gdouble cost = 0;

  for (guint i = 0; i < view->points->len; i++) {
    const FidViewPoint *point = fid_view_point (view, i);
    FidVec2 pixel;

    if (!point->used)
      continue;
    if (!fid_camera_project (camera, fid_rigid_apply (pose, on_plane (point)),
            &pixel, NULL))
      return INFINITY;
    pixel = fid_vec2_sub (pixel, fid_bundle_deskew (camera, point, NULL));
    cost += loss (bundle, fid_vec2_dot (pixel, pixel));
  }
  return cost;
}

/* The cost with @camera and the trial poses. */
static gdouble
trial_cost (const FidBundle *bundle, const FidCamera *camera,
    const GArray *blocks)
{
  gdouble cost = 0;

  if (camera->fx <= 0 || camera->fy <= 0)
    return INFINITY;
  for (guint i = FID_K4; i <= FID_K6; i++)
    cost += DENOMINATOR_COST * fid_square (camera->distortion[i]);
  for (guint i = 0; i < blocks->len; i++) {
    const Block *block = &g_array_index (blocks, Block, i);

    cost += view_cost (bundle, camera, block->view, &block->trial);
  }
  return cost;
}

static void
step_pose (Block *block, guint n, const gdouble *camera_step)
{
  const FidRigid *pose = &block->view->pose;
  gdouble step[6];

  fid_matrix_multiply (camera_step, block->eliminated[0], 1, (gint) n, 6, step);
  for (guint i = 0; i < 6; i++)
    step[i] = block->eliminated[n][i] - step[i];
  block->trial.rotation =
      fid_quat_turn (pose->rotation, fid_vec3 (step[0], step[1], step[2]));
  block->trial.translation =
      fid_vec3_add (pose->translation, fid_vec3 (step[3], step[4], step[5]));
}

/* Takes the step for @damping if it lowers @cost. */
static gboolean
try_step (FidBundle *bundle, GArray *blocks, gdouble damping, gdouble *cost)
{
  FidCamera camera = bundle->camera;
  System system, step;

  if (!reduce (bundle, blocks, damping, &system) ||
      !step_camera (bundle, &system, &camera, &step))
    return FALSE;
  for (guint i = 0; i < blocks->len; i++)
    step_pose (&g_array_index (blocks, Block, i), bundle->n_free, step.vector);

  gdouble new_cost = trial_cost (bundle, &camera, blocks);
  if (!(new_cost <= *cost) || isinf (new_cost))
    return FALSE;

  *cost = new_cost;
  bundle->camera = camera;
  for (guint i = 0; i < blocks->len; i++)
    g_array_index (blocks, Block, i).view->pose =
        g_array_index (blocks, Block, i).trial;
  return TRUE;
}

void
fid_bundle_adjust (FidBundle *bundle, gdouble tolerance)
{
  g_autoptr (GArray) blocks = blocks_new (bundle);
  gdouble damping = FIRST_DAMPING;

  for (guint i = 0; i < blocks->len; i++)
    g_array_index (blocks, Block, i).trial =
        g_array_index (blocks, Block, i).view->pose;

  gdouble cost = trial_cost (bundle, &bundle->camera, blocks);
  for (guint i = 0; i < MAX_STEPS; i++) {
    gdouble before = cost;

    linearize (bundle, blocks);
    while (!try_step (bundle, blocks, damping, &cost)) {
      damping *= 10;
      if (damping > MAX_DAMPING)
        return;
    }
    /* A heavily damped step gains little even far from the minimum. */
    if (before - cost <= tolerance * cost &&
        (damping < FIRST_DAMPING / 100 || before == cost))
      return;
    damping = MAX (damping / 10, MIN_DAMPING);
  }
}

/* The variance of a pixel coordinate, from the residuals. */
static gdouble
residual_variance (const GArray *blocks, guint n)
{
  gdouble sum = 0, freedom = -(gdouble) n;

  for (guint i = 0; i < blocks->len; i++) {
    const Block *block = &g_array_index (blocks, Block, i);

    sum += block->products[n + 6][n + 6];
    freedom += 2.0 * block->view->n_used - 6;
  }
  return sum / MAX (freedom, 1);
}

/* How far the parameters move as each view in turn is left out. Unlike the
 * residuals, this shows errors that a view's points share, such as those of a
 * bent or moving board. */
static gboolean
jackknife (GArray *blocks, const System *whole, guint n, gdouble *variances)
{
  for (guint i = 0; i < blocks->len; i++) {
    System rest = { 0 };

    memcpy (rest.matrix, whole->matrix, sizeof rest.matrix);

    if (!eliminate_pose (&g_array_index (blocks, Block, i), n, 0, -1, &rest) ||
        !solve (&rest, n))
      return FALSE;
    for (guint j = 0; j < n; j++)
      variances[j] +=
          fid_square (rest.vector[j]) * (blocks->len - 1) / blocks->len;
  }
  return TRUE;
}

gboolean
fid_bundle_estimate_sigmas (const FidBundle *bundle, gdouble sigmas[N])
{
  g_autoptr (GArray) blocks = blocks_new (bundle);
  guint n = bundle->n_free;
  gdouble scatter[N] = { 0 };
  System system;

  linearize (bundle, blocks);
  if (!reduce (bundle, blocks, 0, &system) ||
      !jackknife (blocks, &system, n, scatter) || !solve (&system, n) ||
      LAPACKE_dpotri_work (LAPACK_COL_MAJOR, 'L', (gint) n, system.matrix[0],
          N) != 0)
    return FALSE;

  gdouble variance = residual_variance (blocks, n);
  memset (sigmas, 0, sizeof (gdouble) * N);
  for (guint i = 0; i < n; i++)
    sigmas[bundle->free[i]] =
        sqrt (MAX (variance * system.matrix[i][i], scatter[i]));
  return fid_all_finite (sigmas, N);
}
