/* The calibration's time and honesty, on simulated views of 70 points. */
#include "lib/calibrate/calibrate.h"
#include "lib/calibrate/bundle.h"
#include "tests/support/opencv-calibration.h"
#include "tests/support/support.h"
#include "tests/support/views.h"

#include <time.h>

#define NOISE 0.23 /* pixels, as in the thesis */
#define TILT (45 * FID_DEGREE)
#define N_TIMINGS 5
#define N_TRIALS 200

static const FidCalibrateOptions options = { .k3 = TRUE, .tangential = TRUE };

/* Milliseconds. A threaded BLAS may spin on other threads, which is not
 * counted. */
static gdouble
thread_time (void)
{
  struct timespec now;

  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return 1e3 * now.tv_sec + 1e-6 * now.tv_nsec;
}

static GPtrArray *
simulate (guint n_views, guint32 seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  FidCamera truth = test_thesis_camera ();

  return test_random_views (rand, &truth, n_views, TILT, NOISE);
}

static FidCalibration
calibrate (GPtrArray *views)
{
  g_autoptr (GError) error = NULL;
  FidCalibration result;

  if (!fid_calibrate (views, 640, 480, &options, &result, &error))
    g_error ("%s", error->message);
  return result;
}

static void
print_row (const gchar *name, guint n_views, gdouble time,
    const FidCamera *camera, gdouble error)
{
  g_print ("%-20s %6u %9.1f %8.3f %8.3f %8.4f\n", name, n_views, time,
      camera->fx, camera->cx, error);
}

static gdouble
time_ours (guint n_views)
{
  g_autoptr (GPtrArray) views = simulate (n_views, 1);
  FidCalibration result;
  gdouble best = INFINITY;

  for (guint i = 0; i < N_TIMINGS; i++) {
    gdouble start = thread_time ();

    result = calibrate (views);
    best = fmin (best, thread_time () - start);
  }
  print_row ("gst-fiducial", n_views, best, &result.camera, result.error);
  return best;
}

static gdouble
time_opencv (guint n_views)
{
  g_autoptr (GPtrArray) views = simulate (n_views, 1);
  FidCamera camera = { .width = 640, .height = 480 };
  gdouble start = thread_time ();
  gdouble error = test_opencv_calibrate (views, &camera);
  gdouble time = thread_time () - start;

  print_row ("cv::calibrateCamera", n_views, time, &camera, error);
  return time;
}

static void
print_honesty (void)
{
  FidCamera truth = test_thesis_camera ();
  gdouble errors[FID_N_PARAMETERS] = { 0 }, sigmas[FID_N_PARAMETERS] = { 0 };

  for (guint seed = 1; seed <= N_TRIALS; seed++) {
    g_autoptr (GPtrArray) views = simulate (50, seed);
    FidCalibration result = calibrate (views);

    for (guint i = 0; i < FID_N_PARAMETERS; i++) {
      errors[i] += fid_square (*fid_bundle_parameter (&result.camera, i) -
          *fid_bundle_parameter (&truth, i));
      sigmas[i] += fid_square (result.sigmas[i]);
    }
  }
  g_print (
      "\nRoot mean squares of %d calibrations from 50 views\n%-4s %10s %10s\n",
      N_TRIALS, "", "error", "sigma");
  for (guint i = 0; i < FID_N_PARAMETERS; i++)
    if (sigmas[i] > 0)
      g_print ("%-4s %10.3g %10.3g\n",
          fid_calibration_parameter_name (truth.model, i),
          sqrt (errors[i] / N_TRIALS), sqrt (sigmas[i] / N_TRIALS));
}

int
main (void)
{
  g_print ("%-20s %6s %9s %8s %8s %8s\n", "", "views", "CPU ms", "fx", "cx",
      "rms px");

  gdouble few = time_ours (50);
  gdouble many = time_ours (500);
  gdouble opencv = time_opencv (50);

  g_print (
      "%.0f times OpenCV's speed; 500 views take %.1f times as long as 50\n",
      opencv / few, many / few);
  print_honesty ();
  return 0;
}
