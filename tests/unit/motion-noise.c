/* Learning the noise of measurements and of their timestamps. */
#include "lib/math/random.h"
#include "lib/motion/imm/noise.h"
#include "lib/motion/timing/frame-clock.h"
#include "tests/support/motion.h"

#define CLAIMED_SIGMA 1e-3

typedef struct
{
  FidVec3 sigma;
  gdouble stamp_sigma; /* the exposures are regular and the stamps are not */
  gdouble exposure_sigma; /* the other way round */
  gint outlier_period;
} Stream;

static FidNoise
learn (Stream stream)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidFrameClock frame_clock = { 0 };
  gdouble last = -TEST_PERIOD;
  FidNoise noise;

  fid_noise_init (&noise, &fid_position_models);
  for (gint frame = 0; frame < 600; frame++) {
    gdouble regular = frame * TEST_PERIOD;
    gdouble t = regular + fid_random_normal (rand, stream.exposure_sigma);
    FidNoiseSample sample = { .time = regular +
          fid_random_normal (rand, stream.stamp_sigma),
      .value = fid_vec3 (2 * sin (t), 2 * cos (t), t),
      .covariance = fid_mat3_isotropic (fid_square (CLAIMED_SIGMA)) };

    for (gint i = 0; i < 3; i++)
      sample.value.v[i] += fid_random_normal (rand, stream.sigma.v[i]);
    if (stream.outlier_period && frame % stream.outlier_period == 0)
      sample.value = fid_vec3_add (sample.value, fid_random_vec3 (rand, 1));
    sample.jitter = fid_frame_clock_step (&frame_clock, sample.time - last);
    last = sample.time;
    fid_noise_add (&noise, &sample);
  }
  return noise;
}

static void
assert_sigma (const FidNoise *noise, FidVec3 sigma, gdouble factor)
{
  FidMat3 claimed = fid_mat3_isotropic (fid_square (CLAIMED_SIGMA));
  FidMat3 learnt = fid_noise_covariance (noise, &claimed, fid_vec3 (0, 0, 0));

  for (gint i = 0; i < 3; i++)
    assert_near (log (sqrt (learnt.m[i][i]) / sigma.v[i]), 0, log (factor));
}

static void
test_scale_and_shape (void)
{
  const FidVec3 sigmas[] = { fid_vec3 (1e-4, 1e-4, 1e-4),
    fid_vec3 (0.02, 0.02, 0.02), fid_vec3 (3e-3, 1e-3, 1e-3) };

  for (guint i = 0; i < G_N_ELEMENTS (sigmas); i++) {
    FidNoise noise = learn ((Stream){ sigmas[i] });

    assert_sigma (&noise, sigmas[i], 1.4);
  }
}

static void
test_outliers (void)
{
  FidVec3 sigma = fid_vec3 (1e-3, 1e-3, 1e-3);
  FidNoise noise = learn ((Stream){ sigma, .outlier_period = 70 });

  assert_sigma (&noise, sigma, 1.6);
}

static void
test_uneven_exposures (void)
{
  FidVec3 sigma = fid_vec3 (1e-3, 1e-3, 1e-3);
  FidNoise noise = learn ((Stream){ sigma, .exposure_sigma = 0.005 });

  assert_sigma (&noise, sigma, 1.5);
  assert_near (sqrt (noise.time_variance), 0.005, 0.0015);
}

/* Timestamps cannot be that wrong: it is the motion that is rough. */
static void
test_unsteady_motion (void)
{
  FidNoise noise =
      learn ((Stream){ fid_vec3 (1e-3, 1e-3, 1e-3), .exposure_sigma = 0.05 });

  g_assert_cmpfloat (sqrt (noise.time_variance), <, TEST_PERIOD / 3);
}

static void
test_uneven_stamps (void)
{
  FidVec3 sigma = fid_vec3 (1e-3, 1e-3, 1e-3);
  FidNoise noise = learn ((Stream){ sigma, .stamp_sigma = 0.003 });

  assert_sigma (&noise, sigma, 1.4);
  assert_near (noise.false_jitter, 1, 0.05);
  g_assert_cmpfloat (sqrt (noise.time_variance), <, 0.0005);
}

/* The worst error of a step, after ten seconds, once lateness is taken off. */
static gdouble
residual_jitter (gdouble tick, gint drop_period)
{
  gdouble last_stamp = 0, last_error = 0, worst = 0;
  FidFrameClock frame_clock = { 0 };

  for (gint frame = 1; frame < 900; frame++) {
    gdouble time = frame / 29.97, stamp = ceil (time / tick) * tick, error;

    if (frame % drop_period == 0)
      continue;
    error =
        stamp - fid_frame_clock_step (&frame_clock, stamp - last_stamp) - time;
    if (frame > 300)
      worst = MAX (worst, fabs (error - last_error));
    last_stamp = stamp;
    last_error = error;
  }
  return worst;
}

static void
test_frame_clock (void)
{
  g_assert_cmpfloat (residual_jitter (0.001, 1000), <, 2e-5);
  g_assert_cmpfloat (residual_jitter (0.001, 7), <, 2e-5);
  g_assert_cmpfloat (residual_jitter (0.016, 1000), <, 3e-4);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/noise/scale-and-shape", test_scale_and_shape);
  g_test_add_func ("/noise/outliers", test_outliers);
  g_test_add_func ("/noise/uneven-exposures", test_uneven_exposures);
  g_test_add_func ("/noise/uneven-stamps", test_uneven_stamps);
  g_test_add_func ("/noise/unsteady-motion", test_unsteady_motion);
  g_test_add_func ("/noise/cadence", test_frame_clock);
  return g_test_run ();
}
