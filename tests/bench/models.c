/* The motion models of filter=auto on a random family of motions. With a number
 * of rounds, it searches for better constants and prints them as
 * lib/motion/imm/models.c has them. */
#include "lib/math/random.h"
#include "tests/bench/motion-family.h"

#define SCORED_RUNS 350
#define FIRST_SEARCH_SEED 1000000 /* so that no scored run is searched on */
#define SETTLED 30 /* frames */

/* Errors below this share of a plain difference's are of no further use. */
#define ERROR_FLOOR 0.004

/* Errors are scored as Student's t with so many degrees of freedom. */
#define DEGREES 8.0
#define LIKELIHOOD_WEIGHT 0.3

/* Being too sure is worse than being unsure: errors beside sigma count more. */
#define CAUTION 2.0

/* Rare large sigmas cost little likelihood, but spoil the rms sigma. */
#define FREE_INFLATION 2.0
#define INFLATION_WEIGHT 0.25

/* Simultaneous perturbation (Spall) of the constants' logarithms, with Adam. */
#define BATCH (4 * FAMILY_N_KINDS)
#define PERTURBATION 0.4
#define MAX_DIFFERENCE 0.25 /* that one run can make */
#define LEARNING_RATE 0.025
#define MOMENTUM 0.9
#define SQUARE_GAIN 0.02

/* The constants that all models share are the more telling, and move less. */
#define SHARED_SCALE 0.35
#define SHARED(field) \
  G_STRINGIFY (field), G_STRUCT_OFFSET (FidMotionModels, field)

static const struct
{
  const gchar *name;
  glong offset;
} shared[] = { { SHARED (swing_memory) }, { SHARED (swing_sphere) },
  { SHARED (least_drift) }, { SHARED (drift_exponent) },
  { SHARED (drift_gain) }, { SHARED (outlier_weight) },
  { SHARED (noise_margin) }, { SHARED (recency) }, { SHARED (unlikely) },
  { SHARED (caution) }, { SHARED (match_penalty) } };

#define N_OWN 7 /* constants of one model */
#define MAX_CONSTANTS \
  (N_OWN * FID_MAX_MOTION_MODELS + (gint) G_N_ELEMENTS (shared))

typedef struct
{
  TestScore score;
  gdouble log_error, loss;
} Result;

/* The negative log-likelihood of the error under the stated sigma. */
static gdouble
surprise (const FidMotion *motion, FidVec3 truth, gdouble floor)
{
  gdouble sum = 0;

  for (gint i = 0; i < 3; i++) {
    gdouble variance = fid_square (motion->omega_sigma.v[i]) + floor / 3;
    gdouble square = fid_square (motion->omega.v[i] - truth.v[i]) + floor / 3;

    sum += log (variance) +
        CAUTION * (DEGREES + 1) * log1p (square / variance / DEGREES);
  }
  return sum / 6;
}

/* The rms error rewards quickness at manoeuvres, and the likelihood calm
 * between them and an honest sigma. Both count as logarithms, so that every run
 * weighs the same. */
static Result
evaluate (const FamilyRun *run, FidMultiFilterSettings settings)
{
  g_autoptr (GArray) motions = test_replay (run->frames, settings, 0);
  gdouble floor = fid_square (ERROR_FLOOR * run->raw_sigma), surprises = 0;
  gdouble inflation;
  Result result = { 0 };

  for (guint i = 0; i < FAMILY_FRAMES; i++) {
    const TestFrame *frame = &g_array_index (run->frames, TestFrame, i);
    const FidMotion *motion = &g_array_index (motions, FidMotion, i);

    if (!*frame->pose.target || !*motion->target)
      continue;
    surprises += surprise (motion, frame->omega, floor);
    if (i >= SETTLED)
      test_score_add (&result.score, motion, frame->omega);
  }
  result.log_error = log (result.score.errors / result.score.count + floor) / 2;
  inflation = sqrt (result.score.sigmas / result.score.errors);
  result.loss = result.log_error +
      LIKELIHOOD_WEIGHT * surprises / FAMILY_FRAMES +
      INFLATION_WEIGHT * log (fmax (inflation / FREE_INFLATION, 1));
  return result;
}

static Result
evaluate_models (const FamilyRun *run, const FidMotionModels *models)
{
  FidMultiFilterSettings settings = fid_multi_filter_default_settings ();

  settings.noise.models = models;
  return evaluate (run, settings);
}

static gdouble
tuned_log_error (const FamilyRun *run)
{
  FidMultiFilterSettings settings = fid_multi_filter_default_settings ();
  gdouble best = INFINITY;

  settings.filter = FID_FILTER_RODRIGUES;
  for (gint power = -7; power <= 2; power++) {
    settings.noise.rate_walk = run->raw_sigma * pow (4, power);
    best = fmin (best, evaluate (run, settings).log_error);
  }
  return best;
}

/* Geometric means over the runs of each kind. */
static void
print_scores (const FidMotionModels *models)
{
  g_print ("%-12s %12s %12s %12s\n", "motion", "error/tuned", "in 2 sigma",
      "sigma/error");
  for (gint kind = 0; kind < FAMILY_N_KINDS; kind++) {
    gdouble error = 0, within = 0, inflation = 0, n = 0;

    for (guint seed = kind; seed < SCORED_RUNS; seed += FAMILY_N_KINDS) {
      g_auto (FamilyRun) run = family_run_new (seed);
      Result result = evaluate_models (&run, models);

      error += result.log_error - tuned_log_error (&run);
      within += result.score.within_two_sigma / (3.0 * result.score.count);
      inflation += log (result.score.sigmas / result.score.errors) / 2;
      n++;
    }
    g_print ("%-12s %12.2f %11.0f%% %12.2f\n", family_names[kind],
        exp (error / n), 100 * within / n, exp (inflation / n));
  }
}

/* A constant of 0 is part of a model's structure, and stays so. */
static FidMotionModels
moved (FidMotionModels models, const gdouble *steps, gdouble factor)
{
  for (gint i = 0; i < models.count; i++) {
    FidMotionModel *m = &models.models[i];
    gdouble *own[N_OWN] = { &m->share, &m->lifetime, &m->acceleration, &m->jerk,
      &m->memory, &m->drift, &m->pull };

    for (gint k = 0; k < N_OWN; k++)
      *own[k] *= exp (factor * *steps++);
  }
  for (guint k = 0; k < G_N_ELEMENTS (shared); k++)
    G_STRUCT_MEMBER (gdouble, &models, shared[k].offset) *=
        exp (SHARED_SCALE * factor * *steps++);
  return models;
}

static void
add_gradient (const FidMotionModels *models, GRand *rand, guint32 seed,
    gdouble *gradient)
{
  g_auto (FamilyRun) run = family_run_new (seed);
  gdouble signs[MAX_CONSTANTS], difference;
  FidMotionModels up, down;

  for (gint i = 0; i < MAX_CONSTANTS; i++)
    signs[i] = g_rand_boolean (rand) ? 1 : -1;
  up = moved (*models, signs, PERTURBATION);
  down = moved (*models, signs, -PERTURBATION);
  difference =
      evaluate_models (&run, &up).loss - evaluate_models (&run, &down).loss;
  for (gint i = 0; i < MAX_CONSTANTS; i++)
    gradient[i] +=
        signs[i] * CLAMP (difference, -MAX_DIFFERENCE, MAX_DIFFERENCE);
}

static FidMotionModels
search (FidMotionModels models, guint n_rounds)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (n_rounds);
  gdouble mean[MAX_CONSTANTS] = { 0 }, square[MAX_CONSTANTS] = { 0 };
  guint32 seed = FIRST_SEARCH_SEED + n_rounds * n_rounds;

  for (guint round = 0; round < n_rounds; round++) {
    gdouble gradient[MAX_CONSTANTS] = { 0 }, steps[MAX_CONSTANTS];
    gdouble gain = fmax (SQUARE_GAIN, 1.0 / (round + 1));

    for (gint i = 0; i < BATCH; i++)
      add_gradient (&models, rand, seed++, gradient);
    for (gint i = 0; i < MAX_CONSTANTS; i++) {
      mean[i] = MOMENTUM * mean[i] + (1 - MOMENTUM) * gradient[i];
      square[i] += gain * (fid_square (gradient[i]) - square[i]);
      steps[i] = mean[i] / sqrt (square[i] + G_MINFLOAT);
    }
    models = moved (models, steps,
        -LEARNING_RATE * (n_rounds - round) * 2 / n_rounds);
  }
  return models;
}

static void
print_constants (const FidMotionModels *models)
{
  static const gchar *const drives[] = { "FREE,", "SHAFT,", "SWING," };
  static const gchar *const scalings[] = { "FIXED,", "RELATIVE,", "MATCHED," };

  for (gint i = 0; i < models->count; i++) {
    const FidMotionModel *m = &models->models[i];

    g_print (
        "    { %-6s %-9s %5.2g, %7.2g, %7.2g, %7.2g, %7.2g, %5.2g, %6.2g },\n",
        drives[m->drive], scalings[m->scaling], m->share, m->lifetime,
        m->acceleration, m->jerk, m->memory, m->drift, m->pull);
  }
  g_print ("  },\n");
  for (guint k = 0; k < G_N_ELEMENTS (shared); k++)
    g_print ("  .%s = %.2g,\n", shared[k].name,
        G_STRUCT_MEMBER (gdouble, models, shared[k].offset));
}

int
main (int argc, char **argv)
{
  FidMotionModels models = fid_attitude_models;
  guint64 n_rounds;

  if (argc < 2) {
    print_scores (&models);
  } else if (g_ascii_string_to_unsigned (argv[1], 10, 1, 10000, &n_rounds,
                 NULL)) {
    models = search (models, n_rounds);
    print_constants (&models);
  } else {
    g_printerr ("Usage: bench-models [ROUNDS], with 1 to 10000 rounds\n");
    return 2;
  }
  return 0;
}
