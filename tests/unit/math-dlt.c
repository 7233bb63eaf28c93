#include "lib/math/dlt.h"
#include "lib/math/homography.h"
#include "lib/math/random.h"
#include "tests/support/support.h"

#define MAX_POINTS 30

/* From metres far off the origin to pixels, with strong perspective. */
static const FidMat3 truth = { { { 900, 120, -8000 }, { -60, 700, 900 },
    { 0.5, 0.3, -4 } } };

static void
make_pairs (GRand *rand, guint n, gdouble sigma, FidVec2 *from, FidVec2 *to)
{
  for (guint i = 0; i < n; i++) {
    from[i] = fid_vec2 (10 + g_rand_double (rand), g_rand_double (rand));
    to[i] = fid_homography_apply (&truth, from[i]);
    to[i].x += fid_random_normal (rand, sigma);
    to[i].y += fid_random_normal (rand, sigma);
  }
}

static gdouble
squared_error (const FidMat3 *map, const FidVec2 *from, const FidVec2 *to)
{
  gdouble sum = 0;

  for (gint i = 0; i < MAX_POINTS; i++)
    sum += fid_square (
        fid_vec2_distance (fid_homography_apply (map, from[i]), to[i]));
  return sum;
}

static void
test_exact (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidVec2 from[MAX_POINTS], to[MAX_POINTS], probe = { 10.5, 0.5 };
  FidMat3 found;

  for (guint n = 4; n <= MAX_POINTS; n++) {
    make_pairs (rand, n, 0, from, to);
    g_assert_true (fid_dlt_homography (from, to, n, &found));
    assert_vec2_near (fid_homography_apply (&found, probe),
        fid_homography_apply (&truth, probe), 1e-6);
  }
}

static void
test_least_error (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);
  FidVec2 from[MAX_POINTS], to[MAX_POINTS];
  FidMat3 found;

  make_pairs (rand, MAX_POINTS, 3, from, to);
  g_assert_true (fid_dlt_homography (from, to, MAX_POINTS, &found));

  for (gint i = 0; i < 2 * 9; i++) {
    FidMat3 nudged = found;

    nudged.v[i / 2] *= i % 2 ? 1 + 1e-5 : 1 - 1e-5;
    g_assert_cmpfloat (squared_error (&nudged, from, to), >,
        squared_error (&found, from, to) - 1e-6);
  }
}

static void
test_degenerate (void)
{
  static const FidVec2 good[] = { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 } };
  static const FidVec2 bad[][4] = {
    { { 0, 0 }, { 1, 1 }, { 2, 2 }, { 3, 3 } },
    { { 0, 0 }, { 1, 0 }, { 2, 0 }, { 0, 1 } },
    { { 0, 0 }, { 0, 0 }, { 1, 0 }, { 0, 1 } },
    { { 5, 5 }, { 5, 5 }, { 5, 5 }, { 5, 5 } },
    { { 0, 0 }, { 1, 0 }, { 1, NAN }, { 0, 1 } },
  };
  FidMat3 found;

  g_assert_false (fid_dlt_homography (good, good, 3, &found));
  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++) {
    g_assert_false (fid_dlt_homography (bad[i], good, 4, &found));
    g_assert_false (fid_dlt_homography (good, bad[i], 4, &found));
    g_assert_false (fid_dlt_homography (bad[i], bad[i], 4, &found));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/dlt/exact", test_exact);
  g_test_add_func ("/dlt/least-error", test_least_error);
  g_test_add_func ("/dlt/degenerate", test_degenerate);
  return g_test_run ();
}
