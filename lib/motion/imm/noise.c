#include "lib/motion/imm/noise.h"

#include <string.h>

/* The error of timestamps, in seconds: a common webcam's until differences are
 * known, and the most that is assumed while nothing moves. */
#define FIRST_TIME_SIGMA 0.005
#define RESTING_TIME_SIGMA 0.001
/* That of millisecond rounding, for where it cannot be learnt. */
#define STATED_TIME_SIGMA 0.0003
/* Frames stay in order, so their timestamps are off by a share of a step at
 * most. More than that along the motion is an unsteady hand. */
#define MAX_TIME_SHARE 0.25

/* The last estimate of their error weighs as much as this many differences. */
#define FEW_DIFFERENCES 8

/* The first differences also bound that error, but for this chance. */
#define FIRST_DIFFERENCES 16
#define FLUKE 0.01

/* Differences of noise alternate: their mean cosine from one to the next is
 * about the first of these. Above the second, they are what is left of a quick
 * swing. */
#define NOISE_PERSISTENCE (-0.6)
#define SWING_PERSISTENCE (-0.1)
#define SWING_GAIN 0.05

/* The claimed covariance is scaled down by this at most. */
#define MIN_SCALE 1e-4

/* A claim that exceeds the noise by more is taken to be merely careless. */
#define MAX_SURPLUS 30.0

/* Squares count for at most this many variances, so that outliers and
 * manoeuvres do little. The means of chi-squares of 2 and 1 degrees, thus
 * clipped, follow. */
#define CLIP 4.0
#define CLIPPED_MEAN_2 0.982
#define CLIPPED_MEAN_1 0.921

/* Noise comes and goes faster than the window follows it. A difference moves
 * the recent scale by this share, within these bounds. */
#define RECENT_GAIN 0.15
#define MIN_RECENT 0.3
#define MAX_RECENT 8.0

/* How far a difference moves the shape, and how far it returns to a sphere. */
#define SHAPE_GAIN 0.01
#define SHAPE_RETURN 0.001

/* Over a difference's span, a move of fewer sigmas than this is just noise. */
#define MOVE_SIGMAS 6.0

/* The prior of false_lateness is 0, with this weight (1 / variance). */
#define JITTER_PRIOR 4.0

/* A difference is skipped if its longest step is this many times the mean of
 * the others: over a gap, motion does not cancel. */
#define MAX_STEP_RATIO 4.0

/* The timestamps' learnt variance is rough, and too low does more harm than too
 * high: it passes noise off as a manoeuvre. */
#define TIMING_MARGIN 2.0

/* A wrong timestamp is an error along the motion, whose direction is known to
 * about this many radians. */
#define HEADING_SIGMA 0.025

/* Rounding, not the camera, limits measurements that are better than this. */
#define MIN_SIGMA 1e-7

void
fid_noise_init (FidNoise *noise, const FidMotionModels *models)
{
  *noise = (FidNoise){ .models = models,
    .scale = 1,
    .recent = 1,
    .factor = models->noise_margin,
    .shape = fid_mat3_identity (),
    .persistence = NOISE_PERSISTENCE,
    .time_variance = fid_square (FIRST_TIME_SIGMA) };
}

void
fid_noise_interrupt (FidNoise *noise)
{
  noise->n_samples = 0;
}

static gboolean
spans_gap (const FidNoiseSample *samples)
{
  gdouble whole = samples[FID_NOISE_SPAN - 1].time - samples[0].time;
  gdouble longest = 0;

  for (gint i = 1; i < FID_NOISE_SPAN; i++)
    longest = MAX (longest, samples[i].time - samples[i - 1].time);
  return longest * (FID_NOISE_SPAN - 2) > MAX_STEP_RATIO * (whole - longest);
}

/* The divided difference, scaled to leave white noise as large as it is. */
static FidNoiseSample
take_difference (const FidNoise *noise)
{
  const FidNoiseSample *samples = noise->samples;
  gdouble times[FID_NOISE_SPAN], weights[FID_NOISE_SPAN], norm = 0;
  FidNoiseSample sum = { 0 };

  for (gint i = 0; i < FID_NOISE_SPAN; i++)
    times[i] = samples[i].time - noise->false_jitter * samples[i].jitter;

  for (gint i = 0; i < FID_NOISE_SPAN; i++) {
    gdouble product = 1;

    for (gint j = 0; j < FID_NOISE_SPAN; j++)
      product *= i == j ? 1 : times[i] - times[j];
    weights[i] = 1 / product;
    norm += fid_square (weights[i]);
  }
  for (gint i = 0; i < FID_NOISE_SPAN; i++) {
    gdouble weight = weights[i] / sqrt (norm);

    sum.jitter += weight * samples[i].jitter;
    sum.value = fid_vec3_add_scaled (sum.value,
        fid_vec3_sub (samples[i].value, samples[0].value), weight);
    sum.covariance = fid_mat3_add_scaled (sum.covariance, samples[i].covariance,
        weight * weight);
  }
  return sum;
}

static void
estimate_scale (FidNoise *noise)
{
  gdouble sum = 0;

  for (gint i = 0; i < noise->n_differences; i++)
    sum += MIN (noise->differences[i].across, CLIP * noise->scale);

  /* The last estimate counts as one more, which steadies the first few. */
  noise->scale =
      (sum / CLIPPED_MEAN_2 + noise->scale) / (noise->n_differences + 1);
  noise->scale = MAX (noise->scale, MIN_SCALE);
}

static void
update_factor (FidNoise *noise)
{
  noise->factor = noise->models->noise_margin * noise->scale *
      pow (fmax (noise->recent, MIN_RECENT), noise->models->recency);
}

static void
estimate_recent (FidNoise *noise, const FidNoiseDifference *latest)
{
  noise->recent += RECENT_GAIN *
      (MIN (latest->across / noise->scale, MAX_RECENT) - noise->recent);
  update_factor (noise);
}

/* At rest timestamps do not show, and the manoeuvre that ends a rest is no fair
 * sample. So the estimate rises only as far as the window is filled with
 * motion. It falls warily while the differences are few. */
static void
approach_time_variance (FidNoise *noise, gdouble target, gint n_moving)
{
  gdouble n = noise->n_differences;
  gdouble step =
      (noise->samples[FID_NOISE_SPAN - 1].time - noise->samples[0].time) /
      (FID_NOISE_SPAN - 1);
  gdouble gain = target > noise->time_variance ? fid_square (n_moving / n)
                                               : n / (n + FEW_DIFFERENCES);

  noise->time_variance += gain *
      (CLAMP (target, 0, fid_square (MAX_TIME_SHARE * step)) -
          noise->time_variance);
}

/* The largest variance of the timestamps that the differences leave room for:
 * n of them all fall short by a factor f with a chance of about f^(-n/2). */
static gdouble
time_variance_bound (const FidNoise *noise)
{
  gdouble squares = 0, speeds = 0;
  gint n = 0;

  for (gint i = 0; i < noise->n_differences; i++) {
    const FidNoiseDifference *d = &noise->differences[i];

    if (d->speed > 0) {
      squares += fid_square (d->along - noise->false_jitter * d->jitter);
      speeds += d->speed;
      n++;
    }
  }
  return n > 0 ? pow (FLUKE, -2.0 / n) * squares / speeds : INFINITY;
}

/* One step of reweighted least squares for each of the two unknowns. The next
 * frame takes the next. */
static void
estimate_timing (FidNoise *noise)
{
  gdouble jitter_sum = 0, jitter_weight = JITTER_PRIOR;
  gdouble variance_sum = 0, variance_weight = 0;
  gint n_moving = 0;

  for (gint i = 0; i < noise->n_differences; i++) {
    const FidNoiseDifference *d = &noise->differences[i];
    gdouble precision = 1 / (noise->scale + noise->time_variance * d->speed);
    gdouble square = fid_square (d->along - noise->false_jitter * d->jitter);
    gdouble kept = CLIP / MAX (square * precision, CLIP);
    gdouble weight = d->speed * precision * precision;

    jitter_sum += kept * precision * d->jitter * d->along;
    jitter_weight += kept * precision * d->jitter * d->jitter;
    variance_sum += weight * (kept * square / CLIPPED_MEAN_1 - noise->scale);
    variance_weight += weight * d->speed;
    n_moving += d->speed > 0;
  }

  noise->false_jitter = CLAMP (jitter_sum / jitter_weight, 0, 1);
  if (variance_weight > 0)
    approach_time_variance (noise, variance_sum / variance_weight, n_moving);
  else
    noise->time_variance =
        MIN (noise->time_variance, fid_square (RESTING_TIME_SIGMA));
}

/* Tyler's estimator, which heeds directions alone and so ignores outliers.
 * @white is a difference that the present shape has whitened. */
static void
estimate_shape (FidNoise *noise, const FidMat3 *whitener, FidVec3 white)
{
  FidMat3 root, shape = noise->shape;
  FidVec3 direction;

  if (!fid_mat3_invert (*whitener, &root))
    return;

  direction = fid_mat3_apply (root, fid_vec3_normalize (white));
  shape = fid_mat3_add_scaled (shape, fid_mat3_outer (direction, direction),
      3 * SHAPE_GAIN);
  shape = fid_mat3_add_scaled (shape, fid_mat3_identity (), SHAPE_RETURN);
  noise->shape =
      fid_mat3_scale (shape, 1 / cbrt (fid_mat3_determinant (shape)));
}

/* Whether the differences are more than the claimed noise, and yet no noise.
 * @difference is the latest, in units of the claim. */
static gboolean
is_swing (FidNoise *noise, FidVec3 difference)
{
  FidVec3 direction = fid_vec3_normalize (difference);
  gdouble cosine = fid_vec3_dot (direction, noise->last_direction);
  gdouble square = MIN (fid_vec3_dot (difference, difference) / 3, CLIP);

  noise->last_direction = direction;
  noise->persistence += SWING_GAIN * (cosine - noise->persistence);
  noise->size += SWING_GAIN * (square - noise->size);
  return noise->persistence > SWING_PERSISTENCE && noise->size > CLIP / 2;
}

/* Under a swing the noise cannot be seen, so the stream is taken at its word.
 */
static void
unlearn (FidNoise *noise)
{
  noise->n_differences = noise->next = 0;
  noise->scale = MIN (noise->scale, 1);
  update_factor (noise);
  noise->shape = fid_mat3_identity ();
  noise->time_variance =
      MIN (noise->time_variance, fid_square (STATED_TIME_SIGMA));
}

static void
learn (FidNoise *noise)
{
  const FidNoiseSample *first = &noise->samples[0];
  const FidNoiseSample *last = &noise->samples[FID_NOISE_SPAN - 1];
  FidNoiseSample difference = take_difference (noise);
  FidNoiseDifference *d = &noise->differences[noise->next];
  FidMat3 claimed, shaped, whitener;
  FidVec3 value, rate, heading, across;
  gdouble along;

  if (!fid_mat3_whitener (&difference.covariance, &claimed) ||
      !fid_mat3_whitener (&noise->shape, &shaped))
    return;

  whitener = fid_mat3_multiply (shaped, claimed);
  value = fid_mat3_apply (whitener, difference.value);
  rate = fid_vec3_scale (
      fid_mat3_apply (whitener, fid_vec3_sub (last->value, first->value)),
      1 / (last->time - first->time));
  heading = fid_vec3_normalize (rate);
  if (fid_vec3_length (rate) * (last->time - first->time) <
      MOVE_SIGMAS * sqrt (noise->scale))
    rate = fid_vec3 (0, 0, 0);
  along = fid_vec3_dot (value, heading);
  across = fid_vec3_add_scaled (value, heading, -along);
  if (!isfinite (fid_vec3_dot (value, value) + fid_vec3_dot (rate, rate)))
    return;

  if (is_swing (noise, fid_mat3_apply (claimed, difference.value))) {
    unlearn (noise);
    return;
  }

  *d = (FidNoiseDifference){ .across = fid_vec3_dot (across, across) / 2,
    .along = along,
    .speed = fid_vec3_dot (rate, rate),
    .jitter = -fid_vec3_length (rate) * difference.jitter };
  d->along += noise->false_jitter * d->jitter;
  noise->next = (noise->next + 1) % FID_NOISE_WINDOW;
  noise->n_differences = MIN (noise->n_differences + 1, FID_NOISE_WINDOW);

  estimate_scale (noise);
  estimate_recent (noise, d);
  estimate_timing (noise);
  if (noise->n_differences <= FIRST_DIFFERENCES)
    noise->time_variance =
        MIN (noise->time_variance, time_variance_bound (noise));

  along /= sqrt (1 + noise->time_variance * d->speed / noise->scale);
  estimate_shape (noise, &shaped, fid_vec3_add_scaled (across, heading, along));
}

void
fid_noise_add (FidNoise *noise, const FidNoiseSample *sample)
{
  if (noise->n_samples == FID_NOISE_SPAN)
    memmove (noise->samples, noise->samples + 1,
        sizeof (*sample) * --noise->n_samples);
  noise->samples[noise->n_samples++] = *sample;

  if (noise->n_samples == FID_NOISE_SPAN && !spans_gap (noise->samples))
    learn (noise);
}

FidMat3
fid_noise_covariance (const FidNoise *noise, const FidMat3 *claimed,
    FidVec3 rate)
{
  gdouble timing = TIMING_MARGIN * noise->time_variance;
  FidMat3 whitener, root, own = *claimed;
  FidMat3 sum = fid_mat3_isotropic (fid_square (MIN_SIGMA) +
      timing * fid_square (HEADING_SIGMA) * fid_vec3_dot (rate, rate));

  if (fid_mat3_whitener (claimed, &whitener) &&
      fid_mat3_invert (whitener, &root))
    own = fid_mat3_propagate (root, noise->shape);
  sum = fid_mat3_add_scaled (sum, own, noise->factor);
  return fid_mat3_add_scaled (sum, fid_mat3_outer (rate, rate), timing);
}

FidMat3
fid_noise_drift (const FidNoise *noise, const FidMat3 *claimed,
    gboolean is_guess)
{
  const FidMotionModels *models = noise->models;
  gdouble surplus = is_guess ? 0 : CLAMP (1 / noise->scale - 1, 0, MAX_SURPLUS);

  return fid_mat3_scale (
      fid_noise_covariance (noise, claimed, fid_vec3 (0, 0, 0)),
      models->least_drift + pow (surplus, models->drift_exponent));
}
