/* The refinement's kernels against a plain twin in doubles, which takes its
 * Jacobian from finite differences. */
#include "lib/detect/refine/kernel.h"
#include "tests/kernels/check.h"

#include <math.h>

#define N FID_FIT_UNKNOWNS
#define STEP_SIGMAS 3.1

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

/* The model's grey level once its unknowns have changed by @change. As in the
 * kernels, the light, the stretch and the shear's term stay where they were. */
static double
predict (int at, const double change[N])
{
  static const double none[N];
  double place[2][2], shares[2][2][3], slopes[2][2][3];
  double x = -1, light = 1;
  int around[2];

  for (int moved = 0; moved < 2; moved++) {
    const double *c = moved ? change : none;
    double slack = model.slack + c[FID_FIT_SLACK];
    int column, row;

    locate (at, c, place[moved]);
    column = share_out (place[moved][0], slack * stretch (place[0][0]),
        samples.pitch_u[at], model.blur[0] * exp (c[FID_FIT_BLUR_U]),
        shares[moved][0], slopes[moved][0]);
    row = share_out (place[moved][1], slack * stretch (place[0][1]),
        samples.pitch_v[at], model.blur[1] * exp (c[FID_FIT_BLUR_V]),
        shares[moved][1], slopes[moved][1]);
    around[moved] = model.around[row * FID_FIT_MAX_CELLS + column];
  }
  for (int i = 0; i < 9; i++) {
    x += 2 * (around[1] >> i & 1) * shares[1][0][i % 3] * shares[1][1][i / 3];
    x += 2 * (around[0] >> i & 1) * slopes[0][0][i % 3] * slopes[0][1][i / 3] *
        (model.shear + change[FID_FIT_SHEAR]);
  }
  for (int i = 0; i < 2; i++)
    light += (model.light[i] + change[FID_FIT_LIGHT_BY_U + i]) * place[0][i];
  return light *
      (model.grey + change[FID_FIT_GREY] +
          (model.contrast + change[FID_FIT_CONTRAST]) * x +
          (model.bow + change[FID_FIT_BOW]) * (1 - x * x) +
          (model.halo + change[FID_FIT_HALO]) * (1 - x * x) * x);
}

/* Sets a row of [J r], and gives how far its sample is within the margin. */
static double
set_row (int at)
{
  double change[N] = { 0 }, place[2], outside;

  locate (at, change, place);
  outside = fmax (fabs (place[0]), fabs (place[1])) - 0.5 * model.cells;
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

  for (int i = 0; i < N; i++)
    step[i] = random_real (-10, 10) / sqrtf (wanted->products[i][i] / 100);
  left = kernel->scatter (&kernel_rows, step);
  wanted_left = plain_scatter (step);
  check_near ("the scatter", left.squares, wanted_left.squares, left.squares);
  check_near ("the pull", left.cluster_pull, wanted_left.cluster_pull,
      left.cluster_pull);
}

int
main (void)
{
  for (int i = 0; i < 8; i++) {
    FidFitSums wanted = { 0 };

    invent_model ();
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
