#include "lib/math/random.h"
#include "lib/model/pose.h"
#include "lib/motion/spectrum/analyser.h"
#include "lib/motion/spectrum/peaks.h"
#include "tests/support/support.h"

#define FPS 100.0
#define TWIST (0.5 * FID_DEGREE)
#define SHAKE 2e-4

typedef enum
{
  EVEN,
  DROPPED, /* three frames in ten, at random */
  EVERY_FOURTH_DROPPED,
  HIDDEN, /* for half of every 26 frames */
  LONG_GAP,
  JITTERED, /* the frames are, and their timestamps are true */
  STAMPED_LATE, /* only the timestamps are jittered */
  ROUNDED, /* to 3 ms */
  DUPLICATED,
  FLIPPED,
  N_FAULTS,
} Fault;

/* A shaft with a tilted marker on its end. Frequencies are in hertz. */
typedef struct
{
  guint n_frames;
  Fault fault;
  gdouble spin, acceleration;
  gdouble twist_frequency; /* about the marker's z */
  gdouble shake_frequency; /* along (0.6, 0.8, 0) */
  gdouble nod_frequency; /* about an axis that does not spin */
  gdouble runout; /* metres */
  gdouble drift; /* of a random walk, over the noise */
  gdouble exposure;
} Scene;

static gdouble
wave (const Scene *scene, gdouble frequency, gdouble time)
{
  return sin (2 * G_PI * frequency * time) *
      fid_sinc (frequency * scene->exposure);
}

static FidRigid
true_pose (const Scene *scene, gdouble time, gboolean flipped)
{
  gdouble angle =
      2 * G_PI * (scene->spin + scene->acceleration * time / 2) * time;
  gdouble shake = SHAKE * wave (scene, scene->shake_frequency, time);
  gdouble tilt = 0.3 + TWIST * wave (scene, scene->nod_frequency, time);

  return (FidRigid){
    fid_quat_turn (fid_quat_exp (fid_vec3 (flipped ? -tilt : tilt, 0, 0)),
        fid_vec3 (0, 0,
            angle + TWIST * wave (scene, scene->twist_frequency, time))),
    fid_vec3 (0.6 * shake + scene->runout * cos (angle),
        0.8 * shake + scene->runout * sin (angle), 0.5),
  };
}

static gboolean
is_missing (Fault fault, guint frame, GRand *rand)
{
  return (fault == DROPPED && g_rand_double (rand) < 0.3) ||
      (fault == EVERY_FOURTH_DROPPED && frame % 4 == 3) ||
      (fault == HIDDEN && frame % 26 >= 13) ||
      (fault == LONG_GAP && frame > 150 && frame < 250);
}

static FidSpectrum *
film (const Scene *scene, GRand *rand)
{
  FidSpectrum *spectrum = fid_spectrum_new ("7", "");
  Fault fault = scene->fault;
  FidVec3 drift = { 0 };
  gboolean flipped = FALSE;

  for (guint frame = 0; frame < scene->n_frames; frame++) {
    gdouble jitter = g_rand_double_range (rand, -0.25, 0.25) / FPS;
    FidTimedPose pose = { 1 + frame / FPS + (fault == JITTERED ? jitter : 0) };
    FidVec3 noise[2];

    drift = fid_vec3_add (drift, fid_random_vec3 (rand, scene->drift));
    for (gint i = 0; i < 2; i++)
      noise[i] = fid_vec3_add (drift, fid_random_vec3 (rand, 1));
    if (fault == FLIPPED) {
      flipped = g_rand_double (rand) < (flipped ? 0.7 : 0.05);
      pose.ambiguity = 0.2;
    }

    pose.rigid = true_pose (scene, pose.time, flipped);
    pose.rigid.rotation = fid_quat_turn (pose.rigid.rotation,
        fid_vec3_scale (noise[0], 0.02 * TWIST));
    pose.rigid.translation =
        fid_vec3_add_scaled (pose.rigid.translation, noise[1], 0.02 * SHAKE);
    pose.time += fault == STAMPED_LATE ? jitter : 0;
    pose.time -= fault == ROUNDED ? remainder (pose.time, 0.003) : 0;
    if (is_missing (fault, frame, rand))
      continue;

    fid_spectrum_add (spectrum, &pose,
        scene->exposure > 0 ? scene->exposure : NAN);
    pose.time += 0.5 / FPS;
    if (fault == DUPLICATED && frame % 3 > 0)
      fid_spectrum_add (spectrum, &pose, NAN);
  }
  fid_spectrum_finish (spectrum);
  g_assert_nonnull (spectrum->bins);
  return spectrum;
}

static FidPeaks
peaks_of (const Scene *scene, FidSpectrumQuantity quantity)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autoptr (FidSpectrum) spectrum = film (scene, rand);

  return fid_spectrum_find_peaks (spectrum, quantity);
}

static gdouble
largest_amplitude (const FidSpectrum *spectrum, FidSpectrumQuantity quantity,
    gint axis)
{
  gdouble power = 0;

  for (gint k = spectrum->first_bin; k < spectrum->end_bin; k++)
    power = fmax (power, fid_spectrum_power (spectrum, k, quantity, axis));
  return sqrt (power);
}

static void
assert_only_peak (const FidSpectrum *spectrum, FidSpectrumQuantity quantity,
    gdouble frequency, gdouble amplitude, FidVec3 axis)
{
  FidPeaks found = fid_spectrum_find_peaks (spectrum, quantity);
  gint largest = quantity == FID_SPECTRUM_OMEGA ? 2 : 1;

  g_assert_cmpuint (found.count, ==, 1);
  assert_near (found.peaks[0].frequency, frequency, 0.02);
  assert_near (found.peaks[0].amplitude / amplitude, 1, 0.02);
  assert_vec3_near (found.peaks[0].axis, axis, 0.03);
  g_assert_false (found.peaks[0].unsteady);
  assert_near (largest_amplitude (spectrum, quantity, largest) /
          (amplitude * axis.v[largest]),
      1, 0.03);
}

/* Slow tests run many more. */
static gint
count_trials (void)
{
  return g_test_slow () ? 200 : 3;
}

static void
test_lines_survive_faults (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);

  for (gint trial = 0; trial < N_FAULTS * count_trials (); trial++) {
    Scene scene = { g_rand_int_range (rand, 400, 900), trial % N_FAULTS };
    g_autoptr (FidSpectrum) spectrum = NULL;

    scene.spin = g_rand_double_range (rand, -20, 20);
    scene.twist_frequency = g_rand_double_range (rand, 4, 48);
    scene.shake_frequency = g_rand_double_range (rand, 4, 48);
    scene.exposure = g_rand_boolean (rand) ? 0.8 / FPS : 0;
    g_test_message ("trial %d: %u frames, %g, %g and %g Hz", trial,
        scene.n_frames, scene.spin, scene.twist_frequency,
        scene.shake_frequency);

    spectrum = film (&scene, rand);
    assert_only_peak (spectrum, FID_SPECTRUM_OMEGA, scene.twist_frequency,
        2 * G_PI * scene.twist_frequency * TWIST, fid_vec3 (0, 0, 1));
    assert_only_peak (spectrum, FID_SPECTRUM_POSITION, scene.shake_frequency,
        SHAKE, fid_vec3 (0.6, 0.8, 0));
  }
}

/* Neither white noise nor a random walk. */
static void
test_noise_has_no_peaks (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);
  gint n_trials = N_FAULTS * count_trials (), n_false = 0;

  for (gint trial = 0; trial < n_trials; trial++) {
    Scene scene = { g_rand_int_range (rand, 100, 900), trial % N_FAULTS };
    g_autoptr (FidSpectrum) spectrum = NULL;

    scene.spin = g_rand_double_range (rand, -20, 20);
    scene.drift = trial / N_FAULTS % 2 ? 3 : 0;
    spectrum = film (&scene, rand);
    for (gint q = 0; q < FID_SPECTRUM_N_QUANTITIES; q++) {
      FidPeaks found = fid_spectrum_find_peaks (spectrum, q);

      if (found.count > 0)
        g_test_message ("trial %d: %u frames, spin %g, quantity %d at %g Hz",
            trial, scene.n_frames, scene.spin, q, found.peaks[0].frequency);
      n_false += found.count > 0;
    }
  }
  g_test_message ("%d false peaks in %d recordings", n_false, n_trials);
  g_assert_cmpint (n_false, <=, n_trials / 200);
}

/* In the marker's frame it is a pair of circular vibrations, each of half the
 * rate, at the sum and the difference of the frequencies. */
static void
test_nod_of_a_spinning_shaft (void)
{
  for (Fault fault = EVEN; fault <= HIDDEN; fault++) {
    FidPeaks found =
        peaks_of (&(Scene){ 500, fault, .spin = 17, .nod_frequency = 26 },
            FID_SPECTRUM_OMEGA);

    g_assert_cmpuint (found.count, ==, 2);
    for (guint i = 0; i < 2; i++) {
      assert_near (fabs (found.peaks[i].frequency - 26), 17, 0.02);
      assert_near (found.peaks[i].amplitude / (G_PI * 26 * TWIST), 1, 0.02);
      assert_near (found.peaks[i].axis.z, 0, 0.02);
    }
  }
}

static void
test_orders (void)
{
  Scene scene = { 500, .spin = -13.1, .twist_frequency = 3 * 13.1,
    .shake_frequency = 5 * 13.1, .runout = 1e-3 };
  FidPeaks turns = peaks_of (&scene, FID_SPECTRUM_OMEGA);
  FidPeaks moves = peaks_of (&scene, FID_SPECTRUM_POSITION);

  g_assert_cmpint (turns.peaks[0].order, ==, 3);
  g_assert_false (turns.peaks[0].aliased);
  g_assert_cmpint (moves.peaks[0].order, ==, 1);
  assert_near (moves.peaks[0].amplitude, 1e-3, 1e-5);
  g_assert_cmpint (moves.peaks[1].order, ==, 5);
  g_assert_true (moves.peaks[1].aliased);
  assert_near (moves.peaks[1].frequency, FPS - 5 * 13.1, 0.02);

  scene.twist_frequency = 3.05 * 13.1;
  g_assert_cmpint (peaks_of (&scene, FID_SPECTRUM_OMEGA).peaks[0].order, ==, 0);
}

/* Its runout sweeps through the bins, and whole turns pass unseen. */
static void
test_run_up (void)
{
  Scene scene = { 1200, HIDDEN, .spin = 1, .acceleration = 2,
    .twist_frequency = 31 };
  g_autoptr (GRand) rand = g_rand_new_with_seed (4);
  g_autoptr (FidSpectrum) spectrum = film (&scene, rand);
  FidPeaks found;

  g_assert_cmpfloat (spectrum->shaft_rate, ==, 0);
  assert_near (largest_amplitude (spectrum, FID_SPECTRUM_OMEGA, 2) /
          (2 * G_PI * 31 * TWIST),
      1, 0.03);

  scene = (Scene){ 500, .spin = 10, .acceleration = 0.2, .runout = 1e-3 };
  found = peaks_of (&scene, FID_SPECTRUM_POSITION);
  g_assert_cmpuint (found.count, ==, 1);
  g_assert_true (found.peaks[0].unsteady);
}

/* A shake of 2 mm at @frequency, and one of 1 mm that is @gap higher. */
static FidPeaks
find_close_shakes (gdouble fps, guint n_frames, gdouble frequency, gdouble gap)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (5);
  g_autoptr (FidSpectrum) spectrum = fid_spectrum_new ("7", "");

  for (guint frame = 0; frame < n_frames; frame++) {
    FidTimedPose pose = { frame / fps,
      { fid_quat_identity (), fid_random_vec3 (rand, 1e-5) } };

    pose.rigid.translation.x += 2e-3 * sin (2 * G_PI * frequency * pose.time) +
        1e-3 * sin (2 * G_PI * (frequency + gap) * pose.time);
    if (!is_missing (DROPPED, frame, rand))
      fid_spectrum_add (spectrum, &pose, NAN);
    g_assert_cmpuint (spectrum->recent->len, <=, FID_SEGMENT_MAX_FRAMES);
  }
  fid_spectrum_finish (spectrum);
  g_assert_cmpfloat (fid_spectrum_lowest_peak (spectrum), <, frequency);
  return fid_spectrum_find_peaks (spectrum, FID_SPECTRUM_POSITION);
}

/* They are too slow and too close for 512 frames. */
static void
test_long_recording_resolves_more (void)
{
  static const struct
  {
    gdouble fps;
    guint n_frames;
    gdouble frequency, gap;
  } cases[] = { { 240, 7200, 2, 0.6 }, { 240, 1500, 1.5, 0.8 },
    { 1000, 10000, 8, 1.2 } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    FidPeaks found = find_close_shakes (cases[i].fps, cases[i].n_frames,
        cases[i].frequency, cases[i].gap);

    g_assert_cmpuint (found.count, ==, 2);
    for (guint k = 0; k < 2; k++) {
      assert_near (found.peaks[k].frequency,
          cases[i].frequency + k * cases[i].gap, 0.01);
      assert_near (found.peaks[k].amplitude / (k ? 1e-3 : 2e-3), 1, 0.02);
      g_assert_false (found.peaks[k].unsteady);
    }
  }
}

/* A shake of 1 mm at 50 Hz, whose frequency swings by @share of that. */
static FidPeaks
find_wandering_line (gdouble share)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (6);
  g_autoptr (FidSpectrum) spectrum = fid_spectrum_new ("7", "");

  for (guint frame = 0; frame < 5000; frame++) {
    FidTimedPose pose = { frame / 240.0,
      { fid_quat_identity (), fid_random_vec3 (rand, 1e-5) } };

    pose.rigid.translation.x += 1e-3 *
        sin (2 * G_PI * 50 * pose.time +
            50 * share * 11 * sin (2 * G_PI * pose.time / 11));
    fid_spectrum_add (spectrum, &pose, NAN);
  }
  fid_spectrum_finish (spectrum);
  return fid_spectrum_find_peaks (spectrum, FID_SPECTRUM_POSITION);
}

static void
test_broadened_line (void)
{
  static const gdouble shares[] = { 0.0005, 0.001, 0.002, 0.003, 0.005, 0.01 };

  for (guint i = 0; i < G_N_ELEMENTS (shares); i++) {
    FidPeak peak = find_wandering_line (shares[i]).peaks[0];

    g_test_message ("%g: %.3f mm%s", shares[i], 1e3 * peak.amplitude,
        peak.unsteady ? ", unsteady" : "");
    if (!peak.unsteady || shares[i] <= 0.002)
      assert_near (peak.amplitude, 1e-3, 0.03e-3);
  }
}

/* 3% is 12 times the resolution. */
static void
test_wandering_line (void)
{
  FidPeaks found = find_wandering_line (0.03);

  g_assert_cmpuint (found.count, >, 0);
  for (guint i = 0; i < found.count; i++) {
    assert_near (found.peaks[i].frequency, 50, 1.5);
    g_assert_true (found.peaks[i].unsteady);
  }
}

static void
add_record (FidAnalyser *analyser, FidRecord record, gint name, gdouble time)
{
  g_autoptr (GArray) poses = g_array_new (FALSE, TRUE, sizeof (FidPose));
  FidPose pose = { .rigid = true_pose (
                       &(Scene){ .shake_frequency = 20, .exposure = 1 / FPS },
                       time, FALSE) };

  g_snprintf (pose.target, FID_NAME_SIZE, "%d", name);
  record.poses = g_array_append_val (poses, pose);
  fid_analyser_add (analyser, &record);
}

/* Played 8 times slower, with late timestamps, and then again from its start.
 */
static void
test_slow_motion (void)
{
  g_autoptr (FidAnalyser) analyser = fid_analyser_new ();
  const FidSpectrum *spectrum;

  for (guint64 i = 0; i < 400; i++) {
    guint64 taken = i % 200 * 80000000, late = taken + i * i % 7 * 64000000;

    add_record (analyser,
        (FidRecord){ i, late, taken, .has_camera = TRUE,
            .camera.shutter = { .has_exposure = TRUE, .exposure = 8 / FPS },
            .has_real_time = TRUE, .real_time = late / 8 },
        7, (gdouble) taken / 8e9);
  }
  add_record (analyser, (FidRecord){ .time = FID_RECORD_NONE }, 8, 0);
  fid_analyser_finish (analyser);

  g_assert_cmpuint (analyser->spectra->len, ==, 1);
  g_assert_cmpuint (analyser->n_unmeasured, ==, 0);
  spectrum = analyser->spectra->pdata[0];
  assert_near (spectrum->share_used, 1, 1e-9);
  assert_only_peak (spectrum, FID_SPECTRUM_POSITION, 20, SHAKE,
      fid_vec3 (0.6, 0.8, 0));
}

static void
test_targets_come_and_go (void)
{
  g_autoptr (FidAnalyser) analyser = fid_analyser_new ();

  for (guint64 i = 0; i < 12000; i++) {
    FidRecord record = { i, i * 10000000, FID_RECORD_NONE };

    add_record (analyser, record, i < 11000 ? 100 + (gint) i / 20 : 7,
        (gdouble) i / FPS);
    g_assert_cmpuint (analyser->spectra->len, <=, FID_ANALYSER_MAX_TARGETS);
  }
  g_assert_false (analyser->overflowed);
  for (gint name = 1000; name < 1200; name++)
    add_record (analyser, (FidRecord){ .capture_time = FID_RECORD_NONE }, name,
        0);
  g_assert_true (analyser->overflowed);

  fid_analyser_finish (analyser);
  g_assert_cmpuint (analyser->spectra->len, ==, 1);
  g_assert_cmpstr (((FidSpectrum *) analyser->spectra->pdata[0])->name, ==,
      "7");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/spectrum/lines-survive-faults", test_lines_survive_faults);
  g_test_add_func ("/spectrum/noise-has-no-peaks", test_noise_has_no_peaks);
  g_test_add_func ("/spectrum/nod-of-a-spinning-shaft",
      test_nod_of_a_spinning_shaft);
  g_test_add_func ("/spectrum/orders", test_orders);
  g_test_add_func ("/spectrum/run-up", test_run_up);
  g_test_add_func ("/spectrum/long-recording-resolves-more",
      test_long_recording_resolves_more);
  g_test_add_func ("/spectrum/broadened-line", test_broadened_line);
  g_test_add_func ("/spectrum/wandering-line", test_wandering_line);
  g_test_add_func ("/spectrum/slow-motion", test_slow_motion);
  g_test_add_func ("/spectrum/targets-come-and-go", test_targets_come_and_go);
  return g_test_run ();
}
