/* The two solutions are the states of a hidden Markov model. A frame's evidence
 * is their costs, and a transition is as likely as the change of tilt that it
 * implies. Both densities are Student's: one bad frame cannot flip the pose,
 * and no past is so certain that steady evidence cannot overturn it. */
#include "lib/pose/history.h"

#include <string.h>

#define NOISE_MEMORY 0.95 /* kept from one frame to the next */
#define PRIOR_DEGREES_OF_FREEDOM 2 /* what the stated covariance is worth */
#define MAX_NOISE_CERTAINTY 30 /* degrees of freedom: noise does change */
#define MAX_NOISE_SURPRISE 25 /* of one frame's cost over the expected */
#define PLAUSIBLE_SIGMAS 3

#define TRANSITION_DEGREES_OF_FREEDOM 4
#define AGILITY_MEMORY 0.8
#define FIRST_TILT_RATE 1.0 /* radians a second */
#define LEAST_TILT_RATE 0.2

static void
get_noise_sums (const FidHistory *history, gdouble *cost,
    gdouble *degrees_of_freedom)
{
  gboolean empty = history->degrees_of_freedom == 0;

  *cost = empty ? PRIOR_DEGREES_OF_FREEDOM : history->cost;
  *degrees_of_freedom =
      empty ? PRIOR_DEGREES_OF_FREEDOM : history->degrees_of_freedom;
}

gdouble
fid_history_noise (const FidHistory *history, gdouble least)
{
  gdouble cost, degrees_of_freedom;

  get_noise_sums (history, &cost, &degrees_of_freedom);
  return MAX (cost / degrees_of_freedom, least);
}

gdouble
fid_history_learn_noise (FidHistory *history, gdouble cost,
    gdouble degrees_of_freedom, gdouble least)
{
  gdouble expected = fid_history_noise (history, least) * degrees_of_freedom;
  gdouble plausible =
      degrees_of_freedom + PLAUSIBLE_SIGMAS * sqrt (2 * degrees_of_freedom);
  gdouble old_cost, old_degrees;

  get_noise_sums (history, &old_cost, &old_degrees);
  history->cost =
      NOISE_MEMORY * old_cost + MIN (cost, MAX_NOISE_SURPRISE * expected);
  history->degrees_of_freedom = NOISE_MEMORY * old_degrees + degrees_of_freedom;

  /* A frame that is worse than its past answers for itself. */
  return fmax (fid_history_noise (history, least), cost / plausible);
}

/* The logarithm of the likelihood of the first fit over that of the second,
 * with the noise integrated out. */
static gdouble
find_evidence (const FidHistory *history, const FidTargetView *view,
    const FidPoseFit fits[2])
{
  gdouble certainty = MIN (history->degrees_of_freedom, MAX_NOISE_CERTAINTY);
  gdouble base = certainty * view->noise;

  return (certainty + fid_target_view_degrees_of_freedom (view)) / 2 *
      log ((base + fits[1].cost) / (base + fits[0].cost));
}

/* Only the tilt tells the solutions apart, so a spin about the normal, however
 * fast, costs nothing. */
static gdouble
squared_tilt_between (const FidTargetView *view, const FidHypothesis *a,
    const FidHypothesis *b)
{
  FidVec3 chord = fid_vec3_sub (fid_plane_normal (&view->plane, a->attitude),
      fid_plane_normal (&view->plane, b->attitude));

  return fid_vec3_dot (chord, chord);
}

static gdouble
find_prior (const FidHistory *history, const FidTargetView *view,
    const FidHypothesis *now, gdouble variance)
{
  gdouble prior = 0;

  for (guint i = 0; i < history->n_hypotheses; i++) {
    const FidHypothesis *earlier = &history->hypotheses[i];
    gdouble spread =
        TRANSITION_DEGREES_OF_FREEDOM * (variance + earlier->variance);

    prior += earlier->probability / spread *
        pow (1 + squared_tilt_between (view, earlier, now) / spread,
            -(TRANSITION_DEGREES_OF_FREEDOM + 2) / 2.0);
  }
  return prior;
}

static gdouble
find_prior_log_odds (const FidHistory *history, const FidTargetView *view,
    const FidHypothesis now[2], gdouble elapsed)
{
  gdouble variance = MAX (now[0].variance, now[1].variance) +
      (history->agility + fid_square (LEAST_TILT_RATE)) * fid_square (elapsed);

  if (history->n_hypotheses == 0)
    return 0;
  return log (find_prior (history, view, &now[0], variance) /
      find_prior (history, view, &now[1], variance));
}

/* By the nearer of the earlier solutions: a correction is no motion. */
static void
learn_agility (FidHistory *history, const FidTargetView *view,
    const FidHypothesis *now, gdouble elapsed)
{
  gdouble least = INFINITY;

  if (history->n_hypotheses == 0) {
    history->agility = fid_square (FIRST_TILT_RATE);
    return;
  }
  for (guint i = 0; i < history->n_hypotheses; i++)
    least =
        fmin (least, squared_tilt_between (view, &history->hypotheses[i], now));

  history->agility = AGILITY_MEMORY * history->agility +
      (1 - AGILITY_MEMORY) * least / (2 * fid_square (elapsed));
}

void
fid_history_weigh (FidHistory *history, const FidTargetView *view,
    const FidSolutions *solutions, gdouble elapsed, FidHypothesis *hypotheses)
{
  gdouble log_odds = INFINITY;

  if (solutions->n_fits == 2) {
    log_odds = find_evidence (history, view, solutions->fits) +
        find_prior_log_odds (history, view, hypotheses, elapsed);
    hypotheses[1].probability = 1 / (1 + exp (log_odds));
  }
  hypotheses[0].probability = 1 / (1 + exp (-log_odds));

  learn_agility (history, view, &hypotheses[log_odds < 0], elapsed);
  history->n_hypotheses = solutions->n_fits;
  memcpy (history->hypotheses, hypotheses,
      solutions->n_fits * sizeof (FidHypothesis));
}
