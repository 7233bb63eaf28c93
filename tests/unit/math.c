#include "lib/math/association.h"
#include "lib/math/decompose.h"
#include "lib/math/homography.h"
#include "lib/math/random.h"
#include "lib/math/statistics.h"
#include "tests/support/support.h"

#define N_TRIALS 500

static void
test_quaternion_is_hamiltons (void)
{
  FidQuat quarter = fid_quat_exp (fid_vec3 (0, 0, G_PI / 2));
  FidQuat k = fid_quat_multiply (fid_quat (0, 1, 0, 0), fid_quat (0, 0, 1, 0));

  assert_near (k.z, 1, 1e-15);
  assert_vec3_near (fid_quat_rotate (quarter, fid_vec3 (1, 0, 0)),
      fid_vec3 (0, 1, 0), 1e-15);
}

static void
test_rotation_round_trips (void)
{
  static const gdouble angles[] = { 0, 1e-9, 5e-5, 1, G_PI - 1e-9, G_PI };
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (guint i = 0; i < N_TRIALS; i++) {
    gdouble angle = angles[i % G_N_ELEMENTS (angles)];
    FidVec3 point = fid_random_vec3 (rand, 1);
    FidVec3 turn =
        fid_vec3_scale (fid_vec3_normalize (fid_random_vec3 (rand, 1)), angle);
    FidQuat q = fid_quat_exp (turn);

    assert_near (fid_vec3_length (fid_quat_log (q)), angle, 1e-12);
    assert_rotation_near (fid_quat_exp (fid_quat_log (q)), q, 1e-12);
    assert_rotation_near (fid_quat_from_matrix (fid_quat_to_matrix (q)), q,
        1e-12);
    assert_vec3_near (fid_mat3_apply (fid_quat_to_matrix (q), point),
        fid_quat_rotate (q, point), 1e-12);
  }
}

static void
test_right_jacobian (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);

  for (guint i = 0; i < N_TRIALS; i++) {
    FidVec3 turn = fid_random_vec3 (rand, i % 2 ? 1 : 1e-5);
    FidVec3 step = fid_random_vec3 (rand, 1e-6);
    FidVec3 seen = fid_quat_between (fid_quat_exp (turn),
        fid_quat_exp (fid_vec3_add (turn, step)));

    assert_vec3_near (fid_mat3_apply (fid_rotation_right_jacobian (turn), step),
        seen, 1e-11);
  }
}

static void
test_rigid_inverse (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);
  FidRigid rigid = { fid_random_rotation (rand), fid_vec3 (1, -2, 3) };
  FidRigid inverse = fid_rigid_inverse (&rigid);
  FidRigid both = fid_rigid_compose (&inverse, &rigid);

  assert_rotation_near (both.rotation, fid_quat_identity (), 1e-12);
  assert_vec3_near (both.translation, fid_vec3 (0, 0, 0), 1e-12);
}

static void
test_positive_matrices (void)
{
  enum
  {
    N = 6
  };
  g_autoptr (GRand) rand = g_rand_new_with_seed (4);
  gdouble root[N * N], a[N * N], inverse[N * N], product[N * N];
  gdouble values[N], vectors[N * N];

  for (gint i = 0; i < N * N; i++)
    root[i] = fid_random_normal (rand, 1);
  fid_matrix_multiply_transposed (root, root, N, N, N, a);

  g_assert_true (fid_matrix_invert_positive (a, N, inverse));
  fid_matrix_multiply (a, inverse, N, N, N, product);
  for (gint i = 0; i < N * N; i++)
    assert_near (product[i], i / N == i % N, 1e-9);

  g_assert_true (fid_symmetric_eigen (a, N, values, vectors));
  fid_matrix_propagate (vectors, a, N, N, product);
  for (gint i = 0; i < N * N; i++)
    assert_near (product[i], i / N == i % N ? values[i / N] : 0, 1e-9);

  a[0] = -1;
  g_assert_false (fid_matrix_invert_positive (a, N, inverse));
}

static void
test_homography_from_square (void)
{
  static const FidVec2 square[] = { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 } };
  static const FidVec2 quad[] = { { 10, 12 }, { 90, 5 }, { 70, 66 },
    { 3, 99 } };
  static const FidVec2 flat[] = { { 0, 0 }, { 1, 1 }, { 2, 2 }, { 0, 5 } };
  FidMat3 homography, inverse;

  g_assert_false (fid_homography_from_square (flat, &homography));
  g_assert_true (fid_homography_from_square (quad, &homography));
  g_assert_true (fid_mat3_invert (homography, &inverse));
  for (gint i = 0; i < 4; i++) {
    assert_vec2_near (fid_homography_apply (&homography, square[i]), quad[i],
        1e-10);
    assert_vec2_near (fid_homography_apply (&inverse, quad[i]), square[i],
        1e-10);
  }
}

static void
test_median (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  gdouble values[40];

  for (guint n = 1; n <= G_N_ELEMENTS (values); n++) {
    guint below = 0, above = 0;

    for (guint i = 0; i < n; i++)
      values[i] = g_rand_int_range (rand, 0, 15);

    gdouble median = fid_median (values, n);
    for (guint i = 0; i < n; i++) {
      below += values[i] < median;
      above += values[i] > median;
    }
    g_assert_cmpuint (below, <=, n / 2);
    g_assert_cmpuint (above, <=, (n - 1) / 2);
  }
}

static gdouble
cost_from_table (guint track, guint marker, gconstpointer data)
{
  return ((const gdouble *) data)[marker * 4 + track];
}

static void
test_association (void)
{
  /* Marker 0 loses track 0 to marker 1, marker 2 is outside every gate, and
   * track 3 is the cheapest but has another id. */
  static const gdouble costs[3][4] = {
    { 2, 5, 6, 0 },
    { 1, 3, 4, 0 },
    { INFINITY, INFINITY, INFINITY, 0 },
  };
  FidAssociation association = { 0 };

  for (guint rounds = 1; rounds <= 2; rounds++) {
    fid_association_begin (&association, 4, 3);
    association.tracks[3].id = 7;
    fid_association_solve (&association, cost_from_table, costs, rounds);
    g_assert_cmpint (association.markers[0].match, ==,
        rounds == 2 ? 1 : FID_UNMATCHED);
    g_assert_cmpint (association.markers[1].match, ==, 0);
    g_assert_cmpint (association.markers[2].match, ==, FID_UNMATCHED);
    g_assert_cmpint (association.tracks[0].match, ==, 1);
  }
  fid_association_clear (&association);
}

static void
test_homography_to_pose (void)
{
  FidRigid truth = { fid_quat_exp (fid_vec3 (2.5, 0.4, -0.3)),
    { { 0.1, -0.2, 2 } } };
  FidMat3 map = fid_quat_to_matrix (truth.rotation);

  for (gint i = 0; i < 3; i++)
    map.m[i][2] = truth.translation.v[i];
  for (gint sign = -1; sign <= 1; sign += 2) {
    FidRigid pose = fid_homography_to_pose (fid_mat3_scale (map, 3 * sign),
        fid_vec2 (0.3, 0.1));
    FidVec3 point = fid_vec3 (1, 2, 3);

    assert_vec3_near (fid_rigid_apply (&pose, point),
        fid_rigid_apply (&truth, point), 1e-12);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/math/quaternion-is-hamiltons",
      test_quaternion_is_hamiltons);
  g_test_add_func ("/math/rotation-round-trips", test_rotation_round_trips);
  g_test_add_func ("/math/right-jacobian", test_right_jacobian);
  g_test_add_func ("/math/rigid-inverse", test_rigid_inverse);
  g_test_add_func ("/math/positive-matrices", test_positive_matrices);
  g_test_add_func ("/math/homography-from-square", test_homography_from_square);
  g_test_add_func ("/math/median", test_median);
  g_test_add_func ("/math/association", test_association);
  g_test_add_func ("/math/homography-to-pose", test_homography_to_pose);
  return g_test_run ();
}
