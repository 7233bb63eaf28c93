/* Elimination by the Schur complement, against a dense solve. */
#include "lib/math/matrix.h"
#include "lib/math/random.h"
#include "lib/math/schur.h"
#include "tests/support/support.h"

#define SIZE (FID_MATRIX_MAX * FID_MATRIX_MAX)

/* Adds random rows of [J r] that touch the @count columns from @first, and
 * those from @shared on. */
static void
add_rows (GRand *rand, gdouble *equations, gint n, gint first, gint count,
    gint shared)
{
  for (gint k = 0; k < 3 * n; k++) {
    gdouble row[FID_MATRIX_MAX] = { 0 };

    for (gint i = 0; i < n; i++)
      if ((i >= first && i < first + count) || i >= shared)
        row[i] = fid_random_normal (rand, 1);
    for (gint i = 0; i < n; i++)
      for (gint j = 0; j <= i; j++)
        equations[i * n + j] += row[i] * row[j];
  }
}

static void
invert_corner (const gdouble *equations, gint n, gint count, gdouble *inverse)
{
  for (gint i = 0; i < count; i++)
    for (gint j = 0; j < count; j++)
      inverse[i * count + j] = equations[MAX (i, j) * n + MIN (i, j)];
  g_assert_true (fid_matrix_invert_positive (inverse, count, inverse));
}

/* Returns the least cost. */
static gdouble
solve_densely (const gdouble *equations, gint n, gdouble *step)
{
  const gdouble *pull = equations + (gsize) (n - 1) * n;
  gdouble inverse[SIZE], saved;

  invert_corner (equations, n, n - 1, inverse);
  fid_matrix_multiply (inverse, pull, n - 1, n - 1, 1, step);
  fid_matrix_multiply (step, pull, 1, n - 1, 1, &saved);
  return pull[n - 1] - saved;
}

static void
assert_all_near (const gdouble *found, const gdouble *wanted, gint count)
{
  for (gint i = 0; i < count; i++)
    assert_near (found[i], wanted[i], 1e-10);
}

static void
check_split (GRand *rand, gint n, gint count)
{
  gdouble all[SIZE] = { 0 }, rest[SIZE] = { 0 }, inverse[SIZE], found[SIZE];
  gdouble wanted[FID_MATRIX_MAX], step[FID_MATRIX_MAX], cost;
  gint m = n - count;

  add_rows (rand, all, n, 0, 0, 0);
  cost = solve_densely (all, n, wanted);
  invert_corner (all, n, count, inverse);

  g_assert_true (fid_schur_eliminate (all, n, count));
  fid_schur_add (rest, m, all, n, m, 2);
  g_assert_true (fid_schur_eliminate (rest, m, m - 1));
  fid_schur_substitute (rest, m, m - 1, step + count);
  fid_schur_substitute (all, n, count, step);
  fid_schur_get_covariance (all, n, count, found);

  assert_all_near (step, wanted, n - 1);
  assert_all_near (found, inverse, count * count);
  assert_near (rest[m * m - 1], 2 * cost, 1e-9);
}

static void
test_every_split (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (gint n = 2; n <= FID_MATRIX_MAX; n++)
    for (gint count = 1; count < n; count++)
      check_split (rand, n, count);
}

/* Groups that have unknowns of their own, and share the last ones. */
static void
test_groups (void)
{
  enum
  {
    GROUPS = 4,
    OWN = 5,
    SHARED = 4, /* with the residual */
    N = GROUPS * OWN + SHARED,
  };
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autoptr (GRand) same = g_rand_copy (rand);
  gdouble all[SIZE] = { 0 }, shared[SHARED * SHARED] = { 0 };
  gdouble wanted[N], step[SHARED], cost;

  for (gint g = 0; g < GROUPS; g++) {
    gdouble group[SIZE] = { 0 };

    add_rows (rand, all, N, g * OWN, OWN, N - SHARED);
    add_rows (same, group, N, 0, OWN, N - SHARED);
    g_assert_true (fid_schur_eliminate (group, N, OWN));
    fid_schur_add (shared, SHARED, group, N, SHARED, 1);
  }
  cost = solve_densely (all, N, wanted);
  g_assert_true (fid_schur_eliminate (shared, SHARED, SHARED - 1));
  fid_schur_substitute (shared, SHARED, SHARED - 1, step);
  assert_all_near (step, &wanted[N - SHARED], SHARED - 1);
  assert_near (shared[SHARED * SHARED - 1], cost, 1e-9);
}

/* Two priors meet at their weighted mean. */
static void
test_priors (void)
{
  gdouble equations[2 * 2] = { 0 }, step, variance;

  fid_schur_add_prior (equations, 2, 0, 1, 1);
  fid_schur_add_prior (equations, 2, 0, 6, 4);
  g_assert_true (fid_schur_eliminate (equations, 2, 1));
  fid_schur_substitute (equations, 2, 1, &step);
  fid_schur_get_covariance (equations, 2, 1, &variance);
  assert_near (step, 2, 1e-12);
  assert_near (variance, 0.8, 1e-12);
  assert_near (equations[3], 5, 1e-12);
}

static void
test_undetermined (void)
{
  gdouble bad[][3 * 3] = {
    { 1, 0, 0, 1, 1, 0, 1, 1, 5 },
    { -1, 0, 0, 0, 1, 0, 1, 1, 5 },
    { INFINITY, 0, 0, 0, 1, 0, 1, 1, 5 },
    { 1, 0, 0, NAN, 1, 0, 1, 1, 5 },
    { 1, 0, 0, 0, 1, 0, 1, NAN, 5 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++)
    g_assert_false (fid_schur_eliminate (bad[i], 3, 2));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/schur/every-split", test_every_split);
  g_test_add_func ("/schur/groups", test_groups);
  g_test_add_func ("/schur/priors", test_priors);
  g_test_add_func ("/schur/undetermined", test_undetermined);
  return g_test_run ();
}
