/* A misfit is put down to a common mistake if the markers fit once that mistake
 * is undone. Any other is told when it has lasted, since blur and misreads
 * pass. */
#include "lib/pose/diagnosis.h"

#include "lib/base/log.h"
#include "lib/camera/check.h"
#include "lib/pose/solver.h"

#include <string.h>

#define LASTING 10 /* frames */

/* Undoing a mistake must leave no more than this share of the error. A few
 * markers have so few degrees of freedom that chance could do that. */
#define EXPLAINED 0.2
#define EXPLAINED_BY_FEW 0.05
#define MANY_MARKERS 10

#define SAME_POSITION 0.01 /* of the range */

/* The fit of the same markers through @camera, and on @board unless that is
 * NULL. */
static FidMisfit
fit_again (const FidTargetFit *fit, const FidCamera *camera,
    const FidBoard *board, FidRigid *rigid)
{
  static const FidPoseSettings settings = { FID_METHOD_AUTO };
  g_autoptr (FidPoseSolver) solver = fid_pose_solver_new ();
  g_autofree FidMarker *copies = g_new (FidMarker, fit->n_markers);
  g_autofree FidMarker **markers = g_new (FidMarker *, fit->n_markers);
  FidTargetFit again = { camera, fit->calibrated, markers, fit->n_markers };
  FidPoseFrame frame = { .camera = camera, .time = NAN };
  const FidMisfit none = { FID_FIT_WRONG };
  FidPoseMemory memory = { 0 };
  FidPose pose;

  for (guint i = 0; i < fit->n_markers; i++) {
    const FidBoardMarker *known =
        board ? fid_board_find (board, fit->markers[i]->id) : NULL;

    if (board && !known)
      return none;
    copies[i] = *fit->markers[i];
    markers[i] = &copies[i];
    if (known)
      memcpy (copies[i].model, known->corners, sizeof (known->corners));
  }
  if (!fid_pose_solve (solver, &settings, &frame, markers, fit->n_markers,
          &memory, &pose))
    return none;

  *rigid = again.pose = pose.rigid;
  return fid_misfit_measure (&again);
}

static gboolean
fits_better (const FidTargetFit *fit, const FidMisfit *misfit,
    const FidBoard *board)
{
  FidRigid pose;
  FidMisfit rival = fit_again (fit, fit->camera, board, &pose);

  return rival.grade == FID_FIT_GOOD && rival.n_rejected == 0 &&
      (misfit->n_rejected > 0 || rival.error < EXPLAINED * misfit->error);
}

static gchar *
try_transposed (const FidTargetFit *fit, const FidMisfit *misfit,
    const FidBoard *board)
{
  g_autoptr (FidBoard) transposed = fid_board_transpose (board);
  gint columns, rows;

  for (const FidBoard *layout = transposed; layout;
       layout = layout->other_layout) {
    if (!fits_better (fit, misfit, layout))
      continue;
    fid_board_get_shape (board, &columns, &rows);
    return g_strdup_printf ("The board \"%s\" is given as %dx%d, but its "
                            "markers lie as on a board of %dx%d, so it has no "
                            "pose. The columns come first",
        board->name, columns, rows, rows, columns);
  }
  return NULL;
}

static gboolean
shows_other_lens (const FidLensDiagnosis *self)
{
  return self->other < self->given *
      fid_square (
          self->n_markers < MANY_MARKERS ? EXPLAINED_BY_FEW : EXPLAINED);
}

/* Both of OpenCV's models can have four coefficients, and few files name
 * theirs. The wrong one may leave no more error than a poor print does, so the
 * two are compared over all frames. */
gboolean
fid_diagnosis_check_lens (FidLensDiagnosis *diagnosis, const FidTargetFit *fit,
    const FidMisfit *misfit, GQueue *warnings)
{
  FidCamera other = *fit->camera;
  FidMisfit rival;
  FidRigid pose;

  if (!fit->calibrated || other.learnt ||
      !fid_camera_get_other_model (fit->camera, &other.model))
    return TRUE;
  if (!fid_camera_equal (&diagnosis->camera, fit->camera))
    *diagnosis = (FidLensDiagnosis){ *fit->camera };
  if (misfit->error < FID_MISFIT_LEAST_ERROR && !shows_other_lens (diagnosis))
    return TRUE;

  rival = fit_again (fit, &other, NULL, &pose);
  if (rival.grade == FID_FIT_WRONG || !isfinite (misfit->error))
    return TRUE;

  FID_DEBUG ("the other lens model fits to %.2f px", rival.error);
  diagnosis->given += fid_square (misfit->error);
  diagnosis->other += fid_square (rival.error);
  diagnosis->n_markers += fit->n_markers;
  if (!shows_other_lens (diagnosis))
    return TRUE;

  if (!diagnosis->told)
    g_queue_push_tail (warnings,
        g_strconcat (fid_lens_model_get_remedy (other.model),
            ". Until then, the poses that this changes are left out", NULL));
  diagnosis->told = TRUE;
  return fid_vec3_distance (pose.translation, fit->pose.translation) <
      SAME_POSITION * fid_vec3_length (pose.translation);
}

static gchar *
describe (const FidDiagnosis *self, const FidBoard *board)
{
  const FidMisfit *misfit = &self->last;
  const gchar *outcome =
      misfit->grade == FID_FIT_WRONG ? "it has no pose" : "its pose is rough";
  g_autofree gchar *symptom =
      !(misfit->error > FID_MISFIT_POOR * misfit->expected)
      ? g_strdup ("they do not agree on one")
      : g_strdup_printf ("they are %.1f pixels off, where %.1f are expected",
            misfit->error, misfit->expected);

  if (board)
    return g_strdup_printf ("The markers do not fit the board \"%s\", so %s: "
                            "%s. Check the board's columns, rows and lengths, "
                            "and then the calibration",
        board->name, outcome, symptom);
  return g_strdup_printf (
      "The corners of marker %s do not fit a square, so %s: "
      "%s. Check the calibration, and that the print is "
      "flat and square",
      self->target, outcome, symptom);
}

/* Takes @text. */
static void
tell (FidDiagnosis *self, gchar *text, GQueue *warnings)
{
  if (self->told)
    g_free (text);
  else
    g_queue_push_tail (warnings, text);
  self->told = TRUE;
}

gboolean
fid_diagnosis_check (FidDiagnosis *diagnosis, const FidTargetFit *fit,
    const FidMisfit *misfit, const FidBoard *board, GQueue *warnings)
{
  gchar *cause =
      board && (misfit->grade != FID_FIT_GOOD || misfit->n_rejected > 0)
      ? try_transposed (fit, misfit, board)
      : NULL;

  if (cause) {
    tell (diagnosis, cause, warnings);
    return FALSE;
  }

  if (misfit->grade == FID_FIT_GOOD) {
    diagnosis->has_fitted = TRUE;
    diagnosis->run = 0;
    return TRUE;
  }
  diagnosis->last = *misfit;
  g_strlcpy (diagnosis->target, fit->markers[0]->target,
      sizeof (diagnosis->target));
  if (++diagnosis->run == LASTING)
    tell (diagnosis, describe (diagnosis, board), warnings);
  return misfit->grade != FID_FIT_WRONG;
}

void
fid_diagnosis_finish (FidDiagnosis *diagnosis, const FidBoard *board,
    GQueue *warnings)
{
  if (diagnosis->run > 0 && !diagnosis->has_fitted)
    tell (diagnosis, describe (diagnosis, board), warnings);
}
