/* A misfit is put down to a common mistake if the markers fit once that mistake
 * is undone. Any other is told when it has lasted, since blur and misreads
 * pass. */
#include "lib/pose/diagnosis.h"

#include "lib/base/log.h"
#include "lib/pose/solver.h"

#include <string.h>

#define LASTING 10 /* frames */

/* Undoing a mistake must leave no more than this share of the error. */
#define EXPLAINED 0.2

/* The fit of the same markers through @camera, and on @board unless that is
 * NULL. */
static FidMisfit
fit_again (const FidTargetFit *fit, const FidCamera *camera,
    const FidBoard *board)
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

  again.pose = pose.rigid;
  return fid_misfit_measure (&again);
}

static gboolean
explains (FidMisfit better, const FidMisfit *misfit)
{
  return better.grade == FID_FIT_GOOD && better.n_rejected == 0 &&
      (misfit->n_rejected > 0 || better.error < EXPLAINED * misfit->error);
}

static gchar *
try_transposed (const FidTargetFit *fit, const FidMisfit *misfit,
    const FidBoard *board)
{
  g_autoptr (FidBoard) transposed = board ? fid_board_transpose (board) : NULL;
  gint columns, rows;

  for (const FidBoard *layout = transposed; layout;
       layout = layout->other_layout) {
    if (!explains (fit_again (fit, fit->camera, layout), misfit))
      continue;
    fid_board_get_shape (board, &columns, &rows);
    return g_strdup_printf ("The board \"%s\" is given as %dx%d, but its "
                            "markers lie as on a board of %dx%d, so it has no "
                            "pose. The columns come first",
        board->name, columns, rows, rows, columns);
  }
  return NULL;
}

/* Both of OpenCV's models can have four coefficients, and few files name
 * theirs. */
static gchar *
try_other_lens (const FidTargetFit *fit, const FidMisfit *misfit)
{
  FidCamera other = *fit->camera;
  gboolean fisheye = other.model == FID_LENS_PINHOLE;

  if (!fit->calibrated || other.n_distortion != 4)
    return NULL;

  other.model = fisheye ? FID_LENS_FISHEYE : FID_LENS_PINHOLE;
  if (!explains (fit_again (fit, &other, NULL), misfit))
    return NULL;
  return g_strdup_printf ("The markers show that the calibration's four "
                          "coefficients are those of a %s lens, so poses that "
                          "do not fit are left out. Give it the model \"%s\"",
      fisheye ? "fisheye" : "pinhole", fisheye ? "fisheye" : "pinhole");
}

static gchar *
describe (const FidDiagnosis *self, const FidBoard *board)
{
  const FidMisfit *misfit = &self->last;
  const gchar *outcome =
      misfit->grade == FID_FIT_WRONG ? "it has no pose" : "its pose is rough";
  g_autofree gchar *symptom = misfit->error < FID_MISFIT_POOR * misfit->expected
      ? g_strdup ("no two of them agree")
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
    const FidBoard *board, GQueue *warnings)
{
  FidMisfit misfit = fid_misfit_measure (fit);
  const gchar *target = fit->markers[0]->target;
  gchar *cause = NULL;

  FID_DEBUG ("target %s fits to %.2f px, where %.2f are expected", target,
      misfit.error, misfit.expected);
  if (misfit.error > misfit.expected || misfit.n_rejected > 0) {
    cause = try_transposed (fit, &misfit, board);
    if (!cause)
      cause = try_other_lens (fit, &misfit);
  }
  if (cause) {
    tell (diagnosis, cause, warnings);
    return FALSE;
  }

  if (misfit.grade == FID_FIT_GOOD) {
    diagnosis->has_fitted = TRUE;
    diagnosis->run = 0;
    return TRUE;
  }
  diagnosis->last = misfit;
  g_strlcpy (diagnosis->target, target, sizeof (diagnosis->target));
  if (++diagnosis->run == LASTING)
    tell (diagnosis, describe (diagnosis, board), warnings);
  return misfit.grade != FID_FIT_WRONG;
}

void
fid_diagnosis_finish (FidDiagnosis *diagnosis, const FidBoard *board,
    GQueue *warnings)
{
  if (diagnosis->run > 0 && !diagnosis->has_fitted)
    tell (diagnosis, describe (diagnosis, board), warnings);
}
