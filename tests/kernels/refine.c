/* The refinement's kernels against a plain twin in doubles, which takes its
 * Jacobian from finite differences. */
#include "lib/detect/refine/kernel.h"
#include "tests/kernels/check.h"

#include <math.h>

#define N FID_FIT_UNKNOWNS
#define WIDE FID_FIT_CUBIC_UNKNOWNS
#define STEP_SIGMAS 3.1
#define BLACK 0.25

static FidFitSamples samples;
static FidFitModel model;
static double rows[FID_FIT_MAX_SAMPLES][N + 1];

static double
clamp (double x, double low, double high)
{
  return fmin (fmax (x, low), high);
}

static double
stretch (double position)
{
  double from_edge = position + 0.5 * model.cells;

  return from_edge * clamp (2 * (model.cells - 0.25 - from_edge), 0, 1);
}

/* What the three cells around @position add to it, and the slopes of that. */
static int
share_out (double position, double slack, double pitch, double blur,
    double shares[3], double slopes[3])
{
  double from_ring = position + 0.5 * model.cells + 1 + slack;
  int cell = clamp (from_ring, 0, model.cells + 1);
  double passed[4] = { 1, 0, 0, 0 }, rate[4] = { 0 };

  for (int i = 0; i < 2; i++) {
    double x =
        clamp ((from_ring - cell - i) * pitch / (STEP_SIGMAS * blur), -1, 1);

    passed[i + 1] = 0.5 +
        35.0 / 32 * (x - pow (x, 3) + 3 * pow (x, 5) / 5 - pow (x, 7) / 7);
    rate[i + 1] = 35.0 / 32 * pow (1 - x * x, 3) / STEP_SIGMAS;
  }
  for (int i = 0; i < 3; i++) {
    shares[i] = passed[i] - passed[i + 1];
    slopes[i] = rate[i] - rate[i + 1];
  }
  return cell;
}

static void
project (const double h[9], double position[2])
{
  double u = position[0], v = position[1], w = h[6] * u + h[7] * v + h[8];

  position[0] = (h[0] * u + h[1] * v + h[2]) / w;
  position[1] = (h[3] * u + h[4] * v + h[5]) / w;
}

static void
locate (int at, const double change[N], double position[2])
{
  double before[9], after[9] = { 1, 0, 0, 0, 1, 0, 0, 0, 1 };

  for (int i = 0; i < 9; i++)
    before[i] = model.homography[i];
  for (int i = 0; i < 8; i++)
    after[i] += change[i];

  position[0] = samples.u[at] + model.bend * samples.bend_u[at];
  position[1] = samples.v[at] + model.bend * samples.bend_v[at];
  project (before, position);
  position[0] += change[FID_FIT_BEND] * samples.bend_u[at];
  position[1] += change[FID_FIT_BEND] * samples.bend_v[at];
  project (after, position);
}

/* A sample's path over the pattern, with the exposure as its time. */
typedef struct
{
  double middle[2], speed[2], acceleration[2];
} Path;

static Path
path_of (int at)
{
  static const double none[N];
  double exposure = model.instants ? sqrt ((double) model.squared_exposure) : 0;
  double ends[2][2];
  Path path;

  locate (at, none, path.middle);
  for (int end = 0; end < 2; end++) {
    double h[9] = { 1, 0, 0, 0, 1, 0, 0, 0, 1 };

    for (int i = 0; i < 8; i++)
      h[i] += (end ? 1e-4 : -1e-4) * exposure * model.flow[i];
    locate (at, none, ends[end]);
    project (h, ends[end]);
  }
  for (int i = 0; i < 2; i++)
    path.speed[i] = (ends[1][i] - ends[0][i]) / 2e-4;
  for (size_t i = 0; i < 2; i++)
    path.acceleration[i] = exposure *
        (model.flow[3 * i] * path.speed[0] +
            model.flow[3 * i + 1] * path.speed[1]);
  return path;
}

/* The cells around a sample at one instant, and how it sees them. */
typedef struct
{
  int around;
  double shares[2][3], slopes[2][3];
  double still[2], moving[2]; /* the optics' and the smear's parts of sigma */
} View;

static double
longer_by (const double change[N])
{
  return sqrt (1 + change[FID_FIT_EXPOSURE] / model.squared_exposure);
}

/* The instant stands for the times within @span about @time. */
static View
view_at (int at, const Path *path, double time, double span,
    const double change[N])
{
  double pitch[2] = { samples.pitch_u[at], samples.pitch_v[at] }, place[2];
  double variance = span * span / 12;
  int cell[2];
  View view;

  locate (at, change, place);
  for (int i = 0; i < 2; i++) {
    double curve = (time * time + variance) * path->acceleration[i] / 2;
    double speed = longer_by (change) * path->speed[i];
    double slack = change[FID_FIT_SLACK] * stretch (path->middle[i]) +
        model.slack * stretch (path->middle[i] + time * path->speed[i] + curve);
    double optics = model.blur[i] * exp (change[FID_FIT_BLUR_U + i]);
    double smear = speed * pitch[i] * sqrt (variance);
    double sigma = hypot (optics, smear);

    cell[i] = share_out (place[i] + time * speed + curve, slack, pitch[i],
        sigma, view.shares[i], view.slopes[i]);
    view.still[i] = optics / sigma;
    view.moving[i] = smear / sigma;
  }
  view.around = model.around[cell[1] * FID_FIT_MAX_CELLS + cell[0]];
  return view;
}

/* The blurred pattern, from -1 to 1. */
static double
pattern_at (int at, const Path *path, const double change[N])
{
  static const double none[N];
  int instants = model.instants ? model.instants : 1;
  double span = 1.0 / instants, sum = 0;

  for (int k = 0; k < instants; k++) {
    double time = (k + 0.5) * span - 0.5;
    View was = view_at (at, path, time, span, none);
    View is = view_at (at, path, time, span, change);
    double correlation =
        (model.shear + change[FID_FIT_SHEAR]) * was.still[0] * was.still[1] +
        pow (longer_by (change), 2) * was.moving[0] * was.moving[1];

    for (int i = 0; i < 9; i++)
      sum += (is.around >> i & 1) * is.shares[0][i % 3] * is.shares[1][i / 3] +
          (was.around >> i & 1) * was.slopes[0][i % 3] * was.slopes[1][i / 3] *
              correlation;
  }
  return 2 * sum * span - 1;
}

/* How far a square root of the light lies above its chord. */
static double
above_chord (double x)
{
  return sqrt (1 + BLACK + x) -
      ((1 - x) * sqrt (BLACK) + (1 + x) * sqrt (2 + BLACK)) / 2;
}

/* The model's grey level once its unknowns have changed by @change. As in the
 * kernels, the light, the stretch, the path's shape and the shear's term stay
 * where they were. */
static double
predict (int at, const double change[N])
{
  Path path = path_of (at);
  double x = pattern_at (at, &path, change), light = 1;
  double bow = model.instants ? above_chord (x) / above_chord (0) : 1 - x * x;

  for (int i = 0; i < 2; i++)
    light += (model.light[i] + change[FID_FIT_LIGHT_BY_U + i]) * path.middle[i];
  return light *
      (model.grey + change[FID_FIT_GREY] +
          (model.contrast + change[FID_FIT_CONTRAST]) * x +
          (model.bow + change[FID_FIT_BOW]) * bow +
          (model.halo + change[FID_FIT_HALO]) * (1 - x * x) * x);
}

/* Sets a row of [J r], and gives how far its sample is within the margin. */
static double
set_row (int at)
{
  double change[N] = { 0 }, outside = -INFINITY;
  Path path = path_of (at);

  for (int i = 0; i < 2; i++)
    outside = fmax (outside,
        fabs (path.middle[i]) + fabs (path.speed[i]) / 2 - 0.5 * model.cells);
  rows[at][N] = samples.value[at] - predict (at, change);
  for (int i = 0; i < N; i++) {
    change[i] = 1e-7;
    rows[at][i] = predict (at, change);
    change[i] = -1e-7;
    rows[at][i] = (rows[at][i] - predict (at, change)) / 2e-7;
    change[i] = 0;
  }
  return clamp (0.5 + 4 * (model.margin - outside), 0, 1);
}

static void
add_run (int first, FidFitSums *sums)
{
  double inside[FID_FIT_RUN], misfit = 0;

  for (int k = 0; k < FID_FIT_RUN; k++) {
    inside[k] = set_row (first + k);
    misfit += pow (inside[k] * rows[first + k][N] / model.outlier, 2);
  }
  for (int k = 0; k < FID_FIT_RUN; k++) {
    double root = inside[k] / (1 + misfit), *row = rows[first + k];

    for (int i = 0; i <= N; i++) {
      row[i] *= root;
      for (int j = 0; j <= i; j++)
        sums->products[i][j] += row[i] * row[j];
    }
    sums->coverage += inside[k] * inside[k];
    sums->weight += root * root;
  }
}

static FidFitScatter
plain_scatter (const float step[N])
{
  FidFitScatter scatter = { 0 };
  double across = 0, down = 0;

  for (int at = 0; at < samples.count; at++) {
    double left = rows[at][N];

    for (int i = 0; i < N; i++)
      left -= step[i] * rows[at][i];
    scatter.squares += left * left;
    across += rows[at][FID_FIT_U] * left;
    down += rows[at][FID_FIT_V] * left;
    if ((at + 1) % FID_FIT_CLUSTER == 0 || at + 1 == samples.count) {
      scatter.cluster_pull += across * across + down * down;
      across = down = 0;
    }
  }
  return scatter;
}

static void
plain_expand (double products[WIDE + 1][WIDE + 1])
{
  for (int at = 0; at < samples.count; at++) {
    double u = 2.0 * samples.u[at] / model.cells;
    double v = 2.0 * samples.v[at] / model.cells, row[WIDE + 1];
    int n = 0;

    for (int axis = 0; axis < 2; axis++)
      for (int degree = 0; degree <= 3; degree++)
        for (int i = 0; i <= degree; i++)
          row[n++] = rows[at][axis ? FID_FIT_V : FID_FIT_U] *
              pow (u, degree - i) * pow (v, i);
    for (int i = FID_FIT_GREY; i <= N; i++)
      row[n++] = rows[at][i];
    for (int i = 0; i <= WIDE; i++)
      for (int j = 0; j <= i; j++)
        products[i][j] += row[i] * row[j];
  }
}

/* With no @instants, the flow must count for nothing. */
static void
invent_motion (int instants)
{
  model.instants = instants;
  model.squared_exposure = random_real (0.3, 1.5);
  for (int i = 0; i < 8; i++) {
    double most = i >= 6 ? 0.002 : i % 3 == 2 ? 0.15 : 0.02;

    model.flow[i] = (1 + instants) * random_real (-most, most);
  }
}

static void
invent_model (void)
{
  int bright[FID_FIT_MAX_CELLS + 2][FID_FIT_MAX_CELLS + 2];

  model = (FidFitModel){ .cells = random_int (3, FID_FIT_MAX_CELLS - 2),
    .bend = random_real (-0.1, 0.1),
    .grey = 120,
    .contrast = 80,
    .bow = random_real (-30, 30),
    .halo = random_real (-20, 20),
    .shear = random_real (-0.5, 0.5),
    .light = { random_real (-0.03, 0.03), random_real (-0.03, 0.03) },
    .blur = { random_real (0.5, 1.2), random_real (0.5, 1.2) },
    .slack = random_real (-0.02, 0.02),
    .margin = 0.5,
    .outlier = 120 };
  for (int i = 0; i < 9; i++)
    model.homography[i] = (i % 4 == 0) + random_real (-0.01, 0.01);

  for (int row = 0; row < FID_FIT_MAX_CELLS + 2; row++)
    for (int column = 0; column < FID_FIT_MAX_CELLS + 2; column++)
      bright[row][column] = random_int (0, 1);
  for (int at = 0; at < FID_FIT_MAX_CELLS * FID_FIT_MAX_CELLS; at++)
    for (int i = 0; i < 9; i++)
      model.around[at] |=
          bright[at / FID_FIT_MAX_CELLS + i / 3][at % FID_FIT_MAX_CELLS + i % 3]
          << i;
}

static void
invent_samples (void)
{
  double reach = 0.5 * model.cells + 1.5;

  samples.count = random_int (4, 40) * FID_FIT_BLOCK;
  for (int at = 0; at < samples.count; at++) {
    samples.value[at] = random_int (0, 255);
    samples.u[at] = random_real (-reach, reach);
    samples.v[at] = random_real (-reach, reach);
    samples.pitch_u[at] = random_real (4, 8);
    samples.pitch_v[at] = random_real (4, 8);
    samples.bend_u[at] = random_real (-1, 1);
    samples.bend_v[at] = random_real (-1, 1);
  }
}

static void
check_near (const char *what, double got, double wanted, double scale)
{
  check (fabs (got - wanted) <= 1e-3 * scale, "%s is %g, not %g", what, got,
      wanted);
}

static void
compare_expansion (const FidFitKernel *kernel, const FidFitRows *kernel_rows)
{
  double wanted[WIDE + 1][WIDE + 1] = { { 0 } };
  float got[WIDE + 1][WIDE + 1];

  kernel->expand (&samples, kernel_rows, model.cells, got);
  plain_expand (wanted);
  for (int i = 0; i <= WIDE; i++)
    for (int j = 0; j <= i; j++)
      check_near ("a cubic's product", got[i][j], wanted[i][j],
          sqrt (wanted[i][i] * wanted[j][j]));
}

static void
compare_prediction (const FidFitKernel *kernel)
{
  static FidFitPrediction got;
  static const double none[N];

  kernel->predict (&samples, &model, &got);
  for (int at = 0; at < samples.count; at++)
    check_near ("a level", got.level[at], predict (at, none), model.contrast);
}

static void
compare (const FidFitKernel *kernel, const FidFitSums *wanted)
{
  static FidFitRows kernel_rows;
  FidFitScatter left, wanted_left;
  FidFitSums got;
  float step[N];

  kernel->linearize (&samples, &model, &kernel_rows, &got);
  for (int i = 0; i <= N; i++)
    for (int j = 0; j <= i; j++)
      check_near ("a product", got.products[i][j], wanted->products[i][j],
          sqrt ((double) wanted->products[i][i] * wanted->products[j][j]));
  check_near ("coverage", got.coverage, wanted->coverage, wanted->coverage);
  check_near ("weight", got.weight, wanted->weight, wanted->weight);
  compare_expansion (kernel, &kernel_rows);
  compare_prediction (kernel);

  /* The exposure's column is 0 for a marker at rest. */
  for (int i = 0; i < N; i++)
    step[i] = random_real (-10, 10) / sqrtf (1 + wanted->products[i][i] / 100);
  left = kernel->scatter (&kernel_rows, step);
  wanted_left = plain_scatter (step);
  check_near ("the scatter", left.squares, wanted_left.squares, left.squares);
  check_near ("the pull", left.cluster_pull, wanted_left.cluster_pull,
      left.cluster_pull);
}

int
main (void)
{
  static const int instants[] = { 0, 0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 7, 12 };

  for (size_t i = 0; i < sizeof (instants) / sizeof (*instants); i++) {
    FidFitSums wanted = { 0 };

    invent_model ();
    invent_motion (instants[i]);
    invent_samples ();
    for (int at = 0; at < samples.count; at += FID_FIT_RUN)
      add_run (at, &wanted);

    compare (fid_fit_kernel (FID_SIMD_NONE), &wanted);
    compare (fid_fit_kernel (fid_simd_detect ()), &wanted);
#ifdef __x86_64__
    if (fid_simd_detect () == FID_SIMD_AVX2)
      compare (&fid_fit_kernel_avx2, &wanted);
#endif
  }
  return EXIT_SUCCESS;
}
