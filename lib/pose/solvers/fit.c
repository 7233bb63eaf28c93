#include "lib/pose/solvers/fit.h"

#include "lib/camera/intrinsics.h"
#include "lib/math/block.h"
#include "lib/math/matrix.h"
#include "lib/pose/solvers/initialisation.h"

#include <string.h>

/* A step that gains less, a tenth of a sigma squared, is the last. */
#define LEAST_GAIN 0.01
#define LEAST_SHORTENING 0.1
/* No attitude is less certain than about a radian. This bounds the steps and
 * the covariance of a target too small to have one. */
#define LEAST_TURN_INFORMATION 1.0

/* A row holds six derivatives and the residual, padded for vector loads. */
#define RESIDUAL 6
#define ROW 8

/* The sums of the products of the rows' columns. */
typedef struct
{
  gdouble sums[RESIDUAL + 1][ROW];
} Equations;

/* A pose, as the derivatives need it. */
typedef struct
{
  FidMat3 rotation;
  FidVec3 pivot; /* in the target's frame */
  FidVec3 centre; /* the same in the camera's */
} Placement;

static Placement
place (const FidTargetView *view, const FidRigid *pose)
{
  FidVec3 pivot = view->plane.to_target.translation;

  return (Placement){ fid_quat_to_matrix (pose->rotation), pivot,
    fid_rigid_apply (pose, pivot) };
}

/* The two rows of one corner, in the unit that @j takes its @ray to. */
static inline gboolean
fill_rows (FidVec3 model, FidVec2 ray, const gdouble j[2 * 2],
    const Placement *at, gdouble *across, gdouble *down)
{
  FidVec3 arm = fid_mat3_apply (at->rotation, fid_vec3_sub (model, at->pivot));
  FidVec3 point = fid_vec3_add (arm, at->centre);
  gdouble n = 1 / point.z, u = point.x * n, v = point.y * n;
  gdouble x = arm.x * n, y = arm.y * n, z = arm.z * n;
  const gdouble of_u[ROW] = { -u * y, z + u * x, -y, n, 0, -u * n, ray.x - u };
  const gdouble of_v[ROW] = { -z - v * y, v * x, x, 0, n, -v * n, ray.y - v };

  for (gint i = 0; i < ROW; i++) {
    across[i] = j[0] * of_u[i] + j[1] * of_v[i];
    down[i] = j[2] * of_u[i] + j[3] * of_v[i];
  }
  return point.z > 0;
}

/* In place: from the last row up, each needs only those above it. */
static inline void
whiten_rows (const gdouble *whitener, gdouble rows[8][ROW])
{
  for (gint i = 7; i >= 0; i--) {
    gdouble sum[ROW] = { 0 };

    for (gint k = 0; k <= i; k++)
      for (gint j = 0; j < ROW; j++)
        sum[j] += whitener[i * 8 + k] * rows[k][j];
    memcpy (rows[i], sum, sizeof (sum));
  }
}

static inline gboolean
fill_all_rows (const FidMarkerObservation *observation, const Placement *at,
    gdouble rows[8][ROW])
{
  for (gint i = 0; i < 4; i++)
    if (!fill_rows (observation->marker->model[i], observation->rays[i],
            observation->to_pixels[i], at, rows[2 * i], rows[2 * i + 1]))
      return FALSE;

  if (observation->weighted)
    whiten_rows (observation->whitener, rows);
  return TRUE;
}

/* Adds the products of @left's columns with @right's, which are whitened. */
static inline void
add_products (const FidMarkerObservation *observation, gdouble left[8][ROW],
    gdouble right[8][ROW], Equations *equations)
{
  gdouble weight =
      observation->weighted ? 1 : 1 / fid_square (FID_ASSUMED_CORNER_SIGMA);

  for (gint i = 0; i <= RESIDUAL; i++) {
    gdouble sum[ROW] = { 0 };

    for (gint k = 0; k < 8; k++)
      for (gint j = 0; j < ROW; j++)
        sum[j] += left[k][i] * right[k][j];
    for (gint j = 0; j < ROW; j++)
      equations->sums[i][j] += weight * sum[j];
  }
}

static gboolean
add_observation (const FidMarkerObservation *observation, const Placement *at,
    Equations *equations)
{
  gdouble rows[8][ROW];

  if (!fill_all_rows (observation, at, rows))
    return FALSE;
  add_products (observation, rows, rows, equations);
  return TRUE;
}

static inline gboolean
fill_point_rows (const FidPointObservation *point, const Placement *at,
    gdouble rows[2][ROW])
{
  return fill_rows (point->corner->model, point->ray, point->to_sigmas, at,
      rows[0], rows[1]);
}

static inline void
add_point_products (gdouble weight, gdouble left[2][ROW], gdouble right[2][ROW],
    Equations *equations)
{
  for (gint i = 0; i <= RESIDUAL; i++)
    for (gint j = 0; j < ROW; j++)
      equations->sums[i][j] +=
          weight * (left[0][i] * right[0][j] + left[1][i] * right[1][j]);
}

/* Returns the cost, which is infinite if a corner is behind the camera. */
static gdouble
linearize (const FidTargetView *view, const FidRigid *pose,
    Equations *equations)
{
  Placement at = place (view, pose);

  *equations = (Equations){ 0 };
  for (gint i = 0; i < 3; i++)
    equations->sums[i][i] = LEAST_TURN_INFORMATION * view->noise;

  for (guint i = 0; i < view->n_observations; i++)
    if (view->observations[i].used &&
        !add_observation (&view->observations[i], &at, equations))
      return INFINITY;

  for (guint i = 0; i < view->n_points; i++) {
    gdouble rows[2][ROW];

    if (!fill_point_rows (&view->points[i], &at, rows))
      return INFINITY;
    add_point_products (view->point_weight, rows, rows, equations);
  }
  return equations->sums[RESIDUAL][RESIDUAL];
}

static void
copy_information (const Equations *equations, gdouble information[6 * 6])
{
  for (gint i = 0; i < 6; i++)
    memcpy (&information[6 * i], equations->sums[i], 6 * sizeof (gdouble));
}

/* Returns the cost that the Gauss-Newton @step should save; NaN if there is no
 * such step. */
static gdouble
find_step (const Equations *equations, gdouble step[6])
{
  const gdouble *gradient = equations->sums[RESIDUAL];
  gdouble factor[6 * 6], gain;

  copy_information (equations, factor);
  memcpy (step, gradient, 6 * sizeof (gdouble));
  if (!fid_cholesky_factor (factor, 6))
    return NAN;

  fid_cholesky_solve (factor, 6, step);
  fid_matrix_multiply (gradient, step, 1, 6, 1, &gain);
  return gain;
}

static FidRigid
take_step (const FidTargetView *view, const FidRigid *pose,
    const gdouble step[6], gdouble length)
{
  FidVec3 pivot = view->plane.to_target.translation;
  FidVec3 centre = fid_vec3_add_scaled (fid_rigid_apply (pose, pivot),
      fid_vec3 (step[3], step[4], step[5]), length);
  gdouble half = length / 2;
  /* To first order this is the exponential, and it needs no sine. */
  FidQuat turn = fid_quat (1, half * step[0], half * step[1], half * step[2]);
  FidQuat rotation =
      fid_quat_normalize (fid_quat_multiply (turn, pose->rotation));

  return (FidRigid){ rotation,
    fid_vec3_sub (centre, fid_quat_rotate (rotation, pivot)) };
}

/* The cost of one sigma, which is more than expected where the fit is poor. */
static gdouble
unit_cost (const FidTargetView *view, gdouble cost)
{
  return MAX (view->noise, cost / fid_target_view_degrees_of_freedom (view));
}

gboolean
fid_pose_fit_refine (const FidTargetView *view, const FidRigid *start,
    gint max_steps, FidPoseFit *fit)
{
  Equations equations, next;
  gdouble step[6], gain, length = 1;
  gint n_steps = 1;

  fit->pose = *start;
  fit->cost = linearize (view, start, &equations);
  gain = find_step (&equations, step);
  if (!isfinite (fit->cost) || !isfinite (gain))
    return FALSE;

  for (; n_steps < max_steps &&
       length * gain > LEAST_GAIN * unit_cost (view, fit->cost - gain);
       n_steps++) {
    FidRigid trial = take_step (view, &fit->pose, step, length);
    gdouble cost = linearize (view, &trial, &next);

    if (!(cost < fit->cost)) {
      /* To the bottom of the parabola that the overshoot reveals. */
      gdouble slope = length * gain;

      length *= fmax (slope / (cost - fit->cost + 2 * slope), LEAST_SHORTENING);
      continue;
    }
    fit->pose = trial;
    fit->cost = cost;
    equations = next;
    length = 1;
    gain = find_step (&equations, step);
    if (!isfinite (gain))
      return FALSE;
  }

  /* A fit that is still on its way would forecast a minimum that it is not at,
   * and pass for a second solution. */
  if (n_steps == FID_POSE_FIT_MAX_STEPS)
    length = 0;
  fit->pose = take_step (view, &fit->pose, step, length);
  fit->cost = MAX (fit->cost - length * gain, 0);
  copy_information (&equations, fit->information);
  return TRUE;
}

/* Whether @other lies within a sigma of @fit. */
static gboolean
is_same_minimum (const FidTargetView *view, const FidPoseFit *fit,
    const FidPoseFit *other)
{
  FidVec3 pivot = view->plane.to_target.translation;
  FidVec3 apart[2] = {
    fid_quat_log (fid_quat_multiply (other->pose.rotation,
        fid_quat_inverse (fit->pose.rotation))),
    fid_vec3_sub (fid_rigid_apply (&other->pose, pivot),
        fid_rigid_apply (&fit->pose, pivot)),
  };
  gdouble cost = 0;

  for (gint i = 0; i < 6; i++)
    for (gint j = 0; j < 6; j++)
      cost += apart[i / 3].v[i % 3] * fit->information[6 * i + j] *
          apart[j / 3].v[j % 3];
  return cost < unit_cost (view, fit->cost);
}

gboolean
fid_pose_fit_both (FidTargetView *view, gint max_steps, FidSolutions *solutions)
{
  FidPoseFit *fits = solutions->fits;
  FidRigid initial[2];

  solutions->n_fits = view->n_used = 0;
  for (guint i = 0; i < view->n_observations; i++)
    view->n_used += view->observations[i].used;

  if (!fid_plane_gather (&view->plane, view->observations,
          view->n_observations) ||
      !fid_initial_pose_both (&view->plane, initial))
    return FALSE;

  for (gint i = 0; i < 2; i++)
    if (fid_pose_fit_refine (view, &initial[i], max_steps,
            &fits[solutions->n_fits]))
      solutions->n_fits++;
  if (solutions->n_fits < 2)
    return solutions->n_fits > 0;

  if (fits[1].cost < fits[0].cost) {
    FidPoseFit dearer = fits[0];

    fits[0] = fits[1];
    fits[1] = dearer;
  }
  if (is_same_minimum (view, &fits[0], &fits[1]))
    solutions->n_fits = 1;
  return TRUE;
}

/* From the fit's parameters to a turn in the target's frame, and the shift of
 * the target's origin. */
static void
set_convention (const Placement *at, gdouble map[6 * 6])
{
  FidMat3 lever = fid_mat3_skew (fid_mat3_apply (at->rotation, at->pivot));

  memset (map, 0, sizeof (gdouble) * 6 * 6);
  for (gint i = 0; i < 3; i++) {
    for (gint j = 0; j < 3; j++) {
      map[6 * i + j] = at->rotation.m[j][i];
      map[6 * (3 + i) + j] = lever.m[i][j];
    }
    map[7 * (3 + i)] = 1;
  }
}

gboolean
fid_pose_fit_covariance (const FidTargetView *view, const FidPoseFit *fit,
    gdouble covariance[6 * 6])
{
  Placement at = place (view, &fit->pose);
  gdouble factor[6 * 6], map[6 * 6];

  memcpy (factor, fit->information, sizeof (factor));
  if (!fid_cholesky_factor (factor, 6))
    return FALSE;

  set_convention (&at, map);
  for (gint i = 0; i < 6; i++)
    fid_cholesky_whiten (factor, 6, &map[6 * i]);
  fid_matrix_multiply_transposed (map, map, 6, 6, 6, covariance);
  return TRUE;
}

/* The derivatives of the residuals by the intrinsics. */
static void
fill_camera_rows (const FidMarkerObservation *observation,
    const FidCamera *camera, gdouble rows[8][ROW])
{
  memset (rows, 0, sizeof (gdouble) * 8 * ROW);
  for (gint i = 0; i < 4; i++) {
    FidVec2 slopes[FID_N_INTRINSICS];

    fid_intrinsics_jacobian (camera, observation->rays[i], slopes);
    slopes[FID_INTRINSIC_READOUT] = observation->marker->skew[i];
    for (gint j = 0; j < FID_N_INTRINSICS; j++) {
      rows[2 * i][j] = -slopes[j].x;
      rows[2 * i + 1][j] = -slopes[j].y;
    }
  }
  if (observation->weighted)
    whiten_rows (observation->whitener, rows);
}

static void
add_point_pulls (const FidTargetView *view, const FidPointObservation *point,
    const Placement *at, const FidCamera *camera, Equations *pulls)
{
  const gdouble *w = point->whitener;
  gdouble by_pose[2][ROW], by_camera[2][ROW] = { { 0 } };
  FidVec2 slopes[FID_N_INTRINSICS];

  fid_intrinsics_jacobian (camera, point->ray, slopes);
  slopes[FID_INTRINSIC_READOUT] = point->corner->skew;
  for (gint j = 0; j < FID_N_INTRINSICS; j++) {
    by_camera[0][j] = -w[0] * slopes[j].x;
    by_camera[1][j] = -w[2] * slopes[j].x - w[3] * slopes[j].y;
  }
  if (fill_point_rows (point, at, by_pose))
    add_point_products (view->point_weight, by_camera, by_pose, pulls);
}

/* The step that each intrinsic causes, times @map, as a column of @jacobian. */
static gboolean
solve_pulls (const Equations *equations, const Equations *pulls,
    const gdouble map[6 * 6], gdouble jacobian[6 * FID_N_INTRINSICS])
{
  gdouble factor[6 * 6], steps[FID_N_INTRINSICS][6];

  copy_information (equations, factor);
  if (!fid_cholesky_factor (factor, 6))
    return FALSE;
  for (gint i = 0; i < FID_N_INTRINSICS; i++) {
    memcpy (steps[i], pulls->sums[i], sizeof (steps[i]));
    fid_cholesky_solve (factor, 6, steps[i]);
  }
  fid_matrix_multiply_transposed (map, (const gdouble *) steps, 6, 6,
      FID_N_INTRINSICS, jacobian);
  return TRUE;
}

static gdouble
find_turn_variance (const gdouble jacobian[6 * FID_N_INTRINSICS],
    const FidCamera *camera)
{
  FidMat3 covariance;

  fid_matrix_propagate (jacobian, camera->covariance, 3, FID_N_INTRINSICS,
      covariance.v);
  return fid_mat3_trace (covariance);
}

gboolean
fid_pose_fit_camera_jacobian (const FidTargetView *view, const FidPoseFit *fit,
    const FidCamera *camera, gdouble jacobian[6 * FID_N_INTRINSICS])
{
  Placement at = place (view, &fit->pose);
  gdouble map[6 * 6], damping = LEAST_TURN_INFORMATION * view->noise;
  Equations equations, pulls = { 0 };

  /* The fit's own information is from before its last step. Where the corners'
   * errors are strongly correlated, that mismatch is amplified many times. */
  if (!isfinite (linearize (view, &fit->pose, &equations)))
    return FALSE;

  for (guint i = 0; i < view->n_observations; i++) {
    const FidMarkerObservation *observation = &view->observations[i];
    gdouble by_pose[8][ROW], by_camera[8][ROW];

    if (observation->used && fill_all_rows (observation, &at, by_pose)) {
      fill_camera_rows (observation, camera, by_camera);
      add_products (observation, by_camera, by_pose, &pulls);
    }
  }
  for (guint i = 0; i < view->n_points; i++)
    add_point_pulls (view, &view->points[i], &at, camera, &pulls);

  /* Face-on, a tilt grows as the root of the foreshortening, so its derivatives
   * have no bound. They are damped until they too claim a radian at most. */
  set_convention (&at, map);
  while (solve_pulls (&equations, &pulls, map, jacobian)) {
    if (!(find_turn_variance (jacobian, camera) * LEAST_TURN_INFORMATION > 1))
      return TRUE;
    for (gint i = 0; i < 3; i++)
      equations.sums[i][i] += damping;
    damping *= 2;
  }
  return FALSE;
}

gdouble
fid_pose_fit_cost_of_adding (const FidTargetView *view, const FidPoseFit *fit,
    const FidMarkerObservation *observation, gdouble *share)
{
  Placement at = place (view, &fit->pose);
  Equations equations = { 0 };
  gdouble step[6], own, added;

  *share = 1;
  for (gint i = 0; i < 6; i++)
    memcpy (equations.sums[i], &fit->information[6 * i], 6 * sizeof (gdouble));
  if (!add_observation (observation, &at, &equations))
    return INFINITY;

  own = equations.sums[RESIDUAL][RESIDUAL];
  added = own - find_step (&equations, step);
  if (own > 0)
    *share = added / own;
  return added;
}

gdouble
fid_marker_observation_squared_error (const FidMarkerObservation *observation,
    const FidRigid *pose)
{
  gdouble sum = 0;

  for (gint i = 0; i < 4; i++) {
    FidVec3 point = fid_rigid_apply (pose, observation->marker->model[i]);
    FidVec2 residual = fid_vec2_sub (observation->rays[i],
        fid_vec2 (point.x / point.z, point.y / point.z));
    const gdouble *j = observation->to_pixels[i];

    if (!(point.z > 0))
      return INFINITY;
    sum += fid_square (j[0] * residual.x + j[1] * residual.y) +
        fid_square (j[2] * residual.x + j[3] * residual.y);
  }
  return sum / 4;
}

gdouble
fid_target_view_reprojection_error (const FidTargetView *view,
    const FidRigid *pose)
{
  gdouble sum = 0;

  for (guint i = 0; i < view->n_observations; i++)
    if (view->observations[i].used)
      sum +=
          fid_marker_observation_squared_error (&view->observations[i], pose);
  return sqrt (sum / view->n_used);
}
