/* The refinement's kernels against a plain twin in doubles, which takes its
 * Jacobian from finite differences. */
#include "lib/detect/refine-kernel.h"
#include "tests/kernels/check.h"

#include <math.h>
#include <string.h>

#define N FID_FIT_UNKNOWNS
#define STEP_SIGMAS 3.1

static FidFitSamples samples;
static FidFitModel model;

static double
clamp (double x, double low, double high)
{
  return fmin (fmax (x, low), high);
}

/* What the three cells around @position add to it, and the slopes of that. */
static int
share_out (double position, double pitch, double blur, double shares[3],
    double slopes[3])
{
  double from_ring = position + 0.5 * model.cells + 1;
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
 * kernels, the light and the correction for shear stay where they were. */
static double
predict (int at, const double change[N])
{
  static const double none[N];
  double place[2][2], shares[2][2][3], slopes[2][2][3], tone[4];
  double x = -1, light = 1;
  int around[2];

  for (int moved = 0; moved < 2; moved++) {
    const double *c = moved ? change : none;
    int column, row;

    locate (at, c, place[moved]);
    column = share_out (place[moved][0], samples.pitch_u[at],
        model.blur[0] * exp (c[FID_FIT_BLUR_U]), shares[moved][0],
        slopes[moved][0]);
    row = share_out (place[moved][1], samples.pitch_v[at],
        model.blur[1] * exp (c[FID_FIT_BLUR_V]), shares[moved][1],
        slopes[moved][1]);
    around[moved] = model.around[row * FID_FIT_MAX_CELLS + column];
  }
  for (int i = 0; i < 9; i++) {
    x += 2 * (around[1] >> i & 1) * shares[1][0][i % 3] * shares[1][1][i / 3];
    x += 2 * (around[0] >> i & 1) * slopes[0][0][i % 3] * slopes[0][1][i / 3] *
        samples.shear[at];
  }
  for (int i = 0; i < 4; i++)
    tone[i] = model.tone[i] + change[FID_FIT_GREY + i];
  for (int i = 0; i < 2; i++)
    light += (model.light[i] + change[FID_FIT_LIGHT_BY_U + i]) * place[0][i];
  return light *
      (tone[0] + tone[1] * x + (1 - x * x) * (tone[2] + tone[3] * x));
}

static void
weighted_row (int at, double row[N + 1], FidFitSums *sums)
{
  double change[N] = { 0 }, place[2], inside, root;

  locate (at, change, place);
  inside = fmax (fabs (place[0]), fabs (place[1])) - 0.5 * model.cells;
  inside = clamp (0.5 + 4 * (model.margin - inside), 0, 1);
  row[N] = samples.value[at] - predict (at, change);
  root = inside / (1 + pow (row[N] / model.outlier, 2));

  for (int i = 0; i < N; i++) {
    change[i] = 1e-7;
    row[i] = predict (at, change);
    change[i] = -1e-7;
    row[i] = root * (row[i] - predict (at, change)) / 2e-7;
    change[i] = 0;
  }
  row[N] *= root;
  sums->coverage += inside * inside;
  sums->weight += root * root;
}

static void
plain_twin (FidFitSums *sums)
{
  memset (sums, 0, sizeof (*sums));
  for (int first = 0; first < samples.count; first += FID_FIT_CLUSTER) {
    double row[N + 1], across = 0, down = 0;

    for (int at = first; at < first + FID_FIT_CLUSTER; at++) {
      weighted_row (at, row, sums);
      for (int i = 0; i <= N; i++)
        for (int j = 0; j <= i; j++)
          sums->products[i][j] += row[i] * row[j];
      across += row[FID_FIT_U] * row[N];
      down += row[FID_FIT_V] * row[N];
    }
    sums->cluster_pull += across * across + down * down;
  }
}

static void
invent_model (void)
{
  int bright[FID_FIT_MAX_CELLS + 2][FID_FIT_MAX_CELLS + 2];

  model = (FidFitModel){ .cells = random_int (3, FID_FIT_MAX_CELLS - 2),
    .bend = random_real (-0.1, 0.1),
    .tone = { 120, 80, random_real (-30, 30), random_real (-20, 20) },
    .light = { random_real (-0.03, 0.03), random_real (-0.03, 0.03) },
    .blur = { random_real (0.5, 1.2), random_real (0.5, 1.2) },
    .margin = 0.5,
    .outlier = 60 };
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

  samples.count = random_int (4, 40) * FID_FIT_CLUSTER;
  for (int at = 0; at < samples.count; at++) {
    samples.value[at] = random_int (0, 255);
    samples.u[at] = random_real (-reach, reach);
    samples.v[at] = random_real (-reach, reach);
    samples.pitch_u[at] = random_real (4, 8);
    samples.pitch_v[at] = random_real (4, 8);
    samples.shear[at] = random_real (-0.5, 0.5);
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
compare (FidFitKernel kernel, const FidFitSums *wanted)
{
  FidFitSums got;

  kernel (&samples, &model, &got);
  for (int i = 0; i <= N; i++)
    for (int j = 0; j <= i; j++)
      check_near ("a product", got.products[i][j], wanted->products[i][j],
          sqrt ((double) wanted->products[i][i] * wanted->products[j][j]));
  check_near ("coverage", got.coverage, wanted->coverage, wanted->coverage);
  check_near ("weight", got.weight, wanted->weight, wanted->weight);
  check_near ("pull", got.cluster_pull, wanted->cluster_pull,
      wanted->cluster_pull);
}

int
main (void)
{
  for (int i = 0; i < 8; i++) {
    FidFitSums wanted;

    invent_model ();
    invent_samples ();
    plain_twin (&wanted);
    compare (fid_fit_kernel (FID_SIMD_NONE), &wanted);
    compare (fid_fit_kernel (fid_simd_detect ()), &wanted);
  }
  return EXIT_SUCCESS;
}
