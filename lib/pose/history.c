#include "lib/pose/history.h"

#define NOISE_MEMORY 0.95 /* kept from one frame to the next */
#define PRIOR_DEGREES_OF_FREEDOM 2 /* what the stated covariance is worth */
#define MAX_NOISE_SURPRISE 25 /* of one frame's cost over the expected */
#define PLAUSIBLE_SIGMAS 3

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
