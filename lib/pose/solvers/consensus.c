/* The half of the markers that fits best is found by least trimmed squares,
 * from the poses of pairs. The others then join it if they fit as well. */
#include "lib/pose/solvers/consensus.h"

#include <stdlib.h>

/* With a third of the markers wrong, one run in 10 000 tries no good pair. */
#define MAX_PAIRS 16
#define TRIAL_STEPS 4
/* Of two halves that each agree, as two prints of one board do, the last pose's
 * stays unless its squared error is this many times the other's. */
#define INCUMBENT_FAVOUR 10
#define TRIMMING_ROUNDS 2
#define MAX_JOINING_ROUNDS 8

/* A marker stays out only if it is off by all of these. */
#define OUTLIER_SIGMAS 7
#define OUTLIER_PIXELS 0.5
#define OUTLIER_SIDES 0.02

/* Fewer will do while markers are out, or one on the verge would come and go,
 * and shake the pose. */
#define OUTLIER_SIGMAS_AGAIN 5

/* Two markers have no third to tell the board's own flaws from a wrong marker,
 * so they must be further off. */
#define PAIR_OUTLIER_PIXELS 1.5
#define PAIR_OUTLIER_SIDES 0.04

typedef struct
{
  gdouble error;
  FidMarkerObservation *observation;
} Rank;

typedef struct
{
  gdouble error;
  FidRigid pose;
} Best;

static guint
half_of (const FidTargetView *view)
{
  return MAX ((view->n_observations + 1) / 2, 2);
}

static gint
compare_ranks (gconstpointer a, gconstpointer b)
{
  gdouble first = ((const Rank *) a)->error, second = ((const Rank *) b)->error;

  return (first > second) - (first < second);
}

/* Uses the @count observations that suit @pose best, and returns their error.
 */
static gdouble
use_nearest (FidTargetView *view, const FidRigid *pose, guint count)
{
  g_autofree Rank *ranks = g_new (Rank, view->n_observations);
  gdouble sum = 0;

  for (guint i = 0; i < view->n_observations; i++)
    ranks[i] = (Rank){ fid_marker_observation_squared_error (
                           &view->observations[i], pose),
      &view->observations[i] };
  qsort (ranks, view->n_observations, sizeof (Rank), compare_ranks);

  for (guint i = 0; i < view->n_observations; i++) {
    ranks[i].observation->used = i < count;
    sum += i < count ? ranks[i].error : 0;
  }
  return sum;
}

static void
use_only (FidTargetView *view, guint first, guint second)
{
  for (guint i = 0; i < view->n_observations; i++)
    view->observations[i].used = i == first || i == second;
}

/* Every pair if there are few; otherwise pairs spread over the list. */
static void
use_pair (FidTargetView *view, guint n, guint number)
{
  guint first = n < MAX_PAIRS ? number % n : number * n / MAX_PAIRS;
  guint apart = n * (n - 1) / 2 <= MAX_PAIRS ? number / n : n / 3 + number;

  use_only (view, first, (first + 1 + apart % (n - 1)) % n);
}

/* Fits the used observations, and keeps the pose if a half suits it better. */
static void
try_used (FidTargetView *view, gdouble favour, Best *best)
{
  FidSolutions solutions;

  fid_pose_fit_both (view, TRIAL_STEPS, &solutions);
  for (guint i = 0; i < solutions.n_fits; i++) {
    const FidRigid *pose = &solutions.fits[i].pose;
    gdouble error = use_nearest (view, pose, half_of (view)) / favour;

    if (error < best->error)
      *best = (Best){ error, *pose };
  }
}

static gboolean
fit_best_half (FidTargetView *view, const FidRigid *before,
    FidSolutions *solutions)
{
  guint n = view->n_observations;
  Best best = { .error = INFINITY };

  if (n < 2)
    return FALSE;

  if (before) {
    use_nearest (view, before, half_of (view));
    try_used (view, INCUMBENT_FAVOUR, &best);
  }
  for (guint i = 0; i < MIN (n * (n - 1) / 2, MAX_PAIRS); i++) {
    use_pair (view, n, i);
    try_used (view, 1, &best);
  }
  if (!isfinite (best.error))
    return FALSE;

  for (gint i = 0; i < TRIMMING_ROUNDS; i++) {
    use_nearest (view, &best.pose, half_of (view));
    if (!fid_pose_fit_both (view, FID_POSE_FIT_MAX_STEPS, solutions))
      return FALSE;
    best.pose = solutions->fits[0].pose;
  }
  return TRUE;
}

static gboolean
is_near (const FidMarkerObservation *observation, gdouble squared_error,
    gdouble pixels, gdouble sides)
{
  return squared_error <
      MAX (fid_square (pixels), fid_square (sides) * observation->area);
}

static gboolean
pair_agrees (const FidTargetView *view, const FidPoseFit *fit,
    gdouble least_noise)
{
  if (fit->cost < fid_square (OUTLIER_SIGMAS) * least_noise *
          fid_target_view_degrees_of_freedom (view))
    return TRUE;

  for (guint i = 0; i < view->n_observations; i++) {
    const FidMarkerObservation *observation = &view->observations[i];

    if (observation->used &&
        !is_near (observation,
            fid_marker_observation_squared_error (observation, &fit->pose),
            PAIR_OUTLIER_PIXELS, PAIR_OUTLIER_SIDES))
      return FALSE;
  }
  return TRUE;
}

static gboolean
may_join (const FidTargetView *view, const FidPoseFit *fit,
    const FidMarkerObservation *observation, gdouble most_cost)
{
  gdouble share,
      cost = fid_pose_fit_cost_of_adding (view, fit, observation, &share);

  return cost < most_cost ||
      is_near (observation,
          share *
              fid_marker_observation_squared_error (observation, &fit->pose),
          OUTLIER_PIXELS, OUTLIER_SIDES);
}

static gboolean
admit_others (FidTargetView *view, const FidPoseFit *fit, gdouble least_noise,
    gdouble sigmas)
{
  gdouble noise =
      MAX (least_noise, fit->cost / fid_target_view_degrees_of_freedom (view));
  gdouble most_cost = 8 * fid_square (sigmas) * noise;
  gboolean grown = FALSE;

  for (guint i = 0; i < view->n_observations; i++) {
    FidMarkerObservation *observation = &view->observations[i];

    if (!observation->used && may_join (view, fit, observation, most_cost))
      observation->used = grown = TRUE;
  }
  return grown;
}

static void
use_likeliest (FidTargetView *view, const FidRigid *before)
{
  guint largest = 0;

  if (before) {
    use_nearest (view, before, 1);
    return;
  }
  for (guint i = 1; i < view->n_observations; i++)
    if (view->observations[i].area > view->observations[largest].area)
      largest = i;
  use_only (view, largest, largest);
}

gboolean
fid_consensus_fit (FidTargetView *view, gdouble least_noise,
    const FidHistory *history, FidSolutions *solutions)
{
  const FidRigid *before = history->n_frames > 0 ? &history->pose : NULL;
  gdouble sigmas =
      history->had_outliers ? OUTLIER_SIGMAS_AGAIN : OUTLIER_SIGMAS;
  const FidPoseFit *fit = &solutions->fits[0];

  if (!fit_best_half (view, before, solutions) ||
      (view->n_used == 2 && !pair_agrees (view, fit, least_noise))) {
    use_likeliest (view, before);
    return fid_pose_fit_both (view, FID_POSE_FIT_MAX_STEPS, solutions);
  }

  for (gint i = 0;
       i < MAX_JOINING_ROUNDS && admit_others (view, fit, least_noise, sigmas);
       i++)
    if (!fid_pose_fit_both (view, FID_POSE_FIT_MAX_STEPS, solutions))
      return FALSE;
  return TRUE;
}
