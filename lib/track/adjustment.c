/* Poses are eliminated keyframe by keyframe, and then the paper marker by
 * marker, which leaves seven unknowns. Time is linear in the keyframes. */
#include "lib/track/adjustment.h"

#include "lib/camera/intrinsics.h"
#include "lib/math/matrix.h"
#include "lib/math/schur.h"
#include "lib/math/statistics.h"

#include <string.h>

#define N FID_N_CAMERA
#define SHEET_COLUMNS (FID_N_PAPER + N + 1)

#define MAX_LINEARIZATIONS 520 /* in one run: about 4 ms */
#define MAX_STEPS 8
#define MAX_STEP 0.7 /* prior sigmas */
#define LARGE_READOUT_STEP \
  0.002 /* seconds: the keyframes' flows depend on it */
#define SETTLED 4.0 /* the cost that a step saves */

/* Residuals are taken to follow Student's t with so many degrees of freedom. */
#define TAILS 14.0

/* A keyframe that costs so many times the usual may have the wrong one of its
 * two poses. */
#define OUTLIER_COST 3.0
#define MAX_NEW_POSES 12 /* in one run */

/* Views of one marker share errors that the model lacks: any number of them are
 * worth no more than so many independent ones. */
#define INDEPENDENT_VIEWS 32.0

/* Of paper, in half sides: how it is at first taken to be, and at worst. */
#define CURL_SIGMA 0.01
#define STRETCH_SIGMA 0.003
#define WORST_PAPER 4.0 /* times these */

/* All views of one marker. */
typedef struct
{
  FidKeyframe **keyframes;
  guint count;
  gdouble equations[SHEET_COLUMNS * SHEET_COLUMNS];
} Sheet;

typedef struct
{
  FidKeyframe **keyframes;
  guint n_keyframes;
  Sheet *sheets;
  guint n_sheets;
  gdouble equations[(N + 1) * (N + 1)];
} Problem;

static gdouble
usual_paper_variance (gint index)
{
  return fid_square (index < FID_PAPER_STRETCH ? CURL_SIGMA : STRETCH_SIGMA);
}

void
fid_adjustment_reset (FidAdjustment *adjustment)
{
  adjustment->estimate = adjustment->prior;
  adjustment->noise = 1;
  for (gint i = 0; i < N * N; i++)
    adjustment->covariance[i] =
        i % (N + 1) ? 0 : adjustment->prior_variances[i / N];
  for (gint i = 0; i < FID_N_PAPER; i++)
    adjustment->paper_variances[i] = usual_paper_variance (i);
}

static gint
compare_keyframes (gconstpointer a, gconstpointer b)
{
  const FidKeyframe *first = *(FidKeyframe *const *) a;
  const FidKeyframe *second = *(FidKeyframe *const *) b;

  return (first->marker > second->marker) - (first->marker < second->marker);
}

static void
group_by_marker (Problem *problem)
{
  for (guint i = 0; i < problem->n_keyframes; i++) {
    FidKeyframe **next = &problem->keyframes[i];

    if (i == 0 || next[0]->marker != next[-1]->marker) {
      problem->sheets[problem->n_sheets].keyframes = next;
      problem->sheets[problem->n_sheets++].count = 0;
    }
    problem->sheets[problem->n_sheets - 1].count++;
  }
}

static gdouble
find_noise (const Problem *problem)
{
  gdouble costs[FID_MAX_KEYFRAMES];

  for (guint i = 0; i < problem->n_keyframes; i++)
    costs[i] = problem->keyframes[i]->cost;
  return fmax (fid_median (costs, problem->n_keyframes) /
          FID_KEYFRAME_DEGREES_OF_FREEDOM,
      1);
}

static gdouble
outlier_cost (const FidAdjustment *self)
{
  return OUTLIER_COST * self->noise * FID_KEYFRAME_DEGREES_OF_FREEDOM;
}

static gdouble
weight_of (const FidAdjustment *self, const FidKeyframe *keyframe)
{
  return (TAILS + FID_KEYFRAME_DEGREES_OF_FREEDOM) /
      (TAILS * self->noise + keyframe->cost);
}

static void
revise_motions (const FidAdjustment *self, const Problem *problem)
{
  for (guint i = 0; i < problem->n_keyframes; i++)
    fid_keyframe_revise_motion (problem->keyframes[i], &self->estimate);
}

/* Different ones in each run, since a true outlier stays one. */
static void
renew_poses (const FidAdjustment *self, const Problem *problem)
{
  guint first = problem->keyframes[0]->cost < G_MAXINT
      ? (guint) problem->keyframes[0]->cost * 61
      : 0;

  for (guint i = 0, count = 0;
       i < problem->n_keyframes && count < MAX_NEW_POSES; i++) {
    FidKeyframe *keyframe =
        problem->keyframes[(first + i) % problem->n_keyframes];

    if (keyframe->cost > outlier_cost (self)) {
      fid_keyframe_find_pose (keyframe, &self->estimate);
      count++;
    }
  }
}

static gboolean
sum_sheet (const FidAdjustment *self, Sheet *sheet)
{
  memset (sheet->equations, 0, sizeof (sheet->equations));
  for (guint i = 0; i < sheet->count; i++) {
    FidKeyframe *keyframe = sheet->keyframes[i];

    keyframe->weight =
        weight_of (self, keyframe) / (1 + sheet->count / INDEPENDENT_VIEWS);
    if (keyframe->weight > 0)
      fid_schur_add (sheet->equations, SHEET_COLUMNS, keyframe->equations,
          FID_KEYFRAME_COLUMNS, SHEET_COLUMNS, keyframe->weight);
  }
  for (gint i = 0; i < FID_N_PAPER; i++)
    fid_schur_add_prior (sheet->equations, SHEET_COLUMNS, i,
        -sheet->keyframes[0]->paper[i], self->paper_variances[i]);
  return fid_schur_eliminate (sheet->equations, SHEET_COLUMNS, FID_N_PAPER);
}

static void
add_camera_priors (const FidAdjustment *self, gdouble *equations)
{
  gdouble back[N] = { 0 };

  fid_intrinsics_subtract (&self->prior.lens, &self->estimate.lens, back);
  back[FID_INTRINSIC_READOUT] =
      self->prior.readout.y - self->estimate.readout.y;
  back[FID_READOUT_SIDEWAYS] = self->prior.readout.x - self->estimate.readout.x;
  for (gint i = 0; i < N; i++)
    fid_schur_add_prior (equations, N + 1, i, back[i],
        self->prior_variances[i]);
}

/* Returns the cost that @step should save; NaN if there is no step. */
static gdouble
find_step (FidAdjustment *self, Problem *problem, gdouble step[N])
{
  gdouble *equations = problem->equations, before;

  for (guint i = 0; i < problem->n_keyframes; i++)
    fid_keyframe_linearize (problem->keyframes[i], &self->estimate);
  self->noise = find_noise (problem);
  if (!isfinite (self->noise))
    return NAN;

  memset (equations, 0, sizeof (problem->equations));
  for (guint i = 0; i < problem->n_sheets; i++) {
    if (!sum_sheet (self, &problem->sheets[i]))
      return NAN;
    fid_schur_add (equations, N + 1, problem->sheets[i].equations,
        SHEET_COLUMNS, N + 1, 1);
  }
  add_camera_priors (self, equations);

  before = equations[N * (N + 2)];
  if (!fid_schur_eliminate (equations, N + 1, N))
    return NAN;
  fid_schur_substitute (equations, N + 1, N, step);
  fid_schur_get_covariance (equations, N + 1, N, self->covariance);
  return before - equations[N * (N + 2)];
}

static void
take_step (FidAdjustment *self, const Problem *problem, const gdouble step[N])
{
  gdouble all[FID_N_PAPER + N], *camera = all + FID_N_PAPER, length = 1;

  for (gint i = 0; i < FID_N_LENS_INTRINSICS; i++)
    length = fmin (length,
        MAX_STEP * sqrt (self->prior_variances[i]) / fabs (step[i]));
  for (gint i = 0; i < N; i++)
    camera[i] = length * step[i];

  for (guint i = 0; i < problem->n_sheets; i++) {
    const Sheet *sheet = &problem->sheets[i];

    fid_schur_substitute (sheet->equations, SHEET_COLUMNS, FID_N_PAPER, all);
    for (guint k = 0; k < sheet->count; k++)
      fid_keyframe_step (sheet->keyframes[k], all);
  }
  self->estimate.readout = fid_vec2_add (self->estimate.readout,
      fid_vec2 (camera[FID_READOUT_SIDEWAYS], camera[FID_INTRINSIC_READOUT]));
  self->estimate.readout_sigma =
      sqrt (self->covariance[FID_INTRINSIC_READOUT * (N + 1)]);
  camera[FID_INTRINSIC_READOUT] = 0;
  fid_intrinsics_add (&self->estimate.lens, camera);
}

/* The variance of the paper's unknowns from @first to before @end, by MacKay's
 * evidence approximation. A dome looks just like a lens, but paper that is seen
 * to have neither saddle nor twist is flat. No variance is taken to be less
 * than the keyframes could have shown. */
static void
learn_paper (FidAdjustment *self, const Problem *problem, gint first, gint end)
{
  gdouble usual = usual_paper_variance (first), least = usual;
  gdouble squares = 0, count = 0;

  for (guint k = 0; k < problem->n_sheets; k++) {
    const Sheet *sheet = &problem->sheets[k];
    gdouble covariance[FID_N_PAPER * FID_N_PAPER];

    fid_schur_get_covariance (sheet->equations, SHEET_COLUMNS, FID_N_PAPER,
        covariance);
    for (gint i = first; i < end; i++) {
      gdouble variance = covariance[i * (FID_N_PAPER + 1)];
      gdouble determined = 1 - variance / self->paper_variances[i];

      if (i == FID_PAPER_DOME || !(determined > 0))
        continue;
      squares +=
          fid_square (sheet->keyframes[0]->paper[i]) + determined * variance;
      count += determined;
      least = fmin (least, variance / determined);
    }
  }
  for (gint i = first; i < end && count > 0; i++)
    self->paper_variances[i] =
        CLAMP (squares / count, least, fid_square (WORST_PAPER) * usual);

  /* Paper bends as a cylinder, whose dome is as large as the other two
   * together. */
  if (first == FID_PAPER_DOME)
    self->paper_variances[FID_PAPER_DOME] =
        2 * self->paper_variances[FID_PAPER_SADDLE];
}

static void
set_leverages (const FidAdjustment *self, const Problem *problem)
{
  for (guint k = 0; k < problem->n_keyframes; k++) {
    FidKeyframe *keyframe = problem->keyframes[k];
    const gdouble *own =
        &keyframe->equations[FID_KEYFRAME_CAMERA * (FID_KEYFRAME_COLUMNS + 1)];

    keyframe->leverage = 0;
    for (gint i = 0; i < N && keyframe->weight > 0; i++)
      for (gint j = 0; j <= i; j++)
        keyframe->leverage += (i == j ? 1 : 2) * keyframe->weight *
            self->covariance[i * N + j] * own[i * FID_KEYFRAME_COLUMNS + j];
  }
}

gboolean
fid_adjustment_run (FidAdjustment *adjustment, GPtrArray *keyframes)
{
  g_autofree Sheet *sheets = g_new (Sheet, keyframes->len);
  Problem problem = { (FidKeyframe **) keyframes->pdata, keyframes->len,
    sheets };
  gdouble step[N] = { 0 }, gain = INFINITY;
  guint n_steps;

  g_return_val_if_fail (keyframes->len > 0, TRUE);
  g_return_val_if_fail (keyframes->len <= FID_MAX_KEYFRAMES, TRUE);

  n_steps = MIN (MAX_LINEARIZATIONS / keyframes->len, MAX_STEPS);
  g_ptr_array_sort (keyframes, compare_keyframes);
  group_by_marker (&problem);
  revise_motions (adjustment, &problem);
  renew_poses (adjustment, &problem);
  for (guint i = 0; i < n_steps && gain > SETTLED; i++) {
    gain = find_step (adjustment, &problem, step);
    if (!isfinite (gain) || !fid_all_finite (step, N)) {
      fid_adjustment_reset (adjustment);
      return TRUE;
    }
    take_step (adjustment, &problem, step);
    if (hypot (step[FID_INTRINSIC_READOUT], step[FID_READOUT_SIDEWAYS]) >
        LARGE_READOUT_STEP) {
      revise_motions (adjustment, &problem);
      gain = INFINITY;
    }
  }
  learn_paper (adjustment, &problem, FID_PAPER_DOME, FID_PAPER_STRETCH);
  learn_paper (adjustment, &problem, FID_PAPER_STRETCH, FID_N_PAPER);
  set_leverages (adjustment, &problem);
  return gain <= SETTLED;
}

gdouble
fid_adjustment_test_focal (const FidAdjustment *adjustment,
    const FidKeyframe *keyframe, gdouble *information)
{
  const gint focal = FID_N_PAPER + FID_INTRINSIC_FOCAL;
  gdouble equations[SHEET_COLUMNS][SHEET_COLUMNS] = { { 0 } };

  *information = 0;
  fid_schur_add (equations[0], SHEET_COLUMNS, keyframe->equations,
      FID_KEYFRAME_COLUMNS, SHEET_COLUMNS, 1 / adjustment->noise);
  for (gint i = 0; i < FID_N_PAPER; i++)
    equations[i][i] += 1 / adjustment->paper_variances[i];
  if (!fid_schur_eliminate (equations[0], SHEET_COLUMNS, FID_N_PAPER) ||
      !(equations[focal][focal] > 0))
    return 0;

  *information = equations[focal][focal];
  return equations[SHEET_COLUMNS - 1][focal] / *information;
}
