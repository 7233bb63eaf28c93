/* The projection of a bundle's points, and Levenberg-Marquardt. */
#include "lib/calibrate/bundle.h"

#include "lib/calibrate/equations.h"
#include "lib/math/block.h"

#include <string.h>

#define ROW FID_BUNDLE_ROW

#define MAX_STEPS 100
#define FIRST_DAMPING 1e-4
#define MIN_DAMPING 1e-12
#define MAX_DAMPING 1e6

/* Times an equation's own weight: enough to hold its unknown still. */
#define PIN 1e12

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
fid_bundle_get_residual (const FidBundle *bundle, const FidRigid *pose,
    const FidViewPoint *point, FidVec2 *residual)
{
  FidVec3 seen = fid_rigid_apply (pose, fid_bundle_place_point (bundle, point));
  FidVec2 pixel;

  if (!fid_camera_project (&bundle->camera, seen, &pixel, NULL))
    return FALSE;
  *residual =
      fid_vec2_sub (fid_bundle_deskew (&bundle->camera, point, NULL), pixel);
  return TRUE;
}

gboolean
fid_bundle_linearize_point (const FidBundle *bundle, const FidRigid *pose,
    const FidViewPoint *point, gdouble rows[2][ROW])
{
  const FidCamera *camera = &bundle->camera;
  FidVec3 placed = fid_bundle_place_point (bundle, point);
  FidVec3 seen = fid_rigid_apply (pose, placed);
  gdouble by_point[2 * 3], by_lens[2][FID_N_PARAMETERS];
  guint n = bundle->n_free;
  FidVec2 pixel, slope;
  FidVec2 found = fid_bundle_deskew (camera, point, &slope);

  if (!fid_camera_project (camera, seen, &pixel, by_point))
    return FALSE;
  if (n > 0)
    fid_camera_parameter_jacobian (camera,
        fid_vec2 (seen.x / seen.z, seen.y / seen.z), (gdouble *) by_lens);
  if (n > 0 && bundle->fixed_aspect)
    by_lens[1][FID_PARAMETER_FX] =
        by_lens[1][FID_PARAMETER_FY] * camera->fy / camera->fx;

  for (guint axis = 0; axis < 2; axis++) {
    FidVec3 by_shift = fid_vec3 (by_point[3 * axis], by_point[3 * axis + 1],
        by_point[3 * axis + 2]);
    FidVec3 by_turn = fid_vec3_cross (placed,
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

void
fid_bundle_linearize_part (const FidBundle *bundle, const FidRigid *pose,
    const FidViewPoint *point, const gdouble *row, gdouble by_part[6])
{
  const FidBundlePart *part = &bundle->parts[point->part];
  FidVec3 by_shift =
      fid_quat_rotate (fid_quat_inverse (fid_quat_multiply (pose->rotation,
                           part->place.rotation)),
          fid_vec3_load (&row[bundle->n_free + 3]));

  fid_vec3_store (
      fid_vec3_cross (fid_vec3 (point->model.x, point->model.y, 0), by_shift),
      by_part);
  fid_vec3_store (by_shift, by_part + 3);
  for (guint i = 0; i < 6; i++)
    if (!(part->freedom & 1U << i))
      by_part[i] = 0;
}

/* Steps @camera by the system's solution, which it leaves in @step. A
 * denominator's coefficient that would turn negative is pinned at 0. */
static gboolean
step_camera (const FidEquations *equations, FidReducedSystem *system,
    FidCamera *camera, FidReducedSystem *step)
{
  const FidBundle *bundle = equations->bundle;
  FidCamera start = *camera;
  guint pinned = 0, pinned_before;

  do {
    pinned_before = pinned;
    fid_reduced_system_clear (step);
    *step = fid_reduced_system_copy (system);
    if (!fid_reduced_system_solve (step))
      return FALSE;

    for (guint i = 0; i < bundle->n_free; i++) {
      guint index = equations->camera_column + i;
      gdouble *diagonal = &fid_skyline_row (system->matrix, index)[index];
      gdouble from = *fid_bundle_parameter (&start, bundle->free[i]);
      gdouble to = from + step->vector[index];

      if (fid_bundle_is_denominator (bundle->free[i]) && to < 0 &&
          !(pinned & 1U << i)) {
        pinned |= 1U << i;
        *diagonal *= PIN;
        system->vector[index] = -from * *diagonal;
      }
      *fid_bundle_parameter (camera, bundle->free[i]) =
          pinned & 1U << i ? 0 : to;
    }
  } while (pinned != pinned_before);

  if (bundle->fixed_aspect)
    camera->fy = camera->fx * (start.fy / start.fx);
  return TRUE;
}

static void
step_parts (const FidEquations *equations, const gdouble *solution,
    FidBundlePart *parts)
{
  for (guint i = 0; i < equations->bundle->n_parts; i++) {
    if (equations->part_columns[i] < 0)
      continue;

    const gdouble *step = &solution[equations->part_columns[i]];
    FidRigid *place = &parts[i].place;
    place->translation = fid_rigid_apply (place, fid_vec3_load (step + 3));
    place->rotation = fid_quat_turn (place->rotation, fid_vec3_load (step));
  }
}

/* A point among those that the view shows. */
static FidVec3
find_pivot (const FidBundle *bundle, const FidView *view)
{
  for (guint i = 0; bundle->n_parts > 0 && i < view->points->len; i++)
    if (fid_view_point (view, i)->used)
      return fid_bundle_place_point (bundle, fid_view_point (view, i));
  return fid_vec3 (0, 0, 0);
}

/* The pivot moves just as the linear model says. A turn about an origin that is
 * far off would miss that by the turn's square times the distance. */
static FidRigid
step_pose (const FidEquations *equations, guint index, const gdouble *solution)
{
  const FidView *view = fid_equations_view (equations, index)->view;
  FidVec3 pivot = find_pivot (equations->bundle, view), turn, moved;
  FidRigid pose;
  gdouble step[6];

  fid_equations_substitute (equations, index, solution, step);
  turn = fid_vec3_load (step);
  moved = fid_rigid_apply (&view->pose,
      fid_vec3_add (pivot, fid_vec3_cross (turn, pivot)));
  pose.rotation = fid_quat_turn (view->pose.rotation, turn);
  pose.translation =
      fid_vec3_sub (fid_vec3_add (moved, fid_vec3_load (step + 3)),
          fid_quat_rotate (pose.rotation, pivot));
  return pose;
}

static gdouble
view_cost (const FidBundle *bundle, const FidView *view, const FidRigid *pose)
{
  gdouble cost = 0;

  for (guint i = 0; i < view->points->len; i++) {
    const FidViewPoint *point = fid_view_point (view, i);
    FidVec2 residual;

    if (!point->used)
      continue;
    if (!fid_bundle_get_residual (bundle, pose, point, &residual))
      return INFINITY;
    cost += fid_bundle_loss (bundle,
        point->weight * fid_vec2_dot (residual, residual));
  }
  return cost;
}

/* With the camera and the parts of @trial, and with @poses or else the views'
 * own. */
static gdouble
total_cost (const FidEquations *equations, FidBundle *trial,
    const FidRigid *poses)
{
  gdouble cost = 0;

  if (trial->camera.fx <= 0 || trial->camera.fy <= 0)
    return INFINITY;
  for (guint i = 0; i < trial->n_free; i++) {
    FidBundlePrior prior = fid_bundle_get_prior (trial, trial->free[i]);

    cost += prior.weight *
        fid_square (*fid_bundle_parameter (&trial->camera, trial->free[i]) -
            prior.mean);
  }
  for (guint i = 0; i < equations->views->len; i++) {
    const FidView *view = fid_equations_view (equations, i)->view;

    cost += view_cost (trial, view, poses ? &poses[i] : &view->pose);
  }
  return cost;
}

/* Takes the step for @damping if it lowers @cost. */
static gboolean
try_step (FidBundle *bundle, FidEquations *equations, gdouble damping,
    gdouble *cost)
{
  guint n_views = equations->views->len;
  g_autofree FidRigid *poses = g_new (FidRigid, n_views);
  g_autofree FidBundlePart *parts = NULL;
  g_auto (FidReducedSystem) system = { 0 };
  g_auto (FidReducedSystem) step = { 0 };
  FidBundle trial = *bundle;

  if (!fid_equations_reduce (equations, damping, &system) ||
      !step_camera (equations, &system, &trial.camera, &step))
    return FALSE;
  if (equations->camera_column > 0) {
    trial.parts = parts =
        g_memdup2 (bundle->parts, bundle->n_parts * sizeof (FidBundlePart));
    step_parts (equations, step.vector, parts);
  }
  for (guint i = 0; i < n_views; i++)
    poses[i] = step_pose (equations, i, step.vector);

  gdouble new_cost = total_cost (equations, &trial, poses);
  if (!(new_cost <= *cost) || isinf (new_cost))
    return FALSE;

  *cost = new_cost;
  bundle->camera = trial.camera;
  if (parts)
    memcpy (bundle->parts, parts, bundle->n_parts * sizeof (FidBundlePart));
  for (guint i = 0; i < n_views; i++)
    fid_equations_view (equations, i)->view->pose = poses[i];
  return TRUE;
}

gdouble
fid_bundle_adjust (FidBundle *bundle, gdouble tolerance)
{
  g_auto (FidEquations) equations = { 0 };
  gdouble damping = FIRST_DAMPING, cost;

  fid_equations_init (&equations, bundle);
  cost = total_cost (&equations, bundle, NULL);
  for (guint i = 0; i < MAX_STEPS; i++) {
    gdouble before = cost;

    fid_equations_linearize (&equations);
    while (!try_step (bundle, &equations, damping, &cost)) {
      damping *= 10;
      if (damping > MAX_DAMPING)
        return cost;
    }
    /* A heavily damped step gains little even far from the minimum. */
    if (before - cost <= tolerance * cost &&
        (damping < FIRST_DAMPING / 100 || before == cost))
      break;
    damping = MAX (damping / 10, MIN_DAMPING);
  }
  return cost;
}
