/* Every method begins with the least-squares solutions, because they alone can
 * tell a wrong marker, the noise and the ambiguity. `auto` reports one of them.
 * The others report a pose of their own, whose distance from the nearer
 * solution is added to the covariance. */
#include "lib/pose/solver.h"

#include "lib/base/log.h"
#include "lib/camera/intrinsics.h"
#include "lib/math/matrix.h"
#include "lib/pose/solvers/chessboard.h"
#include "lib/pose/solvers/consensus.h"
#include "lib/pose/solvers/initialisation.h"

#include <string.h>

/* Corners with no covariance have errors that no residual shows. */
#define LEAST_CORNER_SIGMA 0.05 /* pixels */

/* A covariance that is so much less than a bias is of no real corners. */
#define MAX_BIAS 1e4

/* A cost this far above the expected calls for a search for wrong markers. The
 * excess is well below what one marker must add to be left out. */
#define SUSPICIOUS_EXCESS 80
#define SUSPICIOUS_RATIO 1.25
/* So often the learnt noise is distrusted, lest a wrong marker hide in it. */
#define AUDIT_PERIOD 32 /* frames */

/* A lens's tangential distortion passes for another principal point. Where it
 * is not modelled, the camera's frame is that much turned from the one that a
 * full calibration gives. This is a sigma, from three such calibrations. */
#define UNMODELLED_AXIS_SIGMA (2 * FID_DEGREE)

#define LEAST_ELAPSED 1e-9 /* seconds */

struct _FidPoseSolver
{
  FidTargetView view;
  guint capacity; /* markers */
};

/* The least-squares solutions of a frame, and what they are worth. */
typedef struct
{
  FidSolutions solutions;
  gdouble covariances[2][6 * 6];
  gdouble bias_share; /* of those */
  gboolean has_camera_jacobians;
  FidCameraJacobian camera_jacobians[2];
  const FidHypothesis *hypotheses;
} Candidates;

FidPoseSolver *
fid_pose_solver_new (void)
{
  return g_new0 (FidPoseSolver, 1);
}

void
fid_pose_solver_free (FidPoseSolver *solver)
{
  g_free (solver->view.observations);
  g_free (solver->view.points);
  g_free (solver->view.plane.points);
  g_free (solver->view.plane.rays);
  g_free (solver);
}

static void
take_observations (FidPoseSolver *solver, const FidCamera *camera,
    FidMarker *const *markers, guint n_markers)
{
  FidTargetView *view = &solver->view;
  const FidMarkerObservation *last = NULL;

  if (n_markers > solver->capacity) {
    solver->capacity = n_markers;
    view->observations =
        g_renew (FidMarkerObservation, view->observations, n_markers);
    view->plane.points = g_renew (FidVec2, view->plane.points, 4 * n_markers);
    view->plane.rays = g_renew (FidVec2, view->plane.rays, 4 * n_markers);
  }

  view->n_observations = view->n_points = 0;
  for (guint i = 0; i < n_markers; i++) {
    FidMarkerObservation *next = &view->observations[view->n_observations];

    markers[i]->rejected = TRUE;
    if (fid_marker_observation_init (next, markers[i], camera, last)) {
      view->n_observations++;
      last = next;
    } else {
      FID_DEBUG ("marker %d rejected: its corners are not those of a square "
                 "that faces the camera",
          markers[i]->id);
    }
  }
}

/* A stated covariance may grow but not shrink; an assumed one may do both. */
static gdouble
find_least_noise (const FidTargetView *view)
{
  for (guint i = 0; i < view->n_observations; i++)
    if (view->observations[i].weighted)
      return 1;
  return fid_square (LEAST_CORNER_SIGMA / FID_ASSUMED_CORNER_SIGMA);
}

/* The history that a frame at @time builds on. */
static FidHistory
recall (const FidPoseMemory *memory, gdouble time)
{
  const FidHistory *history = &memory->history;
  gdouble elapsed;

  if (fabs (time - history->time) < LEAST_ELAPSED)
    history = &memory->earlier;

  elapsed = time - history->time;
  if (history->n_frames > 0 && elapsed > 0 && elapsed <= FID_POSE_MAX_GAP)
    return *history;
  return (FidHistory){ .time = time };
}

static gboolean
is_suspicious (const FidTargetView *view, const FidHistory *history,
    gdouble cost)
{
  gboolean audit =
      history->had_outliers || history->n_frames % AUDIT_PERIOD == 1;
  gdouble noise = audit ? MIN (view->noise, 1) : view->noise;

  return cost / noise >
      SUSPICIOUS_RATIO * fid_target_view_degrees_of_freedom (view) +
      SUSPICIOUS_EXCESS;
}

static gboolean
is_flat (const FidTargetView *view)
{
  return view->plane.n_points == 4 * view->n_used;
}

FidRigid
fid_pose_solver_get_best_fit (const FidPoseSolver *solver)
{
  return solver->view.best;
}

gboolean
fid_pose_solver_was_flat (const FidPoseSolver *solver)
{
  return is_flat (&solver->view);
}

static gboolean
find_solutions (FidTargetView *view, FidPoseMethod method,
    const FidHistory *history, FidSolutions *solutions)
{
  /* On a plane, one step from the initial poses is enough to judge the
   * paper's pose. */
  gboolean found =
      (method == FID_METHOD_ALGEBRAIC &&
          fid_pose_fit_both (view, 1, solutions) && is_flat (view)) ||
      fid_pose_fit_both (view, FID_POSE_FIT_MAX_STEPS, solutions);

  if (view->n_observations < 2 ||
      (found && !is_suspicious (view, history, solutions->fits[0].cost)))
    return found;

  return fid_consensus_fit (view, MIN (view->noise, 1), history, solutions);
}

/* The variance of the corners' bias over their stated one. An assumed
 * covariance has a floor for it. */
static gdouble
find_bias (const FidTargetView *view)
{
  gdouble sum = 0;

  for (guint i = 0; i < view->n_observations; i++) {
    const FidMarkerObservation *observation = &view->observations[i];
    gdouble variance = 0;

    if (!observation->used || !observation->weighted)
      continue;
    for (gsize j = 0; j < 8; j++)
      variance += observation->marker->covariance[9 * j] / 8;
    sum += fid_square (FID_CORNER_BIAS) / variance;
  }
  return fmin (sum / view->n_used, MAX_BIAS);
}

static gboolean
find_camera_jacobians (const FidTargetView *view, const FidCamera *camera,
    Candidates *candidates)
{
  for (guint i = 0; i < candidates->solutions.n_fits; i++)
    if (!fid_pose_fit_camera_jacobian (view, &candidates->solutions.fits[i],
            camera, candidates->camera_jacobians[i].v))
      return FALSE;
  return TRUE;
}

static gdouble
turn_variance (const gdouble covariance[6 * 6])
{
  return covariance[0] + covariance[7] + covariance[14];
}

static gboolean
assess (const FidTargetView *view, const FidCamera *camera, FidHistory *history,
    gdouble elapsed, Candidates *candidates)
{
  const FidSolutions *solutions = &candidates->solutions;
  FidAmbiguityFrame frame = { view, solutions, .elapsed = elapsed,
    .least_noise = find_least_noise (view) };
  gdouble factor = fid_history_learn_noise (history, solutions->fits[0].cost,
      fid_target_view_degrees_of_freedom (view), frame.least_noise);
  gdouble bias = find_bias (view);

  for (guint i = 0; i < solutions->n_fits; i++) {
    gdouble *covariance = candidates->covariances[i];

    if (!fid_pose_fit_covariance (view, &solutions->fits[i], covariance))
      return FALSE;
    frame.tilt_variance =
        fmax (frame.tilt_variance, factor * turn_variance (covariance) / 2);
    for (gint j = 0; j < 6 * 6; j++)
      covariance[j] *= factor + bias;
  }
  candidates->bias_share = bias / (factor + bias);
  candidates->has_camera_jacobians = fid_intrinsics_are_uncertain (camera) &&
      find_camera_jacobians (view, camera, candidates);

  if (solutions->n_fits == 2)
    frame.separation = fid_separation_find (view, solutions, camera,
        candidates->has_camera_jacobians ? candidates->camera_jacobians : NULL);
  frame.noise = fid_history_noise (history, frame.least_noise);
  fid_ambiguity_update (&history->ambiguity, &frame);
  candidates->hypotheses = history->ambiguity.hypotheses;
  return TRUE;
}

static gboolean
solve_by_homography (const FidTargetView *view, FidRigid *rigid)
{
  FidRigid start;
  FidPoseFit fit;

  if (!fid_initial_pose_homography (&view->plane, &start) ||
      !fid_pose_fit_refine (view, &start, FID_POSE_FIT_MAX_STEPS, &fit))
    return FALSE;
  *rigid = fit.pose;
  return TRUE;
}

/* FALSE where the method has no pose of its own, and least squares stands in.
 */
static gboolean
solve_by_method (const FidTargetView *view, const FidPoseSettings *settings,
    const FidQuat *before, gdouble elapsed, FidRigid *rigid)
{
  if (settings->method == FID_METHOD_HOMOGRAPHY)
    return solve_by_homography (view, rigid);

  return settings->method == FID_METHOD_ALGEBRAIC && is_flat (view) &&
      fid_algebraic_solve (&view->plane, &settings->algebraic, before, elapsed,
          rigid) &&
      isfinite (fid_target_view_reprojection_error (view, rigid));
}

/* Which of the candidates is nearer to @rigid, or likelier if that is NULL. */
static guint
choose (const Candidates *candidates, const FidRigid *rigid)
{
  const FidHypothesis *both = candidates->hypotheses;
  gdouble closeness[2];

  if (candidates->solutions.n_fits < 2)
    return 0;
  if (!rigid)
    return both[1].probability > both[0].probability;

  for (gint i = 0; i < 2; i++)
    fid_matrix_multiply (both[i].attitude.v, rigid->rotation.v, 1, 4, 1,
        &closeness[i]);
  return fabs (closeness[1]) > fabs (closeness[0]);
}

static void
describe_alternative (const FidTargetView *view, const Candidates *candidates,
    guint index, FidPose *pose)
{
  const FidPoseFit *fit = &candidates->solutions.fits[index];

  pose->ambiguity = candidates->hypotheses[index].probability;
  pose->has_alternative = pose->has_alternative_covariance = TRUE;
  pose->alternative = fit->pose;
  memcpy (pose->alternative_covariance, candidates->covariances[index],
      sizeof (pose->alternative_covariance));
  pose->alternative_reprojection_error =
      fid_target_view_reprojection_error (view, &fit->pose);
  pose->has_alternative_reprojection_error =
      isfinite (pose->alternative_reprojection_error);
  pose->has_alternative_camera_jacobian = candidates->has_camera_jacobians;
  memcpy (pose->alternative_camera_jacobian,
      candidates->camera_jacobians[index].v,
      sizeof (pose->alternative_camera_jacobian));
  fid_pose_allow_for (pose, &pose->alternative, pose->ambiguity);
}

static gdouble
find_axis_sigma (const FidCamera *camera)
{
  gboolean has_tangential = camera->model == FID_LENS_PINHOLE &&
      (camera->distortion[FID_P1] != 0 || camera->distortion[FID_P2] != 0);

  return fid_intrinsics_sigma (camera, FID_INTRINSIC_CX) > 0 && !has_tangential
      ? UNMODELLED_AXIS_SIGMA
      : 0;
}

/* @own is the method's own pose, or NULL for the likelier candidate. */
static void
describe (const FidTargetView *view, const FidCamera *camera,
    const Candidates *candidates, const FidRigid *own, FidPose *pose)
{
  guint chosen = choose (candidates, own);
  const FidPoseFit *fit = &candidates->solutions.fits[chosen];

  fid_pose_set_rigid (pose, own ? own : &fit->pose);
  pose->has_covariance = TRUE;
  memcpy (pose->covariance, candidates->covariances[chosen],
      sizeof (pose->covariance));
  pose->reprojection_error =
      fid_target_view_reprojection_error (view, &pose->rigid);
  pose->has_camera_jacobian = candidates->has_camera_jacobians;
  memcpy (pose->camera_jacobian, candidates->camera_jacobians[chosen].v,
      sizeof (pose->camera_jacobian));
  pose->axis_sigma = find_axis_sigma (camera);
  pose->bias_share = candidates->bias_share;

  if (own) {
    fid_pose_allow_for (pose, &fit->pose,
        candidates->hypotheses[chosen].probability);
    pose->bias_share *= turn_variance (candidates->covariances[chosen]) /
        turn_variance (pose->covariance);
  }
  if (candidates->solutions.n_fits == 2)
    describe_alternative (view, candidates, 1 - chosen, pose);
  fid_pose_add_camera_covariance (pose, camera);
}

static gboolean
find_pose (FidTargetView *view, const FidPoseSettings *settings,
    const FidPoseFrame *frame, FidHistory *history, gdouble elapsed,
    FidPose *pose)
{
  const FidCamera *camera = frame->camera;
  const FidQuat *before =
      history->n_frames > 0 ? &history->pose.rotation : NULL;
  Candidates candidates = { 0 };
  FidRigid own = { 0 };
  gboolean has_own;

  view->noise = fid_history_noise (history, find_least_noise (view));
  if (!find_solutions (view, settings->method, history, &candidates.solutions))
    return FALSE;
  fid_chessboard_fit (view, camera, frame->chessboard_corners,
      &candidates.solutions);
  view->best = candidates.solutions.fits[0].pose;
  if (!assess (view, camera, history, elapsed, &candidates))
    return FALSE;

  has_own = solve_by_method (view, settings, before, elapsed, &own);
  describe (view, camera, &candidates, has_own ? &own : NULL, pose);

  /* Any number that is not finite has reached one of these. */
  return isfinite (pose->reprojection_error + pose->distance) &&
      fid_all_finite (pose->covariance, 6 * 6) &&
      fid_all_finite (pose->alternative_covariance, 6 * 6);
}

static void
mark_outliers (const FidTargetView *view, const FidRigid *rigid)
{
  for (guint i = 0; i < view->n_observations; i++) {
    const FidMarkerObservation *observation = &view->observations[i];

    observation->marker->rejected = !observation->used;
    if (!observation->used)
      FID_DEBUG ("marker %d rejected: it is %.1f px from where the rest of %s "
                 "puts it",
          observation->marker->id,
          sqrt (fid_marker_observation_squared_error (observation, rigid)),
          observation->marker->target);
  }
}

gboolean
fid_pose_solve (FidPoseSolver *solver, const FidPoseSettings *settings,
    const FidPoseFrame *frame, FidMarker *const *markers, guint n_markers,
    FidPoseMemory *memory, FidPose *pose)
{
  FidTargetView *view = &solver->view;
  const FidHistory past = recall (memory, frame->time);
  FidHistory history = past;

  history.camera_kind =
      frame->camera->learnt + 2 * (frame->camera->shutter.readout != 0);
  if (history.camera_kind != past.camera_kind)
    history.degrees_of_freedom = 0;

  *pose = (FidPose){ 0 };
  take_observations (solver, frame->camera, markers, n_markers);
  if (!find_pose (view, settings, frame, &history, frame->time - past.time,
          pose))
    return FID_REFUSE ("target %s has no pose: none fits its %u usable markers",
        n_markers ? markers[0]->target : "", view->n_observations);

  mark_outliers (view, &pose->rigid);
  pose->has_homography = past.n_frames > 0 && past.frame + 1 == frame->number &&
      fid_plane_homography (&view->plane, &past.pose, &pose->rigid,
          &pose->homography);

  history.n_frames++;
  history.time = frame->time;
  history.frame = frame->number;
  history.pose = pose->rigid;
  history.had_outliers = view->n_used < view->n_observations;
  *memory = (FidPoseMemory){ history, past };
  return TRUE;
}
