/* A bundle with parts, and the sparse matrix that it is solved with. */
#include "lib/calibrate/bundle.h"
#include "lib/math/block.h"
#include "lib/math/matrix.h"
#include "lib/math/random.h"
#include "lib/math/skyline.h"
#include "tests/support/support.h"

#define N 12
#define STEP 1e-6

static void
test_skyline (void)
{
  /* A band, a row that closes a loop, and a full row. */
  static const guint first[N] = { 0, 0, 1, 3, 2, 4, 6, 5, 0, 7, 9, 0 };
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autoptr (FidSkyline) sparse = fid_skyline_new (N, first);
  gdouble dense[N * N] = { 0 }, b[N], expected[N];

  for (guint i = 0; i < N; i++) {
    for (guint j = first[i]; j <= i; j++)
      fid_skyline_row (sparse, i)[j] = dense[i * N + j] = dense[j * N + i] =
          i == j ? N : g_rand_double_range (rand, -1, 1);
    b[i] = g_rand_double (rand);
  }
  g_autoptr (FidSkyline) indefinite = fid_skyline_copy (sparse);
  fid_skyline_row (indefinite, 8)[0] = 2 * N;
  g_assert_false (fid_skyline_factor (indefinite));

  g_assert_true (fid_matrix_invert_positive (dense, N, dense));
  fid_matrix_multiply (dense, b, N, N, 1, expected);
  g_assert_true (fid_skyline_factor (sparse));
  fid_skyline_solve (sparse, b);
  for (guint i = 0; i < N; i++) {
    assert_near (b[i], expected[i], 1e-14);
    assert_near (fid_skyline_get_variance (sparse, i), dense[i * N + i], 1e-14);
  }
}

/* Unknown 6 is the focal length. */
static FidVec2
residual_after (FidBundle bundle, const FidRigid *pose,
    const FidViewPoint *point, guint unknown, gdouble change)
{
  FidBundlePart part = *bundle.parts;
  gdouble step[7] = { 0 };
  FidVec2 residual;

  step[unknown] = change;
  part.place.translation =
      fid_rigid_apply (&part.place, fid_vec3_load (step + 3));
  part.place.rotation =
      fid_quat_turn (part.place.rotation, fid_vec3_load (step));
  bundle.parts = &part;
  bundle.camera.fy *= 1 + step[6] / bundle.camera.fx;
  bundle.camera.fx += step[6];
  g_assert_true (fid_bundle_get_residual (&bundle, pose, point, &residual));
  return residual;
}

static void
test_jacobian (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidBundlePart part = {
    { fid_random_rotation (rand), fid_random_vec3 (rand, 0.1) }, FID_PART_FREE
  };
  const FidBundle bundle = { test_thesis_camera (), .n_parts = 1,
    .parts = &part, .n_free = 1, .free = { FID_PARAMETER_FX },
    .fixed_aspect = TRUE };
  const FidRigid pose = { fid_random_rotation (rand), { { 0.1, 0, 1 } } };
  const FidViewPoint point = { .model = { 0.08, -0.05 } };
  gdouble rows[2][FID_BUNDLE_ROW], slopes[2][7];

  g_assert_true (fid_bundle_linearize_point (&bundle, &pose, &point, rows));
  for (gint axis = 0; axis < 2; axis++) {
    fid_bundle_linearize_part (&bundle, &pose, &point, rows[axis],
        slopes[axis]);
    slopes[axis][6] = rows[axis][0];
  }
  for (guint k = 0; k < 7; k++) {
    FidVec2 fall =
        fid_vec2_sub (residual_after (bundle, &pose, &point, k, -STEP),
            residual_after (bundle, &pose, &point, k, STEP));

    assert_vec2_near (fid_vec2_scale (fall, 0.5 / STEP),
        fid_vec2 (slopes[0][k], slopes[1][k]), 1e-4);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/parts/skyline", test_skyline);
  g_test_add_func ("/parts/jacobian", test_jacobian);
  return g_test_run ();
}
