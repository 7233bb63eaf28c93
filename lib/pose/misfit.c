/* The corners' covariance alone would fail every real print. What is expected
 * of the residuals therefore includes an inexact print and an unknown lens. */
#include "lib/pose/misfit.h"

#define PRINT_ERROR 0.02 /* of a marker's side */

/* A pose absorbs a lens's error to first order. What remains is this share of
 * r^2 / f, for a target of radius r in the picture. */
#define UNKNOWN_LENS_ERROR 0.15
#define GIVEN_LENS_ERROR 0.02

typedef struct
{
  gdouble n; /* corners */
  gdouble errors, variances, sides; /* of squares, in square pixels */
  FidVec2 places;
  gdouble square_places;
} Sums;

gdouble
fid_misfit_get_side (const FidMarker *marker)
{
  gdouble sum = 0;

  for (gint i = 0; i < 4; i++) {
    FidVec2 side =
        fid_vec2_sub (marker->corners[(i + 1) % 4], marker->corners[i]);

    sum += fid_vec2_dot (side, side);
  }
  return sqrt (sum / 4);
}

static void
add_marker (Sums *sums, const FidTargetFit *fit, const FidMarker *marker)
{
  for (gint i = 0; i < 4; i++) {
    FidVec2 seen = fid_marker_deskew (marker, i, fit->camera->shutter.readout);
    FidVec2 pixel;

    sums->errors +=
        fid_camera_project (fit->camera,
            fid_rigid_apply (&fit->pose, marker->model[i]), &pixel, NULL)
        ? fid_square (fid_vec2_distance (seen, pixel))
        : INFINITY;
    sums->places = fid_vec2_add (sums->places, seen);
    sums->square_places += fid_vec2_dot (seen, seen);
  }
  for (gsize i = 0; i < 8; i++)
    sums->variances += marker->has_covariance
        ? fmax (marker->covariance[9 * i], 0)
        : fid_square (FID_ASSUMED_CORNER_SIGMA);
  sums->sides += 4 * fid_square (fid_misfit_get_side (marker));
  sums->n += 4;
}

static gdouble
expected_error (const Sums *sums, const FidTargetFit *fit)
{
  gdouble square_radius =
      (sums->square_places -
          fid_vec2_dot (sums->places, sums->places) / sums->n) /
      sums->n;
  gdouble lens = square_radius / fit->camera->fx *
      (fit->calibrated ? GIVEN_LENS_ERROR : UNKNOWN_LENS_ERROR);

  return sqrt (fid_square (FID_MISFIT_LEAST_ERROR) + fid_square (lens) +
      (sums->variances + fid_square (PRINT_ERROR) * sums->sides) / sums->n);
}

/* Whether the pose rests on one marker, against two others. A second print of
 * the same marker is no other. */
static gboolean
is_outvoted (const FidTargetFit *fit)
{
  const FidMarker *used = NULL;
  guint n_others = 0;

  for (guint i = 0; i < fit->n_markers; i++) {
    if (fit->markers[i]->rejected)
      continue;
    if (used)
      return FALSE;
    used = fit->markers[i];
  }
  for (guint i = 0; used && i < fit->n_markers; i++)
    n_others += fit->markers[i]->id != used->id;
  return n_others >= 2;
}

FidMisfit
fid_misfit_measure (const FidTargetFit *fit)
{
  FidMisfit misfit = { FID_FIT_WRONG };
  Sums sums = { 0 };

  for (guint i = 0; i < fit->n_markers; i++) {
    if (fit->markers[i]->rejected)
      misfit.n_rejected++;
    else
      add_marker (&sums, fit, fit->markers[i]);
  }

  misfit.error = sqrt (sums.errors / sums.n);
  misfit.expected = expected_error (&sums, fit);
  if (misfit.error < FID_MISFIT_WRONG * misfit.expected && !is_outvoted (fit))
    misfit.grade = misfit.error < FID_MISFIT_POOR * misfit.expected
        ? FID_FIT_GOOD
        : FID_FIT_POOR;
  return misfit;
}
